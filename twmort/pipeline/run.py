"""One run: it holds the home's lock, and leaves a record however it ends."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

from twmort.errors import DataError, TwmortError, outcome
from twmort.fingerprints import known
from twmort.monitoring.run_log import logged
from twmort.progress import Step, log, plural, step
from twmort.resources import code_fingerprint
from twmort.settings import Settings, load_settings
from twmort.warehouse.disk import read_sealed, remove, write_sealed
from twmort.warehouse.home import Home
from twmort.warehouse.journal import (
    Check,
    RunRecord,
    keep_journal_spares,
    mark_crashed,
    next_run,
    now,
    save_run,
)
from twmort.warehouse.ledger import Entry
from twmort.warehouse.manifest import HELD, Manifest, load_manifest, release_folder
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.raw import raw_path
from twmort.warehouse.releases import keep_spares, mend
from twmort.warehouse.spares import warn_of

_REFUSALS_SHOWN = 10


class Run:
    """What the steps of a run share. `previous` is the release that was current when it began.

    A `dry` run writes nothing, and needs no lock.
    """

    def __init__(
        self, home: Home, record: RunRecord, checks: list[Check], dry: bool = False
    ) -> None:
        self.home, self.record, self.checks, self.dry = home, record, checks, dry
        self.state = home.state()
        self._began_at = self.state.current
        self.store = PartitionStore(home.partitions, home.scratch)
        # The home whose journal has this run. A draft has a passing one of its own.
        self.journal = home

    @cached_property
    def settings(self) -> Settings:
        """Read on first use, as a rollback needs none."""
        return load_settings(self.home.settings_file)

    @cached_property
    def previous(self) -> Manifest | None:
        """Read on first use, so that a rollback can leave a release whose manifest is lost."""
        return None if self._began_at is None else load_manifest(self.home, self._began_at)

    @cached_property
    def ledger(self) -> list[Entry]:
        return self.previous.ledger if self.previous else []

    @contextmanager
    def step(self, name: str, doing: str, total: int | None = None) -> Iterator[Step]:
        """Say what is being done, and record how long it takes."""
        started = time.monotonic()
        try:
            with step(doing, total) as work:
                yield work
        finally:
            seconds = self.record.steps.get(name, 0.0) + time.monotonic() - started
            self.record.steps[name] = round(seconds, 3)

    def ending(self, **outcome: str | None) -> dict[str, Any]:
        """The record for the report. The journal says running until the run is over, so that a kill shows."""
        problems = [check.brief() for check in self.checks if not check.passed]
        return vars(self.record) | {"problems": problems} | outcome

    def save(self) -> None:
        save_run(self.journal, self.record, self.checks)


@contextmanager
def start_run(
    home: Home,
    command: str,
    on_crashed: Callable[[RunRecord], None] | None = None,
    mending: bool = True,
) -> Iterator[Run]:
    """`on_crashed` hears of each earlier run that turns out to have died. A rollback needs no `mending` first."""
    with home.locked(), remembering(home):
        record, started = next_run(home, command), time.monotonic()
        checks: list[Check] = []
        try:
            home.upgrade()
            for dead in mark_crashed(home):
                if on_crashed:
                    on_crashed(dead)
            keep_spares(home)
            keep_journal_spares(home)
            save_run(home, record, checks)
            home.reserve_room()
            if mending:
                _mend_if_possible(home)
            with logged(home, record):
                run = Run(home, record, checks)
                if mending:
                    _name_a_lost_raw_file(run)
                yield run
            if record.status == "running":
                record.status = "unchanged"
        except BaseException as error:
            record.status, record.message = outcome(error)
            raise
        finally:
            end_run(home, record, checks, started)


def _name_a_lost_raw_file(run: Run) -> None:
    """It would go unseen for as long as its rows are cached."""
    paths = (raw_path(run.home, entry.sha256) for entry in run.ledger)
    if lost := next((path for path in paths if not path.exists()), None):
        warn_of(lost)


def _mend_if_possible(home: Home) -> None:
    """A current release that cannot be built again must not keep the run from making the next."""
    try:
        mend(home, home.state())
    except TwmortError as error:
        if isinstance(error.__cause__, PermissionError):
            raise
        log.warning("Warning: %s", error)


def end_run(home: Home, record: RunRecord, checks: list[Check], started: float) -> None:
    """Write the record of a run that began at the monotonic time `started`."""
    held = release_folder(home, HELD)
    if record.status in ("published", "unchanged", "rolled_back") and held.exists():
        remove(held)
        if record.status != "published":
            log.warning("The held release is dropped, as this run did not repeat its changes")
    record.finished_at, record.seconds = now(), round(time.monotonic() - started, 3)
    record.release_id = home.state().current
    if record.status == "failed":
        home.make_room()
    try:
        save_run(home, record, checks)
    except OSError:
        # The checks may be too large for a full disk, which must not hide the error that it caused.
        home.make_room()
        with suppress(OSError):
            save_run(home, record, [])


@contextmanager
def remembering(home: Home) -> Iterator[None]:
    """Keep the scoped fingerprints, which take seconds to work out, for as long as the code is the same."""
    file = home.cache / "code.json"
    stored = read_sealed(file) or {}
    known.update(stored.get(code_fingerprint(), {}))
    try:
        yield
    finally:
        if known != stored.get(code_fingerprint(), {}):
            with suppress(OSError):
                write_sealed(file, {code_fingerprint(): known}, home.scratch)


def refusal(checks: list[Check], ending: str) -> DataError:
    """The error for the checks that stop a run, and those that would have held it."""
    errors = [check for check in checks if check.stops or check.holds]
    lines = [f"  {check.message} [{check.rule}]" for check in errors[:_REFUSALS_SHOWN]]
    if len(errors) > _REFUSALS_SHOWN:
        lines.append(f"  and {len(errors) - _REFUSALS_SHOWN} more, in ops.checks")
    return DataError("\n".join([f"{plural(len(errors), 'check')} failed:", *lines, ending]))
