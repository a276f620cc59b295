"""Checking every file in a home, and mending what its other files, or a backup, allow."""

from contextlib import suppress
from pathlib import Path

from twmort.errors import TwmortError
from twmort.monitoring.metrics import write_metrics
from twmort.pipeline.repair import by_products, figures, raw_files, records
from twmort.pipeline.repair.findings import Finding, Workshop
from twmort.pipeline.run import remembering
from twmort.progress import step
from twmort.warehouse.backup import unpack_backup
from twmort.warehouse.disk import remove
from twmort.warehouse.home import Home

__all__ = ["Finding", "repair"]


def repair(home: Home, backup: Path | None = None) -> list[Finding]:
    """It makes no release and changes no figure. Each step rests only on those before it."""
    shop = Workshop(home)
    records.mend_state(shop)
    with home.locked(), remembering(home):
        if backup:
            shop.backup = home.scratch / "backup"
            unpack_backup(backup, shop.backup)
        for doing, mend in (
            ("the manifests", records.mend_releases),
            ("the journal", records.mend_journal),
            ("the raw files", raw_files.mend_raw),
            ("the caches", by_products.clear_caches),
            ("the partitions", figures.mend_partitions),
            ("the databases", figures.mend_databases),
            ("Prefect's database", by_products.mend_prefect),
            ("the reports", by_products.mend_reports),
        ):
            with step(f"Checking {doing}"):
                mend(shop)
        remove(home.scratch / "backup")
        # What stops this has been named.
        with suppress(TwmortError):
            write_metrics(home)
    return shop.findings
