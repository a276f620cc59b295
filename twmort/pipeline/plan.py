"""Which partitions a release should hold, and which of them are still to compute."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import polars as pl

from twmort.errors import TwmortError, UsageError
from twmort.products import products, with_upstream
from twmort.products.product import Inputs, Need, Product, Result
from twmort.reference.areas import TOWNSHIPS
from twmort.resources import code_fingerprint
from twmort.settings import Settings
from twmort.sources import values
from twmort.warehouse.manifest import STUDY, Partition, Skip
from twmort.warehouse.partitions import PartitionStore, digest, fingerprint, table_file
from twmort.warehouse.tables import tables

Key = tuple[str, int]

_TYPES: dict[str, pl.DataType] = {
    "boolean": pl.Boolean(),
    "tinyint": pl.Int8(),
    "smallint": pl.Int16(),
    "integer": pl.Int32(),
    "bigint": pl.Int64(),
    "double": pl.Float64(),
    "float[]": pl.List(pl.Float32),
    "varchar": pl.String(),
    "date": pl.Date(),
}


@dataclass(frozen=True)
class Scope:
    """The years and the product that a run is limited to. None means all. Studies are a scope of their own."""

    first_year: int | None = None
    last_year: int | None = None
    product: str | None = None
    studies: bool = False
    # Whether forecasts are asked for from each year in the scope.
    as_of_each_year: bool = False

    @classmethod
    def of(
        cls,
        first: int | str | None,
        last: int | str | None,
        product: str | None,
        studies: bool = False,
        backfill: bool = False,
    ) -> "Scope":
        """From a user's words: CE or ROC years, and a product's name or one of its tables'."""
        years = []
        for text in (first, last):
            try:
                years.append(None if text is None else values.year(text))
            except ValueError as error:
                raise UsageError(f"{text!r} {error}") from None
        if years[0] and years[1] and years[0] > years[1]:
            raise UsageError(f"the first year, {years[0]}, is after the last, {years[1]}")
        if product is not None and products()[with_upstream(product)[-1]].is_study != studies:
            raise UsageError(f"{product} is computed by twmort {'run' if studies else 'study'}")
        return cls(years[0], years[1], product, studies, backfill or any(years))

    def has_year(self, year: int) -> bool:
        return (self.first_year or year) <= year <= (self.last_year or year)

    def covers(self, product: str, year: int) -> bool:
        wanted = self.product is None or product in with_upstream(self.product)
        return wanted and products()[product].is_study == self.studies and self.has_year(year)

    def asks_for(self, product: str, base_year: int) -> bool:
        return self.as_of_each_year and self.covers(product, base_year)


@dataclass(frozen=True)
class Job:
    """One partition. `upstream` are the partitions whose rows it reads. A study's `year` is STUDY."""

    product: str
    year: int
    fingerprint: str
    folder: Path
    upstream: tuple[Key, ...]
    as_of: int


class Plan:
    """Every partition that the core tables allow, with its fingerprint. `wanted` is the scope's share.

    Forecasts from the `published` base years stay; `unasked` has the others that could be made.
    """

    def __init__(
        self,
        core: dict[str, pl.DataFrame],
        settings: Settings,
        store: PartitionStore,
        scope: Scope,
        published: Iterable[Partition] = (),
    ) -> None:
        self.core, self.store, self._settings = core, store, settings
        read = {need.table for product in products().values() for need in product.needs}
        self._rows = {
            (table, year): rows
            for table in sorted(read & set(core))
            for year, rows in _by_year(core[table])
        }
        self._digests = {key: digest(rows) for key, rows in self._rows.items()}
        self.jobs: dict[Key, Job] = {}
        self.skipped: list[Skip] = []
        self.unasked: list[Key] = []
        self._scope, self._published = scope, {(p.product, p.year) for p in published}
        for product in products().values():
            self._add(product)
        self.wanted = self.with_upstream(key for key in self.jobs if scope.covers(*key))
        # Earlier years that a product reads are computed, but a limited run publishes only its own.
        self.to_publish = {key for key in self.wanted if scope.has_year(key[1])}

    def to_compute(self, product: str) -> list[Job]:
        jobs = [
            job for key, job in self.jobs.items() if key in self.wanted and job.product == product
        ]
        return [job for job in jobs if not job.folder.exists()]

    def inputs(self, job: Job) -> Inputs:
        product, given = products()[job.product], {}
        for need in product.needs:
            years = self._years_read(product, need, job.as_of)
            if need.table in self.core:
                parts = [self._rows[need.table, y] for y in years if (need.table, y) in self._rows]
                rows = pl.concat([self.core[need.table].clear(), *parts])
                rows = rows.filter(pl.col("area_code").is_in(need.areas)) if need.areas else rows
                given[need.table] = rows.select(need.columns or pl.all())
            else:
                files = [
                    table_file(self.jobs[key].folder, need.table)
                    for key in self._makers(product, need, job.as_of)
                ]
                empty = _empty(need.table).select(need.columns or pl.all())
                parts = [pl.read_parquet(f, columns=empty.columns) for f in files if f.exists()]
                given[need.table] = pl.concat([given.get(need.table, empty), *parts])
        return Inputs(job.as_of, given, product.own_settings(self._settings))

    def save(self, job: Job, result: Result) -> None:
        frames = {table: pl.concat(parts) for table, parts in result.tables.items()}
        skipped = [
            Skip(job.product, job.year or None, area, why)
            for area, why in dict.fromkeys(result.skipped)
        ]
        self.store.write(job.folder, frames, skipped)

    def _years_read(self, product: Product, need: Need, year: int) -> Sequence[int]:
        if need.also is None:
            return need.years(year)
        held = {each for name, each in self.jobs if need.is_met_by(products()[name])}
        held |= {each for name, each in self._rows if name == need.table}
        return need.years_read(year, held, product.own_settings(self._settings))

    def _years(self, need: Need) -> set[int]:
        """The partition years for which the need is met."""
        made = {year for name, year in self.jobs if need.is_met_by(products()[name])}
        held = {
            year
            for (name, year), rows in self._rows.items()
            if name in (need.table, need.alternative)
            and (not need.townships or rows["area_code"].is_in(TOWNSHIPS).any())
        }
        return {year + need.lag for year in made | held}

    def _add(self, product: Product) -> None:
        held = {
            need.table + " for townships" * need.townships: self._years(need)
            for need in product.needs
            if need.required
        }
        if empty := [table for table, years in held.items() if not years]:
            self.skipped.append(Skip(product.name, None, None, f"no rows in {' or '.join(empty)}"))
            return
        settings = self._settings.model_dump(mode="json", include=set(product.settings))
        years_held = list(held.values())
        possible = (
            sorted(set.intersection(*years_held))[-1:]
            if product.is_study
            else sorted(set.union(*years_held))
        )
        if product.base_years:
            possible = self._base_years(product, possible, set.intersection(*years_held))
        for year in possible:
            if lacking := [table for table, years in held.items() if year not in years]:
                self.skipped.append(
                    Skip(product.name, year, None, f"no rows in {' or '.join(lacking)}")
                )
                continue
            upstream = tuple(
                dict.fromkeys(
                    key for need in product.needs for key in self._makers(product, need, year)
                )
            )
            read = [
                self._digests.get((need.table, each))
                for need in product.needs
                for each in self._years_read(product, need, year)
            ]
            made_from = [self.jobs[key].fingerprint for key in upstream]
            mark = fingerprint(code_fingerprint(), product.name, year, settings, read, made_from)
            key = product.name, STUDY if product.is_study else year
            self.jobs[key] = Job(*key, mark, self.store.folder(*key, mark), upstream, year)

    def _base_years(self, product: Product, years: list[int], complete: set[int]) -> list[int]:
        assert product.base_years
        latest = set(product.base_years(self.core, product.own_settings(self._settings)))
        asked = [
            year
            for year in years
            if year in (complete & latest or sorted(complete or years)[-1:])
            or (product.name, year) in self._published
            or self._scope.asks_for(product.name, year)
        ]
        self.unasked += [(product.name, year) for year in sorted(complete.difference(asked))]
        return asked

    def _makers(self, product: Product, need: Need, year: int) -> list[Key]:
        makers = [
            name
            for name, other in products().items()
            if other is not product and need.is_met_by(other)
        ]
        return [
            (name, each)
            for name in makers
            for each in self._years_read(product, need, year)
            if (name, each) in self.jobs
        ]

    def with_upstream(self, keys: Iterable[Key]) -> set[Key]:
        wanted = set(keys)
        for key, job in reversed(self.jobs.items()):
            if key in wanted:
                wanted.update(job.upstream)
        return wanted


def _by_year(rows: pl.DataFrame) -> Iterator[tuple[int, pl.DataFrame]]:
    """Slices, which take no memory of their own where the table is already in order."""
    if not rows["year"].is_sorted():
        rows = rows.sort("year", maintain_order=True)
    start = 0
    for length, year in rows["year"].rle().struct.unnest().iter_rows():
        yield year, rows.slice(start, length)
        start += length


@cache
def _empty(table: str) -> pl.DataFrame:
    return pl.DataFrame(schema={c.name: _TYPES[c.type] for c in tables()[table].columns})


def compute(product: str, inputs: Inputs, code: str | None = None) -> Result:
    """One partition. It reads nothing but its inputs, so it can run wherever the `code` is the same."""
    if code not in (None, code_fingerprint()):
        raise TwmortError("a worker has another version of twmort or of its numerical libraries")
    result = products()[product].compute(inputs)
    for table, parts in result.tables.items():
        # Each table takes its declared columns, in their declared types.
        declared = _empty(table).schema
        rows = pl.concat([part[declared.names()] for part in parts], how="vertical_relaxed")
        result.tables[table] = [rows.cast(declared).rechunk()]
    return result
