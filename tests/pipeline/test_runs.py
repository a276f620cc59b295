import hashlib
import json

import pytest

from tests.pipeline.cases import AREAS, CORRECTED, NEGATIVE, YEARS, deaths_in
from tests.support import (
    deaths_csv,
    deliver,
    figures,
    population_csv,
    recomputed,
    release,
    run,
    select,
    value,
)
from twmort.errors import DataError, UsageError


def test_every_file_is_kept_under_its_checksum(home):
    for path in (home / "inbox").iterdir():
        name = hashlib.sha256(path.read_bytes()).hexdigest()
        assert (home / "raw" / name[:2] / name).read_bytes() == path.read_bytes()


def test_nothing_new_makes_no_release_even_when_files_leave(home):
    (home / "inbox/d2007.csv").unlink()
    record = run(home)
    assert (record["status"], record["partitions_computed"], release(home)) == ("unchanged", 0, 1)
    assert [problem["file"] for problem in record["problems"]] == ["notes.txt"]


def test_a_new_year_leaves_old_figures_alone(home):
    before = figures(home)
    run(home, deliver(home / "inbox", d2011_csv=deaths_csv([2011], AREAS, people=10_500)))
    assert {year for _, year in recomputed(home)} == {2011}
    for table, rows in figures(home).items():
        assert (
            not table.startswith("mart.") or [row for row in rows if row[0] < 2011] == before[table]
        )


def test_a_correction_recomputes_the_windows_that_hold_it(home):
    run(home, deliver(home / "inbox", fixed_csv=CORRECTED))
    last_years = {
        "standardised_rate": 2007,
        "life_table": 2009,
        "decennial": 2009,
        "decomposition": 2010,
    }
    assert min(year for _, year in recomputed(home)) == 2007
    assert [key for key in recomputed(home) if key[0] in last_years] == sorted(
        (p, year) for p, last in last_years.items() for year in range(2007, last + 1)
    )
    assert value(home, "select status from ops.files where name = 'd2007.csv'") == "replaced"


@pytest.mark.slow
def test_an_old_file_undoes_a_correction_only_by_coming_back_to_its_name(home):
    original, before = (home / "inbox/d2007.csv").read_bytes(), deaths_in(home, 2007)
    run(home, deliver(home / "inbox", d2007_csv=CORRECTED))
    record = run(home, deliver(home / "inbox", backup_csv=original))
    assert "replaced_earlier" in {problem["rule"] for problem in record["problems"]}
    assert deaths_in(home, 2007) > before
    run(home, deliver(home / "inbox", d2007_csv=original))
    assert deaths_in(home, 2007) == before
    assert run(home)["status"] == "unchanged"


def test_a_refusal_publishes_nothing_and_is_on_record(home, cli):
    before = (home / "warehouse.duckdb").read_bytes()
    deliver(home / "inbox", bad_csv=NEGATIVE, good_csv=CORRECTED)
    with pytest.raises(DataError, match=r"bad\.csv, line 4: the count -3"):
        run(home)
    assert (home / "warehouse.duckdb").read_bytes() == before
    sql = "select file, line, row ->> 'deaths' as deaths from ops.checks join ops.check_rows using (run_id, check_id) where severity = 'error' order by line"
    assert cli("query", "--home", home, "--csv", sql)[1].split() == [
        "file,line,deaths",
        "bad.csv,4,-3.0",
        "bad.csv,42,-3.0",
    ]
    assert json.loads(cli("status", "--home", home, "--json")[1])["runs"][0]["status"] == "refused"


def test_allow_partial_goes_on_without_the_refused_files(home):
    before = deaths_in(home, 2007)
    deliver(home / "inbox", bad_csv=NEGATIVE, cut_csv=deaths_csv([2012])[:-9], good_csv=CORRECTED)
    record = run(home, allow_partial=True)
    assert {p["file"] for p in record["problems"] if p["severity"] == "error"} == {
        "bad.csv",
        "cut.csv",
    }
    assert (deaths_in(home, 2007) > before, deaths_in(home, 2011)) == (True, None)
    assert (
        value(home, "select count(*) from ops.checks where severity = 'error' and not passed") == 2
    )
    assert run(home, allow_partial=True)["status"] == "unchanged"


def test_a_failed_audit_leaves_the_last_release(home, monkeypatch):
    # Without the checks of belief, which would refuse these first.
    monkeypatch.setattr("twmort.validation.belief.located", lambda doubts: [])
    deliver(home, twmort_toml="[checks]\njump_error = 100.0")
    deliver(home / "inbox", thousands_csv=deaths_csv([2011], AREAS, people=300_000))
    with pytest.raises(DataError, match="implausible_rate"):
        run(home)
    assert release(home) == 1


@pytest.mark.slow
def test_a_limited_run_marks_what_it_leaves_stale_and_a_plain_run_catches_up(home):
    run(home, deliver(home / "inbox", fixed_csv=CORRECTED), year=96, only="life_table")
    assert recomputed(home) == [("life_table", 2007)]
    stale = select(home, "select product, year from ops.partitions where stale").rows()
    assert {("life_table", 2008), ("life_table", 2009), ("standardised_rate", 2007)} <= set(stale)
    assert run(home)["partitions_computed"] == len(stale)
    assert value(home, "select count(*) from ops.partitions where stale") == 0


@pytest.mark.slow
def test_a_new_group_recomputes_but_a_threshold_does_not(home):
    deliver(home, twmort_toml="[checks]\njump_warning = 0.2")
    assert run(home)["partitions_computed"] == 0
    run(deliver(home, twmort_toml="[groups]\ncapital = ['63000']"))
    assert {("life_table", year) for year in YEARS} <= set(recomputed(home))


def test_a_lost_warehouse_file_is_put_back(home):
    before = figures(home)
    (home / "warehouse.duckdb").unlink()
    assert run(home)["status"] == "unchanged"
    assert figures(home) == before


def test_a_home_of_a_later_format_is_left_alone(home):
    (home / "state.json").write_text('{"format": 999}')
    with pytest.raises(UsageError, match="upgrade twmort"):
        run(home)


def test_synthetic_files_never_join_real_ones(home):
    deliver(home / "inbox/made-up", SYNTHETIC_txt="", d_csv=deaths_csv([2011], AREAS))
    with pytest.raises(DataError, match="never mixes"):
        run(home)


def test_a_product_without_inputs_is_skipped_with_the_reason(tmp_path):
    run(tmp_path / "other", deliver(tmp_path / "in", p_csv=population_csv()))
    skipped = select(
        tmp_path / "other", "select product, reason from ops.skipped where year is null"
    ).rows()
    assert ("life_table", "no rows in core.deaths") in skipped


def test_tables_carry_their_declared_comments(home):
    sql = "select count(*) from duckdb_columns() semi join duckdb_tables() using (table_oid) where comment is null"
    assert value(home, sql) == 0
