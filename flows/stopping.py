"""Ending within seconds of Ctrl-C or SIGTERM.

The signal raises KeyboardInterrupt. Work that does not give way, such as a long fit in another
thread, is cut off with the process, which is safe at any point. Its children end by themselves.
"""

import os
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

# For the runs that `twmort serve` starts: the lock that it holds.
SERVING_LOCK = "TWMORT_SERVING_LOCK"
# Not for this process's own children.
_SERVED_UNDER = os.environ.pop(SERVING_LOCK, "")
_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SECONDS_FOR_A_COMMAND, _SECONDS_FOR_A_SERVED_RUN = 5, 2
_SECONDS_FOR_LAST_WORDS = 1.5

asked = threading.Event()
# Of a process that is cut off.
exit_status = 3
_last_words: list[Callable[[], object]] = []


def stop_on_signals(seconds: float = _SECONDS_FOR_A_COMMAND) -> None:
    """For a program's main thread. The process is cut off `seconds` after a signal."""
    for number in _SIGNALS:
        # A shell has its background jobs ignore Ctrl-C.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)
    _watch_signals(seconds)


def watch_served_run() -> None:
    """For the start of a flow, since Prefect imports it in another thread. Its handlers stay."""
    if _SERVED_UNDER:
        _watch_signals(_SECONDS_FOR_A_SERVED_RUN)


def _watch_signals(seconds: float) -> None:
    """This hears of one while the main thread is in compiled code, or Prefect has the handler."""
    heard, told = socket.socketpair()
    told.setblocking(False)
    signal.set_wakeup_fd(told.fileno())

    def watch() -> None:
        with heard, told:
            while heard.recv(1)[0] not in _SIGNALS:
                continue
            asked.set()
            time.sleep(seconds)
            _cut_off()

    threading.Thread(target=watch, daemon=True).start()


def follow_serve() -> None:
    """In a run that `twmort serve` started: end when that does, even if it is killed."""
    if not _SERVED_UNDER:
        return
    from filelock import FileLock

    def watch() -> None:
        with FileLock(_SERVED_UNDER).acquire(poll_interval=0.5):
            pass
        _cut_off()

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def if_cut_off(last_words: Callable[[], object]) -> Iterator[None]:
    """Call this from another thread if the process has to end within the block."""
    _last_words.append(last_words)
    try:
        yield
    finally:
        _last_words.remove(last_words)


@contextmanager
def as_interruption() -> Iterator[None]:
    """After a signal any error is its doing: DuckDB, for one, turns it into a RuntimeError."""
    try:
        yield
    except Exception as error:
        if asked.is_set():
            raise KeyboardInterrupt from error
        raise


def _interrupt(number: int, frame: object) -> NoReturn:
    asked.set()
    # A second signal must not break off the cleaning up.
    for each in _SIGNALS:
        signal.signal(each, lambda *_: None)
    raise KeyboardInterrupt


def _cut_off() -> NoReturn:
    deadline = time.monotonic() + _SECONDS_FOR_LAST_WORDS
    threads = [threading.Thread(target=each, daemon=True) for each in _last_words.copy()]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(deadline - time.monotonic())
    os._exit(exit_status)
