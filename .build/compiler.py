"""Stops with one sentence when there is no C compiler."""

import os
import shutil
import sysconfig

compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
if shutil.which(compiler) is None:
    raise SystemExit(f"gyroscan needs a C compiler, and '{compiler}' was not found: install gcc or clang.")
