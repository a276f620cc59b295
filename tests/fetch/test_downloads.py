import logging
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from flows.cli import console, fetching
from tests.fetch.site import PAGE, Answer, causes, events, village_pages, zipped
from tests.support import population_csv
from twmort.errors import UsageError
from twmort.fetch.months import Month
from twmort.settings import load_settings

JANUARY = "fetched/m0s2/m0s2-11301.ods"
FILE = events()


def test_every_source_arrives_unchanged(site, demo_inbox):
    folder = demo_inbox[0] / "moi"
    files = {
        ("y1s6", "00000"): "population_with_age.xlsx",
        ("y3s3", "00000"): "death_with_age.xlsx",
        ("m0s2", "10012"): "monthly/m0s2-10012.xlsx",
        ("m0s7", "10012"): "m0s7-10012.xlsx",
        ("m0s9", "10012"): "monthly/m0s9-10012.xlsx",
    }
    for key, name in files.items():
        site.workbook(*key, (folder / name).read_bytes())
    site.catalogue(causes())
    monthly = site.fetch(monthly_only=True, first="2011-12", last="2011")
    assert (len(monthly.new), len(site.asked), monthly.failed) == (3, 3, [])
    rest = site.fetch(first="2011-12", last="2011")
    assert (len(rest.new), rest.failed) == (3, [])
    assert set(site.inbox().values()) == {
        causes(),
        *((folder / n).read_bytes() for n in files.values()),
    }


def test_only_a_changed_file_enters_the_inbox_again(site):
    site.workbook("m0s2", "11301", FILE)
    assert site.fetch("m0s2").new == [JANUARY]
    corrected = events(deaths=8)
    site.workbook("m0s2", "11301", corrected)
    assert site.fetch("moi_monthly_events").new == [JANUARY]
    assert site.inbox() == {JANUARY: corrected}
    shutil.rmtree(site.home.inbox)
    report = site.fetch("m0s2")
    assert (report.new, report.unchanged, site.inbox()) == ([], [JANUARY], {})


def test_old_months_are_asked_for_again_only_on_request(site):
    for month in range(1, 7):
        site.workbook("m0s2", f"1130{month}", events(month))
    today = date(2024, 8, 1)
    report = site.fetch("m0s2", today=today)
    assert (len(report.new), report.failed) == (6, [])
    assert report.unpublished == ["fetched/m0s2/m0s2-11307.ods"]
    site.fetch("m0s2", today=today)
    assert sorted(path[-6:-1] for path in site.asked) == ["11305", "11306", "11307"]
    assert len(site.fetch("m0s2", today=today, refresh=True).unchanged) == 6


def test_a_wrong_address_does_not_pass_for_unpublished_months(site):
    assert site.fetch("m0s2").failed == []
    (message,) = site.fetch("m0s2", first="2023").failed
    assert "fetch.workbooks_url" in message


@pytest.mark.parametrize(
    "fault",
    [
        Answer(PAGE, 503),
        Answer(status=429),
        Answer(),
        Answer(FILE[:500], headers={"Content-Length": len(FILE)}),
        Answer(FILE[:500], headers={"Content-Length": None}),
        Answer(FILE, delay=2),
    ],
)
def test_passing_faults_are_retried_a_bounded_number_of_times(site, fault):
    site.settings.update(retries=1, timeout_seconds=0.5 if fault.delay else 10)
    site.workbook("m0s2", "11301", fault)
    assert (len(site.fetch("m0s2").failed), len(site.asked), site.inbox()) == (1, 2, {})
    site.workbook("m0s2", "11301", fault, FILE)
    assert (site.fetch("m0s2").failed, site.inbox()) == ([], {JANUARY: FILE})


def test_waits_double_and_follow_the_server_within_a_limit(site, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    site.settings.update(retries=4, backoff_seconds=1)
    asks = [Answer(status=429, headers={"Retry-After": seconds}) for seconds in (30, 9999)]
    site.workbook("m0s2", "11301", Answer(status=500), Answer(status=500), *asks, FILE)
    assert site.fetch("m0s2").new == [JANUARY]
    assert [wait for wait in waits if wait] == [1, 2, 30, 120]


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (PAGE, "web page"),
        (b"Service unavailable", "cannot be read"),
        (Answer(FILE, 403), "HTTP 403"),
        (events(month=2), "for 2024-02, not 2024-01"),
        (population_csv().encode(), "holds tidy"),
        (b"0" * 200_000, "max_megabytes"),
    ],
    ids=range(6),
)
def test_a_wrong_answer_replaces_nothing_and_stops_no_other(site, answer, reason):
    site.settings["max_megabytes"] = 0.1
    site.workbook("m0s2", "11301", FILE, answer)
    site.fetch("m0s2")
    site.workbook("m0s2", "11302", events(2))
    report = site.fetch("m0s2", today=date(2024, 3, 15))
    assert reason in report.failed[0] and JANUARY in report.failed[0]
    assert (len(report.new), len(site.asked), site.inbox()[JANUARY]) == (1, 2, FILE)


def test_a_source_that_is_down_is_given_up(site):
    site.otherwise = Answer(status=503)
    site.catalogue(causes())
    report = site.fetch("m0s2", "mohw", first="2023")
    assert "10 months not tried" in report.failed[-1]
    assert (len(site.asked), len(report.new)) == (2 + 3 * 3, 1)


def test_a_full_disk_leaves_no_partial_file(site, monkeypatch):
    def full(path):
        raise OSError(28, "No space left on device")

    site.workbook("m0s2", "11301", FILE)
    with monkeypatch.context() as patch:
        patch.setattr("twmort.warehouse.disk.flush", full)
        assert "No space" in site.fetch("m0s2").failed[0]
    assert site.inbox() == {}
    (site.home.inbox / "fetched/m0s2/.killed.partial").write_bytes(FILE[:9])
    (site.home.root / "fetched.json").write_text("{")
    site.fetch("m0s2")
    assert site.inbox() == {JANUARY: FILE}


def test_two_fetches_at_once_deliver_a_file_once(site):
    site.workbook("m0s2", "11301", Answer(FILE, delay=0.1))
    with ThreadPoolExecutor() as pool:
        reports = list(pool.map(site.fetch, ["m0s2", "m0s2"]))
    assert sorted((r.new, r.unchanged) for r in reports) == [([], [JANUARY]), ([JANUARY], [])]


def test_cause_files_are_named_for_their_year_and_count_once(site):
    members = {
        "../../../outside.txt": causes(97),
        "dead98.txt": causes(),
        "dead98.csv": causes(township="101"),
        "readme.txt": "notes",
    }
    site.catalogue(zipped(members))
    report = site.fetch("mohw")
    assert (
        report.new == sorted(site.inbox()) == ["fetched/mohw/dead97.txt", "fetched/mohw/dead98.txt"]
    )
    assert not list(site.home.root.parent.rglob("outside.txt"))
    site.catalogue(zipped({**members, "dead99.txt": causes(99)}))
    assert site.fetch("mohw").new == ["fetched/mohw/dead99.txt"]


@pytest.mark.parametrize(
    ("resource", "reason"),
    [
        (PAGE, "web page"),
        (b"Service unavailable", "neither a cause file"),
        (zipped({"dead98.txt": PAGE}), "cannot be read"),
        (zipped({"dead98.txt": causes(), "dead98.csv": causes(deaths=2)}), "disagree"),
    ],
    ids=range(4),
)
def test_one_bad_resource_stops_no_other(site, resource, reason):
    site.catalogue(resource, causes(97))
    (message,) = site.fetch("mohw").failed
    assert reason in message
    assert list(site.inbox()) == ["fetched/mohw/dead97.txt"]


@pytest.mark.parametrize(
    "entry",
    [
        [],
        {"result": None},
        {"result": {"distribution": []}},
        {"result": {"distribution": [{"resourceDownloadUrl": "dead.zip"}]}},
    ],
)
def test_a_catalogue_entry_without_files_fails(site, entry):
    site.serve("/catalogue", entry)
    assert "catalogue" in site.fetch("mohw").failed[0]


def test_credentials_reach_the_server_and_no_message(site, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("twmort"), "propagate", True)
    for key in ("catalogue_url", "workbooks_url", "villages_url"):
        site.settings[key] = site.settings[key].replace("//", "//me:hunter2@") + "?key=hunter2"
    site.serve("/catalogue", Answer(status=302, headers={"Location": "/catalogue?key=hunter2"}))
    site.otherwise = Answer(status=500)
    site.villages("11212", village_pages("11212"))
    with caplog.at_level(logging.DEBUG):
        report = site.fetch(first="2023-12")
    assert len(report.new) == 1 and report.failed and "trying again" in caplog.text
    assert all(password and "key=hunter2" in query for password, query in site.credentials)
    assert "hunter2" not in f"{report}{caplog.text}{(site.home.root / 'fetched.json').read_text()}"


@pytest.mark.parametrize(
    "line",
    ['villages_url = "me:hunter2@mirror"', 'first_period = "2008-13"', "village_months = [0]"],
)
def test_wrong_settings_are_named_without_their_secrets(tmp_path, line):
    (tmp_path / "twmort.toml").write_text(f"[fetch]\n{line}")
    with pytest.raises(UsageError, match=f"fetch.{line.split()[0]}") as error:
        load_settings(tmp_path / "twmort.toml")
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize("text", ["2009-06", "98-6", "09806", "200906", "2009", "98"])
def test_months_in_both_calendars(text):
    assert Month.parse(text, 6) == (2009, 6)


@pytest.mark.parametrize(
    "options", [{"first": "June"}, {"last": "2024-13"}, {"first": "2024", "last": "2023"}]
)
def test_wrong_usage_asks_for_nothing(site, options):
    with pytest.raises(UsageError):
        site.fetch(**options)
    with pytest.raises(UsageError, match="m0s2"):
        site.fetch("m0s3")
    assert not site.asked and not site.home.root.exists()


def test_the_command_exits_3_if_a_download_failed(site, capsys, monkeypatch):
    def call(last):
        arguments = [
            "--home",
            str(site.home.root),
            "--source",
            "m0s2",
            "--from",
            "113",
            "--to",
            last,
        ]
        return fetching.fetch.main(arguments, standalone_mode=False, obj=console.Options())

    said = []
    monkeypatch.setattr(console, "say", said.append)
    site.home.root.mkdir()
    site.home.settings_file.write_text(
        "[fetch]\n" + "".join(f"{k} = {v!r}\n" for k, v in site.settings.items())
    )
    site.workbook("m0s2", "11301", FILE)
    site.workbook("m0s2", "11302", PAGE)
    assert call("2024-02") == 3
    assert capsys.readouterr().out == f"{JANUARY}\n1 new, 0 unchanged, 0 not published, 1 failed.\n"
    assert "m0s2-11302.ods" in said[0]
    assert call("2024-01") == 0
