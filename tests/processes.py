"""Watching real processes end."""

import json
import os
import signal
import time
from contextlib import suppress

import psutil

SIGNALS = ("SIGINT", "SIGTERM", "SIGKILL")
# A shell has its background jobs ignore Ctrl-C.
AS_FROM_A_TERMINAL = {
    "start_new_session": True,
    "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
}


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return result


def records(home):
    return [json.loads(path.read_text()) for path in sorted(home.glob("runs/*/run.json"))]


def family(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def stop(process, name):
    """Send a signal, Ctrl-C to the whole group. Within 10 s all that the process started must end."""
    started = family(process)
    (os.killpg if name == "SIGINT" else os.kill)(process.pid, getattr(signal, name))
    try:
        wait_for(lambda: not any(map(is_alive, started)), 10)
    finally:
        for each in started:
            with suppress(psutil.NoSuchProcess):
                each.kill()
    return process.wait()
