"""The release's report."""

from contextlib import nullcontext

from tasks.step import step
from twmort.errors import TwmortError, outcome
from twmort.pipeline.run import Run
from twmort.progress import log
from twmort.report.shelf import renew_index
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord


@step
def report(run: Run, record: RunRecord) -> None:
    """Also after a run that published nothing: an earlier one may have died before its report."""
    published = record.status == "published"
    with run.step("report", "Writing the report") if published else nullcontext():
        renew_index(run.home, run.ending(status="published" if published else "unchanged"))


def report_trouble(home: Home, run: Run | None = None, error: Exception | None = None) -> None:
    """Show a failed or dead run in index.html. Never raises, so that it cannot hide that failure."""
    try:
        status, message = outcome(error) if error else (None, None)
        renew_index(home, run.ending(status=status, message=message) if run and error else None)
    except TwmortError as failure:
        log.warning("Warning: %s", failure)
