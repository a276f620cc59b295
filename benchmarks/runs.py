"""Whole commands, against the least that any command on this stack would take."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks.measuring import Ratio, best_seconds, python, shared, twmort
from twmort.demo import write_demo

YEARS = range(2006, 2012)
_FLOOR = """
from twmort import telemetry
telemetry.switch_off()
import great_expectations
from prefect import flow
flow(lambda: None)()
"""


def real_runs() -> Iterator[Ratio]:
    extracts = shared("extracts")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A first run also sets up Prefect's database, and so does its floor.
        first_floor = _floor(folder)
        first = twmort("run", extracts, "--home", folder / "all")
        yield Ratio(
            "full_run_over_floor", first.seconds, first_floor, note=f"{first.gigabytes:.2f} GB"
        )

        home = folder / "all"
        again, floor = best_seconds(
            lambda: twmort("run", extracts, "--home", home), lambda: _floor(folder), repeats=2
        )
        yield Ratio("no_change_over_floor", again, floor)
        status, imported = best_seconds(
            lambda: twmort("status", "--home", home),
            lambda: python("-c", "import duckdb"),
            repeats=10,
        )
        yield Ratio("status_over_import", status, imported)

        added = twmort("run", _next_year(extracts, folder), "--home", home)
        yield Ratio("new_year_over_floor", added.seconds, _floor(folder))


def _next_year(extracts: Path, folder: Path) -> Path:
    """The latest cause file a year on, with a few more deaths so that it passes the checks."""
    latest = max(extracts.glob("mohw/dead*.txt"), key=lambda file: int(file.stem[4:]))
    year = int(latest.stem[4:]) + 1
    more = pl.col("N").cast(pl.Int32) + (pl.int_range(pl.len()) % 10 == 0)
    rows = pl.read_csv(latest, infer_schema=False).with_columns(more, year=year)
    rows.write_csv(folder / f"dead{year}.txt")
    return folder / f"dead{year}.txt"


def tenfold() -> Iterator[Ratio]:
    """The demo's inbox, and one with ten times its years."""
    runs = []
    for years in (YEARS, range(2025 - 10 * len(YEARS), 2025)):
        with tempfile.TemporaryDirectory() as name:
            write_demo(Path(name) / "inbox", years=years)
            runs.append(twmort("run", "--home", name))
    yield Ratio("tenfold_time", runs[1].seconds, runs[0].seconds)
    yield Ratio("tenfold_memory", runs[1].gigabytes, runs[0].gigabytes, "GB")


def _floor(folder: Path) -> float:
    settings = {
        "PREFECT_HOME": str(folder / "prefect"),
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    }
    return python("-c", _FLOOR, environment=settings).seconds
