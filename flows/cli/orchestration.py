"""Starting a flow from the command line."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from flows import stopping
from flows.cli import console
from flows.server import SERVED_HOME, Server, importing, prefect_server
from twmort.progress import step
from twmort.settings import load_settings
from twmort.warehouse.home import Home, exclusive
from twmort.warehouse.prefect_database import must_be_readable

_SECONDS_TO_SEND = 30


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
        "PREFECT_LOGGING_EXTRA_LOGGERS": "twmort",
        "PREFECT_LOGGING_TO_API_WHEN_MISSING_FLOW": "ignore",
    }
    login = os.environ.get("PREFECT_SERVER_API_AUTH_STRING")
    if login and not os.environ.get("PREFECT_API_URL"):
        defaults["PREFECT_API_AUTH_STRING"] = login
    for name, value in defaults.items():
        os.environ.setdefault(name, value)
    home.prefect.mkdir(parents=True, exist_ok=True)


def live_server(home: Home) -> str | None:
    """The address in PREFECT_API_URL, else that of the home's `twmort serve`."""
    return os.environ.get("PREFECT_API_URL") or _served_address(home)


def run_flow(home: Home, module: str, flow: str, **parameters: Any) -> Any:
    """It reports to the live server, or else to a temporary one."""
    # Wrong settings or a newer home should not cost the wait for a server.
    days_kept = load_settings(home.settings_file).retention.prefect_days
    home.state()
    set_prefect_defaults(home)
    address = live_server(home)
    if not os.environ.get("PREFECT_API_URL"):
        os.environ[SERVED_HOME] = str(home.root)
    with ExitStack() as stack:
        if address:
            os.environ["PREFECT_API_URL"] = address
        else:
            stack.enter_context(exclusive(temporary_server_lock(home)))
            must_be_readable(home.prefect)
            server = stack.enter_context(
                prefect_server(home.prefect / "last-server.log", days_kept)
            )
        if not console.options().verbose:
            console.divert_other_output(home.prefect / "last-command.log")
        with step("Starting Prefect"):
            with importing():
                console.import_prefect()
                function = getattr(import_module(f"flows.{module}"), flow)
                if not address and module != "freshness":
                    _import_meanwhile()
            if not address and "inbox" in parameters:
                from twmort.pipeline.read_ahead import read_ahead

                read_ahead(home, Path(parameters["inbox"] or home.inbox), until=server.listens)
            if not address:
                stack.enter_context(_reporting_to(server))
        from flows.update import on_interrupted

        function = function.with_options(on_crashed=[on_interrupted])
        return function(home=str(home.root), **parameters)


def _import_meanwhile() -> None:
    """What the run will need, while its server starts on another core."""
    import great_expectations  # noqa: F401

    from twmort.products import products

    products()


@contextmanager
def _reporting_to(server: Server) -> Iterator[None]:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, temporary_settings

    # Prefect's own profile may name a server, which then has the first say.
    if PREFECT_API_URL.value():
        del os.environ[SERVED_HOME]
        yield
        return
    server.wait_until_it_listens()
    with temporary_settings({PREFECT_API_URL: server.api_url}):
        try:
            yield
        finally:
            # Task runs and logs are sent in the background, and the server is about to stop.
            seconds = 1 if stopping.asked.is_set() else _SECONDS_TO_SEND
            APILogWorker.drain_all(timeout=seconds)
            EventsWorker.drain_all(timeout=seconds)


def _served_address(home: Home) -> str | None:
    with suppress(TimeoutError), exclusive(serving_lock(home), wait=False):
        return None
    with suppress(FileNotFoundError):
        return address_file(home).read_text(encoding="utf-8")
    return None
