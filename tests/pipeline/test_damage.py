"""Whatever happens to a stored file, no wrong figure shows, and repair gives the undisturbed home.

The sweep draws one kind of damage for each kind of file. TWMORT_SWEEP=all tries every pair, and
also publishes a new release over the drawn ones.
"""

import errno
import filecmp
import json
import os
import random
import shutil
import sqlite3
import stat
import sys
import zipfile
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from types import SimpleNamespace
from unittest import mock

import pytest

from flows.cli import main
from tests.support import deaths_csv, deliver, figures, population_csv, release, run, select
from twmort.errors import DataError, Held, TwmortError
from twmort.pipeline import plan, publication
from twmort.report.shelf import is_as_written
from twmort.warehouse import backup, disk, journal, spares
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import load_manifest
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.raw import raw_path
from twmort.warehouse.retention import prune

EVERY_PAIR = os.environ.get("TWMORT_SWEEP") == "all"
FILES = {"people_csv": population_csv(range(2009, 2012)), "first_csv": deaths_csv()}
FIX, NEXT = deaths_csv(people=10_100), deaths_csv([2011])
NEGATIVE = NEXT.replace(",male,5,5,3", ",male,5,5,-3")
# The quickest product, so that a release costs little.
ONLY = {"only": "standardised_rate"}
RATES = "select year, sex, standard, sdr from mart.standardised_rate order by all"
# Each command, and the files that it could be misled by.
LOOKS = {
    ("releases", "--json"): ("",),
    ("query", "--csv", RATES): ("state", "releases/2", "warehouse"),
    ("query", "--csv", RATES, "--release", 1): ("releases/1", "partitions/s"),
    ("query", "--csv", "select run_id, status, (select count(*) from ops.checks) from ops.runs"): (
        "runs",
    ),
}
KINDS = [
    *("state.json", "spares/state.json", "warehouse.duckdb", "metrics.prom", "raw/*/*"),
    *(f"releases/2/{name}" for name in ("warehouse.duckdb", "database.json")),
    *(f"releases/{n}/{name}.json" for n in (1, 2) for name in ("manifest", "contents")),
    *(
        "spares/releases/2/manifest.json.gz",
        "spares/releases/2/contents.json.gz",
        "spares/runs/*/*",
    ),
    *("partitions/standardised_rate/*/*.parquet", "partitions/standardised_rate/*/about.json"),
    *("partitions/core.deaths/*/*.parquet", "partitions/ops.lineage/*/about.json"),
    *("runs/*/run.json", "runs/*/checks.jsonl", "runs/*/rows.jsonl"),
    *("readings/files/*", "readings/results/*", "cache/*.json", "cache/reports/*"),
    *("reports/index.html", "reports/release-1.html", "reports/release-2.html"),
]
DAMAGES = ["flip", "cut", "empty", "delete", "older"]
DRAWN = random.Random(17).sample(DAMAGES * len(KINDS), len(KINDS))
CASES = (
    [(k, d) for k in KINDS for d in DAMAGES] if EVERY_PAIR else [*zip(KINDS, DRAWN, strict=True)]
)


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    """A `home` of two releases, and an `older` copy of it. Its path is no pattern."""
    folder = tmp_path_factory.mktemp("calm")
    home = folder / "死亡[備份]=1"
    run(home, deliver(home / "inbox", notes_txt="hello\n", **FILES), **ONLY)
    older = shutil.copytree(home, folder / "older")
    with pytest.raises(DataError):
        run(home, deliver(home / "inbox", fix_csv=NEGATIVE))
    run(home, deliver(home / "inbox", fix_csv=FIX), **ONLY)
    shutil.rmtree(home / "inbox")
    return SimpleNamespace(home=home, older=older, figures=figures(home), answers={}, later={})


@pytest.fixture
def home(calm, tmp_path):
    spares.warn_of.cache_clear()
    return shutil.copytree(calm.home, tmp_path / "[備份]")


@pytest.fixture
def twmort(cli, home):
    return lambda *arguments: cli(*arguments, "--home", home)


def harm(file, how, draw=None, older=None):
    """The file keeps its time, as when a disk fails."""
    data, before = bytearray(file.read_bytes()), file.stat()
    if how == "delete":
        file.unlink()
        return
    if how == "flip":
        data[draw.randrange(len(data))] ^= 1 << draw.randrange(8)
    file.write_bytes({"cut": data[: len(data) // 2], "empty": b"", "older": older}.get(how, data))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


def older_copy(file, kind, home, calm):
    """The same file before release 2, or else another of its kind."""
    like = (
        kind.replace("/2/", "/*/").replace("/1/", "/*/").replace("-1.", "-*.").replace("-2.", "-*.")
    )
    copies = [calm.older / file.relative_to(home), *sorted(home.glob(like))]
    found = (each.read_bytes() for each in copies if each.exists())
    return next((data for data in found if data != file.read_bytes()), b"{}")


def written_once(home):
    patterns = ("raw/*/*", "releases/*/manifest.json", "releases/*/contents.json", "runs/*/*.json*")
    return {f.relative_to(home): f.read_bytes() for each in patterns for f in home.glob(each)}


def repaired(twmort, *options, status=0):
    found, out, messages = twmort("repair", "--json", *options)
    assert found == status, out + messages
    return {each["path"]: each["remedy"] for each in json.loads(out)}


def assert_undisturbed(home, calm, cli, looks=()):
    assert written_once(home) == written_once(calm.home)
    if not filecmp.cmp(home / "warehouse.duckdb", calm.home / "warehouse.duckdb", shallow=False):
        assert figures(home) == calm.figures
    for look in (("releases", "--json"), *looks):
        assert cli(*look, "--home", home) == answer(calm, cli, look)


def answer(calm, cli, look):
    if look not in calm.answers:
        calm.answers[look] = cli(*look, "--home", calm.home)
    assert calm.answers[look][0] == 0
    return calm.answers[look]


def test_the_sweep_has_every_kind_of_file_and_a_sound_home_needs_no_repair(home, twmort):
    files = {file for file in home.rglob("*") if file.is_file()}
    swept = {file for kind in KINDS for file in home.glob(kind.replace("/2/", "/*/"))}
    left = {file.relative_to(home).parts[0] for file in files - swept}
    assert left <= {"partitions", "releases", "reserve", "writer.lock", "runs", "logs"}
    assert (set(DRAWN), repaired(twmort)) == (set(DAMAGES), {})


@pytest.mark.parametrize(("kind", "how"), CASES)
def test_the_sweep(home, calm, cli, twmort, tmp_path, kind, how):
    draw = random.Random(f"{kind} {how}")
    in_ledger = {disk.checksum(text.encode()) for text in (*FILES.values(), FIX)}
    file = draw.choice(
        [f for f in sorted(home.glob(kind)) if kind != "raw/*/*" or f.name in in_ledger]
    )
    harm(file, how, draw, older_copy(file, kind, home, calm))
    name = (file.parent if kind.startswith("partitions") else file).relative_to(home).as_posix()

    assert twmort("status")[0] == 0
    looks = [look for look, kinds in LOOKS.items() if kind.startswith(kinds)]
    for look in looks:
        expected = answer(calm, cli, look)[1]
        status, out, messages = twmort(*look)
        is_needed = kind.startswith("partitions") or kind == "releases/2/warehouse.duckdb"
        assert (status, out) == (0, expected) or (is_needed and status == 3 and name in messages)
    if EVERY_PAIR and how == DRAWN[KINDS.index(kind)]:
        assert_the_next_release_is_right(shutil.copytree(home, tmp_path / "next"), calm, tmp_path)

    if kind == "raw/*/*":
        assert "only a new delivery of" in repaired(twmort, status=1)[name]
        deliver(home / "inbox", fix_csv=FIX, **FILES)
    found = repaired(twmort)
    if not kind.startswith(("spares", "cache", "readings", "metrics", "releases/2/database")):
        assert name in found
    assert_undisturbed(home, calm, cli, looks if EVERY_PAIR else ())
    for page in ("index", "release-1", "release-2"):
        assert is_as_written(Home(home), home / f"reports/{page}.html") is not False
    if EVERY_PAIR:
        assert repaired(twmort) == {}


def assert_the_next_release_is_right(home, calm, tmp_path):
    if not calm.later:
        other = shutil.copytree(calm.home, tmp_path / "other")
        run(other, deliver(other / "inbox", next_csv=NEXT), **ONLY)
        calm.later = figures(other)
    run(home, deliver(home / "inbox", next_csv=NEXT), **ONLY)
    assert (release(home), figures(home)) == (3, calm.later)


def as_an_earlier_version_left_it(home):
    shutil.rmtree(home / "spares")
    for stamp in home.glob("releases/*/database.json"):
        stamp.unlink()
    state = json.loads((home / "state.json").read_text(encoding="utf-8"))
    del state["checksum"], state["serial"]
    (home / "state.json").write_text(json.dumps(state | {"installed": [1, 2]}))


def test_a_state_from_before_release_2_overwrites_nothing(home, calm):
    before = written_once(home)
    shutil.copy(calm.older / "state.json", home)
    as_an_earlier_version_left_it(home)
    run(home, deliver(home / "inbox", next_csv=NEXT), **ONLY)
    assert select(home, "select release_id, parent_id from ops.release").row(0) == (3, 2)
    assert "fix.csv" in select(home, "from ops.files where status = 'in_use'")["name"]
    assert before.items() <= written_once(home).items()
    assert len([*home.glob("spares/releases/*/manifest.json.gz"), *home.glob("spares/runs/*")]) == 7


def test_a_rollback_outlives_an_older_state_and_the_loss_of_both_copies(home, calm, twmort):
    harm(home / "releases/2/manifest.json", "cut")
    harm(home / "releases/2/warehouse.duckdb", "cut")
    harm(max(home.glob("runs/*/run.json")), "empty")
    status, _, messages = twmort("rollback")
    assert (status, str(home / "releases/2/manifest.json") in messages) == (0, True)
    rolled_back = Home(home).state()
    shutil.copy(calm.home / "state.json", home)
    assert Home(home).state() == rolled_back
    for file in ("state.json", "spares/state.json"):
        harm(home / file, "empty")
    status, _, messages = twmort("status")
    assert (status, "state.json is damaged; run twmort repair" in messages) == (3, True)
    repaired(twmort)
    state = Home(home).state()
    assert (state.current, state.latest, state.rolled_back) == (1, 2, True)
    assert state.set_aside == rolled_back.set_aside == [disk.checksum(FIX.encode())]
    assert figures(home) == figures(calm.older)


def test_a_run_notices_a_warehouse_changed_at_the_same_size_and_time(home, calm):
    harm(home / "warehouse.duckdb", "flip", random.Random(1))
    assert run(home, **ONLY)["status"] == "unchanged"
    assert (home / "warehouse.duckdb").read_bytes() == (calm.home / "warehouse.duckdb").read_bytes()


def test_what_only_a_backup_has_is_named_and_taken_from_one(home, calm, cli, twmort, tmp_path):
    assert twmort("backup", tmp_path / "saved.zip")[0] == 0
    for file in ("releases/2/manifest.json", "spares/releases/2/manifest.json.gz"):
        harm(home / file, "cut")
    harm(raw_path(Home(home), disk.checksum(FILES["first_csv"].encode())), "delete")
    shutil.rmtree(home / "readings")
    shutil.rmtree(home / "partitions/standardised_rate")
    found = repaired(twmort, status=1)
    assert "only a backup" in found["releases/2/manifest.json"]
    assert any("standardised_rate" in name and "first.csv" in why for name, why in found.items())
    assert twmort("backup", tmp_path / "poor.zip")[0] == 1
    repaired(twmort, "--backup", tmp_path / "saved.zip")
    assert_undisturbed(home, calm, cli)


def test_a_release_whose_manifest_is_lost_can_be_left(home, calm, twmort):
    shutil.rmtree(home / "spares/releases")
    harm(home / "releases/2/manifest.json", "cut")
    assert twmort("rollback", 1)[0] == 0
    assert (figures(home), Home(home).state().latest) == (figures(calm.older), 2)


def test_later_code_puts_back_only_the_very_rows_that_were_published(home, calm, cli, twmort):
    shutil.rmtree(home / "partitions/standardised_rate")
    with mock.patch.object(plan, "scoped_fingerprint", lambda *roots: "later code"):
        with mock.patch("twmort.pipeline.batch.marked", lambda rows, *_: rows.head(1)):
            assert all("other rows" in why for why in repaired(twmort, status=1).values())
        assert set(repaired(twmort).values()) == {"computed again"}
    assert_undisturbed(home, calm, cli)


def test_a_held_release_whose_files_do_not_match_is_dropped(home, twmort):
    with pytest.raises(Held):
        run(home, deliver(home / "inbox", far_csv=deaths_csv(people=11_500)), **ONLY)
    assert repaired(twmort) == {}
    shutil.copy(home / "releases/2/contents.json", home / "releases/held")
    assert list(repaired(twmort)) == ["releases/held"]


def test_a_cut_prefect_database_is_named_before_a_server_starts(home, twmort):
    file = deliver(home / "prefect") / "prefect.db"
    with closing(sqlite3.connect(file)) as database:
        database.execute("create table log as select zeroblob(50000)")
    assert repaired(twmort) == {}
    harm(file, "cut")
    with mock.patch.dict(os.environ):
        status, _, messages = twmort("freshness")
    assert (status, f"{file} is damaged; run twmort repair" in messages) == (3, True)
    assert "set aside" in repaired(twmort)["prefect/prefect.db"]
    assert not file.exists()


def test_runs_keep_their_order_after_one_under_a_clock_five_years_ahead(home, twmort):
    class Ahead(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + timedelta(days=5 * 365)

    with mock.patch.object(journal, "datetime", Ahead):
        run(home, **ONLY)
    with pytest.raises(DataError):
        run(home, deliver(home / "inbox", bad_csv=NEGATIVE))
    order = ["published", "refused", "published", "unchanged", "refused"]
    assert [r["status"] for r in json.loads(twmort("status", "--json")[1])["runs"]] == order[::-1]
    assert 'last_run_status{status="refused"} 1' in (home / "metrics.prom").read_text()
    assert "needs attention (refused)" in (home / "reports/index.html").read_text(encoding="utf-8")
    in_order = twmort("query", "--csv", "select status from ops.runs order by run_id")[1]
    assert in_order.split()[1:] == order


def test_a_full_disk_is_recorded_as_a_failure_with_its_cause(home, twmort):
    deliver(home / "inbox", next_csv=NEXT)
    size, flush = Home(home).bytes_used() + 20_000, disk.flush

    def flush_if_it_fits(path):
        """Another program takes what the failed write gives back."""
        nonlocal size
        if Home(home).bytes_used() > size:
            disk.remove(path)
            size = Home(home).bytes_used()
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        flush(path)

    with mock.patch.object(disk, "flush", flush_if_it_fits), pytest.raises((OSError, TwmortError)):
        run(home, **ONLY)
    report = json.loads(twmort("status", "--json")[1])
    assert report["runs"][0]["status"] == "failed"
    assert os.strerror(errno.ENOSPC) in report["runs"][0]["message"]
    assert report["bytes_used"] == sum(f.stat().st_size for f in home.rglob("*") if f.is_file())


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes")
def test_only_its_owner_can_read_raw_even_in_an_old_home(home):
    def modes():
        return {stat.S_IMODE(p.stat().st_mode) for p in (home / "raw", *home.glob("raw/*/*"))}

    assert modes() == {0o700, 0o600}
    for path in (home / "raw", *home.glob("raw/*/*")):
        path.chmod(0o755)
    run(home, **ONLY)
    assert modes() == {0o700, 0o600}


def test_a_backup_made_during_a_run_restores_elsewhere_and_verifies(home, calm, cli, tmp_path):
    file, other = tmp_path / "saved.zip", tmp_path / "else[where]"

    def back_up_and_stop(*_):
        assert main(["backup", str(file), "--home", str(home)]) == 0
        raise KeyboardInterrupt

    with (
        mock.patch.object(publication, "_build", back_up_and_stop),
        pytest.raises(KeyboardInterrupt),
    ):
        run(home, deliver(home / "inbox", next_csv=NEXT), **ONLY)
    assert sys.platform == "win32" or stat.S_IMODE(file.stat().st_mode) == 0o600
    with zipfile.ZipFile(file) as archive:
        assert not [
            n for n in archive.namelist() if "duckdb" in n or n.startswith(("cache", "read"))
        ]
    assert cli("restore", file, "--home", other)[0] == 0
    raw_path(Home(other), disk.checksum(NEXT.encode())).unlink()
    assert_undisturbed(other, calm, cli, LOOKS)
    assert (cli("verify", "--home", other)[0], (other / "reports/index.html").exists()) == (0, True)
    assert [path.name for path in (other / "inbox").iterdir()] == ["next.csv"]


def test_a_backup_starts_again_if_a_release_is_pruned_under_it(home, tmp_path):
    own, copy = Home(home), backup._Copier._partition

    def prune_and_copy(*arguments, **options):
        only = replace(load_manifest(own, 2), parent_id=None)
        if (home / "releases/1/contents.json").exists():
            prune(own, PartitionStore(own.partitions, own.scratch), only, 1, [])
        return copy(*arguments, **options)

    with mock.patch.object(backup._Copier, "_partition", prune_and_copy):
        made = backup.back_up(own, tmp_path / "saved.zip")
    assert made.left_out == []
    assert [name for name in made.files if "contents" in name] == ["releases/2/contents.json"]


def test_a_damaged_backup_makes_no_home_and_none_is_overwritten(home, cli, twmort, tmp_path):
    file, other, draw = tmp_path / "saved.zip", tmp_path / "other", random.Random(3)
    twmort("backup", file)
    sound, before = file.read_bytes(), written_once(home)
    assert [twmort(command, file)[0] for command in ("backup", "restore")] == [2, 2]
    assert (file.read_bytes(), written_once(home)) == (sound, before)
    for how in ("flip", "flip", "cut", "empty", "other path"):
        file.write_bytes(sound)
        if how == "other path":
            name = "raw/../../outside"
            index = {"format": 2, "inbox": "", "files": {name: disk.checksum(b"")}}
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr(name, b"")
                archive.writestr("twmort-backup.json", disk.seal(index))
        else:
            harm(file, how, draw)
        status, _, messages = cli("restore", file, "--home", other)
        assert (status, f"{file} is damaged" in messages, other.exists()) == (1, True, False), how


def test_lost_settings_are_named_and_disclose_nothing(home, twmort, tmp_path):
    file = deliver(home, twmort_toml="[tipd]\nmin_cell_size = 5\n") / "twmort.toml"
    run(home, **ONLY)
    assert twmort("backup", tmp_path / "saved.zip")[0] == 0
    file.unlink()
    status, out, _ = twmort("repair")
    assert status == 1 and "twmort.toml: it is missing or empty" in out
    with pytest.raises(Held, match="min_cell_size was 5"):
        run(home, **ONLY)
    assert twmort("repair", "--backup", tmp_path / "saved.zip")[0] == 0
    assert "min_cell_size = 5" in file.read_text()


def test_a_backup_gives_only_this_homes_records(home, twmort, tmp_path):
    assert twmort("backup", tmp_path / "own.zip")[0] == 0
    manifest = home / "releases/2/manifest.json"
    manifest.write_text(manifest.read_text().replace(load_manifest(Home(home), 2).run_id, "other"))
    spares.spare_of(manifest).unlink()
    assert twmort("backup", tmp_path / "other.zip")[0] == 0
    for file in (manifest, home / "releases/1/contents.json"):
        file.unlink()
        spares.spare_of(file).unlink(missing_ok=True)
    assert twmort("repair", "--backup", tmp_path / "other.zip")[0] == 1
    assert not manifest.exists()
    assert twmort("repair", "--backup", tmp_path / "own.zip")[0] == 0
    assert twmort("rollback")[0] == 0


def test_status_names_an_emptied_warehouse_and_wrong_settings_stop_no_rollback(home, twmort):
    (home / "warehouse.duckdb").write_bytes(b"")
    assert "warehouse.duckdb is damaged" in twmort("status")[2]
    deliver(home, twmort_toml="[checks")
    twmort("rollback")
    assert release(home) == 1


def test_a_run_names_a_lost_raw_file(home, caplog):
    shutil.rmtree(home / "raw")
    run(home, **ONLY)
    assert "is missing; run twmort repair" in caplog.text
