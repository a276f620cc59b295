"""What a run leaves for those who watch it: its name and tags in Prefect, artifacts, and the metrics file."""

from collections.abc import Iterable
from typing import Any

from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.context import FlowRunContext

from twmort.history.headlines import headlines_of, latest
from twmort.monitoring import outcome
from twmort.monitoring.metrics import write_metrics
from twmort.pipeline.run import Run
from twmort.progress import log
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import current_manifest

_MOST_ROWS = 1000


def record(home: Home, run: Run | None = None, reports_at: str | None = None) -> None:
    """Never raises: the run's own outcome must stand. `reports_at` is the address of the home's reports."""
    try:
        write_metrics(home)
        if run and FlowRunContext.get():
            _describe(run, reports_at or home.reports.as_uri())
    except Exception as error:
        log.warning(
            "Warning: metrics or artifacts were not written (%s: %s)", type(error).__name__, error
        )


def name_run(name: str, tags: Iterable[str]) -> None:
    if context := FlowRunContext.get():
        assert context.flow_run
        tags = sorted({*context.flow_run.tags, *tags})
        context.client.update_flow_run(context.flow_run.id, name=name, tags=tags)


def artifact(key: str, description: str, rows: list[dict[str, Any]]) -> None:
    if FlowRunContext.get():
        create_table_artifact(rows[:_MOST_ROWS] or [{key: "none"}], key, description)


def _describe(run: Run, reports_at: str) -> None:
    release, title = current_manifest(run.home), outcome.title(run.record)
    name_run(title, outcome.tags(run.record, release))
    checks = outcome.ranked(run.checks, run.previous)
    summary = outcome.summary(run.record, checks, release, reports_at)
    create_markdown_artifact(summary, "summary", title)
    artifact("checks", f"Checks of run {run.record.run_id}", checks)
    artifact(
        "changes", "What the run changed", [{"change": c} for c in outcome.changes(run.record)]
    )
    if release:
        about = f"release {release.release_id}{', SYNTHETIC' * release.synthetic}"
        counts = [{"table": name, "rows": rows} for name, rows in release.table_rows.items()]
        artifact("row-counts", f"Rows in {about}", counts)
        figures = [
            {"measure": f.measure, "of": f.detail, "year": f.year, "value": round(f.value, 2)}
            for f in latest(headlines_of(run.home, release.release_id))
        ]
        artifact("headline-figures", f"The nation's latest figures in {about}", figures)
