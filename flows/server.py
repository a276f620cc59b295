"""A Prefect server on loopback, in a child process that cannot outlive its parent."""

import gc
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flows import stopping
from twmort.errors import TwmortError, UsageError

HOST = "127.0.0.1"
# Where a server with the UI has the home's reports.
REPORTS = "/reports"
# Names the home whose reports are there, for the flows that report to such a server.
SERVED_HOME = "TWMORT_SERVED_HOME"
_SECONDS_TO_START = 300
_SECONDS_TO_STOP = 20


class Server:
    """One that has been started, and may not be listening yet."""

    def __init__(self, process: "subprocess.Popen[bytes]", port: int, log_file: Path) -> None:
        self._process, self._port, self._log_file = process, port, log_file
        self.api_url = _api_url(port)

    def is_running(self) -> bool:
        return self._process.poll() is None

    def listens(self) -> bool:
        with suppress(OSError), socket.create_connection((HOST, self._port), timeout=1):
            return True
        return False

    def wait_until_it_listens(self) -> None:
        deadline = time.monotonic() + _SECONDS_TO_START
        while not self.listens():
            if not self.is_running() or time.monotonic() > deadline:
                raise TwmortError(f"the Prefect server did not start; see {self._log_file}")
            time.sleep(0.05)


@contextmanager
def prefect_server(
    log_file: Path, days_kept: int, port: int = 0, reports: Path | None = None
) -> Iterator[Server]:
    """With `reports` it has the UI and the scheduler. Without, it only records one command's run.

    Port 0 is any free one. It deletes the runs that ended over `days_kept` days ago.
    """
    try:
        with socket.create_server((HOST, port)) as probe:
            port = probe.getsockname()[1]
    except OSError as error:
        raise UsageError(
            f"port {port} is not free ({error.strerror}); pass --port, or set serve.port"
        ) from None
    defaults = {
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": f"P{days_kept}D",
    }
    fixed = {"PREFECT_SERVER_UI_API_URL": "/api", "PREFECT_API_URL": _api_url(port)}
    with log_file.open("wb") as output:
        process = subprocess.Popen(
            # -P keeps a `flows` folder in the working directory from standing in for ours.
            [sys.executable, "-P", "-m", "flows.server_process", str(port), str(reports or "")],
            stdin=subprocess.PIPE,
            bufsize=0,
            stdout=output,
            stderr=output,
            env=defaults | dict(os.environ) | fixed,
            # Ctrl-C must reach the runner first, which needs the server in order to stop cleanly.
            start_new_session=True,
        )
    assert process.stdin
    # Leaving this closes its input, which gives it only seconds more, and waits for it.
    with process:
        try:
            yield Server(process, port, log_file)
        finally:
            if not stopping.asked.is_set():
                with suppress(OSError, subprocess.TimeoutExpired):
                    process.stdin.write(b".")
                    process.wait(_SECONDS_TO_STOP)


@contextmanager
def importing() -> Iterator[None]:
    """Large imports make many objects and no garbage, so collecting meanwhile only costs time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _api_url(port: int) -> str:
    return f"http://{HOST}:{port}/api"
