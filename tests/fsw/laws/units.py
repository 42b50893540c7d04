"""The core's inner units, compiled so that they can be called one by one."""

import importlib.util
import tempfile
from functools import cache
from pathlib import Path

import cffi

import fsw

CORE = Path(fsw.__file__).parent / "core"
DECLARATIONS = """
typedef struct { double x, y, z; } gs_vec;
typedef struct { ...; } gs_parameters;
typedef struct { ...; } gs_body;
typedef struct { ...; } gs_cluster;
typedef struct { double command_rad_s[4]; double shortfall_nm; bool saturated; ...; } gs_steering;
void gs_sincos(double, double *, double *);
double gs_wrap(double);
double gs_decay(double);
void gs_body_configure(gs_body *, const gs_parameters *);
void gs_cluster_at(gs_cluster *, const double *);
void gs_steer(gs_steering *, const gs_parameters *, const gs_body *, const gs_cluster *, gs_vec, bool, int);
"""


@cache
def compiled():
    """The pair (ffi, lib)."""
    ffi = cffi.FFI()
    ffi.cdef(DECLARATIONS)
    ffi.set_source(
        "laws_units",
        '#include "laws/steering.h"',
        sources=[str(CORE / "laws" / f"{name}.c") for name in ("maths", "body", "cluster", "servo", "steering")],
        include_dirs=[str(CORE)],
        extra_compile_args=["-std=c99", "-O1", "-ffp-contract=off"],
    )
    with tempfile.TemporaryDirectory() as scratch:
        spec = importlib.util.spec_from_file_location("laws_units", ffi.compile(tmpdir=scratch))
        module = importlib.util.module_from_spec(spec)
    return module.ffi, module.lib
