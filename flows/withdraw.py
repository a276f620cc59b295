"""Taking a wrongly delivered file out of the ledger."""

from dataclasses import asdict
from typing import Any

from prefect import flow

from flows.update import on_crashed, update, watched_run
from twmort.pipeline.currency import changes_nothing_else
from twmort.pipeline.intake import withdrawal
from twmort.pipeline.scope import Scope
from twmort.warehouse.home import Home


@flow(name="withdraw", persist_result=False, on_crashed=[on_crashed])
def withdraw(
    file: str, reason: str, home: str | None = None, accept: bool = False
) -> dict[str, Any]:
    """Publish a release without the file. What it had replaced comes back, and its raw copy stays.

    Args:
        file: Its name in ops.files, the start of its checksum, or the path of a copy.
        reason: Why, for the ledger.
        home: The home; by default $TWMORT_HOME, else ./twmort-home.
        accept: Also publish other changes that would be held.
    """
    with watched_run(Home(home), "withdraw") as run:
        # Asking for a withdrawal accepts what it moves, but nothing else that awaits a run.
        accept = accept or changes_nothing_else(run)
        update(run, withdrawal(run, file, reason), Scope(), allow_partial=False, accept=accept)
    return asdict(run.record)
