"""Small inputs with known answers, and ways to run the pipeline on them."""

import csv
import io
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import duckdb
import numpy as np
import polars as pl
import pytest
from xlsxwriter import Workbook

SHARED = Path(os.environ.get("TWMORT_SHARED") or Path(__file__).parents[2] / "shared") / "data"
TWMORT = [sys.executable, "-c", "import sys; from flows.cli import main; sys.exit(main())"]
GROUPS = [(0, 1), (1, 4), *((age, 5) for age in range(5, 85, 5)), (85, None)]
SEXES = ("male", "female")


def shared(name):
    """A path in the shared data. The test is skipped where that is absent."""
    if not SHARED.is_dir():
        pytest.skip(f"the real data is not at {SHARED}; set TWMORT_SHARED")
    return SHARED / name


def oracle(name):
    return pl.read_csv(shared(f"oracles/{name}.csv"), infer_schema_length=None)


def to_csv(header, rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows])
    return text.getvalue()


def to_xlsx(**sheets):
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return data.getvalue()


def death_count(age, people=10_000):
    return round(people * (0.004 * (age == 0) + 0.0002 + 4e-5 * np.exp(0.095 * age)))


def population_csv(years=(2009, 2010), areas=("TW",), people=10_000, groups=GROUPS):
    rows = [
        (y, a, s, *group, people) for y in years for a in areas for s in SEXES for group in groups
    ]
    return to_csv("year,area_code,sex,age,age_width,population", rows)


def deaths_csv(years=(2010,), areas=("TW",), people=10_000, groups=GROUPS):
    rows = [
        (y, a, s, age, width, death_count(age, people))
        for y in years
        for a in areas
        for s in SEXES
        for age, width in groups
    ]
    return to_csv("year,area_code,sex,age,age_width,deaths", rows)


def causes_csv(years=(2010,), areas=("TW",), people=10_000):
    """The deaths of `deaths_csv`: a quarter of each cell, rounded down, from cancer."""
    rows = [
        (y, a, s, age, width, cause, count)
        for y in years
        for a in areas
        for s in SEXES
        for age, width in GROUPS
        for total in [death_count(age, people)]
        for cause, count in (("cancer", total // 4), ("other", total - total // 4))
    ]
    return to_csv("year,area_code,sex,age,age_width,cause,deaths", rows)


def without(text, *fragments):
    """The lines that hold none of the fragments."""
    return "".join(line for line in text.splitlines(True) if not any(f in line for f in fragments))


def deliver(folder, **files):
    """Write `name_csv=content` as name.csv."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        data = content if isinstance(content, bytes) else content.encode()
        (folder / ".".join(name.rsplit("_", 1))).write_bytes(data)
    return folder


def without_server(flow, **parameters):
    """Run a flow's own code and its tasks' as plain functions."""
    import prefect

    with mock.patch.object(prefect.Task, "__call__", lambda task, *a, **k: task.fn(*a, **k)):
        return flow.fn(**parameters)


def run(home, inbox=None, **parameters):
    from flows.annual import annual_run

    return without_server(annual_run, home=str(home), inbox=inbox and str(inbox), **parameters)


def backfill(home, **parameters):
    from flows.backfill import backfill

    return without_server(backfill, home=str(home), **parameters)


def study(home, **parameters):
    from flows.study import study

    return without_server(study, home=str(home), **parameters)


def withdraw(home, file, reason="wrong file"):
    from flows.withdraw import withdraw

    return without_server(withdraw, home=str(home), file=str(file), reason=reason)


def release(home):
    return value(home, "select release_id from ops.release")


def recomputed(home):
    """The partitions that are new in the current release."""
    return sorted(
        select(
            home, f"select product, year from ops.partitions where release_id = {release(home)}"
        ).rows()
    )


def command(*arguments, **options):
    """The real command, in a process of its own."""
    line = [*TWMORT, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", check=False, **options)


def select(home, sql):
    """Query the published file, as an analyst would."""
    with duckdb.connect(Path(home) / "warehouse.duckdb", read_only=True) as database:
        return database.sql(sql).pl()


def value(home, sql):
    return select(home, sql).item()


def figures(home):
    """Every core and mart table, in a fixed order."""
    listed = (
        "select schema_name || '.' || table_name from duckdb_tables() where schema_name != 'ops'"
    )
    with duckdb.connect(Path(home) / "warehouse.duckdb", read_only=True) as database:
        names = sorted(name for (name,) in database.execute(listed).fetchall())
        return {name: database.execute(f"from {name} order by all").fetchall() for name in names}
