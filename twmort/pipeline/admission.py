"""Deciding which of a delivery's files enter the ledger."""

from dataclasses import replace

from twmort.pipeline.intake import Delivery
from twmort.pipeline.run import Run, refusal
from twmort.progress import log
from twmort.validation.doubts import standing
from twmort.validation.sources import check_sources
from twmort.warehouse.core import Core
from twmort.warehouse.core_builder import build_core
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.journal import Check
from twmort.warehouse.ledger import Entry, files_in_force
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.readings import Readings
from twmort.warehouse.yearly import YearlyStaging

NOTHING_PUBLISHED = "Nothing was published, and the last release stays."
_WAYS_ON = (
    f"{NOTHING_PUBLISHED} Fix or remove the files, or pass --allow-partial to go on without them."
)
_EARLIER = f"{NOTHING_PUBLISHED} The files were taken in earlier: correct or withdraw them."


class Admitted:
    """The ledger that passed the checks, and its data."""

    def __init__(
        self,
        old: list[Entry],
        new: list[Entry],
        sources: Sources,
        staging: YearlyStaging,
        checks: list[Check],
    ) -> None:
        self.ledger, self.new_files, self.staging = [*old, *new], new, staging
        self.in_use = [sources.files[i].sha256 for i in sorted(sources.in_use)]
        self.periods = sources.periods()
        self.doubts = standing(checks)
        self.held_for = [check for check in checks if check.holds]
        self.warnings = [check.brief() for check in checks if not check.passed]

    def core(self, store: PartitionStore) -> Core:
        """The core tables. Those years that `store` holds already are not built again."""
        return build_core(self.staging, store)


def stop_if_unreadable(run: Run, allow_partial: bool) -> None:
    if not allow_partial and any(check.stops for check in run.checks):
        raise refusal(run.checks, _WAYS_ON)


def admit(run: Run, delivery: Delivery, allow_partial: bool, accept: bool = False) -> Admitted:
    """Check the ledger with the new files added.

    With `allow_partial`, drop those that are refused or beyond belief, and go again.
    """
    old, new = run.ledger, delivery.files
    readings = delivery.readings or Readings(run.home, run.settings, write=not run.dry)
    while True:
        sources = readings.sources(files_in_force([*old, *new]))
        checks, staging = check_sources(sources, run.settings)
        _let_pass(checks, run, accept)
        errors = [check for check in checks if check.stops or (staging and check.holds)]
        # A faulty file also disagrees with its sound copy, and with the years around it.
        errors = [c for c in errors if c.rule not in ("copies_disagree", "total_jumps")] or errors
        refused = {check.sha256 for check in errors} & {entry.sha256 for entry in new}
        if staging and not (allow_partial and refused):
            break
        if not allow_partial or not refused:
            run.checks += [check for check in checks if not check.stops] + errors
            raise refusal(run.checks, _WAYS_ON if refused else _EARLIER)
        run.checks += [replace(check, holds=False) for check in errors if check.sha256 in refused]
        new = [entry for entry in new if entry.sha256 not in refused]
        log.info("  checking again without the refused files")

    run.checks += checks
    stop_if_unreadable(run, allow_partial)
    run.record.files_new = sum(not entry.withdrawal_reason for entry in new)
    inboxes = (run.state.seen | {delivery.inbox: delivery.seen}).values()
    met = [(sha256, name) for seen in inboxes for name, sha256 in seen.items()]
    readings.keep_only([*met, *((entry.sha256, entry.name) for entry in sources.files)])
    return Admitted(old, new, sources, staging, checks)


def _let_pass(checks: list[Check], run: Run, accept: bool) -> None:
    """What is beyond belief is only a warning once accepted, now or for the current release."""
    doubts = run.previous.doubts if run.previous else []
    known = {(each.sha256, *each.count) for each in doubts if each.grade == "held"}
    for check in (check for check in checks if check.holds):
        if accept or all((each.sha256, *each.count) in known for each in standing([check])):
            check.holds, check.severity = False, "warning"
