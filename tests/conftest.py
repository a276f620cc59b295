import gc
import logging
import os
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from twmort import progress, telemetry

telemetry.switch_off()
# The tests already run in parallel.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The libraries hold a million objects, which the collector would walk again and again.
gc.set_threshold(50_000)
# The tests reach no server, and no home, but their own.
for name in [name for name in os.environ if name.startswith(("PREFECT_API_", "TWMORT_HOME"))]:
    del os.environ[name]
_PREFECT_HOME = tempfile.TemporaryDirectory(prefix="twmort-prefect-")
os.environ["PREFECT_HOME"] = _PREFECT_HOME.name

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_LONGEST_GROUPS = (
    "real",
    "test_serving",
    "test_old_home",
    "test_recovery",
    "test_histories",
    "test_revisions",
    "test_changes",
)


def pytest_configure(config):
    from tests.verdicts import FOLDER_VARIABLE, remember_verdicts

    folder = tempfile.TemporaryDirectory(prefix="twmort-verdicts-")
    config.add_cleanup(folder.cleanup)
    # Workers inherit the folder of the process that starts them.
    os.environ.setdefault(FOLDER_VARIABLE, folder.name)
    remember_verdicts()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture stay in one worker: a module's, and all on the real files.

    The longest groups go first, so that the short ones fill the gaps and the workers end together.
    """

    def group(item):
        return "real" if item.path.parent.name == "real" else item.path.stem

    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))
        if group(item) == "real":
            item.add_marker(pytest.mark.slow)
    places = {name: place for place, name in enumerate(_LONGEST_GROUPS)}
    items.sort(key=lambda item: places.get(group(item), len(places)))


@pytest.fixture
def home(tmp_path):
    return tmp_path / "home"


@pytest.fixture
def cli(capsys):
    """Run a command that starts no flow, in this process. Gives status, output and messages."""
    from flows.cli import main

    def call(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return (status, *capsys.readouterr())

    yield call
    logging.getLogger("twmort").handlers.clear()
    progress.watch(None)


@pytest.fixture(scope="session")
def demo_inbox(tmp_path_factory):
    """Three synthetic years in the agencies' layouts, and the truth behind them."""
    from twmort.demo import write_demo

    folder = tmp_path_factory.mktemp("demo") / "inbox"
    return folder, write_demo(folder, seed=7, years=range(2009, 2012))


@pytest.fixture(scope="session")
def first_release(tmp_path_factory):
    from tests.pipeline.cases import fill_inbox
    from tests.support import run

    home = tmp_path_factory.mktemp("first")
    run(home, fill_inbox(home))
    return home
