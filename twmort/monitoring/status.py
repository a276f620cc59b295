"""The state of a home, read without a lock or a database."""

from contextlib import suppress
from dataclasses import asdict
from datetime import date
from itertools import islice
from typing import Any

from twmort.errors import UsageError
from twmort.monitoring.alerts import alert_log
from twmort.monitoring.freshness import freshness
from twmort.warehouse.home import Home
from twmort.warehouse.journal import past_runs
from twmort.warehouse.manifest import HELD, STUDY, current_manifest, release_folder
from twmort.warehouse.spares import warn_of

SUCCESSES = ("published", "unchanged")

_RUNS_SHOWN = 5
_RELEASE_KEYS = ("release_id", "run_id", "published_at", "code_version", "synthetic", "table_rows")


def status(home: Home, today: date | None = None) -> dict[str, Any]:
    """What `twmort status --json` prints."""
    state, manifest = home.state(), current_manifest(home)
    if state.current:
        _check_warehouse(home, state.current)
    runs = list(islice(past_runs(home), _RUNS_SHOWN))
    success = next((run for run in past_runs(home) if run.status in SUCCESSES), None)
    ended = next((run for run in runs if run.status != "running"), None)
    days_due, settings_error = _days_due(home)
    return {
        "home": str(home.root),
        "format_version": state.format,
        "bytes_used": home.bytes_used(),
        "release": {key: getattr(manifest, key) for key in _RELEASE_KEYS} if manifest else None,
        "rolled_back": state.rolled_back,
        "held": release_folder(home, HELD).exists(),
        "last_success": success
        and {
            key: getattr(success, key)
            for key in ("run_id", "command", "finished_at", "seconds", "steps")
        },
        "runs": [asdict(run) for run in runs],
        "failed_checks": [p for p in ended.problems if p["severity"] == "error"] if ended else [],
        "sources": freshness(manifest.sources if manifest else [], days_due, today or date.today()),
        "watch": manifest.watch if manifest else [],
        "warnings": manifest.warnings if manifest else [],
        "skipped": [asdict(skip) for skip in manifest.skipped] if manifest else [],
        "pending": [{"product": p, "year": y} for p, y in manifest.awaiting_a_run]
        if manifest
        else [],
        "stale_studies": [p.product for p in manifest.partitions if p.stale and p.year == STUDY]
        if manifest
        else [],
        "undelivered_alerts": alert_log(home).get("undelivered", []),
        "settings_error": settings_error,
    }


def _check_warehouse(home: Home, current: int) -> None:
    """It is read only if it is older than the release's database, or of another size."""
    with suppress(OSError):
        own, copy = (
            (release_folder(home, current) / home.warehouse.name).stat(),
            home.warehouse.stat(),
        )
        if own.st_size == copy.st_size and own.st_mtime_ns <= copy.st_mtime_ns:
            return
    from twmort.warehouse.releases import is_installed

    if not is_installed(home, current) and home.state().current == current:
        warn_of(home.warehouse)


def _days_due(home: Home) -> tuple[dict[str, int], str | None]:
    """Wrong settings are something to report, not a reason to report nothing."""
    if not home.settings_file.exists():
        return {}, None
    from twmort.settings import load_settings

    try:
        return dict(load_settings(home.settings_file).freshness), None
    except UsageError as error:
        return {}, str(error)
