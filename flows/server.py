"""A Prefect server on loopback, in a child process that cannot outlive its parent."""

import gc
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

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
def prefect_server(log_file: Path, port: int = 0, reports: Path | None = None) -> Iterator[Server]:
    """With `reports` it has the UI and the scheduler. Without, it only records one command's run.

    Port 0 is any free one. The server stops when its standard input closes.
    """
    try:
        with socket.create_server((HOST, port)) as probe:
            port = probe.getsockname()[1]
    except OSError as error:
        raise UsageError(
            f"port {port} is not free ({error.strerror}); pass --port, or set serve.port"
        ) from None
    defaults = {"PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false"}
    fixed = {"PREFECT_SERVER_UI_API_URL": "/api", "PREFECT_API_URL": _api_url(port)}
    with log_file.open("wb") as output:
        process = subprocess.Popen(
            # -P keeps a `flows` folder in the working directory from standing in for ours.
            [sys.executable, "-P", "-m", "flows.server", str(port), str(reports or "")],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env=defaults | dict(os.environ) | fixed,
            # Ctrl-C must reach the runner first, which needs the server in order to stop cleanly.
            start_new_session=True,
        )
    try:
        yield Server(process, port, log_file)
    finally:
        try:
            process.communicate(timeout=_SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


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


def _serve(port: int, reports: str) -> None:
    with importing():
        import uvicorn
        from prefect.server.api.server import create_app
        from starlette.routing import Mount
        from starlette.staticfiles import StaticFiles

        app = create_app(ephemeral=not reports, final=True)
    if reports:
        app.routes.insert(0, Mount(REPORTS, StaticFiles(directory=reports)))
    config = uvicorn.Config(
        app, host=HOST, port=port, log_level="warning", timeout_graceful_shutdown=3
    )
    server = uvicorn.Server(config)

    def stop_with_parent() -> None:
        while os.read(0, 1):
            continue
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2])
