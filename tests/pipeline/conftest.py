import shutil

import pytest

from tests.support import run


@pytest.fixture
def home(first_release, home):
    """A home of its own that has published release 1."""
    shutil.copytree(first_release, home)
    # The copy is another inbox; a run makes it a known one.
    run(home)
    return home
