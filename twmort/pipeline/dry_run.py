"""The work that a backfill would do, found without writing anything."""

from pathlib import Path

from twmort.pipeline.admission import admit
from twmort.pipeline.intake import collect
from twmort.pipeline.plan import Plan, Scope
from twmort.pipeline.run import Run
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord
from twmort.warehouse.partitions import PartitionStore


def planned_work(
    home: Home, inbox: Path | None, scope: Scope, allow_partial: bool
) -> tuple[list[str], list[tuple[str, int, str]]]:
    """The new files' names, and (product, year, what would happen) for each partition in scope."""
    run = Run(home, RunRecord("backfill"), [], dry=True)
    admitted = admit(run, collect(run, inbox or home.inbox), allow_partial)
    before = run.previous.partitions if run.previous else []
    store = PartitionStore(home.partitions, home.scratch)
    plan = Plan(admitted.staging.core(), run.settings, store, scope, before)
    published = {(p.product, p.year): p.fingerprint for p in before}
    work = []
    for key in plan.wanted:
        job = plan.jobs[key]
        if published.get(key) == job.fingerprint:
            work.append((*key, "up to date"))
        elif job.folder.exists():
            work.append((*key, "publish: already computed"))
        else:
            work.append((*key, "recompute: its inputs changed" if key in published else "compute"))
    work += [
        (skip.product, skip.year or 0, f"skip: {skip.reason}")
        for skip in plan.skipped
        if scope.covers(skip.product, skip.year or scope.first_year or 0)
    ]
    return [entry.name for entry in admitted.new_files], sorted(work)
