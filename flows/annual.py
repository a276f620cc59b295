"""The annual run: from an inbox to a release."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from prefect import flow

from tasks.core import build_core
from tasks.ingest import ingest
from tasks.products import compute_product
from tasks.publish import publish
from tasks.validate import validate
from twmort.pipeline.admission import stop_if_unreadable
from twmort.pipeline.plan import Scope
from twmort.pipeline.publication import is_up_to_date, remember_inbox
from twmort.pipeline.run import Run, start_run
from twmort.products import products
from twmort.warehouse.home import Home


@flow(name="annual-run", persist_result=False)
def annual_run(
    home: str | None = None,
    inbox: str | None = None,
    year: int | None = None,
    only: str | None = None,
    allow_partial: bool = False,
) -> dict[str, Any]:
    """Ingest what is new, recompute what is out of date, and publish. Returns the run's record.

    Args:
        home: The home; by default $TWMORT_HOME, else ./twmort-home.
        inbox: A folder or file; by default the home's inbox.
        year: Compute only this year (CE or ROC).
        only: Compute only this product, and those that it is made from.
        allow_partial: Go on without refused files.
    """
    scope = Scope.of(year, year, only)
    with start_run(Home(home), "run") as run:
        update(run, Path(inbox) if inbox else run.home.inbox, scope, allow_partial)
    return asdict(run.record)


def update(run: Run, inbox: Path, scope: Scope, allow_partial: bool) -> None:
    delivery = ingest(run, inbox)
    if not is_up_to_date(run, delivery.files, scope):
        admitted = validate(run, delivery, allow_partial)
        if not is_up_to_date(run, admitted.new_files, scope):
            plan = build_core(run, admitted, scope)
            for product in filter(plan.to_compute, products()):
                compute_product.with_options(task_run_name=product)(run, plan, product)
            publish(run, admitted, plan)
    stop_if_unreadable(run, allow_partial)
    remember_inbox(run, delivery)
