"""A year's deaths by cause, with the standard and the life tables by which their losses are counted."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from twmort.methods import abridged_ages, regroup
from twmort.methods.ages import is_coarse, move_to, populated_neighbour
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.intervals import EXACT_BELOW
from twmort.methods.years_lost import survival_without_cause
from twmort.products.believable import too_wide
from twmort.products.cause_counts import cause_counts, rows_by_cause
from twmort.products.counts import SEXES, Counts, Notes, from_rows, with_both_sexes
from twmort.products.frames import area_axis, long_frame
from twmort.products.product import Inputs, Lineage, Need, Result
from twmort.reference import taiwan_2000
from twmort.reference.areas import COUNTIES, NATION
from twmort.reference.causes import ALL

AGES = abridged_ages()
BASES = ("observed", "standardised")
YPLL_LIMIT = 70
STANDARD = with_both_sexes(regroup(taiwan_2000.BY_SEX, taiwan_2000.AGES, AGES))
NEEDS = (
    Need("core.deaths_by_cause"),
    Need("core.deaths", required=False),
    Need("core.exposure", required=False),
    Need("mart.life_table", required=False, made_by="life_table"),
)


@dataclass(frozen=True)
class Abridged:
    """An area's annual life table, by sex (SEXES) and AGES."""

    life_expectancy: Floats
    death_probability: Floats
    rate: Floats
    notes: Notes


@dataclass(frozen=True)
class ValuedDeaths:
    """Arrays by area, basis, cause, sex and age, with length one on an axis that does not matter.

    A death counts `scale` times: once as observed, and standardised by the standard's people over
    its own. An area has only its `share` of the standard, which is its share of the nation's people,
    so that its totals are ones that it could have. `cells` describes all but the last axis, and
    `known` marks the cells that have figures.
    """

    areas: list[str]
    cells: pl.DataFrame
    known: pl.Series
    deaths: Floats
    scale: Floats
    share: Floats
    exposure: Floats
    # The nation's exposure by sex and age, or NaN.
    nation: Floats
    life_expectancy: Floats
    survival: Floats

    def rows(self, main: str, **figures: Floats) -> pl.DataFrame:
        """The cells that are known, with a figure each. The `main` one's limits bear on reliability."""
        shape = np.broadcast_shapes(self.deaths.shape, self.scale.shape)[:-1]
        columns = {name: np.broadcast_to(each, shape).ravel() for name, each in figures.items()}
        wide = too_wide(*(columns[main + end] for end in ("", "_lower", "_upper")))
        flagged = pl.when(pl.Series(wide), reliability="reliable").then(pl.lit("wide_interval"))
        rows = self.cells.with_columns(**columns, reliability=flagged.otherwise("reliability"))
        return rows.filter(self.known)


def valued_deaths(inputs: Inputs, result: Result, end_age: float = np.inf) -> ValuedDeaths | None:
    """For the nation, the counties and the groups. `result` is told what is left out.

    Deaths from `end_age` on add nothing to the loss, and so nothing to its reliability.
    """
    groups, limits = inputs.settings.all_groups, inputs.settings.losses
    wanted = [NATION, *COUNTIES, *groups]
    relevant = pl.col("area_code").is_in(wanted + [code for g in groups.values() for code in g])
    rows = rows_by_cause(inputs).filter(relevant, source="mohw")
    causes = sorted({ALL, *rows["cause"].unique()})
    deaths = cause_counts(rows, AGES, causes).with_groups(groups)
    people = inputs.rows("core.exposure").filter(relevant)
    exposure = from_rows(people, "exposure", AGES).with_groups(groups)
    tables = _life_tables(inputs.rows("mart.life_table").filter("is_default"))

    valued_by: dict[str, str] = {}
    oldest = max(YPLL_LIMIT, limits.retirement_age)
    for area in (area for area in wanted if area in deaths):
        choices = (NATION, area) if limits.life_table == "nation" else (area, NATION)
        table = next((a for a in choices if a in tables), None)
        if area not in exposure or not exposure.values[exposure.index[area]].sum(axis=-1).all():
            result.skipped.append((area, "its population is missing, for one sex or both"))
        elif table is None:
            result.skipped.append((area, "neither it nor the nation has a life table"))
        elif AGES[deaths.bounds[deaths.index[area]]][-1] < oldest:
            result.skipped.append((area, f"its oldest group of deaths starts below {oldest}"))
        else:
            valued_by[area] = table
    if not valued_by:
        result.skipped += [] if result.skipped else [(None, "no whole county has deaths by cause")]
        return None
    # The causes' shares are those of the table's area, or else the area's own.
    shares_and_tables = [
        (table if table in deaths and table in exposure else area, table)
        for area, table in valued_by.items()
    ]
    survival = {
        (area, table): _survival(deaths, exposure, area, tables[table], causes.index(ALL))
        for area, table in set(shares_and_tables)
    }
    nation = _people_by_age(exposure, NATION) if NATION in exposure else STANDARD * np.nan
    areas, used = list(valued_by), [tables[area] for area in valued_by.values()]
    deaths, exposure = deaths.take(areas), exposure.take(areas)
    grids = [AGES[bounds] for bounds in exposure.bounds]
    counted = np.stack(
        [_on_all_ages(deaths, exposure, a, t) for a, t in zip(areas, used, strict=True)]
    )
    lived = with_both_sexes(exposure.values)
    scale = np.stack([_to_standard(n, grid) for n, grid in zip(lived, grids, strict=True)])
    # Without the nation's population, the standard stands in for it.
    everybody = (nation if nation.sum(axis=-1).min() > 0 else STANDARD).sum(axis=-1, keepdims=True)
    share = lived.sum(axis=-1, keepdims=True) / everybody
    share[np.equal(areas, NATION)] = 1.0

    notes = [
        own | people | table.notes | Notes([] if bounds.all() else ["ungrouped_deaths"])
        for own, people, table, bounds in zip(
            deaths.notes, exposure.notes, used, deaths.bounds, strict=True
        )
    ]
    total = counted.sum(axis=-1)[:, None]
    cautions = {
        "few_deaths": counted[..., end_age > AGES].sum(axis=-1)[:, None] < EXACT_BELOW,
        "empty_age_group": np.array(
            [(regroup(n, AGES, g) == 0).any(axis=-1) for n, g in zip(lived, grids, strict=True)]
        )[:, None, None],
        "coarse_ages": np.reshape(
            [is_coarse(AGES[bounds]) for bounds in deaths.bounds & exposure.bounds], (-1, 1, 1, 1)
        ),
    }
    about = area_axis(areas, notes).with_columns(
        year=inputs.year, life_table_area=pl.Series(valued_by.values())
    )
    cells = long_frame(
        [about, {"basis": BASES}, {"cause": causes}, {"sex": SEXES}],
        reliability=np.select(list(cautions.values()), list(cautions), "reliable"),
        known=~np.isnan(total),
    )
    return ValuedDeaths(
        areas,
        cells.drop("known"),
        cells["known"],
        np.nan_to_num(counted)[:, None],
        np.stack([np.ones(scale.shape), scale * share], axis=1)[:, :, None],
        np.stack([np.ones(share.shape), share], axis=1)[:, :, None],
        np.stack([_people_by_age(exposure, area) for area in areas])[:, None, None],
        nation,
        np.stack([table.life_expectancy for table in used])[:, None, None],
        np.stack([survival[pair] for pair in shares_and_tables])[:, None],
    )


def lineage(row: dict[str, Any]) -> Lineage:
    """The nation's life table pools no earlier years."""
    return Lineage(row["year"] if row.get("life_table_area") == NATION else None)


def _life_tables(rows: pl.DataFrame) -> dict[str, Abridged]:
    """Those of the areas that have one for every sex."""
    rows = rows.filter(pl.col("age").is_in(AGES.tolist()))
    rows = rows.filter(pl.len().over("area_code") == STANDARD.size)
    rows = rows.sort("area_code", pl.col("sex").cast(pl.Enum(SEXES)), "age")
    expectancy, alive, remaining = (
        rows[name].to_numpy().reshape(-1, *STANDARD.shape)
        for name in ("life_expectancy", "survivors", "person_years_remaining")
    )
    dying, lived = (-np.diff(each, append=0.0) for each in (alive, remaining))
    columns = zip(expectancy, ratio(dying, alive, 1.0), ratio(dying, lived, 0.0), strict=True)
    labels = rows["area_code", "estimated_inputs"].gather_every(STANDARD.size).rows()
    return {
        area: Abridged(e, q, m, Notes(notes.split(",") if notes else ()))
        for (area, notes), (e, q, m) in zip(labels, columns, strict=True)
    }


def _group_of(grid: Ints) -> Ints:
    return np.searchsorted(grid, AGES, side="right") - 1


def _spread(counts: Counts, area: str, pattern: Floats) -> Floats:
    """An area's counts on AGES, for SEXES. A wider group is divided as the pattern is."""
    row = counts.index[area]
    if counts.bounds[row].all():
        return with_both_sexes(counts.values[row])
    grid = AGES[counts.bounds[row]]
    group = _group_of(grid)
    share = pattern / regroup(pattern, AGES, grid)[..., group]
    return with_both_sexes(counts.on_grid(grid, row)[..., group] * share[:2])


def _on_all_ages(deaths: Counts, exposure: Counts, area: str, table: Abridged) -> Floats:
    """A wider group is divided as the table's rates would divide it among the area's own people."""
    return _spread(deaths, area, np.maximum(table.rate * _people_by_age(exposure, area), 1e-9))


def _people_by_age(exposure: Counts, area: str) -> Floats:
    return _spread(exposure, area, STANDARD)


def _to_standard(exposure: Floats, grid: Ints) -> Floats:
    """The standard's people for each of the area's. An empty group joins the nearest younger one."""
    if grid.size == AGES.size and exposure.all():
        return STANDARD / exposure
    lived = regroup(exposure, AGES, grid)
    target = populated_neighbour(lived)
    each = ratio(move_to(regroup(STANDARD, AGES, grid), target), lived)
    return np.take_along_axis(each, target, axis=-1)[..., _group_of(grid)]


def _survival(deaths: Counts, exposure: Counts, area: str, table: Abridged, total: int) -> Floats:
    """By cause, sex and age. Where all causes were not delivered, the table implies their number."""
    by_cause = _on_all_ages(deaths, exposure, area, table)
    implied = table.rate * _people_by_age(exposure, area)
    all_deaths = np.where(np.isnan(by_cause[total]), implied, by_cause[total])
    return survival_without_cause(table.death_probability, np.nan_to_num(by_cause), all_deaths)
