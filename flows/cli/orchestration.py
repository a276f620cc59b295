"""Starting a flow from the command line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from flows.cli import console
from twmort.progress import log
from twmort.settings import load_settings
from twmort.warehouse.home import Home, exclusive


@contextmanager
def prefect_for(home: Home) -> Iterator[None]:
    """Set Prefect up for a flow in this home. Import the flow inside, as Prefect reads its settings then.

    Without PREFECT_API_URL it starts a temporary server, whose database lives in the home.
    """
    # Wrong settings or a newer home should not cost the wait for a server.
    load_settings(home.settings_file)
    home.state()
    defaults = {
        "PREFECT_HOME": str(home.prefect),
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    }
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
    home.prefect.mkdir(parents=True, exist_ok=True)
    # Two temporary servers must not set up one database at once.
    with exclusive(home.root / "command.lock"):
        if not console.options().verbose:
            console.divert_other_output(home.prefect / "last-command.log")
        log.info("Starting Prefect")
        yield
