"""The agencies' files, into the inbox."""

from tasks.step import step
from twmort.fetch import fetch
from twmort.pipeline.run import Run


@step
def fetch_files(run: Run, monthly_only: bool) -> list[str]:
    """Returns the downloads that failed."""
    with run.step("fetch", "Fetching the agencies' files"):
        return fetch(run.home, run.settings.fetch, monthly_only=monthly_only).failed
