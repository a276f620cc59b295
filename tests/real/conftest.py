import os
import subprocess
import sys
import tempfile
from types import SimpleNamespace

import pytest

from tests.support import TWMORT, shared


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
