"""Which partitions a release should hold, and which of them are still to compute."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import polars as pl

from twmort.fingerprints import scoped_fingerprint
from twmort.pipeline.batch import Batch, Source, no_rows
from twmort.pipeline.scope import Scope
from twmort.pipeline.selections import Selections
from twmort.products import products
from twmort.products.product import Need, Product
from twmort.products.reads import Read, makers, reads
from twmort.products.resting import Input, Reached, inputs_behind
from twmort.reference.areas import TOWNSHIPS
from twmort.resources import code_fingerprint
from twmort.settings import Settings
from twmort.warehouse.core import WHOLE, Core, as_published
from twmort.warehouse.doubts import Doubt
from twmort.warehouse.frames import selected
from twmort.warehouse.manifest import STUDY, Partition, Skip
from twmort.warehouse.notes import Notes
from twmort.warehouse.partitions import Packed, fingerprint
from twmort.warehouse.tables import tables

Key = tuple[str, int]


@dataclass(frozen=True)
class Job:
    """One partition. A study's `year` is STUDY, and `as_of` is then the last year that it reads."""

    product: str
    year: int
    as_of: int
    reads: list[Read]

    @property
    def key(self) -> Key:
        return self.product, self.year

    @property
    def upstream(self) -> list[Key]:
        return [(read.maker, year) for read in self.reads if read.maker for year in read.years]


class Plan:
    """Every partition that the core tables allow. `wanted` is the scope's share, and the `damaged`.

    Forecasts from the `published` base years stay; `unasked` has the others that could be made.
    """

    def __init__(
        self,
        core: Core,
        settings: Settings,
        scope: Scope,
        published: Iterable[Partition] = (),
        damaged: Collection[Key] = (),
        notes: Notes | None = None,
        doubts: Sequence[Doubt] = (),
    ) -> None:
        self.core, self.store, self.notes = core, core.store, notes or Notes()
        self._settings, self._scope = settings, scope
        self._doubts = doubts
        self._reached: dict[Key, Reached] = {}
        self._selections = Selections(core, self.notes)
        self._published = {(p.product, p.year) for p in published}
        self._held: dict[str, set[int]] = {name: set() for name in products()}
        self._recipes: dict[str, str] = {}
        self._fingerprints: dict[Key, str] = {}
        self.jobs: dict[Key, Job] = {}
        self.skipped: list[Skip] = []
        self.unasked: list[Key] = []
        for product in products().values():
            self._add(product)
        self.wanted = self.with_upstream(k for k in self.jobs if scope.covers(*k) or k in damaged)
        # Earlier years that a product reads are computed, but a limited run publishes only its own.
        self.to_publish = {k for k in self.wanted if scope.has_year(k[1]) or k in damaged}

    @cached_property
    def published_core(self) -> Core:
        return as_published(self.core, self._settings.tipd.min_cell_size)

    def fingerprint(self, key: Key) -> str | None:
        """It covers the rows that the partition reads, so it is None until those are computed."""
        if key not in self._fingerprints:
            job = self.jobs[key]
            if not all(map(self.is_stored, job.upstream)):
                return None
            read = [list(self._digests(each).items()) for each in job.reads]
            self._fingerprints[key] = fingerprint(
                self._recipe(job.product), job.as_of, read, self._marks(job)
            )
        return self._fingerprints[key]

    def folder(self, key: Key) -> Path:
        mark = self.fingerprint(key)
        assert mark, f"{key} reads partitions that are not computed"
        return self.store.folder(*key, mark)

    def is_stored(self, key: Key) -> bool:
        return self.fingerprint(key) is not None and self.store.holds(self.folder(key))

    def to_compute(self, product: str) -> list[Job]:
        """Until the products that it reads are computed, these are the most that it may need."""
        keys = [(product, year) for year in sorted(self._held[product])]
        return [self.jobs[key] for key in keys if key in self.wanted and not self.is_stored(key)]

    def batch(self, jobs: Sequence[Job]) -> Batch:
        """Jobs of one product, with all that they read."""
        product, parquet = products()[jobs[0].product], {}
        sources: dict[int, list[Source]] = {job.as_of: [] for job in jobs}
        for job in jobs:
            for read in job.reads:
                table = read.need.table
                for folder, year in self._places(read):
                    sha256 = self.store.about(folder).files[table].sha256
                    if sha256 not in parquet:
                        parquet[sha256] = self.store.parquet(folder, table)
                    sources[job.as_of].append(Source(product.needs.index(read.need), sha256, year))
        doubts = {job.as_of: self._reach(job) for job in jobs}
        return Batch(product.name, self._settings, sources, parquet, code_fingerprint(), doubts)

    def save(self, job: Job, packed: Packed) -> None:
        self.store.put(self.folder(job.key), packed)

    def with_upstream(self, keys: Iterable[Key]) -> set[Key]:
        wanted = set(keys)
        for key, job in reversed(self.jobs.items()):
            if key in wanted:
                wanted.update(job.upstream)
        return wanted

    def _reach(self, job: Job) -> Reached:
        """The doubts in what it reads, itself or through other products."""
        if job.key not in self._reached:
            found: set[tuple[Doubt, Input]] = set()
            for need, maker, years in job.reads if self._doubts else ():
                for year in () if need.shapes_only else years:
                    if maker:
                        found.update(self._reach(self.jobs[maker, year]))
                    else:
                        found.update(self._doubts_in(need.table, year))
            self._reached[job.key] = found
        return self._reached[job.key]

    def _doubts_in(self, table: str, year: int) -> Reached:
        return [
            (d, each) for each in inputs_behind(table, year) for d in self._doubts if each.has(d)
        ]

    def _marks(self, job: Job) -> list[str]:
        """All that decides which of its rows are doubtful."""
        marks = sorted(str([doubt.reach, read]) for doubt, read in self._reach(job))
        return marks and [*marks, str(self._settings.all_groups)]

    def _digests(self, read: Read) -> dict[int, str]:
        """By year. One without such rows is left out, as the product cannot tell it from none."""
        need, maker, years = read
        if maker is None:
            found = self._selections.of_core(need)
            return {year: found[year] for year in years if year in found}
        made = {y: self._selections.of_partition(need, self.folder((maker, y))) for y in years}
        return {year: digest for year, digest in made.items() if digest}

    def _places(self, read: Read) -> Iterator[tuple[Path, int | None]]:
        """Each folder with rows to read, and the year to pick if it has others."""
        for year in self._digests(read):
            if read.maker:
                yield self.folder((read.maker, year)), None
            elif whole := self.core.parts.get((read.need.table, WHOLE)):
                yield whole, year
            else:
                yield self.core.parts[read.need.table, year], None

    def _recipe(self, name: str) -> str:
        """All that a product's rows rest on, besides the rows that it reads."""
        if name not in self._recipes:
            product, settings = products()[name], self._settings
            values = settings.model_dump(mode="json", include=set(product.settings))
            if "groups" in values:
                values["groups"] = list(settings.all_groups.items())
            sections = [type(getattr(settings, each)) for each in values]
            sections = [section for section in sections if section is not dict]
            code = scoped_fingerprint(
                f"{product.module}:PRODUCT",
                "twmort.pipeline.batch:compute",
                *(f"{section.__module__}:{section.__name__}" for section in sections),
            )
            columns = [[(c.name, c.type) for c in tables()[t].columns] for t in product.tables]
            self._recipes[name] = fingerprint(name, code, values, columns)
        return self._recipes[name]

    def _years_held(self, name: str) -> set[int]:
        """Of a core table, or of a product."""
        if name not in self._held:
            self._held[name] = set(self._selections.of_core(Need(name)))
        return self._held[name]

    def _years_met(self, product: Product, need: Need) -> set[int]:
        """The partition years for which the need is met."""
        years = set().union(*map(self._years_held, makers(product, need, products().values())))
        for table in filter(None, (need.table, need.alternative)):
            townships = Need(table, areas=tuple(TOWNSHIPS), columns=("area_code",))
            years.update(
                self._selections.of_core(townships) if need.townships else self._years_held(table)
            )
        return {year + need.lag for year in years}

    def _add(self, product: Product) -> None:
        if product.only_with and not getattr(self._settings, product.only_with):
            self.skipped.append(
                Skip(product.name, None, None, f"no {product.only_with} in the settings")
            )
            return
        held = {
            need.table + " for townships" * need.townships: self._years_met(product, need)
            for need in product.needs
            if need.required
        }
        if empty := [table for table, years in held.items() if not years]:
            self.skipped.append(Skip(product.name, None, None, f"no rows in {' or '.join(empty)}"))
            return
        complete = set.intersection(*held.values())
        possible = sorted(complete)[-1:] if product.is_study else sorted(set.union(*held.values()))
        if product.only_years:
            possible = sorted(product.only_years(complete, product.own_settings(self._settings)))
        if product.base_years:
            possible = self._base_years(product, possible, complete)
        for year in possible:
            if lacking := [table for table, years in held.items() if year not in years]:
                reason = f"no rows in {' or '.join(lacking)}"
                self.skipped.append(Skip(product.name, year, None, reason))
                continue
            read = reads(product, year, products().values(), self._years_held, self._settings)
            job = Job(product.name, STUDY if product.is_study else year, year, read)
            self.jobs[job.key] = job
            self._held[product.name].add(job.year)

    def _base_years(self, product: Product, years: list[int], complete: set[int]) -> list[int]:
        needs = [need for need in product.needs if need.table.startswith("core.")]

        def choose() -> list[int]:
            assert product.base_years
            core = {need.table: self._all_years(need) for need in needs}
            return sorted(product.base_years(core, product.own_settings(self._settings)))

        read = [list(self._selections.of_core(need).items()) for need in needs]
        latest = set(self.notes.get(fingerprint(self._recipe(product.name), read), choose))
        asked = [
            year
            for year in years
            if year in (complete & latest or sorted(complete or years)[-1:])
            or (product.name, year) in self._published
            or self._scope.asks_for(product.name, year)
        ]
        self.unasked += [(product.name, year) for year in sorted(complete.difference(asked))]
        return asked

    def _all_years(self, need: Need) -> pl.DataFrame:
        files = [self.store.parquet(f, need.table) for f in self.core.folders(need.table).values()]
        parts = [
            selected(file, need.areas, need.columns, False, need.register_first)[None]
            for file in files
        ]
        return pl.concat([no_rows(need), *parts])
