"""The method comparisons."""

from dataclasses import asdict
from typing import Any

from prefect import flow

from flows.update import on_crashed, update, watched_run
from twmort.pipeline.intake import Delivery
from twmort.pipeline.scope import Scope
from twmort.warehouse.home import Home


@flow(name="study", persist_result=False, on_crashed=[on_crashed])
def study(home: str | None = None, only: str | None = None) -> dict[str, Any]:
    """Run the studies that are out of date on the data already taken in, and publish them.

    Args:
        home: The home; by default $TWMORT_HOME, else ./twmort-home.
        only: Run only this study.
    """
    with watched_run(Home(home), "study") as run:
        update(
            run,
            Delivery(),
            Scope.of(None, None, only, studies=True),
            allow_partial=False,
            accept=False,
        )
    return asdict(run.record)
