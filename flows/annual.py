"""The annual run and the monthly refresh: from an inbox to a release."""

from dataclasses import asdict
from typing import Any

from prefect import flow

from flows.update import after_fetching, on_crashed, update_from_inbox, watched_run
from twmort.pipeline.scope import Scope
from twmort.warehouse.home import Home


@flow(name="annual-run", persist_result=False, on_crashed=[on_crashed])
def annual_run(
    home: str | None = None,
    inbox: str | None = None,
    year: int | None = None,
    only: str | None = None,
    allow_partial: bool = False,
    accept: bool = False,
    readmit: list[str] | None = None,
    fetch: bool = False,
) -> dict[str, Any]:
    """Ingest what is new, recompute what is out of date, and publish. Returns the run's record.

    Args:
        home: The home; by default $TWMORT_HOME, else ./twmort-home.
        inbox: A folder or file; by default the home's inbox.
        year: Compute only this year (CE or ROC).
        only: Compute only this product, and those that it is made from.
        allow_partial: Go on without refused files.
        accept: Publish a revision that would be held.
        readmit: Files to take in again after a withdrawal, a rollback or their replacement.
        fetch: Download the agencies' files into the home's inbox first.
    """
    with watched_run(Home(home), "run") as run, after_fetching(run, fetch):
        update_from_inbox(
            run, inbox, Scope.of(year, year, only), allow_partial, accept, readmit or ()
        )
    return asdict(run.record)


@flow(name="monthly-refresh", persist_result=False, on_crashed=[on_crashed])
def monthly_refresh(
    home: str | None = None, fetch: bool = False, accept: bool = False
) -> dict[str, Any]:
    """Take in whatever has reached the home's inbox.

    Args:
        home: The home; by default $TWMORT_HOME, else ./twmort-home.
        fetch: Download the monthly files first.
        accept: Publish a revision that would be held.
    """
    with (
        watched_run(Home(home), "monthly refresh") as run,
        after_fetching(run, fetch, monthly_only=True),
    ):
        update_from_inbox(run, None, Scope(), allow_partial=False, accept=accept)
    return asdict(run.record)
