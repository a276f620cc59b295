"""The state of a home, read without a lock or a database."""

from dataclasses import asdict
from typing import Any

from twmort.warehouse.home import Home
from twmort.warehouse.journal import recent_runs
from twmort.warehouse.manifest import current_manifest

_RUNS_SHOWN = 5
_RELEASE_KEYS = ("release_id", "run_id", "published_at", "code_version", "synthetic", "table_rows")


def status(home: Home) -> dict[str, Any]:
    """What `twmort status --json` prints."""
    manifest = current_manifest(home)
    return {
        "home": str(home.root),
        "format_version": home.state().format,
        "release": {key: getattr(manifest, key) for key in _RELEASE_KEYS} if manifest else None,
        "runs": [asdict(record) for record in recent_runs(home, _RUNS_SHOWN)],
        "sources": manifest.sources if manifest else [],
        "warnings": manifest.warnings if manifest else [],
        "skipped": [asdict(skip) for skip in manifest.skipped] if manifest else [],
        "pending": [{"product": p, "year": y} for p, y in manifest.pending] if manifest else [],
    }
