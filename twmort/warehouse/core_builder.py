"""Building only those parts of the core tables whose inputs have changed."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from twmort.datasets import DATASETS
from twmort.warehouse.core import Core, store_core
from twmort.warehouse.memo import Kept
from twmort.warehouse.partitions import PartitionStore, digest, fingerprint
from twmort.warehouse.staging import Staging
from twmort.warehouse.tables import tables
from twmort.warehouse.yearly import YearlyStaging, settings_read

_LINEAGE = "ops.lineage"
_SQL = ("sql/staging/*.sql", "sql/core/*.sql", "sql/ops/lineage.sql")
_PARTS = pl.Schema({"table": pl.String, "year": pl.Int16, "fingerprint": pl.String})

Parts = dict[tuple[str, int], Path]


def build_core(staging: YearlyStaging, store: PartitionStore) -> Core:
    """Counts by area are built by year, and the other datasets whole.

    Parts are named by their content, so one that comes out the same is the part that was there.
    The memo says which parts follow from which inputs, and holds their lineage.
    """
    memo = staging.sources.memo
    basis = memo.code(__name__, files=_SQL), settings_read(staging.settings)
    built = [_counts(staging, store, basis), _others(staging, store, basis)]
    parts = {
        (row["table"], row["year"]): _folder(store, row)
        for frames in built
        for row in frames.get("parts", _PARTS.to_frame()).to_dicts()
    }
    lineage = pl.concat(frames["lineage"] for frames in built if frames).sort(pl.all())
    return Core(store, parts | store_core({_LINEAGE: lineage}, store).parts)


def _counts(staging: YearlyStaging, store: PartitionStore, basis: Any) -> dict[str, pl.DataFrame]:
    kept = _sound(staging.sources.memo.by_year("core.years", basis, staging.keys), store)
    for years, staged in staging.take(kept.missing):
        frames = staged.core(only=[*_by_year(), _LINEAGE])
        lineage = frames.pop(_LINEAGE).filter(pl.col("year").is_in(years))
        parts: Parts = {}
        for table, frame in frames.items():
            for (year,), rows in frame.partition_by("year", as_dict=True).items():
                if year in years:
                    parts[table, year] = store.folder(table, year, fingerprint(digest(rows)))
                    if not store.holds(parts[table, year]):
                        store.write(parts[table, year], {table: rows})
        kept.add(parts=_listed(parts), lineage=lineage)
    return kept.finish()


def _others(staging: YearlyStaging, store: PartitionStore, basis: Any) -> dict[str, pl.DataFrame]:
    """With the reference tables."""
    sources = staging.sources
    others = [replace(each) for each in sources.datasets if not each.dataset.by_area]
    inputs = {each.dataset.name: sources.identity(each) for each in others}
    # `for_core` may read any setting.
    settings = any(each.dataset.for_core for each in others) and staging.settings.for_results()
    kept = _sound(sources.memo.whole("core.others", (basis, inputs, settings)), store)
    if kept.missing:
        frames = Staging(sources.having(others), staging.settings).core(
            tables().keys() - _by_year()
        )
        lineage = frames.pop(_LINEAGE)
        kept.add(parts=_listed(store_core(frames, store).parts), lineage=lineage)
    return kept.finish()


def _by_year() -> set[str]:
    return {table for each in DATASETS.values() if each.by_area for table in each.core_tables}


def _sound(kept: Kept, store: PartitionStore) -> Kept:
    """What the store has lost, or holds damaged, is built again."""
    kept.forget_unless("parts", lambda row: store.holds(_folder(store, row)))
    return kept


def _listed(parts: Parts) -> pl.DataFrame:
    rows = [(*key, folder.name.rpartition("-")[2]) for key, folder in parts.items()]
    return pl.DataFrame(rows, _PARTS, orient="row")


def _folder(store: PartitionStore, row: Mapping[str, Any]) -> Path:
    return store.folder(row["table"], row["year"], row["fingerprint"])
