"""What a run leaves for those who watch it: Prefect artifacts and the metrics file."""

from typing import Any

from prefect.artifacts import create_table_artifact
from prefect.context import FlowRunContext

from twmort.history.headlines import headlines_of, latest
from twmort.monitoring.metrics import write_metrics
from twmort.pipeline.run import Run
from twmort.progress import log
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import current_manifest
from twmort.warehouse.releases import release_database

_MOST_ROWS = 300


def record(home: Home, run: Run | None = None) -> None:
    """Never raises: the run's own outcome must stand."""
    try:
        write_metrics(home)
        for key, (description, rows) in _tables(run).items() if run else ():
            artifact(key, description, rows)
    except Exception as error:
        log.warning(
            "Warning: metrics or artifacts were not written (%s: %s)", type(error).__name__, error
        )


def artifact(key: str, description: str, rows: list[dict[str, Any]]) -> None:
    if FlowRunContext.get():
        create_table_artifact(rows[:_MOST_ROWS] or [{key: "none"}], key, description)


def _tables(run: Run) -> dict[str, tuple[str, list[dict[str, Any]]]]:
    release = current_manifest(run.home)
    figures = (
        latest(headlines_of(release_database(run.home, release.release_id))) if release else []
    )
    about = (
        f"release {release.release_id}{', SYNTHETIC' * release.synthetic}"
        if release
        else "no release"
    )
    checks = sorted(
        run.checks, key=lambda check: (not check.stops, check.passed, check.suite == "reading")
    )
    outcome = run.record
    summary = f"{outcome.status}: {outcome.files_new} new files, {outcome.partitions_computed} partitions computed"
    return {
        "checks": (
            f"Checks of run {outcome.run_id}",
            [{"passed": c.passed, **c.brief(), "rows_failed": c.rows_failed} for c in checks],
        ),
        "row-counts": (
            f"Rows in {about}",
            [
                {"table": name, "rows": rows}
                for name, rows in (release.table_rows if release else {}).items()
            ],
        ),
        "headline-figures": (
            f"The nation's latest figures in {about}",
            [
                {"measure": f.measure, "of": f.detail, "year": f.year, "value": round(f.value, 2)}
                for f in figures
            ],
        ),
        "changes": (
            "What the run changed",
            [{"change": text} for text in (summary, *outcome.changes)],
        ),
    }
