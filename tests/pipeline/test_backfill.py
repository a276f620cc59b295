from unittest import mock

import pytest

from tests.pipeline.cases import CORRECTED, YEARS, fill_inbox
from tests.support import backfill, deliver, figures, recomputed, run
from twmort.errors import TwmortError
from twmort.pipeline.batch import Batch, compute
from twmort.pipeline.plan import Plan
from twmort.warehouse.home import Home
from twmort.warehouse.journal import past_runs


@pytest.mark.slow
def test_years_one_by_one_equal_a_backfill(tmp_path, first_release):
    for year in YEARS:
        run(tmp_path / "yearly", fill_inbox(tmp_path / "yearly", [year]))
    fill_inbox(tmp_path / "at-once")
    backfill(tmp_path / "at-once", first_year=95, last_year=2010)
    assert figures(tmp_path / "yearly") == figures(tmp_path / "at-once") == figures(first_release)


def test_a_backfill_keeps_to_its_years_and_product(tmp_path):
    fill_inbox(tmp_path)
    backfill(tmp_path, first_year=2007, last_year=2008, only="standardised_rate")
    assert recomputed(tmp_path) == [("standardised_rate", 2007), ("standardised_rate", 2008)]


@pytest.mark.slow
def test_an_interrupted_backfill_resumes(tmp_path, first_release):
    fill_inbox(tmp_path)
    save, saved = Plan.save, []

    def three_then_stop(plan, job, result):
        if len(saved) == 3:
            raise KeyboardInterrupt
        saved.append(save(plan, job, result))

    with mock.patch.object(Plan, "save", three_then_stop), pytest.raises(KeyboardInterrupt):
        backfill(tmp_path)
    assert next(past_runs(Home(tmp_path))).status == "cancelled"
    record = backfill(tmp_path)
    assert record["partitions_reused"] == 3
    assert figures(tmp_path) == figures(first_release)


def test_a_dry_run_lists_the_work_and_writes_nothing(home, cli):
    def everything():
        return {path: path.stat().st_mtime_ns for path in home.rglob("*")}

    deliver(home / "inbox", fix_csv=CORRECTED)
    before = everything()
    status, out, _ = cli(
        "backfill",
        "--from",
        2006,
        "--to",
        2008,
        "--only",
        "life_table",
        "--dry-run",
        "--home",
        home,
    )
    assert status == 0
    assert [line.split()[1:3] for line in out.splitlines()[1:4]] == [
        ["2006", "up"],
        ["2007", "recompute:"],
        ["2008", "recompute:"],
    ]
    assert "1 new file and compute 2 partitions" in out
    assert everything() == before


def test_years_in_the_wrong_order_are_wrong_usage(cli, tmp_path):
    assert cli("backfill", "--from", 2010, "--to", 95, "--home", tmp_path)[0] == 2


def test_a_worker_with_other_code_computes_nothing():
    with pytest.raises(TwmortError, match="another version"):
        compute(Batch("life_table", None, {}, {}, "other code"))
