"""A release's database does not grow with the home's history."""

from dataclasses import replace

from twmort.warehouse.candidate import load_history
from twmort.warehouse.database import connect
from twmort.warehouse.home import Home
from twmort.warehouse.journal import Check, RunRecord, save_run
from twmort.warehouse.manifest import current_manifest


def test_a_database_has_every_run_but_only_the_last_ten_runs_checks(first_release, tmp_path):
    home, ids = Home(tmp_path), [f"202601{day:02}T000000000-0000" for day in range(1, 16)]
    home.scratch.mkdir()
    for run_id in ids:
        rows = [{"line": 2}] if run_id == ids[0] else []
        save_run(home, RunRecord("run", run_id), [Check("a", "b", "warning", not rows, rows=rows)])
    with connect() as database:
        load_history(database, home, replace(current_manifest(Home(first_release)), run_id=ids[13]))
        runs, checks, rows = (
            database.sql(f"select run_id from ops.{name} order by all").pl()["run_id"].to_list()
            for name in ("runs", "checks", "check_rows")
        )
    assert (runs, checks, rows) == (ids[:14], ids[4:14], [])
