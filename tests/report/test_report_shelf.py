"""index.html is the current release's report, whatever happens to the runs."""

import shutil
from dataclasses import replace

import pytest

from tests.report.pages import read
from tests.support import deaths_csv, deliver, population_csv, release, run
from twmort.errors import DataError, TwmortError
from twmort.report import shelf
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import current_manifest
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.retention import prune

REVISED = deaths_csv([2010], people=10_100)


@pytest.fixture(scope="module")
def two_releases(tmp_path_factory):
    home = tmp_path_factory.mktemp("two")
    run(
        home,
        deliver(home / "inbox", people_csv=population_csv(range(2009, 2012)), a_csv=deaths_csv()),
    )
    run(home, deliver(home / "inbox", b_csv=REVISED, c_csv=deaths_csv([2011])))
    return home


@pytest.fixture
def home(two_releases, home):
    return shutil.copytree(two_releases, home)


def index(home):
    return read(home / "reports/index.html").en


def kept(home):
    return sorted(path.name for path in (home / "reports").iterdir())


def test_each_release_has_its_report_and_says_what_changed(two_releases):
    assert kept(two_releases) == ["index.html", "release-1.html", "release-2.html"]
    assert "This is the first release" in read(two_releases / "reports/release-1.html").en
    before, after = (
        sum(int(line.rpartition(",")[2]) for line in text.splitlines()[1:])
        for text in (deaths_csv(), REVISED)
    )
    text = index(two_releases)
    assert f"Deaths (register) for 2010 went from {before:,} to {after:,}." in text
    assert "New files: b.csv; c.csv." in text
    assert "annual life tables 2011" in text.partition("New: ")[2].partition(".")[0]
    assert (
        "dead104.txt" in text.partition("Not available: gains in life expectancy by cause")[2][:200]
    )
    assert "towns-10t.json" in text.partition("Not available: the map")[2][:200]
    assert "TIPD" in text.partition("Not available: life tables of indigenous")[2][:200]


def test_a_rollback_brings_its_report_back(cli, home):
    (home / "reports/release-1.html").unlink()
    assert cli("rollback", "--home", home)[0] == 0
    assert "Release 1, published" in index(home)
    assert "A rollback made this release current again." in index(home)
    assert "|rollback|rolled back|1|" in index(home)

    status, out, _ = cli("report", "--home", home, "--release", 2)
    assert (status, out.strip()) == (0, str(home / "reports/release-2.html"))
    assert "This is not the current release" in read(home / "reports/release-2.html").en
    assert "Release 1, published" in index(home)


def test_a_refused_run_shows_until_one_succeeds(home):
    deliver(home / "inbox", bad_csv=deaths_csv([2011]).replace(",male,5,5,3", ",male,5,5,-3"))
    with pytest.raises(DataError):
        run(home)
    assert "The last run needs attention (refused)" in index(home)
    assert "bad.csv, line 4" in index(home)
    page = read(home / "reports/index.html")
    assert 'data-to="quality/refused">bad.csv</a>' in page.html
    assert 'data-name="refused"' in page.html
    assert "bad.csv，第 4 列" in page.zh
    assert "needs attention" not in read(home / "reports/release-2.html").en
    run(home, allow_partial=True)
    assert "went on without these refused files: bad.csv" in index(home)
    (home / "inbox/bad.csv").unlink()
    run(home)
    assert "This release passed its checks" in index(home)
    assert "note the following" not in index(home)


@pytest.mark.parametrize("left", [None, 1000])
def test_a_run_killed_before_its_report_is_made_good(home, left):
    reports = home / "reports"
    whole = (reports / "release-2.html").read_bytes()
    (reports / "release-2.html").unlink()
    if left:
        (reports / "release-2.html").write_bytes(whole[:left])
    shutil.copyfile(reports / "release-1.html", reports / "index.html")
    assert run(home)["status"] == "unchanged"
    assert "Release 2, published" in index(home)


def test_a_failing_report_loses_no_release_and_is_not_silent(cli, home, monkeypatch):
    monkeypatch.setattr(shelf, "national_report", lambda *_: 1 / 0)
    deliver(home / "inbox", d_csv=deaths_csv([2011], people=10_050))
    for _ in range(2):
        with pytest.raises(
            TwmortError, match=r"release 3 is published.*report could not.*ZeroDivision"
        ):
            run(home, year=2010)
    assert release(home) == 3
    assert "index.html" not in kept(home)
    assert "its report could not be written" in cli("status", "--home", home)[1]
    monkeypatch.undo()
    assert cli("report", "--home", home)[:2] == (0, f"{home / 'reports/index.html'}\n")
    assert "Release 3, published" in index(home)
    # The run was limited to 2010, and its file revised 2011.
    assert "Some figures are out of date" in index(home)
    assert "out of date" in cli("export", "life_table", "--home", home, "-o", "-")[2]


def test_reports_go_with_their_releases(cli, home):
    cli("report", "--home", home, "--release", 1, "--area", "花蓮")
    assert "release-1-10015.html" in kept(home)
    deliver(home / "reports", mine_html="notes")
    (home / "reports/release-held.html").touch()
    place = Home(home)
    with place.locked():
        store = PartitionStore(place.partitions, place.scratch)
        prune(place, store, replace(current_manifest(place), parent_id=None), keep=1, planned=[])
    assert kept(home) == ["index.html", "mine.html", "release-2.html"]
    cli("report", "--home", home)
    assert "Its figures are no longer kept to compare with." in index(home)
