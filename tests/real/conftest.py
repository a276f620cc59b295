import os
import shutil
from types import SimpleNamespace

import pytest

from tests.support import command, shared, study


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """`twmort run` on all the real extracts: its home, output and messages."""
    home = tmp_path_factory.mktemp("real")
    result = command("run", shared("extracts"), "--home", home)
    assert result.returncode == 0, result.stderr
    return SimpleNamespace(home=home, out=result.stdout, messages=result.stderr)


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
