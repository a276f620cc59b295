"""Starting a flow from the command line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from flows.cli import console
from twmort.progress import log
from twmort.settings import load_settings
from twmort.warehouse.home import Home, exclusive


def serving_lock(home: Home) -> Path:
    """Held for as long as `twmort serve` runs."""
    return home.root / "serve.lock"


def address_file(home: Home) -> Path:
    return home.prefect / "api-url"


def temporary_server_lock(home: Home) -> Path:
    """Two servers must not set up one database at once."""
    return home.root / "command.lock"


def set_prefect_defaults(home: Home) -> None:
    """Prefect reads its settings when it is imported, so call this first."""
    defaults = {
        "PREFECT_HOME": str(home.prefect),
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
        "PREFECT_LOGGING_EXTRA_LOGGERS": "twmort",
        "PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW": "ignore",
    }
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
    home.prefect.mkdir(parents=True, exist_ok=True)


@contextmanager
def prefect_for(home: Home) -> Iterator[None]:
    """Import and call a flow inside.

    It reports to PREFECT_API_URL, else to the home's `twmort serve`, else to a temporary server.
    """
    # Wrong settings or a newer home should not cost the wait for a server.
    load_settings(home.settings_file)
    home.state()
    set_prefect_defaults(home)
    address = os.environ.get("PREFECT_API_URL") or _served_address(home)
    if address:
        os.environ["PREFECT_API_URL"] = address
    with nullcontext() if address else exclusive(temporary_server_lock(home)):
        if not console.options().verbose:
            console.divert_other_output(home.prefect / "last-command.log")
        log.info("Starting Prefect")
        console.import_prefect()
        yield


def _served_address(home: Home) -> str | None:
    with suppress(TimeoutError), exclusive(serving_lock(home), wait=False):
        return None
    with suppress(FileNotFoundError):
        return address_file(home).read_text(encoding="utf-8")
    return None
