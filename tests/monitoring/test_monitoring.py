import json
import logging
from datetime import date

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.pipeline.cases import AREAS, NEGATIVE, UPHEAVAL
from tests.support import deaths_csv, deliver, release, run, without_server
from tests.webhook import SECRET, mock_webhook
from twmort.errors import DataError, Held, TwmortError, UsageError
from twmort.monitoring.alerts import lateness_alert, log_alert
from twmort.monitoring.freshness import freshness
from twmort.settings.fetch import Fetch
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord, save_run


@pytest.fixture
def hook(home):
    with mock_webhook() as webhook:
        deliver(home, twmort_toml=webhook.settings)
        yield webhook


def metrics(home):
    families = text_string_to_metric_families((home / "metrics.prom").read_text())
    return {
        (s.name.removeprefix("twmort_"), *s.labels.values()): s.value
        for f in families
        for s in f.samples
    }


def check_freshness(home):
    from flows.freshness import freshness_check

    return without_server(freshness_check, home=str(home))


def test_metrics_and_status_follow_a_failure(home, cli):
    before = metrics(home)
    assert (before["last_run_success",], before["release",]) == (1, 1)
    with pytest.raises(DataError):
        run(home, deliver(home / "inbox", bad_csv=NEGATIVE))
    after = metrics(home)
    assert (after["last_run_success",], after["failed_checks", "error"]) == (0, 1)
    assert (
        after["last_success_timestamp_seconds",]
        == before["last_success_timestamp_seconds",]
        > 1.7e9
    )
    assert (
        0
        < after["last_run_step_duration_seconds", "validate"]
        < after["last_run_duration_seconds",]
    )
    report = json.loads(cli("status", "--json", "--home", home)[1])
    assert [(c["file"], c["rule"]) for c in report["failed_checks"]] == [
        ("bad.csv", "negative_count")
    ]
    assert report["last_success"]["run_id"] == report["runs"][1]["run_id"]


def test_a_sound_run_sends_nothing_and_a_held_one_says_so(home, hook):
    run(home)
    with pytest.raises(Held):
        run(home, deliver(home / "inbox", new_csv=UPHEAVAL))
    assert [alert["event"] for alert in hook.received] == ["run_held"]


def test_wrong_settings_are_notified_too(home, hook):
    with pytest.raises(UsageError):
        run(deliver(home, twmort_toml=hook.settings + "[check]"))
    assert "did you mean checks?" in hook.received[0]["text"]


@pytest.mark.parametrize("fault", ["HTTP 500", "ConnectionError"])
def test_a_failed_alert_hides_neither_the_failure_nor_itself_and_leaks_no_secret(
    home, hook, cli, caplog, monkeypatch, fault
):
    caplog.set_level(logging.DEBUG, "urllib3")
    hook.status = 500
    if fault == "ConnectionError":
        with mock_webhook() as closed:
            monkeypatch.setenv("TWMORT_WEBHOOK_URL", closed.address)
    with pytest.raises(DataError, match=r"bad\.csv"):
        run(home, deliver(home / "inbox", bad_csv=NEGATIVE))
    out = cli("status", "--home", home)[1]
    assert f"did not reach webhook ({fault})" in out
    assert metrics(home)["undelivered_alerts",] == 1
    (home / "inbox/bad.csv").unlink()
    run(deliver(home, twmort_toml=hook.settings + "[checks]\njump_warning = 0.2"))
    stored = [
        path for path in home.rglob("*") if path.is_file() and SECRET.encode() in path.read_bytes()
    ]
    assert stored == [home / "twmort.toml"]
    assert SECRET not in caplog.text + out


@pytest.mark.parametrize("discoverer", [run, check_freshness])
def test_a_run_that_died_is_reported_once(home, hook, discoverer):
    dead = RunRecord("run")
    save_run(Home(home), dead, [])
    discoverer(home), discoverer(home)
    assert [(alert["event"], alert["run_id"]) for alert in hook.received] == [
        ("run_crashed", dead.run_id)
    ]


def test_late_sources_are_reported_and_then_only_weekly(home, hook):
    deliver(home, twmort_toml=hook.settings + "[freshness]\ntidy = 30\nmohw_causes = 200")
    assert len(check_freshness(home)) == len(check_freshness(home)) == 3
    (alert,) = hook.received
    assert "tidy: 2011 was due on 2012-01-30" in alert["text"]
    assert "mohw_causes has never been delivered" in alert["text"]
    assert metrics(home)["source_late", "deaths", "tidy"] == 1
    log_alert(Home(home), late={"periods": ["a 2011"], "on": "2020-01-01"})
    late = [{"source": "a", "next_period": "2011", "due": "2012-01-30", "days_late": 1}]
    assert [bool(lateness_alert(Home(home), late, date(2020, 1, day))) for day in (7, 8)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("source", "last", "settings", "expected"),
    [
        ("mohw_causes", "2023", {}, ("2024", "2025-08-28", 4)),
        ("moi_monthly_events", "2025-07", {}, ("2025-08", "2025-10-20", 0)),
        (
            "moi_monthly_events",
            "2024-12",
            {"moi_monthly_events": 0},
            ("2025-01", "2025-01-31", 213),
        ),
        ("moi_county_population_single", "2024-12", {}, ("2025-06", "2025-08-19", 13)),
        ("moi_villages", "2024-06", {}, ("2024-12", "2025-03-31", 154)),
        ("mohw_causes", "2015", {"mohw_causes": False}, (None, None, 0)),
        ("tidy", "2015", {}, (None, None, 0)),
    ],
)
def test_when_a_source_is_due(source, last, settings, expected):
    (found,) = freshness(
        [{"source": source, "dataset": "deaths", "last_period": last}], settings, date(2025, 9, 1)
    )
    assert (found["next_period"], found["due"], found["days_late"]) == expected


def test_a_failed_download_fails_the_run_after_it_has_published(home, hook):
    from flows.annual import monthly_refresh

    with mock_webhook() as closed:
        addresses = "".join(
            f'{name} = "{closed.address}"\n' for name in Fetch.model_fields if name.endswith("_url")
        )
    deliver(home, twmort_toml=f"{hook.settings}[fetch]\nretries = 0\n{addresses}")
    deliver(home / "inbox", d2011_csv=deaths_csv([2011], AREAS))
    with pytest.raises(TwmortError, match="downloads failed"):
        without_server(monthly_refresh, home=str(home), fetch=True)
    assert (release(home), hook.received[0]["event"]) == (2, "run_failed")


def test_each_run_keeps_its_own_log(home, monkeypatch):
    with pytest.raises(DataError):
        run(home, deliver(home / "inbox", bad_csv=NEGATIVE))
    monkeypatch.setattr("tasks.ingest.collect", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run(home)
    first, *_, refused, failed = (path.read_text() for path in sorted(home.glob("runs/*/run.log")))
    assert "Computing life_table" in first
    assert first.endswith("Z published\n")
    assert "bad.csv, line 4" in refused
    assert "Traceback" not in first + refused
    assert "bad.csv" not in failed
    assert "in ingest" in failed
    assert failed.endswith("failed: ZeroDivisionError: division by zero\n")
