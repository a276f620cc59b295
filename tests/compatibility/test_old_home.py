"""A home that the code of commit 7f859a3 built opens whole. build_old_home.py has its history."""

import io
import json
import os
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.pipeline.test_recovery import in_child
from tests.support import release, run, value
from twmort.errors import Held
from twmort.warehouse.tables import tables

pytestmark = pytest.mark.slow
COMMIT = "7f859a3"
RELEASES = [*"123456"]
RECORDS = ("state.json", "spares", "partitions", "releases", "warehouse.duckdb")
NO_LIFE_TABLE = ("mart.standardised_rate",)
LIFE_EXPECTANCY = "select life_expectancy from mart.life_expectancy order by 1"


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """A folder with the old `home`, each release's database, and the old code's answers."""
    line = ["git", "-C", Path(__file__).parents[2], "archive", "--format=zip", COMMIT]
    try:
        archive = subprocess.run(line, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"git cannot give commit {COMMIT}; this needs a clone with its history")
    code, folder = tmp_path_factory.mktemp("old-code"), tmp_path_factory.mktemp("old")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(code)
    built = subprocess.run(
        [sys.executable, Path(__file__).with_name("build_old_home.py"), folder],
        cwd=code,
        env=os.environ | {"PYTHONPATH": str(code)},
        capture_output=True,
        encoding="utf-8",
    )
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture
def home(old, home):
    return shutil.copytree(old / "home", home)


@pytest.fixture(scope="module")
def accepted(old, tmp_path_factory):
    """The old home after today's code has published its held release, as release 7."""
    home = shutil.copytree(old / "home", tmp_path_factory.mktemp("accepted") / "home")
    run(home, accept=True)
    return home


def rows(database, sql):
    with duckdb.connect(database, read_only=True) as connection:
        return connection.sql(sql).pl()


def assert_old_figures(home, old, name, recomputed=False):
    """Every core and mart column that the old code published.

    Once `recomputed`, the figures that rest on a life table have today's smoothing. They keep their
    rows, and life expectancy moves little.
    """
    listed = """select schema_name || '.' || table_name, string_agg('"' || column_name || '"', ', ' order by column_index)
        from duckdb_columns() where schema_name in ('core', 'mart') group by 1"""
    with (
        duckdb.connect(old / f"{name}.duckdb", read_only=True) as then,
        duckdb.connect(home / "warehouse.duckdb", read_only=True) as now,
    ):
        for table, columns in then.execute(listed).fetchall():
            sql = f"select {columns} from {table} order by all"
            ours, theirs = now.sql(sql).pl(), then.sql(sql).pl()
            if table == "core.causes":
                # COVID-19 has gained its ICD code.
                ours, theirs = (
                    each.filter(pl.col("cause") != "covid19") for each in (ours, theirs)
                )
            if not recomputed or table.startswith("core.") or table in NO_LIFE_TABLE:
                assert_frame_equal(ours, theirs, rel_tol=1e-9, abs_tol=1e-12)
            elif table in tables():
                grain = [key for key in tables()[table].grain if key in theirs]
                both = theirs.join(ours, grain, nulls_equal=True)
                assert both.height == theirs.height, table
                if table == "mart.life_expectancy":
                    moves = both["life_expectancy"] - both["life_expectancy_right"]
                    assert moves.abs().max() < 0.5


def as_known(now, then):
    """An answer without the keys that it has gained."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: as_known(now[key], then[key]) for key in then if key in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_known, now, then))
    return now


def assert_old_answer(result, old, name, *keys):
    status, out, messages = result
    assert status == 0, messages
    now, then = json.loads(out), json.loads((old / f"{name}.json").read_text(encoding="utf-8"))
    then = {key: then[key] for key in keys}
    assert as_known(now, then) == then


def assert_readable(cli, home, old, name, page):
    assert_old_answer(
        cli("diff", 3, name, "--json", "--home", home),
        *(old, f"diff-{name}", "files", "settings", "partitions", "headlines", "tables"),
    )
    key, which = "year=2010,area_code=TW,sex=male,age=0", ("--release", name, "--home", home)
    assert_old_answer(
        cli("explain", "life_expectancy", key, "--json", *which),
        *(old, f"explain-{name}", "rows", "partitions", "code", "files", "warnings"),
    )
    expected = rows(old / f"{name}.duckdb", LIFE_EXPECTANCY)["life_expectancy"]
    exported = cli("export", "life_expectancy", "--format", "csv", "-o", "-", *which)[1]
    assert pl.read_csv(exported.encode())["life_expectancy"].sort().to_list() == expected.to_list()
    assert cli("report", "-o", page, *which)[0] == 0
    latest = "select arg_max(life_expectancy, year) from mart.life_expectancy where is_default and age = 0 and area_code = 'TW' and sex = 'male'"
    assert f"{rows(old / f'{name}.duckdb', latest).item():.2f}" in page.read_text(encoding="utf-8")


def contents(home):
    return {path: path.is_file() and path.read_bytes() for path in home.rglob("*")}


def home_format(home):
    return json.loads((home / "state.json").read_text(encoding="utf-8"))["format"]


def test_the_old_home_has_the_history_that_these_tests_need(home, old, cli):
    listed = json.loads(cli("releases", "--json", "--home", home)[1])
    assert [(each["release_id"], each["parent_id"], each["command"]) for each in listed] == [
        (1, None, "run"),
        (2, 1, "study"),
        (3, 2, "run"),
        (4, 3, "withdraw"),
        (5, 4, "run"),
        (6, 4, "run"),
        ("held", 6, "run"),
    ]
    then = json.loads((old / "releases.json").read_text(encoding="utf-8"))
    assert as_known(listed, then) == then
    assert value(home, "select count(*) from ops.partitions where stale and year > 0") > 0
    assert value(home, "select count(*) from mart.graduation_study") > 0
    assert home_format(home) == 1


@pytest.mark.parametrize("name", [*RELEASES, "held"])
def test_a_release_is_read_as_before_and_the_home_is_left_alone(home, old, cli, tmp_path, name):
    before = contents(home)
    assert_readable(cli, home, old, name, tmp_path / "report.html")
    assert contents(home) == before


def test_the_other_commands_that_only_look_leave_the_home_alone(home, cli):
    before = contents(home)
    for call in (
        ["status"],
        ["releases"],
        ["query", "from ops.runs, ops.release"],
        ["backfill", "--dry-run"],
    ):
        status, out, messages = cli(*call, "--home", home)
        assert status == 0, out + messages
    assert contents(home) == before


def test_an_old_release_differs_from_its_rebuild_only_in_corrected_tables(home, cli):
    before = contents(home)
    status, out, messages = cli("verify", "--home", home)
    assert contents(home) == before
    assert status == 1 and "mart.life_table" in out and "other code" in messages
    unchanged = out.replace("core.causes: 1 changed, 0 added, 0 removed", "")
    assert not any(table in unchanged for table in ("core.", *NO_LIFE_TABLE)), out


@pytest.mark.parametrize("name", RELEASES)
def test_a_release_is_restored_queried_and_run_on(home, old, cli, tmp_path, name):
    if name != "6":
        assert cli("rollback", name, "--home", home)[0] == 0
    assert release(home) == int(name)
    assert_old_figures(home, old, name)
    queried = pl.read_csv(cli("query", "--csv", LIFE_EXPECTANCY, "--home", home)[1].encode())
    assert queried.equals(rows(old / f"{name}.duckdb", LIFE_EXPECTANCY))

    (home / "inbox/upheaval.csv").unlink()
    record = run(home, accept=True)
    assert (record["status"], release(home)) == ("published", 7)
    assert_old_figures(home, old, "caught-up" if name == "6" else name, recomputed=True)


def test_the_old_home_is_backed_up_restored_and_repaired(home, old, cli, tmp_path):
    file, other = tmp_path / "saved.zip", tmp_path / "other"
    assert cli("backup", file, "--home", home)[0] == 0
    assert cli("restore", file, "--home", other)[0] == 0
    assert_old_figures(other, old, 6)
    (home / "releases/2/warehouse.duckdb").write_bytes(b"damaged")
    status, out, _ = cli("repair", "--home", home)
    assert (status, "releases/2/warehouse.duckdb" in out) == (1, True)
    assert cli("repair", "--backup", file, "--home", home)[0] == 0
    assert cli("rollback", 2, "--home", home)[0] == 0
    assert_old_figures(home, old, 2)


def test_a_limited_run_carries_the_old_partitions_over(home, old):
    (home / "inbox/upheaval.csv").unlink()
    assert run(home, year=2008, only="standardised_rate", accept=True)["release_id"] == 7
    assert_old_figures(home, old, 6)


def test_the_held_release_stays_held_until_it_is_accepted(home, old):
    with pytest.raises(Held):
        run(home)
    assert release(home) == 6
    assert_old_figures(home, old, 6)
    run(home, accept=True)
    assert_old_figures(home, old, "held", recomputed=True)


def test_the_held_release_is_accepted_at_once(accepted, old):
    assert (release(accepted), home_format(accepted)) == (7, 2)
    assert_old_figures(accepted, old, "held", recomputed=True)


def test_old_and_new_releases_live_side_by_side(accepted, old, cli, tmp_path):
    home = shutil.copytree(accepted, tmp_path / "home")
    for name in RELEASES:
        assert_readable(cli, home, old, name, tmp_path / f"{name}.html")
    for name, figures in (("6", "6"), ("2", "2"), ("7", "held")):
        assert cli("rollback", name, "--home", home)[0] == 0
        assert_old_figures(home, old, figures, recomputed=name == "7")


def telling_steps(steps, home):
    """Numbered from 1: each write of state.json, and the middle one of those to each other record.

    Files are written in the scratch folder and renamed. Caches and reports are as in any other run.
    """
    kinds = {}
    for number, step in enumerate(steps, 1):
        event, path = step.split(" ", 1)
        place = Path(path).relative_to(home).parts[:1]
        if event == "os.rename" and place and place[0] in RECORDS:
            kind = number if place == ("state.json",) else place
            kinds.setdefault(kind, []).append(number)
    return sorted(numbers[len(numbers) // 2] for numbers in kinds.values())


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork and SIGKILL")
def test_a_kill_at_each_kind_of_step_of_the_first_run(home, old, cli, tmp_path):
    (home / "inbox/upheaval.csv").unlink()
    rehearsal = shutil.copytree(home, tmp_path / "rehearsal")
    assert in_child(rehearsal, None, 0, tmp_path / "steps") == 0
    steps = (tmp_path / "steps").read_text().splitlines()
    formats = set()
    for point in telling_steps(steps, rehearsal):
        killed = shutil.copytree(home, tmp_path / f"killed-before-step-{point}")
        assert in_child(killed, "kill", point) == -signal.SIGKILL
        formats.add(home_format(killed))
        is_new = release(killed) == 7
        assert_old_figures(killed, old, "caught-up" if is_new else 6, recomputed=is_new)
        result = cli("diff", 3, 6, "--json", "--home", killed)
        assert_old_answer(result, old, "diff-6", "files", "tables")
        run(killed)
        assert (release(killed), home_format(killed)) == (7, 2)
        assert_old_figures(killed, old, "caught-up", recomputed=True)
        shutil.rmtree(killed)
    assert formats == {1, 2}
