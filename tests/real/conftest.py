import os
import shutil
from types import SimpleNamespace

import pytest

from tests.support import command, run, shared, study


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


@pytest.fixture(scope="session")
def more(real, tmp_path_factory):
    """The home with the further files that users have."""
    folder = tmp_path_factory.mktemp("more")
    home = linked_copy(real, folder / "home")
    inbox = shutil.copytree(shared("more"), folder / "inbox", copy_function=shutil.copyfile)
    inbox.chmod(0o700)
    shutil.copyfile(shared("samples/cancer108.txt"), inbox / "cancer108.txt")
    assert run(home, inbox)["status"] == "published"
    return home
