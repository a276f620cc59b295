"""The backfill: a range of years, each as of that year."""

from dataclasses import asdict
from typing import Any

from prefect import flow

from flows.update import on_crashed, update_from_inbox, watched_run
from twmort.pipeline.scope import Scope
from twmort.warehouse.home import Home


@flow(name="backfill", persist_result=False, on_crashed=[on_crashed])
def backfill(
    home: str | None = None,
    first_year: int | None = None,
    last_year: int | None = None,
    only: str | None = None,
    inbox: str | None = None,
    allow_partial: bool = False,
    accept: bool = False,
    dask: bool | None = None,
) -> dict[str, Any]:
    """Ingest what is new, compute the years that are out of date, and publish them as one release.

    Args:
        home: The home; by default $TWMORT_HOME, else ./twmort-home.
        first_year: CE or ROC; by default the first with data.
        last_year: CE or ROC; by default the last with data.
        only: Compute only this product, and those that it is made from.
        inbox: A folder or file; by default the home's inbox.
        allow_partial: Go on without refused files.
        accept: Publish a revision that would be held.
        dask: Compute on Dask; by default as the settings say.
    """
    with watched_run(Home(home), "backfill") as run:
        if dask is None:
            dask = run.settings.dask.enabled or run.settings.dask.scheduler is not None
        update_from_inbox(
            run,
            inbox,
            Scope.of(first_year, last_year, only, backfill=True),
            allow_partial,
            accept,
            dask=dask,
        )
    return asdict(run.record)
