import os
import shutil
import subprocess
import sys
import tempfile
from types import SimpleNamespace

import pytest

from tests.support import TWMORT, shared, study


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """`twmort run` on all the real extracts: its home, output, messages and peak memory in bytes."""
    home = tmp_path_factory.mktemp("real")
    line = [*TWMORT, "run", str(shared("extracts")), "--home", str(home)]
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8") as out,
        tempfile.TemporaryFile("w+", encoding="utf-8") as err,
    ):
        process = subprocess.Popen(line, stdout=out, stderr=err)
        peak = None
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        process.wait()
        out.seek(0), err.seek(0)
        result = SimpleNamespace(home=home, out=out.read(), messages=err.read(), peak=peak)
    assert process.returncode == 0, result.messages
    return result


@pytest.fixture(scope="session")
def real(first_run):
    return first_run.home


def linked_copy(home, target):
    """twmort only ever replaces files, so links make a safe copy."""
    return shutil.copytree(
        home, target, copy_function=os.link, ignore=shutil.ignore_patterns("*.lock")
    )


@pytest.fixture
def real_copy(real, tmp_path):
    return linked_copy(real, tmp_path / "home")


@pytest.fixture(scope="session")
def studied(real, tmp_path_factory):
    """The home after `twmort study`."""
    home = linked_copy(real, tmp_path_factory.mktemp("studied") / "home")
    study(home)
    return home
