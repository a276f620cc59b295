"""Computing some years of one product. It needs nothing but the batch, so it can run anywhere."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import polars as pl

from twmort.errors import TwmortError
from twmort.products import products
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.resting import Reached, marked
from twmort.resources import code_fingerprint
from twmort.settings import Settings
from twmort.warehouse.frames import empty_frame, selected, year_column
from twmort.warehouse.manifest import Skip
from twmort.warehouse.partitions import Packed, pack


class Source(NamedTuple):
    """Where the rows for one of a product's needs are. `year` picks some of a file that has many."""

    need: int
    sha256: str
    year: int | None


@dataclass(frozen=True)
class Batch:
    """`sources` has, for each year to compute, what it reads. `parquet` has those files by checksum."""

    product: str
    settings: Settings
    sources: dict[int, list[Source]]
    parquet: dict[str, bytes]
    code: str
    doubts: dict[int, Reached] = field(default_factory=dict)


def compute(batch: Batch) -> list[Packed]:
    """A partition for each of the batch's years."""
    if batch.code != code_fingerprint():
        raise TwmortError("a worker has another version of twmort or of its libraries")
    product = products()[batch.product]
    return [
        _packed(product, each.year, product.compute(each), batch) for each in inputs(product, batch)
    ]


def inputs(product: Product, batch: Batch) -> Iterator[Inputs]:
    @cache
    def rows(need: int, sha256: str, by_year: bool) -> dict[int | None, pl.DataFrame]:
        wanted = product.needs[need]
        return selected(
            batch.parquet[sha256], wanted.areas, wanted.columns, by_year, wanted.register_first
        )

    stages: dict[Any, Any] = {}
    for year, sources in batch.sources.items():
        parts = {need.table: [no_rows(need)] for need in product.needs}
        for need, sha256, picked in sources:
            parts[product.needs[need].table].append(rows(need, sha256, picked is not None)[picked])
        tables = {table: pl.concat(each) for table, each in parts.items()}
        yield Inputs(year, tables, product.own_settings(batch.settings), stages)


def no_rows(need: Need) -> pl.DataFrame:
    return empty_frame(need.table).select(need.columns or pl.all())


def _packed(product: Product, year: int, result: Result, batch: Batch) -> Packed:
    """Each table takes its declared columns, in their declared types, and the marks of doubt."""
    frames = {}
    for table, parts in result.tables.items():
        if table not in product.tables:
            raise TwmortError(f"{product.name} writes to {table}, which it does not declare")
        declared = empty_frame(table).schema
        rows = pl.concat([part[declared.names()] for part in parts], how="vertical_relaxed")
        frames[table] = marked(
            rows.cast(declared), product, batch.doubts.get(year, ()), batch.settings.all_groups
        ).rechunk()
        # A release replaces rows by their year, so a stray one would outlive its partition.
        if not product.is_study and frames[table][year_column(table)].ne_missing(year).any():
            raise TwmortError(f"{product.name} for {year} has rows of another year in {table}")
    filed_under = None if product.is_study else year
    skipped = [Skip(product.name, filed_under, *each) for each in dict.fromkeys(result.skipped)]
    return pack(frames, skipped)
