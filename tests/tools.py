"""For tests that need a program which may not be installed."""

import os
import shutil

import pytest


def lacking(what, packages):
    reason = f"needs {what}: on Debian or Ubuntu, apt install {packages}"
    if os.environ.get("GYROSCAN_REQUIRE_TOOLS") == "1":
        pytest.fail(reason)
    pytest.skip(reason)


def require(program, packages):
    if shutil.which(program) is None:
        lacking(program, packages)
