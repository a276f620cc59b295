"""Whole commands, against the least that any command on this stack would take."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks.measuring import Process, Ratio, best_seconds, bytes_in, python, shared, twmort
from twmort.demo import write_demo
from twmort.warehouse.home import Home
from twmort.warehouse.journal import past_runs

YEARS = range(2006, 2012)
_FLOOR = """
from twmort import telemetry
telemetry.switch_off()
import great_expectations
from prefect import flow
flow(lambda: None)()
"""


def real_runs() -> Iterator[Ratio]:
    """One home's life: its first run, a run with nothing new, a month's files and a cause year."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        inbox, home = Path(shutil.copytree(shared("extracts"), folder / "inbox")), folder / "home"
        # The originals may be read-only.
        for path in (inbox, *inbox.rglob("*")):
            path.chmod(0o700)
        held_back = {path: path.replace(folder / path.name) for path in _latest_month(inbox)}
        files = sum(path.is_file() for path in inbox.rglob("*"))

        # The first floor sets up Prefect's database. The warm ones lie between the runs.
        _floor(folder)
        floors = [_floor(folder)]
        first, first_note = _run(inbox, home, "published")
        again = [_run(inbox, home, "unchanged", 0)[0] for _ in range(2)]
        floors.append(_floor(folder))

        before = bytes_in(home)
        for path, aside in held_back.items():
            aside.replace(path)
        month, month_note = _run(inbox, home, "published", len(held_back))
        added, warehouse = bytes_in(home) - before, (home / "warehouse.duckdb").stat().st_size

        _add_next_cause_year(inbox)
        year, year_note = _run(inbox, home, "published", 1)
        floor = min(*floors, _floor(folder))
        status, imported = best_seconds(
            lambda: twmort("status", "--home", home),
            lambda: python("-c", "import duckdb"),
            repeats=5,
        )
    yield Ratio("no_change_over_floor", min(run.seconds for run in again), floor)
    yield Ratio("new_month_over_floor", month.seconds, floor, note=month_note)
    yield Ratio("new_year_over_floor", year.seconds, floor, note=year_note)
    yield Ratio("full_run_over_floor", first.seconds, floor, note=f"{files} files, {first_note}")
    peak = max(run.gigabytes for run in (first, month, year))
    yield Ratio("peak_memory", peak, unit="GB", note="all of a run's processes together")
    yield Ratio("new_month_disk", added / 1e6, warehouse / 1e6, "MB")
    yield Ratio("status_over_import", status, imported)


def _run(inbox: Path, home: Path, status: str, new_files: int | None = None) -> tuple[Process, str]:
    """A run and a note on it. One that did other work than the benchmark names is an error."""
    process = twmort("run", inbox, "--home", home)
    record = next(past_runs(Home(home)))
    if record.status != status or new_files not in (None, record.files_new):
        raise RuntimeError(
            f"the run should have ended {status} with {new_files} new files:\n{process.output}"
        )
    return process, f"{record.partitions_computed} partitions, {process.gigabytes:.2f} GB"


def _latest_month(inbox: Path) -> list[Path]:
    """MOI's last table of births and deaths, and that month's table of the age structure."""
    events = max(inbox.glob("moi/vital-monthly/m0s2-*.ods"))
    return [events, inbox / "moi/age-structure" / events.name.replace("m0s2", "m0s9")]


def _add_next_cause_year(inbox: Path) -> None:
    """The latest cause file a year on, with a few more deaths so that it passes the checks."""
    latest = max(inbox.glob("mohw/dead*.txt"), key=lambda file: int(file.stem[4:]))
    year = int(latest.stem[4:]) + 1
    more = pl.col("N").cast(pl.Int32) + (pl.int_range(pl.len()) % 10 == 0)
    rows = pl.read_csv(latest, infer_schema=False).with_columns(more, year=year)
    rows.write_csv(latest.with_name(f"dead{year}.txt"))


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
    """A process that imports Great Expectations and runs an empty flow."""
    settings = {
        "PREFECT_HOME": str(folder / "prefect"),
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    }
    return python("-c", _FLOOR, environment=settings).seconds
