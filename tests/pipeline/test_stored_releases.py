"""Releases share their partitions, and nothing damaged is ever published."""

import shutil
from unittest import mock

import pytest

from tests.pipeline.cases import CORRECTED, UPHEAVAL, YEARS, deaths_in
from tests.support import deliver, figures, recomputed, release, run, value
from twmort.errors import Held
from twmort.pipeline import assembly, currency, plan
from twmort.reference.areas import BUILT_IN_GROUPS
from twmort.warehouse import candidate
from twmort.warehouse.partitions import PartitionStore


def stored(home, name, year):
    (folder,) = home.glob(f"partitions/{name}/{year}-*")
    return folder


def flip_a_byte(folder):
    file = max(folder.glob("*.parquet"))
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)


def databases(home):
    return sorted(path.parent.name for path in home.glob("releases/*/warehouse.duckdb"))


def test_damaged_partitions_are_computed_again_and_the_release_stays(home):
    before = figures(home)
    flip_a_byte(stored(home, "life_table", 2006))
    (stored(home, "life_table", 2007) / "about.json").write_text("{}")
    max(stored(home, "standardised_rate", 2008).glob("*.parquet")).unlink()
    shutil.rmtree(stored(home, "decennial", 2009))
    # A sound partition under another's name.
    other = stored(home, "standardised_rate", 2010)
    shutil.copytree(stored(home, "standardised_rate", 2009), other, dirs_exist_ok=True)
    for folder in home.glob("partitions/core.exposure/*"):
        flip_a_byte(folder)
    record = run(home)
    assert (record["status"], record["partitions_computed"]) == ("unchanged", 5)
    assert (release(home), figures(home)) == (1, before)
    assert run(home)["partitions_computed"] == 0


def test_a_limited_run_mends_what_it_carries_over(home, cli):
    rates = value(home, "select sum(sdr::decimal) from mart.standardised_rate where year = 2010")
    flip_a_byte(stored(home, "standardised_rate", 2010))
    deliver(home / "inbox", fix_csv=CORRECTED)
    # A fresh build reads every partition.
    with mock.patch.object(assembly, "_MOST_GROWTH", 0):
        run(home, year=2007, only="life_table")
    assert recomputed(home) == [("life_table", 2007)]
    query = "select sum(sdr::decimal) from mart.standardised_rate where year = 2010"
    assert value(home, query) == rates


def test_an_earlier_release_is_opened_and_restored_from_its_partitions(home, cli):
    first, deaths = figures(home), deaths_in(home, 2007)
    run(home, deliver(home / "inbox", fix_csv=CORRECTED))
    assert databases(home) == ["2"]
    query = "select sum(deaths)::int from core.deaths where year = 2007 and area_code = 'TW'"
    for sql in (query, f"{query} and exists (from ops.runs)"):
        status, out, _ = cli("query", sql, "--release", 1, "--csv", "--home", home)
        assert (status, int(out.split()[-1])) == (0, deaths)
    assert deaths != deaths_in(home, 2007)
    assert cli("rollback", "--home", home)[0] == 0
    assert figures(home) == first
    assert value(home, "select list(status) from ops.runs").to_list() == ["published"]


def test_an_earlier_release_with_a_damaged_partition_is_not_opened(home, cli):
    old = stored(home, "life_table", 2007)
    run(home, deliver(home / "inbox", fix_csv=CORRECTED))
    flip_a_byte(old)
    for command in ("diff", "rollback"):
        status, _, messages = cli(command, "--home", home)
        assert (status, f"release 1 needs {old}" in messages) == (3, True)
    assert release(home) == 2


def test_a_damaged_database_is_no_base_for_the_next(home, tmp_path):
    calm = shutil.copytree(home, tmp_path / "calm")
    database = home / "releases/1/warehouse.duckdb"
    database.write_bytes(database.read_bytes().replace(b"63000", b"63001"))
    for each in (home, calm):
        run(each, deliver(each / "inbox", fix_csv=CORRECTED), only="standardised_rate")
    assert figures(home) == figures(calm)


def test_accepting_neither_computes_nor_loads_nor_audits_again(home):
    deliver(home / "inbox", fix_csv=UPHEAVAL)
    with pytest.raises(Held):
        run(home)
    with (
        mock.patch.object(assembly, "audit", wraps=assembly.audit) as audit,
        mock.patch.object(candidate, "_stored_rows", wraps=candidate._stored_rows) as loaded,
    ):
        record = run(home, accept=True)
    assert (record["status"], record["partitions_computed"]) == ("published", 0)
    assert (audit.call_args.args[1], loaded.call_args.args[1]) == ({}, [])
    assert databases(home) == ["2"]


def test_only_the_changed_years_are_loaded_and_audited(home):
    deliver(home / "inbox", fix_csv=CORRECTED)
    with (
        mock.patch.object(assembly, "audit", wraps=assembly.audit) as audit,
        mock.patch.object(candidate, "_stored_rows", wraps=candidate._stored_rows) as loaded,
    ):
        run(home, only="standardised_rate")
    assert audit.call_args.args[1] == {"mart.standardised_rate": {2007}}
    pieces = [(p.table, p.year) for p in loaded.call_args.args[1] if p.table.startswith("mart.")]
    assert pieces == [("mart.standardised_rate", 2007)]
    checked = "select any_value(rows_checked) from ops.checks semi join ops.release using (run_id)"
    assert value(home, f"{checked} where suite = 'mart.life_table'") == value(
        home, "select count(*) from mart.life_table"
    )


def test_years_that_were_stale_when_a_rule_changed_meet_it_once_they_are_renewed(home, monkeypatch):
    monkeypatch.setattr(assembly, "scoped_fingerprint", lambda *roots: "other rules")
    monkeypatch.setattr(currency, "code_fingerprint", lambda: "other code")
    monkeypatch.setattr(plan, "scoped_fingerprint", lambda *roots: "other code")
    with mock.patch.object(assembly, "audit", wraps=assembly.audit) as audit:
        run(home, year=2007, only="standardised_rate")
        assert audit.call_args.args[1] == {"mart.standardised_rate": {2007}}
        run(home, only="standardised_rate")
        assert audit.call_args.args[1] == {"mart.standardised_rate": set(YEARS)}


def test_a_partition_with_other_rows_than_were_published_is_not_shown(home, cli):
    folder = stored(home, "standardised_rate", 2007)
    run(home, deliver(home / "inbox", fix_csv=CORRECTED), only="standardised_rate")
    store, table = PartitionStore(home / "partitions", home), "mart.standardised_rate"
    store.write(folder, {table: store.read(folder, table).head(1)})
    assert cli("query", "select 1", "--release", 1, "--home", home)[0] == 3


def test_a_damaged_list_of_contents_costs_its_release_no_partition(home, cli):
    first, contents = figures(home), home / "releases/1/contents.json"
    run(home, deliver(home / "inbox", fix_csv=CORRECTED), only="standardised_rate")
    backup = contents.read_bytes()
    contents.write_text("[]")
    (home / "spares/releases/1/contents.json.gz").unlink()
    run(home, only="life_table")
    contents.write_bytes(backup)
    assert cli("rollback", 1, "--home", home)[0] == 0
    assert figures(home) == first


def test_core_follows_the_built_in_groups(home, monkeypatch):
    monkeypatch.setitem(BUILT_IN_GROUPS, "east", ("10014",))
    run(home, deliver(home / "inbox", fix_csv=CORRECTED), only="standardised_rate")
    members = "select list(area_code) from core.area_groups where group_name = 'east'"
    assert value(home, members).to_list() == ["10014"]
