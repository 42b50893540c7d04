"""Fixtures that tests of every package may use."""

import json
import os
from dataclasses import dataclass

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_addoption(pluginmanager):
    from hil import pytest_plugin

    # An installed gyroscan has registered it already, through its entry point.
    if not pluginmanager.is_registered(pytest_plugin):
        pluginmanager.register(pytest_plugin)


@dataclass(frozen=True)
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in the test's own folder."""
    from hil.cli import application

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as leaving:
            application()([str(argument) for argument in arguments], prog_name="gyroscan")
        return Finished(leaving.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def istanbul_run(tmp_path_factory):
    """The reference survey, flown once. Tests must leave its folder as it is."""
    from hil.api import fly

    return fly("istanbul", out=tmp_path_factory.mktemp("istanbul"))
