import shutil

import pytest

from tests.pipeline.cases import fill_inbox
from tests.support import run


@pytest.fixture(scope="session")
def first_release(tmp_path_factory):
    home = tmp_path_factory.mktemp("first")
    run(home, fill_inbox(home))
    return home


@pytest.fixture
def home(first_release, home):
    """A home of its own that has published release 1."""
    shutil.copytree(first_release, home)
    # The copy is another inbox; a run makes it a known one.
    run(home)
    return home
