"""Reading, validating and loading the cause files, against DuckDB's bare reading of them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb

from benchmarks.measuring import Ratio, best_seconds, shared
from twmort.pipeline.admission import admit
from twmort.pipeline.intake import collect
from twmort.pipeline.run import start_run
from twmort.warehouse.home import Home
from twmort.warehouse.partitions import PartitionStore


def cause_files() -> Iterator[Ratio]:
    files = sorted(shared("extracts/mohw").glob("dead*.txt"))
    rows = []

    def floor() -> None:
        with duckdb.connect(config={"autoinstall_known_extensions": False}) as database:
            database.execute("create table deaths as from read_csv(?)", [list(map(str, files))])

    with tempfile.TemporaryDirectory() as folder:
        inbox = Path(folder) / "inbox"
        inbox.mkdir()
        for file in files:
            (inbox / file.name).write_bytes(file.read_bytes())

        def ingest() -> None:
            with start_run(Home(tempfile.mkdtemp(dir=folder)), "benchmark") as run:
                store = PartitionStore(run.home.partitions, run.home.scratch)
                core = admit(run, collect(run, inbox), allow_partial=False).core(store)
            parts = core.folders("core.deaths_by_cause").values()
            rows.append(sum(store.about(folder).rows for folder in parts))

        # The first turn pays for the imports.
        ours, bare = best_seconds(ingest, floor, repeats=4)
    yield Ratio("ingest_over_floor", ours, bare, note=f"{len(files)} files, {rows[0]:,} core rows")
