"""What an alert says, and the record of those sent."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from twmort.errors import outcome
from twmort.monitoring.freshness import in_words
from twmort.monitoring.signals import signal_in_words, signal_key, signals_of
from twmort.warehouse.disk import read_json, write_json
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord
from twmort.warehouse.manifest import Manifest

_DAYS_BETWEEN_REMINDERS = 7


@dataclass(frozen=True)
class Alert:
    """`event` is run_refused, run_held, run_failed, run_crashed, sources_late or mortality_signal."""

    event: str
    subject: str
    message: str
    run_id: str | None = None
    problems: list[dict[str, Any]] = field(default_factory=list)

    def payload(self, home: Home) -> dict[str, Any]:
        """The webhook's body. Chat services show its `text`."""
        return {"text": f"{self.subject}\n{self.message}", "home": str(home.root), **vars(self)}


def failure_alert(command: str, error: BaseException, record: RunRecord | None) -> Alert:
    status, message = outcome(error)
    problems = [p for p in record.problems if p["severity"] == "error"] if record else []
    return Alert(
        f"run_{status}",
        f"twmort {command}: {status}",
        message,
        record.run_id if record else None,
        problems,
    )


def crash_alert(command: str, cause: str, run_id: str | None = None) -> Alert:
    message = f"{cause}. The published release is whole, and the next run takes up the work."
    return Alert("run_crashed", f"twmort {command}: crashed", message, run_id)


def lateness_alert(home: Home, late: list[dict[str, Any]], today: date) -> Alert | None:
    """None if the same periods were reported as late within the past week."""
    last = alert_log(home).get("late", {})
    known = set(late_periods(late)) <= set(last.get("periods", []))
    if not late or (
        known and (today - date.fromisoformat(last["on"])).days < _DAYS_BETWEEN_REMINDERS
    ):
        return None
    return Alert(
        "sources_late", "twmort: sources are late", "\n".join(map(in_words, late)), problems=late
    )


def signal_alert(home: Home, release: Manifest | None) -> Alert | None:
    """None unless the newest month has a signal that no alert has delivered."""
    signals = signals_of(release)
    if not release or set(map(signal_key, signals)) <= set(alert_log(home).get("signals", [])):
        return None
    subject = f"twmort: more deaths than expected in {signals[0]['month']}"
    lines = ["SYNTHETIC data."] * release.synthetic + [signal_in_words(each) for each in signals]
    return Alert("mortality_signal", subject, "\n".join(lines), release.run_id, signals)


def late_periods(late: list[dict[str, Any]]) -> list[str]:
    return [f"{source['source']} {source['next_period']}" for source in late]


def alert_log(home: Home) -> dict[str, Any]:
    try:
        return dict(read_json(home.root / "alerts.json"))
    except (OSError, ValueError):
        return {}


def log_alert(home: Home, **entries: Any) -> None:
    """Never raises: the alert may well be about a full disk."""
    with suppress(OSError):
        write_json(home.root / "alerts.json", alert_log(home) | entries)
