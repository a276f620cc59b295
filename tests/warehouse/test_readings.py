"""A file is parsed once, and what is kept of it is never trusted blindly."""

import subprocess
import sys

import pytest

from tests.support import deaths_csv, deliver, population_csv
from twmort.pipeline.admission import admit
from twmort.pipeline.intake import collect
from twmort.pipeline.run import Run, start_run
from twmort.warehouse import readings
from twmort.warehouse.cache import Cache, Frames
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord

FILES = {"people_csv": population_csv(), "deaths_csv": deaths_csv(), "notes_csv": "a,b\n1,2\n"}


@pytest.fixture
def parsed(monkeypatch):
    names, examine = [], readings.examine
    monkeypatch.setattr(readings, "examine", lambda *a: (names.append(a[1]), examine(*a))[1])
    return names


def collected(home):
    with start_run(Home(home), "test") as run:
        return [file.name for file in collect(run, home / "inbox").files], run.checks


def test_files_are_parsed_once_and_one_left_out_is_still_reported(home, parsed):
    deliver(home / "inbox", **FILES, cut_csv="year,area_code,sex,age,age_width,deaths\nx,TW,,,,\n")
    files, checks = collected(home)
    assert files == ["deaths.csv", "people.csv"]
    assert [(c.rule, c.file) for c in checks] == [
        ("unreadable", "cut.csv"),
        ("unknown_layout", "notes.csv"),
    ]
    parsed.clear()
    assert collected(home) == (files, checks)
    assert parsed == ["cut.csv"]


def test_other_readers_or_another_name_parse_again(home, parsed, monkeypatch):
    inbox = deliver(home / "inbox", notes_csv=FILES["notes_csv"])
    collected(home)
    (inbox / "notes.csv").rename(inbox / "other.csv")
    collected(home)
    monkeypatch.setattr(readings, "scoped_fingerprint", lambda *roots: "changed")
    collected(home)
    assert parsed == ["notes.csv", "other.csv", "other.csv"]


def test_readings_of_files_that_are_gone_are_dropped(home):
    inbox = deliver(home / "inbox", **FILES)
    collected(home)
    deliver(home / "readings" / "0123456789abcdef", older_version="x")
    (inbox / "notes.csv").unlink()
    with start_run(Home(home), "test") as run:
        ledger = admit(run, collect(run, inbox), allow_partial=False).ledger
    assert {path.name for path in (home / "readings").iterdir()} == {"files", "results"}
    kept = sorted(path.name[:64] for path in (home / "readings" / "files").iterdir())
    assert kept == sorted(entry.sha256 for entry in ledger)


def test_a_dry_run_keeps_nothing(home, tmp_path):
    run = Run(Home(home), RunRecord("test"), [], dry=True)
    admitted = admit(run, collect(run, deliver(tmp_path / "in", **FILES)), allow_partial=False)
    assert len(admitted.new_files) == 2
    assert not home.exists()


def test_an_entry_is_only_given_under_its_own_name_and_key(tmp_path):
    cache = Cache(tmp_path, tmp_path)
    cache.put("a", "key", {"says": "this"}, Frames({}))
    (tmp_path / "b").write_bytes((tmp_path / "a").read_bytes())
    assert cache.get("a", "key")[0] == {"says": "this"}
    assert [cache.get("a", "other"), cache.get("b", "key"), cache.get("c", "key")] == [None] * 3


def test_collecting_imports_none_of_the_slow_libraries(home):
    deliver(home / "inbox", **FILES)
    script = (
        "import sys\n"
        "from twmort.pipeline.intake import collect\n"
        "from twmort.pipeline.run import start_run\n"
        "from twmort.warehouse.home import Home\n"
        "with start_run(Home(sys.argv[1]), 'test') as run: collect(run, run.home.inbox)\n"
        "print(*{'great_expectations', 'prefect', 'pandas', 'statsmodels'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, home], text=True) == "\n"
