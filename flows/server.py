"""A Prefect server on loopback, in a child process that cannot outlive its parent."""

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
_SECONDS_TO_START = 300
_SECONDS_TO_STOP = 20


def api_url(port: int) -> str:
    return f"http://{HOST}:{port}/api"


@contextmanager
def prefect_server(port: int, log_file: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """Start it and wait until it listens. It stops when its standard input closes."""
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise UsageError(
            f"port {port} is not free ({error.strerror}); pass --port, or set serve.port"
        ) from None
    with log_file.open("wb") as output:
        process = subprocess.Popen(
            # -P keeps a `flows` folder in the working directory from standing in for ours.
            [sys.executable, "-P", "-m", "flows.server", str(port)],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env=os.environ
            | {"PREFECT_SERVER_UI_API_URL": "/api", "PREFECT_API_URL": api_url(port)},
            # Ctrl-C must reach the runner first, which needs the server in order to stop cleanly.
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + _SECONDS_TO_START
        while not _listens(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise TwmortError(f"the Prefect server did not start; see {log_file}")
            time.sleep(0.2)
        yield process
    finally:
        try:
            process.communicate(timeout=_SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _listens(port: int) -> bool:
    with suppress(OSError), socket.create_connection((HOST, port), timeout=1):
        return True
    return False


def _serve(port: int) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    config = uvicorn.Config(
        create_app(), host=HOST, port=port, log_level="warning", timeout_graceful_shutdown=3
    )
    server = uvicorn.Server(config)

    def stop_with_parent() -> None:
        while os.read(0, 1):
            continue
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
