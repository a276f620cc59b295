"""Progress messages. They go to the `twmort` logger, which the command line prints."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

log = logging.getLogger("twmort")
log.setLevel(logging.INFO)

_Item = TypeVar("_Item")
_SECONDS_BETWEEN_LINES = 3.0


def track(items: Collection[_Item], doing: str) -> Iterator[_Item]:
    """Yield the items, saying every few seconds how far the work has got."""
    said = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - said > _SECONDS_BETWEEN_LINES:
            log.info("  %s: %d of %d", doing, done, len(items))
            said = time.monotonic()
        yield item


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def spans(years: Collection[int]) -> str:
    """Years as `1992-1993, 2000`."""
    starts = [year for year in sorted(years) if year - 1 not in years]
    ends = [year for year in sorted(years) if year + 1 not in years]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))
