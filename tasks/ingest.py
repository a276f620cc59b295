"""Inbox to raw store and tidy rows."""

from collections.abc import Sequence
from pathlib import Path

from tasks.step import step
from twmort.pipeline.intake import Delivery, collect
from twmort.pipeline.run import Run


@step
def ingest(run: Run, inbox: Path, readmit: Sequence[str] = ()) -> Delivery:
    with run.step("ingest", f"Reading {inbox}"):
        return collect(run, inbox, readmit)
