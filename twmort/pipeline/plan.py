"""Which partitions a release should hold, and which of them are still to compute."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from twmort.errors import TwmortError, UsageError
from twmort.products import products, with_upstream
from twmort.products.product import Inputs, Need, Product, Result
from twmort.resources import code_fingerprint
from twmort.settings import Settings
from twmort.sources import values
from twmort.warehouse.manifest import Skip
from twmort.warehouse.partitions import PartitionStore, digest, fingerprint, table_file

Key = tuple[str, int]


@dataclass(frozen=True)
class Scope:
    """The years and the product that a run is limited to. None means all."""

    first_year: int | None = None
    last_year: int | None = None
    product: str | None = None

    @classmethod
    def of(cls, first: int | str | None, last: int | str | None, product: str | None) -> "Scope":
        """From a user's words: CE or ROC years, and a product's name or one of its tables'."""
        years = []
        for text in (first, last):
            try:
                years.append(None if text is None else values.year(text))
            except ValueError as error:
                raise UsageError(f"{text!r} {error}") from None
        if years[0] and years[1] and years[0] > years[1]:
            raise UsageError(f"the first year, {years[0]}, is after the last, {years[1]}")
        if product is not None:
            with_upstream(product)
        return cls(years[0], years[1], product)

    def covers(self, product: str, year: int) -> bool:
        wanted = self.product is None or product in with_upstream(self.product)
        return wanted and (self.first_year or year) <= year <= (self.last_year or year)


@dataclass(frozen=True)
class Job:
    """One partition. `upstream` are the partitions whose rows it reads."""

    product: str
    year: int
    fingerprint: str
    folder: Path
    upstream: tuple[Key, ...]


class Plan:
    """Every partition that the core tables allow, with its fingerprint. `wanted` is the scope's share."""

    def __init__(
        self, core: dict[str, pl.DataFrame], settings: Settings, store: PartitionStore, scope: Scope
    ) -> None:
        self.core, self.store, self._settings = core, store, settings
        read = {need.table for product in products().values() for need in product.needs}
        self._rows = {
            (table, year): rows
            for table in sorted(read & set(core))
            for (year,), rows in core[table].partition_by("year", as_dict=True).items()
        }
        self._digests = {key: digest(rows) for key, rows in self._rows.items()}
        self.jobs: dict[Key, Job] = {}
        self.skipped: list[Skip] = []
        for product in products().values():
            self._add(product)
        self.wanted = self.with_upstream(key for key in self.jobs if scope.covers(*key))

    def to_compute(self, product: str) -> list[Job]:
        jobs = [
            job for key, job in self.jobs.items() if key in self.wanted and job.product == product
        ]
        return [job for job in jobs if not job.folder.exists()]

    def inputs(self, job: Job) -> Inputs:
        product, tables = products()[job.product], {}
        for need in product.needs:
            years = range(job.year - need.years_before, job.year + 1)
            if need.table in self.core:
                parts = [self._rows[need.table, y] for y in years if (need.table, y) in self._rows]
                tables[need.table] = pl.concat([self.core[need.table].clear(), *parts])
            else:
                files = [
                    table_file(self.jobs[key].folder, need.table)
                    for key in job.upstream
                    if key[1] in years
                ]
                parts = [pl.read_parquet(file) for file in files if file.exists()]
                tables[need.table] = pl.concat(
                    parts or [pl.DataFrame({"year": []})], how="diagonal_relaxed"
                )
        sections = {name: getattr(self._settings, name) for name in product.settings}
        return Inputs(job.year, tables, Settings().model_copy(update=sections))

    def save(self, job: Job, result: Result) -> None:
        frames = {
            table: pl.concat(parts, how="diagonal_relaxed")
            for table, parts in result.tables.items()
        }
        skipped = [
            Skip(job.product, job.year, area, why) for area, why in dict.fromkeys(result.skipped)
        ]
        self.store.write(job.folder, frames, skipped)

    def _years(self, table: str | None) -> set[int]:
        made = {year for name, year in self.jobs if table in products()[name].tables}
        return made | {year for name, year in self._rows if name == table}

    def _add(self, product: Product) -> None:
        held = {
            n.table: self._years(n.table) | self._years(n.alternative)
            for n in product.needs
            if n.required
        }
        if empty := [table for table, years in held.items() if not years]:
            self.skipped.append(Skip(product.name, None, None, f"no rows in {' or '.join(empty)}"))
            return
        settings = self._settings.model_dump(mode="json", include=set(product.settings))
        for year in sorted(set().union(*held.values())):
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
                for each in range(year - need.years_before, year + 1)
            ]
            made_from = [self.jobs[key].fingerprint for key in upstream]
            mark = fingerprint(code_fingerprint(), product.name, year, settings, read, made_from)
            folder = self.store.folder(product.name, year, mark)
            self.jobs[product.name, year] = Job(product.name, year, mark, folder, upstream)

    def _makers(self, product: Product, need: Need, year: int) -> list[Key]:
        return [
            (name, each)
            for name, each in self.jobs
            if name != product.name
            and need.table in products()[name].tables
            and 0 <= year - each <= need.years_before
        ]

    def with_upstream(self, keys: Iterable[Key]) -> set[Key]:
        wanted = set(keys)
        for key, job in reversed(self.jobs.items()):
            if key in wanted:
                wanted.update(job.upstream)
        return wanted


def compute(product: str, inputs: Inputs, code: str | None = None) -> Result:
    """One partition. It reads nothing but its inputs, so it can run wherever the `code` is the same."""
    if code not in (None, code_fingerprint()):
        raise TwmortError("a worker has another version of twmort or of its numerical libraries")
    return products()[product].compute(inputs)
