import json
import subprocess
import sys

import pytest

from tests.support import command, deaths_csv, deliver, population_csv, run, select
from twmort.demo import write_demo


@pytest.fixture(scope="module")
def small_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("commands")
    run(home, deliver(home / "inbox", p_csv=population_csv(), d_csv=deaths_csv()))
    return home


def test_quick_commands_import_neither_prefect_nor_great_expectations(small_home):
    calls = [
        ["status"],
        ["query", "select * from ops.runs"],
        ["read", str(small_home / "inbox/d.csv")],
    ]
    code = f"""
import sys
from flows.cli import main
assert [main([*call, "--home", {str(small_home)!r}]) for call in {calls!r}] == [0, 0, 0]
assert not {{"prefect", "great_expectations"}} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_query_prints_csv_at_full_precision(cli, small_home):
    status, out, _ = cli(
        "--home",
        small_home,
        "query",
        "--csv",
        "select 1 / 3 as a, null as b, '臺東' as c, true as d",
    )
    assert (status, out) == (0, "a,b,c,d\n0.3333333333333333,,臺東,true\n")


@pytest.mark.parametrize(
    "sql",
    [
        "drop table core.areas",
        "copy core.areas to 'x.csv'",
        "select 1; select 2",
        "selec",
        "from nowhere",
    ],
)
def test_query_only_reads(cli, small_home, sql):
    status, out, messages = cli("query", "--home", small_home, sql)
    assert (status, out) == (2, "")
    assert "Traceback" not in messages


@pytest.mark.parametrize(
    "sql",
    [
        "explain analyze copy (select 1) to 'x'",
        "explain (analyze) /* 臺東 */ COPY (from ops.runs) to 'x'",
        "explain analyze export database 'new'",
        "explain analyze attach 'new' (read_write)",
        "with written as (copy (select 1) to 'x') select 1",
        "copy (pivot core.deaths on sex) to 'x'",
        "from query('with written as (copy (select 1) to ''x'') select 1')",
        "from enable_logging(storage = 'file', storage_path = 'new')",
        "from enable_profiling(format = 'json', save_location = 'x')",
    ],
)
def test_query_writes_no_file(cli, small_home, tmp_path, monkeypatch, sql):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x").write_text("mine")
    assert cli("query", "--home", small_home, sql)[:2] == (2, "")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("x", "mine")]


@pytest.mark.parametrize(
    ("sql", "printed"),
    [
        ("pivot (select sex, age from core.deaths) on sex using max(age)", "female,male\n85,85\n"),
        ("pivot (select status from ops.runs) on status", "published\n1\n"),
        ("select 1 as copy", "copy\n1\n"),
        ("from 'export.csv' -- a copy", "a\n7\n"),
    ],
)
def test_query_pivots_and_reads_files(cli, small_home, tmp_path, monkeypatch, sql, printed):
    monkeypatch.chdir(deliver(tmp_path, export_csv="a\n7\n"))
    assert cli("query", "--csv", "--home", small_home, sql)[:2] == (0, printed)


def test_status_gives_runs_freshness_and_skips(cli, small_home, monkeypatch):
    monkeypatch.setenv("TWMORT_HOME", str(small_home))
    report = json.loads(cli("status", "--json")[1])
    assert (report["release"]["release_id"], report["runs"][0]["status"]) == (1, "published")
    assert {(s["dataset"], s["last_period"]) for s in report["sources"]} == {
        ("deaths", "2010"),
        ("population", "2010-12"),
    }
    assert "Release 1" in cli("status")[1]


def test_looking_writes_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    deliver(tmp_path, d_csv=deaths_csv())
    assert [
        cli(*call)[0]
        for call in (["status"], ["query", "select 1"], ["read", "d.csv"], ["check", "d.csv"])
    ] == [0, 2, 0, 0]
    assert [path.name for path in tmp_path.iterdir()] == ["d.csv"]


def test_check_describes_and_refuses(cli, tmp_path):
    deliver(tmp_path, good_csv=population_csv(), bad_csv=deaths_csv().replace(",3\n", ",-3\n", 1))
    status, out, messages = cli("check", tmp_path)
    assert status == 1
    assert out.splitlines()[2].split() == [
        "good.csv",
        "tidy",
        "population",
        "2009-12",
        "to",
        "2010-12",
        "76",
        "380000",
        "ok",
    ]
    assert "Refused: bad.csv, line 4" in messages


def test_read_refuses_rows_that_a_sum_would_hide(cli, tmp_path):
    deliver(tmp_path, twice_csv=deaths_csv() + "2010,TW,male,0,1,5\n")
    status, out, messages = cli("read", tmp_path / "twice.csv")
    assert (status, out) == (1, "")
    assert "twice.csv, line 40" in messages


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "no-such-folder"],
        ["run", "--year", "soon"],
        ["run", "--only", "lunch"],
        ["frobnicate"],
    ],
)
def test_wrong_usage_is_status_2(cli, home, arguments):
    assert cli(*arguments, "--home", home)[0] == 2
    assert not home.exists()


def test_wrong_settings_are_status_2(cli, home):
    status, _, messages = cli("run", "--home", deliver(home, twmort_toml="[check]"))
    assert (status, "did you mean checks?" in messages) == (2, True)


def test_the_demo_keeps_out_of_a_real_home(cli, small_home):
    assert cli("demo", "--home", small_home)[0] == 2


def test_the_demo_is_seeded(demo_inbox, tmp_path):
    write_demo(tmp_path / "again", seed=7, years=range(2009, 2012))
    for path in (path for path in demo_inbox[0].rglob("*") if path.is_file()):
        assert (
            tmp_path / "again" / path.relative_to(demo_inbox[0])
        ).read_bytes() == path.read_bytes()


@pytest.mark.slow
def test_the_demos_life_expectancy_is_its_models_and_is_labelled(demo_inbox, home):
    folder, country = demo_inbox
    run(home, folder, year=2011)
    people = (country.population[2010] + country.population[2011])[:, 0]
    hazard = (country.hazard[2011][:, 0] * people).sum(axis=0) / people.sum(axis=0)
    alive, truth = 1.0, 0.0
    for rate in hazard:
        truth += alive * (1 - 2.718281828**-rate) / rate
        alive *= 2.718281828**-rate
    sql = "from mart.life_expectancy where area_code = 'TW' and sex = 'male' and age = 0 and is_default"
    assert select(home, sql)["life_expectancy"].item() == pytest.approx(truth, abs=0.25)
    assert "SYNTHETIC" in command("query", "--home", home, sql).stderr
