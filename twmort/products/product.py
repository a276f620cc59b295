"""What a product declares, is given, and returns."""

from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import polars as pl

from twmort.errors import TwmortError
from twmort.settings import Settings

_Value = TypeVar("_Value")

# Picks years, given the partition's year, the years that the table holds, and the product's settings.
YearChoice = Callable[[int, Collection[int], Settings], Iterable[int]]


def every_year(year: int, held: Collection[int], settings: Settings) -> Iterable[int]:
    return held


def nearest_year(year: int, held: Collection[int], settings: Settings) -> Iterable[int]:
    """Of two that are as near, the earlier."""
    return sorted(held, key=lambda each: (abs(each - year), each))[:1]


@dataclass(frozen=True)
class Need:
    """A table's rows for the year that is `lag` before the partition's, and `years_before` that.

    A year is skipped if a `required` table has no rows for it, unless its `alternative` has.
    `made_by` narrows a mart table to one product's rows. With `shapes_only` the rows decide which
    cells are written, and no figure rests on them.

    `also` adds years, which may be later than the partition's: a price year, or a baseline that the
    settings name. Pick no more than are used, as a change in any of them recomputes the partition.
    """

    table: str
    years_before: int = 0
    required: bool = True
    alternative: str | None = None
    lag: int = 0
    made_by: str | None = None
    shapes_only: bool = False
    # A year counts as held only if the table has townships in it.
    townships: bool = False
    also: YearChoice | None = None
    # The only areas and columns that are read, if not all. A change in the others recomputes nothing.
    areas: tuple[str, ...] | None = None
    columns: tuple[str, ...] | None = None
    # Of core.deaths: the health ministry's are not read in a year when the register counts each of their areas.
    register_first: bool = False

    def years(self, year: int) -> range:
        """Never a later year than the partition's."""
        return range(year - self.lag - self.years_before, year - self.lag + 1)

    def years_read(self, year: int, held: Collection[int], settings: Settings) -> list[int]:
        """`years`, and those that `also` picks."""
        return sorted({*self.years(year), *(self.also(year, held, settings) if self.also else ())})

    def is_met_by(self, product: "Product") -> bool:
        return self.table in product.tables and self.made_by in (None, product.name)


@dataclass(frozen=True)
class Inputs:
    """All that a partition can see, which is exactly what its fingerprint covers."""

    year: int
    tables: dict[str, pl.DataFrame]
    settings: Settings
    # Shared by the partitions of one batch: some years of one product, computed in order.
    stages: dict[tuple[str, Hashable], Any] = field(default_factory=dict)

    def stage(self, name: str, key: Hashable, make: Callable[[], _Value]) -> _Value:
        """A value that several partitions need. `key` must cover all that it is made from.

        Within a batch, a table's rows for a year are the same for every partition that reads them,
        and so are the settings. Callers must not change the value.
        """
        if (name, key) not in self.stages:
            self.stages[name, key] = make()
        return self.stages[name, key]

    def rows(self, table: str, year: int | None = None) -> pl.DataFrame:
        """One year of a table; by default the partition's."""
        return self.tables[table].filter(pl.col("year") == (year or self.year))


@dataclass
class Result:
    """Rows by table, and (area code, reason) for each area that could not be computed."""

    tables: dict[str, list[pl.DataFrame]] = field(default_factory=dict)
    skipped: list[tuple[str | None, str]] = field(default_factory=list)

    def add(self, table: str, rows: pl.DataFrame) -> None:
        self.tables.setdefault(table, []).append(rows)


@dataclass(frozen=True)
class Lineage:
    """The part of a product's inputs that one row rests on. By default, all that it may."""

    first_year: int | None = None
    without_datasets: tuple[str, ...] = ()
    enclosing_areas: bool = True
    # For a row that pools causes, and so may rest on any of them.
    any_cause: bool = False


class _Declared(Settings):
    """Settings with only some of their sections."""

    def __getattr__(self, name: str) -> Any:
        if name in Settings.model_fields:
            raise TwmortError(
                f"a product reads the settings' {name}, which it must declare in its `settings`"
            )
        raise AttributeError(name)


@dataclass(frozen=True)
class Product:
    """`settings` names the sections that `compute` reads. Reading another is an error."""

    name: str
    tables: tuple[str, ...]
    needs: tuple[Need, ...]
    compute: Callable[[Inputs], Result]
    settings: tuple[str, ...] = ()
    # Which rows are its own, in a table that other products also write to.
    owns: Callable[[dict[str, Any]], bool] = lambda row: True
    # A study has one partition, as of the last year that has its inputs, and runs only on request.
    is_study: bool = False
    lineage: Callable[[dict[str, Any]], Lineage] = lambda row: Lineage()
    # A forecast picks each series' latest year from the core tables. It has a partition for those,
    # for the years that a run asks for, and for those already published.
    base_years: Callable[[dict[str, pl.DataFrame], Settings], Iterable[int]] | None = None
    # Picks the years that get a partition, from those that have its inputs. By default, all.
    only_years: Callable[[Collection[int], Settings], Iterable[int]] | None = None
    # A section of the settings without which it has nothing to compute.
    only_with: str | None = None

    # Where it is defined, which `products` fills in.
    module: str = ""

    @property
    def family(self) -> str:
        return self.module.split(".")[-2].replace("_", " ")

    def own_settings(self, settings: Settings) -> Settings:
        own = _Declared.model_construct(**vars(settings))
        for name in Settings.model_fields.keys() - set(self.settings):
            del vars(own)[name]
        return own

    def reads_from(self, other: "Product") -> bool:
        return other.name != self.name and any(need.is_met_by(other) for need in self.needs)
