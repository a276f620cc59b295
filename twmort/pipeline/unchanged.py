"""A run that finds nothing new and nothing to mend. It needs no orchestrator."""

import time
from contextlib import suppress
from pathlib import Path

from twmort.monitoring.metrics import write_metrics
from twmort.monitoring.run_log import logged
from twmort.pipeline.currency import is_up_to_date, remember_inbox, same_recipe
from twmort.pipeline.intake import collect
from twmort.pipeline.run import Run, end_run, remembering
from twmort.pipeline.scope import Scope
from twmort.warehouse.disk import checksum
from twmort.warehouse.home import Home
from twmort.warehouse.inbox import list_files
from twmort.warehouse.journal import RunRecord, next_run, past_runs
from twmort.warehouse.raw import raw_path
from twmort.warehouse.releases import mend


def unchanged_run(home: Home, command: str, inbox: Path | None, scope: Scope) -> RunRecord | None:
    """The finished run's record, or None and no record if there is more to do.

    Trouble of any kind is left to a whole run, which meets it again and can send alerts.
    """
    if home.state().current is None:
        return None
    with suppress(Exception), home.locked(wait=False), remembering(home):
        started, run = time.monotonic(), Run(home, next_run(home, command), [])
        if _finds_nothing(run, inbox or home.inbox, scope):
            from twmort.report.shelf import renew_index

            run.record.status = "unchanged"
            with logged(home, run.record):
                renew_index(home, run.ending())
            end_run(home, run.record, run.checks, started)
            write_metrics(home)
            return run.record
    return None


def _finds_nothing(run: Run, inbox: Path, scope: Scope) -> bool:
    """The quickest questions come first."""
    home, last_run = run.home, next(past_runs(run.home), None)
    if not (run.previous and same_recipe(run, run.previous)):
        return False
    if last_run and last_run.status == "running":
        return False
    newest_first = sorted(list_files(inbox), key=lambda file: -(file.stamp or (0, 0))[1])
    if not all(raw_path(home, checksum(file.read())).exists() for file in newest_first):
        return False
    with run.step("ingest", f"Reading {inbox}"):
        delivery = collect(run, inbox)
    if any(check.stops for check in run.checks) or not is_up_to_date(run, delivery.files, scope):
        return False
    mend(home, run.state)
    remember_inbox(run, delivery)
    home.upgrade()
    return True
