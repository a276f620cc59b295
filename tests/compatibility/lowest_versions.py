"""What .ci/run tries after the demo, with the lowest versions of the libraries.

$TWMORT_CI_FOLDER holds the demo's home, and a folder for each older DuckDB.
"""

import json
import os
import subprocess
import sys
import tomllib
from datetime import date
from importlib.metadata import version
from pathlib import Path

import holidays
import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from tests.compatibility import old_duckdb
from twmort.pipeline.workers import dask_workers
from twmort.settings.operations import Dask

FOLDER = Path(os.environ["TWMORT_CI_FOLDER"])
WAREHOUSE = FOLDER / "twmort-demo/warehouse.duckdb"


def test_each_lower_bound_is_the_version_that_is_tried():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    for line in project["dependencies"] + project["optional-dependencies"]["dask"]:
        needed = Requirement(line)
        (bound,) = (each.version for each in needed.specifier if each.operator == ">=")
        assert Version(version(needed.name)) == Version(bound), line


def test_the_calendar_has_the_holidays_of_the_2025_law():
    calendar = holidays.country_holidays("TW", years=(2025, 2026))
    days = [date(2025, 9, 29), date(2025, 10, 24), date(2025, 12, 25), date(2026, 5, 1)]
    assert not any(map(calendar.is_working_day, days))
    assert calendar.is_working_day(date(2025, 12, 24))


def test_dask_computes():
    with dask_workers(Dask(workers=1)) as workers:
        assert workers._executor.submit(pow, 2, 5).result() == 32


@pytest.fixture(scope="module")
def expected():
    return old_duckdb.contents(WAREHOUSE)


@pytest.mark.parametrize("client", ["duckdb-1.0", "duckdb-1.x"])
def test_an_older_duckdb_reads_every_table_view_and_macro(client, expected):
    output = subprocess.check_output(
        [sys.executable, old_duckdb.__file__, WAREHOUSE],
        env=os.environ | {"PYTHONPATH": str(FOLDER / client)},
    )
    its_version, found = json.loads(output)
    assert its_version.startswith(client.removeprefix("duckdb-").removesuffix("x"))
    assert found.keys() == expected.keys()
    assert found["mart.cause_deleted_life_table"][0] > 0
    for name, figures in expected.items():
        assert found[name] == pytest.approx(figures, rel=1e-9), name
