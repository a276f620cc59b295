"""A home's ledger, checks and core tables, without the rest of a run."""

from functools import partial

import polars as pl

from twmort.settings import Settings
from twmort.suites import load_suite
from twmort.validation.belief.tallies import tallies_by_area
from twmort.validation.doubts import unvouched
from twmort.validation.findings import run_suite
from twmort.validation.sources import _context, check_sources
from twmort.validation.views import view
from twmort.warehouse import raw
from twmort.warehouse.core_builder import build_core
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import Entry, files_in_force, next_delivery
from twmort.warehouse.partitions import PartitionStore
from twmort.warehouse.readings import Readings
from twmort.warehouse.staging import Staging


class Shelf:
    """`warm` and `cold` give the suites' results, and the core tables unless a check stops them."""

    def __init__(self, root, ledger=()):
        self.home, self.ledger, self.settings = Home(root), list(ledger), Settings()
        self.home.scratch.mkdir(parents=True, exist_ok=True)

    def deliver(self, **files):
        number = next_delivery(self.ledger)
        for name, text in files.items():
            sha256 = raw.store(self.home, text.encode())
            self.ledger.append(Entry(number, sha256, f"{name}.csv", len(text), "", ""))

    def withdraw(self, name):
        sha256 = next(entry.sha256 for entry in self.ledger if entry.is_named_by(name))
        self.ledger.append(Entry(next_delivery(self.ledger), sha256, name, 0, "", "", False, "no"))

    def warm(self):
        sources = Readings(self.home, self.settings).sources(files_in_force(self.ledger))
        checks, staging = check_sources(sources, self.settings)
        checks = [check for check in checks if check.suite != "reading"]
        if staging is None:
            return checks, None
        store = PartitionStore(self.home.partitions, self.home.scratch)
        core = build_core(staging, store)
        return checks, _sorted(
            {
                table: pl.concat(store.read(f, table) for f in core.folders(table).values())
                for table in {table for table, _ in core.parts}
            }
        )

    def cold(self):
        """From the raw files, with every view and table built in one piece."""
        files, prefer = files_in_force(self.ledger), self.settings.sources.prefer
        sources = Sources(files, [raw.read_raw(self.home, file, self.settings) for file in files])
        context, checks = _context(sources, self.settings), []
        for each in sources.datasets:
            views = partial(view, delivered=each, files=files, prefer=prefer)
            checks += run_suite(load_suite(each.dataset.name), views, context)
        if any(check.stops for check in checks):
            return checks, None
        staging = Staging(sources, self.settings)
        checks += run_suite(load_suite("across_sources"), staging.view, context)
        doubts = unvouched(tallies_by_area(staging), sources, context)
        checks += run_suite(load_suite("belief"), lambda _: doubts, context)
        return checks, None if any(check.stops for check in checks) else _sorted(staging.core())


def _sorted(frames):
    return {name: frame.sort(pl.all()).rows() for name, frame in frames.items() if frame.height}
