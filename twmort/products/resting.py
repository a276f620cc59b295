"""Which delivered counts a figure rests on, and so which doubts mark it."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import polars as pl

from twmort.datasets import datasets_behind
from twmort.products.product import Lineage, Product
from twmort.reference.areas import AREAS, NATION
from twmort.reference.causes import ALL
from twmort.warehouse.doubts import Doubt

DOUBTFUL = "doubtful_input"
_LEVELS = ("nation", "county", "township")
# Births reach back a year before the deaths that they are set against.
_POOLED = ("core.deaths", "core.deaths_by_cause", "core.exposure")

Groups = Mapping[str, Sequence[str]]
Row = Mapping[str, Any]


class Input(NamedTuple):
    """A dataset's period, as it is read in a core table's year. A month of None stands for any."""

    dataset: str
    year: int
    month: int | None
    table: str
    year_read: int

    def has(self, doubt: Doubt) -> bool:
        return self[:2] == (doubt.dataset, doubt.year) and self.month in (None, doubt.month)

    def is_within(self, lineage: Lineage) -> bool:
        too_early = self.table in _POOLED and self.year_read < (lineage.first_year or 0)
        return self.dataset not in lineage.without_datasets and not too_early


# Doubts, each with an input of a partition that has it.
Reached = Collection[tuple[Doubt, Input]]


@cache
def inputs_behind(table: str, year: int, month: int | None = None) -> list[Input]:
    """By default as products read it, who take the population at the year's end."""
    periods = [(year, (month or 12) if table == "core.population" else month)]
    if table == "core.exposure":
        periods = [(year - 1, 12), (year, 12)]
    # The lineage of a release by an earlier version may name the table in place of its dataset.
    datasets = sorted({*datasets_behind(table), table.removeprefix("core.")})
    return [Input(name, *period, table, year) for name in datasets for period in periods]


def areas_of(row: Row, groups: Groups) -> Sequence[str]:
    """A group's members. The files for a group of people are the nation's."""
    named = row.get("area_code") or row.get("population_group") or NATION
    return groups.get(named) or [named if named in AREAS else NATION]


@cache
def upwards(area: str) -> tuple[str, ...]:
    """The area, and each that encloses it."""
    parent = AREAS[area].parent_code if area in AREAS else None
    return (area, *(upwards(parent) if parent else ()))


def is_felt(area: str, origin: str, felt_in: str) -> bool:
    """Whether `area` is `origin`, or encloses it and is no larger than `felt_in`."""
    return area in upwards(origin) and felt_in in upwards(area)


def doubts_behind(row: Row, lineage: Lineage, reached: Reached, groups: Groups) -> list[Doubt]:
    areas = areas_of(row, groups)
    found = (
        doubt
        for doubt, read in reached
        if any(_reaches(doubt, read, area, lineage) for area in areas)
        and read.is_within(lineage)
        and (doubt.sex is None or row.get("sex", "both") in (doubt.sex, "both"))
        and (
            doubt.causes is None
            or lineage.any_cause
            or _cause(row, read) in doubt.causes.split(",")
        )
    )
    return list({(doubt, doubt.message): doubt for doubt in found}.values())


def _cause(row: Row, read: Input) -> str:
    column = {"core.deaths_by_cause": "cause", "core.cancer_deaths": "site"}.get(read.table, "")
    return row.get(column, ALL)


def _reaches(doubt: Doubt, read: Input, area: str, lineage: Lineage) -> bool:
    if (read.table, doubt.dataset) == ("core.deaths", "deaths_by_cause") and (
        # Of the two counts of all deaths, products take the register's where it has one.
        doubt.registered_to and len(upwards(area)) <= _LEVELS.index(doubt.registered_to) + 1
    ):
        return False
    is_part = doubt.area_code in upwards(area) and (doubt.with_parts or lineage.enclosing_areas)
    return is_part or is_felt(area, doubt.area_code, doubt.felt_in)


def marked(rows: pl.DataFrame, product: Product, reached: Reached, groups: Groups) -> pl.DataFrame:
    """With `doubtful_input` in place of any other reliability, on the rows that rest on a doubt."""
    if not reached or "reliability" not in rows.columns:
        return rows
    place = [name for name in ("area_code", "population_group") if name in rows.columns][:1]
    near = pl.col(place).is_in([*_near((d for d, _ in reached), groups)]) if place else pl.lit(True)
    if "population_group" in place:
        near |= ~pl.col("population_group").is_in([*AREAS, *groups])
    keys = figure_keys(rows)
    figures = rows.filter(near).unique(keys)
    doubted = [
        bool(doubts_behind(row, product.lineage(row), reached, groups))
        for row in figures.iter_rows(named=True)
    ]
    marks = figures.select(*keys, doubted=pl.Series(doubted, dtype=pl.Boolean))
    return (
        rows.join(marks, keys, "left", nulls_equal=True, maintain_order="left")
        .with_columns(
            reliability=pl.when("doubted").then(pl.lit(DOUBTFUL)).otherwise("reliability")
        )
        .drop("doubted")
    )


def figure_keys(rows: pl.DataFrame) -> list[str]:
    """Rows that agree in these columns rest on the same counts."""
    years = ("year", "base_year", "first_year")
    return [name for name, kind in rows.schema.items() if kind == pl.String or name in years]


def _near(doubts: Iterable[Doubt], groups: Groups) -> Iterator[str]:
    """The areas and groups that these could mark."""
    origins = {doubt.area_code for doubt in doubts}
    wholes = {area for origin in origins for area in upwards(origin)}
    near = {area for area in AREAS if area in wholes or origins.intersection(upwards(area))}
    yield from near
    yield from (name for name, members in groups.items() if near.intersection(members))
