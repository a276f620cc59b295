"""Sending an alert to the webhook and to Prefect's notification blocks."""

from contextlib import nullcontext
from typing import Any

from prefect.blocks.abstract import NotificationBlock
from prefect.blocks.core import Block

from twmort.monitoring.alerts import Alert, alert_log, crash_alert, log_alert, signal_alert
from twmort.monitoring.signals import signal_key
from twmort.monitoring.webhook import post, without_http_logs
from twmort.progress import log
from twmort.settings import load_notify_settings
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord, now
from twmort.warehouse.manifest import current_manifest


def notify(home: Home, alert: Alert) -> bool:
    """Whether there are channels and every one took it.

    A plain function that never raises, so that it cannot hide the failure that it reports.
    """
    settings = load_notify_settings(home.settings_file)
    results = {}
    with without_http_logs():
        if address := settings.webhook_address():
            results["webhook"] = post(address, alert.payload(home), settings.timeout_seconds)
        for name in settings.blocks:
            results[name] = _send_to_block(name, alert)
    failures = [
        {"channel": c, "event": alert.event, "reason": why, "at": now()}
        for c, why in results.items()
        if why
    ]
    for failure in failures:
        log.warning("Warning: the alert did not reach %(channel)s (%(reason)s)", failure)
    if results:
        log_alert(home, undelivered=failures)
    return bool(results) and not failures


def notify_crashed(home: Home, record: RunRecord) -> None:
    cause = f"The run that began at {record.started_at} died before it ended"
    notify(home, crash_alert(record.command, cause, record.run_id))


def notify_signals(home: Home) -> None:
    """An alert that was not delivered is sent again by the freshness check, or with the next release."""
    alert = signal_alert(home, current_manifest(home))
    if alert and notify(home, alert):
        earlier = alert_log(home).get("signals", [])
        log_alert(home, signals=sorted({*earlier, *map(signal_key, alert.problems)}))


def _send_to_block(name: str, alert: Alert) -> str | None:
    try:
        block: Any = Block.load(name)
        # Otherwise most kinds keep a failure to themselves.
        with block.raise_on_failure() if isinstance(block, NotificationBlock) else nullcontext():
            block.notify(alert.message, alert.subject)
    except Exception as error:
        # Only its kind: a block's error may quote its secret.
        return type(error).__name__
    return None
