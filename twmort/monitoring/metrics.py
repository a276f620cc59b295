"""The status as a text file for Prometheus' node exporter."""

import time
from datetime import UTC, datetime

from prometheus_client import CollectorRegistry, Gauge, write_to_textfile

from twmort.monitoring.status import SUCCESSES, status
from twmort.warehouse.home import Home


def write_metrics(home: Home) -> None:
    report, registry = status(home), CollectorRegistry()
    gauges: dict[str, Gauge] = {}

    def put(name: str, meaning: str, value: float, **labels: str) -> None:
        if name not in gauges:
            gauges[name] = Gauge(f"twmort_{name}", meaning, list(labels), registry=registry)
        (gauges[name].labels(**labels) if labels else gauges[name]).set(value)

    put("metrics_written_timestamp_seconds", "When this file was written", time.time())
    success = report["last_success"]
    put(
        "last_success_timestamp_seconds",
        "When a run last ended well; 0 if never",
        _seconds(success["finished_at"]) if success else 0,
    )
    last = next(
        (run for run in report["runs"] if run["status"] not in ("running", "cancelled")), None
    )
    if last:
        put(
            "last_run_success",
            "1 if the last run ended well",
            last["status"] in (*SUCCESSES, "rolled_back"),
        )
        put("last_run_status", "How the last run ended", 1, status=last["status"])
        if last["seconds"] is not None:
            put("last_run_duration_seconds", "How long the last run took", last["seconds"])
        for step, seconds in last["steps"].items():
            put(
                "last_run_step_duration_seconds",
                "How long each of its steps took",
                seconds,
                step=step,
            )
    put(
        "failed_checks",
        "Errors in the last run; warnings in the release",
        len(report["failed_checks"]),
        severity="error",
    )
    put("failed_checks", "", len(report["warnings"]), severity="warning")
    put("release_held", "1 if a release waits to be accepted", report["held"])
    put("pending_partitions", "Partitions that a limited run left", len(report["pending"]))
    put(
        "undelivered_alerts",
        "Channels that the last alert did not reach",
        len(report["undelivered_alerts"]),
    )
    if release := report["release"]:
        put("release", "The current release's number", release["release_id"])
        put("release_synthetic", "1 if its data is synthetic", release["synthetic"])
        for table, rows in release["table_rows"].items():
            put("table_rows", "Rows in the current release", rows, table=table)
    for row in report["watch"]:
        meanings = {
            "signal": "1 if the newest month's deaths are over the watch's upper limit",
            "observed": "The newest month's deaths",
            "expected": "The deaths that the watch expected in it",
        }
        for name, meaning in meanings.items():
            put(f"mortality_{name}", meaning, row[name], area=row["area_code"])
        start = _seconds(f"{row['month']}-01")
        put("mortality_month_timestamp_seconds", "When the watch's newest month began", start)
    for source in report["sources"]:
        labels = {"source": source["source"], "dataset": source["dataset"] or ""}
        put("source_late", "1 if the next period is overdue", source["late"], **labels)
        if source["delivered_at"]:
            put(
                "source_delivered_timestamp_seconds",
                "When it was last delivered",
                _seconds(source["delivered_at"]),
                **labels,
            )
        if source["due"]:
            put(
                "source_due_timestamp_seconds",
                "When its next period is due",
                _seconds(source["due"]),
                **labels,
            )
    write_to_textfile(str(home.metrics), registry)


def _seconds(stamp: str) -> float:
    return datetime.fromisoformat(stamp).replace(tzinfo=UTC).timestamp()
