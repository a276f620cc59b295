"""A home as it ages: five years of monthly releases, under the default retention."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from unittest import mock

import numpy as np
import polars as pl

from benchmarks.measuring import Ratio, bytes_in
from twmort.demo import write_demo
from twmort.reference.areas import NATION
from twmort.warehouse.disk import remove

MONTHS = 60
_YEARS, _BASELINE = range(2010, 2012), range(2006, 2012)
# Each end's time is the median of this many releases, as one alone is at the mercy of the machine.
_AT_EACH_END = 5


def sixty_months() -> Iterator[Ratio]:
    """The first release is of two years of the demo's files. Each later one adds a month's events."""
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        months = prepare(home)
        release(home)
        first_size, seconds = bytes_in(home), []
        for path, rows in months:
            rows.write_csv(path)
            seconds.append(release(home))
        last_size = bytes_in(home)
    first, last = median(seconds[:_AT_EACH_END]), median(seconds[-_AT_EACH_END:])
    note = f"the very first {seconds[0]:.1f} s, the very last {seconds[-1]:.1f} s"
    yield Ratio("sixty_months_time", last, first, note=note)
    yield Ratio("sixty_months_disk", last_size / 1e6, first_size / 1e6, "MB")


def prepare(home: Path) -> list[tuple[Path, pl.DataFrame]]:
    """Fill the inbox for the first release. Returns each later month's file and rows."""
    folder = home / "inbox" / "synthetic"
    country = write_demo(folder, years=_YEARS)
    # Their months would end with the demo's years.
    remove(folder / "moi" / "monthly")
    remove(folder / "excess")
    (home / "twmort.toml").write_text(f"[excess]\nbaseline_end = {_BASELINE[-1]}\n", "utf-8")
    number, random = np.arange(12 * len(_BASELINE) + MONTHS), np.random.default_rng(country.seed)
    season = 1 + 0.08 * np.cos(2 * np.pi * number / 12)
    events = pl.DataFrame(
        {
            "year": _BASELINE[0] + number // 12,
            "month": number % 12 + 1,
            "area_code": NATION,
            "births": random.poisson(country.births[_YEARS[-1]].sum() / 12, number.size),
            "deaths": random.poisson(country.deaths[_YEARS[-1]].sum() / 12 * season),
        }
    )
    events.head(-MONTHS).write_csv(folder / "events.csv")
    return [
        (folder / f"events-{rows['year'][0]}-{rows['month'][0]:02}.csv", rows)
        for rows in events.tail(MONTHS).iter_slices(1)
    ]


def release(home: Path) -> float:
    """The seconds that a run takes in this process. Starting Prefect would only hide a growth."""
    import prefect

    from flows.annual import annual_run

    started = time.perf_counter()
    with mock.patch.object(prefect.Task, "__call__", lambda task, *a, **k: task.fn(*a, **k)):
        record = annual_run.fn(home=str(home))
    if record["status"] != "published":
        raise RuntimeError(f"the run should have published, and ended {record['status']}")
    return time.perf_counter() - started
