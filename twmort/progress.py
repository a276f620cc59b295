"""Progress: lines on the `twmort` logger, and the open steps for a display to show.

Any number of threads may open and advance steps at once.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeVar

from twmort.privacy import has_id_number, masked


def _mask(record: logging.LogRecord) -> bool:
    if has_id_number(text := record.getMessage()):
        record.msg, record.args = masked(text), None
    return True


log = logging.getLogger("twmort")
log.setLevel(logging.INFO)
log.addFilter(_mask)

_Item = TypeVar("_Item")
_SECONDS_BETWEEN_LINES = 3.0


class Step:
    """Work under way: `done` of `total` things, which are `unit` if they have a name."""

    def __init__(self, doing: str, total: int | None = None) -> None:
        self.doing, self.total, self.unit, self.done = masked(doing), total, "", 0
        self.started = self._said = time.monotonic()
        self._lock = threading.Lock()

    def count(self, total: int, unit: str) -> None:
        """Start counting afresh."""
        with self._lock:
            self.total, self.unit, self.done, self._said = total, unit, 0, time.monotonic()

    def advance(self, n: int = 1) -> None:
        """Count `n` more as done, and say so if the last line was a few seconds ago."""
        with self._lock:
            self.done += n
            if self.done == self.total or time.monotonic() - self._said <= _SECONDS_BETWEEN_LINES:
                return
            self._said = time.monotonic()
            count = str(self.done) if self.total is None else f"{self.done} of {self.total}"
        log.info("  %s: %s", self.unit or self.doing, count, extra={"is_count": True})


Watcher = Callable[[tuple[Step, ...]], None]

_current: ContextVar[Step | None] = ContextVar("step", default=None)
_open: list[Step] = []
_watcher: Watcher | None = None
_changing = threading.RLock()


def watch(watcher: Watcher | None) -> None:
    """Have `watcher` told of the open steps, oldest first, whenever one opens or closes."""
    global _watcher
    with _changing:
        _watcher = watcher


def _tell() -> None:
    if _watcher:
        _watcher(tuple(_open))


@contextmanager
def _opened(work: Step) -> Iterator[Step]:
    try:
        with _changing:
            _open.append(work)
            _tell()
        yield work
    finally:
        with _changing:
            _open.remove(work)
            _tell()


@contextmanager
def step(doing: str, total: int | None = None) -> Iterator[Step]:
    """Say what is being done. Within the block, it is this thread's current step."""
    log.info("%s", doing)
    with _opened(Step(doing, total)) as work:
        outer = _current.set(work)
        try:
            yield work
        finally:
            _current.reset(outer)


def track(items: Collection[_Item], doing: str) -> Iterator[_Item]:
    """Yield the items, counting them in the current step, or on their own if there is none."""
    current = _current.get()
    with nullcontext(current) if current else _opened(Step("")) as work:
        work.count(len(items), doing)
        for item in items:
            yield item
            work.advance()


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def spans(years: Collection[int], to: str = "-") -> str:
    """Years as `1992-1993, 2000`."""
    starts = [year for year in sorted(years) if year - 1 not in years]
    ends = [year for year in sorted(years) if year + 1 not in years]
    return ", ".join(str(a) if a == b else f"{a}{to}{b}" for a, b in zip(starts, ends, strict=True))
