"""One run: it holds the home's lock, and leaves a record however it ends."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from twmort.errors import DataError, TwmortError
from twmort.progress import log, plural
from twmort.settings import load_settings
from twmort.warehouse.home import Home
from twmort.warehouse.journal import Check, RunRecord, now, recent_runs, save_run
from twmort.warehouse.manifest import current_manifest
from twmort.warehouse.releases import mend

_REFUSALS_SHOWN = 10


class Run:
    """What the steps of a run share. `previous` is the release that was current when it began."""

    def __init__(self, home: Home, record: RunRecord, checks: list[Check]) -> None:
        self.home, self.record, self.checks = home, record, checks
        self.settings = load_settings(home.settings_file)
        self.state = home.state()
        mend(home, self.state)
        self.previous = current_manifest(home)

    @contextmanager
    def step(self, name: str, doing: str) -> Iterator[None]:
        """Say what is being done, and record how long it takes."""
        log.info("%s", doing)
        started = time.monotonic()
        try:
            yield
        finally:
            seconds = self.record.steps.get(name, 0.0) + time.monotonic() - started
            self.record.steps[name] = round(seconds, 3)

    def save(self) -> None:
        self.record.problems = [check.brief() for check in self.checks if not check.passed]
        save_run(self.home, self.record, self.checks)


@contextmanager
def start_run(home: Home, command: str) -> Iterator[Run]:
    with home.locked():
        # Nobody else holds the lock, so a run that still says it is running has died.
        for last in recent_runs(home, 1):
            if last.status == "running":
                last.status, last.message = "crashed", "the process ended before the run did"
                save_run(home, last, [])
        record, started = RunRecord(command), time.monotonic()
        checks: list[Check] = []
        save_run(home, record, checks)
        try:
            yield Run(home, record, checks)
            if record.status == "running":
                record.status = "unchanged"
        except BaseException as error:
            record.status = "refused" if isinstance(error, DataError) else "failed"
            record.message = str(error) if isinstance(error, TwmortError) else repr(error)
            raise
        finally:
            record.finished_at, record.seconds = now(), round(time.monotonic() - started, 3)
            record.release_id = home.state().current
            record.problems = [check.brief() for check in checks if not check.passed]
            # A full disk must not hide the error that it caused.
            with suppress(OSError):
                save_run(home, record, checks)


def refusal(checks: list[Check], outcome: str) -> DataError:
    """The error for the checks that stop a run."""
    errors = [check for check in checks if check.stops]
    lines = [f"  {check.message} [{check.rule}]" for check in errors[:_REFUSALS_SHOWN]]
    if len(errors) > _REFUSALS_SHOWN:
        lines.append(f"  and {len(errors) - _REFUSALS_SHOWN} more, in ops.checks")
    return DataError("\n".join([f"{plural(len(errors), 'check')} failed:", *lines, outcome]))
