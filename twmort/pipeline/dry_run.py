"""The work that a backfill would do, found without writing anything."""

import tempfile
from pathlib import Path

from twmort.pipeline.admission import admit
from twmort.pipeline.intake import collect
from twmort.pipeline.plan import Key, Plan
from twmort.pipeline.publication import make_plan
from twmort.pipeline.run import Run
from twmort.pipeline.scope import Scope
from twmort.products import products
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
    published = {(p.product, p.year): p.fingerprint for p in before}
    with tempfile.TemporaryDirectory(prefix="twmort-dry-run-") as folder:
        run.store = PartitionStore(home.partitions, Path(folder), overflow=Path(folder))
        plan = make_plan(run, admitted, scope)
        work = [(*key, _work(plan, key, published.get(key))) for key in plan.wanted]
    work += [
        (skip.product, skip.year or 0, f"skip: {skip.reason}")
        for skip in plan.skipped
        if scope.has_product(skip.product)
        and not products()[skip.product].is_study
        and (skip.year is None or scope.has_year(skip.year))
    ]
    return [entry.name for entry in admitted.new_files], sorted(work)


def _work(plan: Plan, key: Key, published: str | None) -> str:
    mark = plan.fingerprint(key)
    if plan.is_stored(key):
        return "up to date" if mark == published else "publish: already computed"
    if published is None:
        return "compute"
    if mark is None:
        return "recompute: if the rows that it reads change"
    return "recompute: it is damaged" if mark == published else "recompute: its inputs changed"
