"""The daily check for late sources and dead runs."""

from datetime import date
from typing import Any

from prefect import flow

from flows.update import on_crashed, report_crashes
from tasks.notify import notify, notify_signals
from tasks.record import artifact, name_run, record
from twmort.errors import UsageError
from twmort.monitoring.alerts import failure_alert, late_periods, lateness_alert, log_alert
from twmort.monitoring.status import status
from twmort.progress import plural
from twmort.warehouse.home import Home


@flow(name="freshness-check", persist_result=False, on_crashed=[on_crashed])
def freshness_check(home: str | None = None) -> list[dict[str, Any]]:
    """Alert for overdue sources and undelivered signals, and refresh the metrics file. Returns the late sources.

    Args:
        home: The home; by default $TWMORT_HOME, else ./twmort-home.
    """
    place, today = Home(home), date.today()
    try:
        report_crashes(place)
        report = status(place, today)
        if report["settings_error"]:
            raise UsageError(report["settings_error"])
    except Exception as error:
        notify(place, failure_alert("freshness check", error, None))
        raise
    late = [source for source in report["sources"] if source["late"]]
    alert = lateness_alert(place, late, today)
    if alert and notify(place, alert):
        log_alert(place, late={"periods": late_periods(late), "on": str(today)})
    notify_signals(place)
    record(place)
    name_run(f"freshness check: {plural(len(late), 'source')} late", ["late"] if late else [])
    artifact("freshness", "Each source against its expected arrival", report["sources"])
    return late
