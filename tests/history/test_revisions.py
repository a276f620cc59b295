import hashlib
import json

import duckdb
import pytest

from tests.pipeline.cases import AREAS, CORRECTED, PEOPLE, UPHEAVAL, deaths_in
from tests.support import (
    deaths_csv,
    deliver,
    figures,
    recomputed,
    release,
    run,
    select,
    value,
    withdraw,
)
from twmort.errors import Held, UsageError


@pytest.fixture
def ask(cli, home):
    def call(*arguments):
        status, out, messages = cli(*arguments, "--home", home, "--json")
        assert status == 0, messages
        return json.loads(out)

    return call


def checksum(text):
    return hashlib.sha256(text.encode()).hexdigest()


def test_a_large_revision_is_held_until_it_is_accepted(home, ask):
    before = figures(home)
    deliver(home / "inbox", new_csv=UPHEAVAL)
    for _ in range(2):
        with pytest.raises(Held, match=r"life expectancy at birth \(both\), 2007"):
            run(home)
    assert figures(home) == before
    assert ask("status")["held"]
    assert [file["change"] for file in ask("diff", "held")["files"]] == ["replaced", "added"]
    record = run(home, accept=True)
    assert (record["status"], record["partitions_computed"], release(home)) == ("published", 0, 2)
    assert not ask("status")["held"]


@pytest.mark.slow
def test_the_threshold_is_a_setting(home):
    deliver(home, twmort_toml="[revisions]\nlife_expectancy = 0.01")
    with pytest.raises(Held):
        run(home, deliver(home / "inbox", new_csv=CORRECTED))


def test_diff_shows_inputs_settings_and_the_figures_that_moved_most(home, ask, cli):
    deliver(home, twmort_toml="[checks]\njump_warning = 0.2")
    run(
        home,
        deliver(
            home / "inbox",
            d2007_csv=deaths_csv([2007], AREAS).replace("63000,male,5,5,3", "63000,male,5,5,9"),
        ),
    )
    found = ask("diff")
    assert found == ask("diff", 1, 2)
    assert found["settings"] == [{"key": "checks.jump_warning", "before": 0.1, "after": 0.2}]
    tables = {table["table"]: table for table in found["tables"]}
    assert tables["core.deaths"]["moved_most"] == [
        {
            "year": 2007,
            "area_code": "63000",
            "source": "moi",
            "sex": "male",
            "age": 5,
            "before": 3,
            "after": 9,
        }
    ]
    largest = tables["mart.standardised_rate"]["moved_most"][0]
    # Six more deaths in 10,000, in a group with 8.7% of the standard.
    assert largest["after"] - largest["before"] == pytest.approx(60 * 0.087, abs=0.02)
    assert "core.population" not in tables
    assert "core.deaths: 1 changed, 0 added, 0 removed" in cli("diff", "--home", home)[1]


@pytest.mark.slow
def test_a_rollback_outlasts_later_runs_until_the_file_is_readmitted(home, cli, ask):
    before, deaths = figures(home), deaths_in(home, 2007)
    run(home, deliver(home / "inbox", d2007_csv=CORRECTED))
    status, out, _ = cli("rollback", "--home", home)
    assert (status, "d2007.csv" in out, figures(home)) == (0, True, before)
    record = run(home)
    assert (record["status"], release(home)) == ("unchanged", 1)
    assert "rolled_back" in {problem["rule"] for problem in record["problems"]}

    run(home, deliver(home / "inbox", d2011_csv=deaths_csv([2011], AREAS)))
    assert (release(home), deaths_in(home, 2007)) == (3, deaths)
    run(home, readmit=["d2007.csv"])
    assert deaths_in(home, 2007) > deaths
    assert [(r["release_id"], r["parent_id"], r["current"]) for r in ask("releases")] == [
        (1, None, False),
        (2, 1, False),
        (3, 1, False),
        (4, 3, True),
    ]
    assert run(home)["problems"][0]["rule"] == "unknown_layout"


@pytest.mark.slow
def test_rolled_back_settings_are_not_applied_again_unasked(home, cli):
    run(deliver(home, twmort_toml="[groups]\ncapital = ['63000']"))
    cli("rollback", "--home", home)
    with pytest.raises(Held, match="a rollback restored release 1"):
        run(home)
    assert cli("rollback", 2, "--home", home)[0] == 0
    assert run(home)["status"] == "unchanged"


@pytest.mark.parametrize(
    "arguments",
    [
        ["rollback"],
        ["rollback", 7],
        ["diff"],
        ["diff", "held"],
        ["verify", "x"],
        ["withdraw", "no.csv"],
    ],
)
def test_a_release_or_file_that_is_not_there_is_wrong_usage(home, cli, arguments):
    assert cli(*arguments, "--home", home)[0] == 2


def test_a_withdrawal_brings_back_what_the_file_replaced(home, ask):
    before = figures(home)
    run(home, deliver(home / "inbox", d2007_csv=UPHEAVAL), accept=True)
    with pytest.raises(UsageError, match="fits several files"):
        withdraw(home, "d2007.csv")
    withdraw(home, home / "inbox/d2007.csv", "meant for testing")
    assert figures(home) == before
    assert {file["change"] for file in ask("diff")["files"]} == {
        "in use again",
        "withdrawn: meant for testing",
    }
    assert run(home)["status"] == "unchanged"
    assert list((home / "raw").rglob(checksum(UPHEAVAL)))


@pytest.mark.slow
def test_withdrawing_the_only_file_for_a_year_removes_its_figures(home):
    withdraw(home, "d2010.csv")
    assert value(home, "select max(year) from mart.life_table") == 2009
    assert recomputed(home) == [("forecast", 2009), ("projected_life_table", 2009)]
    withdraw(home, checksum(PEOPLE)[:8])
    assert value(home, "select count(*) from mart.life_table") == 0


@pytest.mark.slow
def test_retention_removes_databases_and_partitions_but_never_raw_files(home, ask, cli):
    deliver(home, twmort_toml="[retention]\nreleases = 2")
    for people in (10_050, 10_100):
        run(home, deliver(home / "inbox", d2010_csv=deaths_csv([2010], AREAS, people)))
    assert [each["kept"] for each in ask("releases")] == [False, True, True]
    assert len(list(home.glob("partitions/life_table/2010-*"))) == 2
    assert all(
        list((home / "raw").rglob(name))
        for name in select(home, "select sha256 from ops.files").to_series()
    )
    assert [cli("rollback", *release, "--home", home)[0] for release in ([1], [])] == [2, 0]


def test_explain_names_the_files_and_warnings_behind_a_figure_and_no_others(home, ask):
    run(home, deliver(home / "inbox", fix_csv=CORRECTED + "2007,63000,male,,,2\n"))

    def explain(table, *key):
        found = ask("explain", table, *key)
        return (
            {file["name"]: file["sha256"] for file in found["files"]},
            [w["rule"] for w in found["warnings"]],
            found,
        )

    files, warnings, found = explain(
        "mart.life_expectancy", "year=97", "area_code=臺北市", "sex=male", "age=0"
    )
    assert (set(files), warnings) == (
        {"people.csv", "d2006.csv", "fix.csv", "d2008.csv"},
        ["unknown_age_or_sex"],
    )
    assert files["people.csv"] == checksum(PEOPLE)
    assert (found["code"]["version"], found["partitions"][0]["release_id"]) == ("0.1.0", 2)
    assert found["settings"]["checks"]["jump_error"] == 0.3
    files, warnings, _ = explain(
        "life_table", "year=2008,area_code=TW,sex=male,age=0,method=annual"
    )
    assert (set(files), warnings) == ({"people.csv", "d2008.csv"}, [])
    assert set(explain("core.exposure", "year=2008", "area_code=TW")[0]) == {"people.csv"}


@pytest.mark.parametrize(
    "key", [["year=2008"], ["year=1999", "area_code=TW"], ["yr=2008"], ["2008"]]
)
def test_explain_says_what_is_wrong_with_a_key(home, cli, key):
    assert cli("explain", "life_expectancy", *key, "--home", home)[0] == 2


@pytest.mark.slow
def test_a_stale_figure_is_explained_and_verified_from_its_own_inputs(home, ask, cli):
    run(home, deliver(home / "inbox", fix_csv=CORRECTED), year=2007)
    found = ask("explain", "life_expectancy", "year=2008", "area_code=63000")
    assert found["partitions"][0]["stale"]
    assert "d2007.csv" in {file["name"] for file in found["files"]}
    assert [cli("verify", *release, "--home", home)[0] for release in ([], [1])] == [0, 0]


def test_verify_finds_an_edited_warehouse_and_a_damaged_raw_file(home, cli):
    with duckdb.connect(home / "warehouse.duckdb") as database:
        database.execute(
            "update mart.life_expectancy set upper = upper + 0.001 where year = 2008 and age = 0"
        )
    status, out, _ = cli("verify", "--home", home)
    assert (status, "mart.life_expectancy: 18 changed" in out) == (1, True)
    run(home)
    assert cli("verify", "--home", home)[0] == 0
    next((home / "raw").rglob(checksum(PEOPLE))).write_text("damaged")
    status, out, _ = cli("verify", "--home", home)
    assert (status, "people.csv" in out) == (1, True)


@pytest.mark.slow
def test_a_limited_run_is_no_way_around_a_hold(home):
    with pytest.raises(Held, match=r"deaths \(MOI\), 2007"):
        run(home, deliver(home / "inbox", new_csv=UPHEAVAL), year=2010)


@pytest.mark.slow
def test_a_withdrawal_does_not_undo_a_rollback_and_a_rollback_says_what_it_brings_back(home, cli):
    withdraw(home, "d2010.csv")
    assert "in force again\n  d2010.csv" in cli("rollback", "--home", home)[1]
    deliver(home, twmort_toml="[groups]\ncapital = ['63000']")
    with pytest.raises(Held, match="a rollback restored"):
        withdraw(home, "d2010.csv")


@pytest.mark.slow
def test_a_damaged_release_is_never_swapped_in(home, cli):
    first, contents = figures(home), home / "releases/1/contents.json"
    run(home, deliver(home / "inbox", fix_csv=CORRECTED))
    (home / "releases/1/warehouse.duckdb").write_bytes(b"damaged")
    sound = contents.read_bytes()
    contents.write_bytes(b"damaged")
    (home / "spares/releases/1/contents.json.gz").unlink()
    status, _, messages = cli("rollback", "--home", home)
    assert (status, "is damaged" in messages, release(home)) == (3, True, 2)
    # With its list of contents, the database can be built again.
    contents.write_bytes(sound)
    assert (cli("rollback", "--home", home)[0], figures(home)) == (0, first)
