"""The release's report."""

from contextlib import nullcontext

from tasks.step import step
from twmort.errors import TwmortError, outcome
from twmort.pipeline.run import Run
from twmort.progress import log
from twmort.report.sections.health import Ending
from twmort.report.shelf import renew_index
from twmort.warehouse.home import Home


@step
def report(run: Run) -> None:
    """Also after a run that published nothing: an earlier one may have died before its report."""
    published = run.record.status == "published"
    with run.step("report", "Writing the report") if published else nullcontext():
        renew_index(run.home, _ending(run, "published" if published else "unchanged"))


def report_trouble(home: Home, run: Run | None = None, error: Exception | None = None) -> None:
    """Show a failed or dead run in index.html. Never raises, so that it cannot hide that failure."""
    try:
        renew_index(home, _ending(run, *outcome(error)) if run and error else None)
    except TwmortError as failure:
        log.warning("Warning: %s", failure)


def _ending(run: Run, status: str, message: str | None = None) -> Ending:
    """The journal says running until the run is over, so that a kill shows as a crash."""
    problems = [check.brief() for check in run.checks if not check.passed]
    return vars(run.record) | {"status": status, "message": message, "problems": problems}
