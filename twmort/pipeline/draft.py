"""What a run would publish, made beside the home's history and leaving no trace in it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from twmort.errors import UsageError
from twmort.pipeline.admission import admit
from twmort.pipeline.intake import collect
from twmort.pipeline.plan import Plan
from twmort.pipeline.publication import keep_as_draft, make_plan
from twmort.pipeline.run import Run, remembering
from twmort.pipeline.scope import Scope
from twmort.pipeline.workers import local_workers
from twmort.products import products
from twmort.progress import plural, spans
from twmort.settings import load_settings
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord
from twmort.warehouse.manifest import DRAFT
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.retention import drop_draft


@dataclass(frozen=True)
class Draft:
    """`record` is the run's, which no journal holds. `held_for` has why a real run would be held."""

    record: dict[str, Any]
    held_for: list[str]


def make_draft(
    home: Home,
    scope: Scope,
    changes: Sequence[str] = (),
    inbox: Path | None = None,
    allow_partial: bool = False,
    readmit: Sequence[str] = (),
    accept: bool = False,
) -> Draft:
    """Leave it as the home's draft, in place of the last. `changes` are settings, as KEY=VALUE.

    It holds the lock, as a run would remove partitions that it reads.
    """
    settings = load_settings(home.settings_file, changes)
    with home.locked(), remembering(home), _passing(home) as passing:
        # So that nobody takes an earlier draft for one that was refused.
        drop_draft(home)
        run = Run(home, RunRecord(DRAFT), [], dry=True)
        _refuse_unadopted(run, scope)
        run.settings, run.journal = settings, passing
        run.store = PartitionStore(home.partitions, home.scratch, passing.partitions)
        with run.step("ingest", f"Reading {inbox or home.inbox}"):
            delivery = collect(run, inbox or home.inbox, readmit)
        with run.step("validate", f"Checking, with {plural(len(delivery.files), 'new file')}"):
            if not (run.ledger or delivery.files or any(check.stops for check in run.checks)):
                raise UsageError(f"{inbox or home.inbox} has no file of a known layout to draft")
            admitted = admit(run, delivery, allow_partial, accept)
        with run.step("core", "Building the core tables"):
            plan = make_plan(run, admitted, scope)
        _compute(run, plan)
        with run.step("publish", "Auditing the draft"):
            (aside := passing.scratch / DRAFT).mkdir()
            held_for = keep_as_draft(run, admitted, plan, aside)
    return Draft(run.ending(), [] if accept else held_for)


@contextmanager
def _passing(home: Home) -> Iterator[Home]:
    """A home for the draft's partitions and journal, until its database holds them."""
    with TemporaryDirectory(dir=home.scratch) as folder:
        Home(folder).scratch.mkdir()
        yield Home(folder)


def _refuse_unadopted(run: Run, scope: Scope) -> None:
    """A partition of format 1 is carried over by writing its checksums, which a draft may not do."""
    last = run.previous
    if last and last.format_version == 1:
        for product in {p.product for p in last.partitions if not scope.covers(p.product, p.year)}:
            raise UsageError(
                f"release {last.release_id} is an earlier version's, and a draft cannot carry over "
                f"its {product}; make a release with twmort run first"
            )


def _compute(run: Run, plan: Plan) -> None:
    with local_workers(plan, run.settings.compute.workers) as workers:
        for product in products():
            if jobs := plan.to_compute(product):
                doing = f"Computing {product} for {spans([job.as_of for job in jobs])}"
                with run.step(product, doing, len(jobs)) as work:
                    for _ in workers.compute(plan, jobs):
                        work.advance()
                run.record.partitions_computed += len(jobs)
