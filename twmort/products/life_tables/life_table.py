"""Annual life tables and life expectancy for the nation, the counties and the groups."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from twmort.methods import (
    ObservedTable,
    abridged_ages,
    annual_table,
    chiang_table,
    common_ages,
    regroup,
)
from twmort.methods.adjusted_tables import LEAST_PROBABILITY, with_both_between
from twmort.methods.ages import is_coarse
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Flags, Floats, Ints
from twmort.methods.borrowed_table import Reference, borrowed_table, comparable, model_reference
from twmort.methods.borrowing import SINGLE
from twmort.products.counts import SEXES, by_grid, with_both_sexes
from twmort.products.frames import age_axis, long_frame, table_columns, with_note
from twmort.products.life_tables.nation import national_reference
from twmort.products.pooling import Pooled, pool
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.yearly_counts import DEATH_COLUMNS
from twmort.reference.areas import COUNTIES, NATION, TOWNSHIPS

METHODS = ("annual", "borrowed", "chiang")
POOLED_YEARS = 3
REPORTED_AGES = (0, 25, 65, 75, 85)
# Where the usual advice is not to rely on a life expectancy (Eayres and Williams, 2004).
SMALL_POPULATION = 5000
WIDE_INTERVAL = 20
# Fewer leave most ages without a death, and life expectancy uncertain by two years or so.
FEW_DEATHS = 300
# Outside this, life expectancy at birth says more about missing rows than about the people.
PLAUSIBLE = (25, 105)
# Past this, a raw or cause-deleted table has too few deaths left to mean anything.
LONGEST_LIFE = 120
# Enough of mart.life_expectancy to tell which cells have a default.
SHAPE_COLUMNS = ("year", "area_code", "sex", "age", "is_default")

# What a table took from elsewhere, as `estimated_inputs` names it.
YOUNG_FROM_NATION, TOPPED_UP = "young_ages_from_nation", "sparse_ages_topped_up"
FROM_NATION, FROM_MODEL = "rates_from_nation", "rates_from_model"
# In years. FEW_DEATHS give about four, so a wider interval at birth hangs on one sparse age group.
WIDEST_DEFAULT = 6
# One over the rate of a group that opens earlier says more about its ages than about its mortality.
YOUNGEST_OPEN_AGE = 65
TOO_MANY_DEATHS = "it has more deaths than its people can have"

_ALL_AGES = np.arange(101)


@dataclass(frozen=True)
class _Batch:
    """Areas on one grid that borrow from one reference. Counts are by area, SEXES and age."""

    about: pl.DataFrame
    deaths: Floats
    exposure: Floats
    grid: Ints
    reference: Reference | None


@dataclass(frozen=True)
class _Table:
    """A batch's tables by one method. `notes` marks, by area and sex, those that have each stand-in."""

    method: str
    table: ObservedTable
    notes: dict[str, Flags] = field(default_factory=dict)


def pooled_years(area: str) -> int:
    return 1 if area == NATION else POOLED_YEARS


def compute(inputs: Inputs) -> Result:
    result = Result()
    groups = inputs.settings.all_groups
    areas = [NATION, *COUNTIES, *groups]
    pooled = pool(inputs, SINGLE, areas, pooled_years, groups)
    if pooled is None:
        return Result(
            skipped=[(None, "no county or group, nor the nation, has both deaths and exposure")]
        )
    if len(pooled.about) > 1:
        absent = [area for area in areas if area not in pooled.deaths]
        result.skipped += [
            (area, "deaths or exposure are missing for all or part of it") for area in absent
        ]
    closed = (pooled.deaths.bounds & pooled.exposure.bounds)[:, OPEN_AGE]
    batches = _batches(inputs, pooled, closed)
    # These may have a bound above 85, which is then worth keeping.
    others = pooled.about.filter(~closed)["area_code"].to_list()
    if others and (to_the_top := pool(inputs, _ALL_AGES, others, pooled_years, groups)):
        batches += _batches(inputs, to_the_top, np.ones(len(others), bool))
    for batch in batches:
        _add_tables(result, batch)
    return result


def _batches(inputs: Inputs, pooled: Pooled, wanted: Flags) -> list[_Batch]:
    batches, ages = [], pooled.deaths.ages
    about = pooled.about.with_row_index().filter(wanted)
    for (first_year, is_nation), same in about.group_by(
        "first_year", pl.col("area_code") == NATION, maintain_order=True
    ):
        reference = None if is_nation else national_reference(inputs, first_year)
        index = same["index"].to_numpy()
        for grid, rows in by_grid(ages, (pooled.deaths.bounds & pooled.exposure.bounds)[index]):
            deaths, exposure = (
                with_both_sexes(c.on_grid(grid, index[rows]))
                for c in (pooled.deaths, pooled.exposure)
            )
            batches.append(_Batch(same[rows].drop("index"), deaths, exposure, grid, reference))
    return batches


def _add_tables(result: Result, batch: _Batch) -> None:
    """The unsmoothed table, the annual one if ages have a bound at 85, and where needed one that borrows."""
    grid, areas = batch.grid, batch.about["area_code"]
    if grid[-1] < YOUNGEST_OPEN_AGE:
        reason = f"its oldest age group starts below {YOUNGEST_OPEN_AGE}"
        result.skipped += [(area, reason) for area in areas]
        return
    deaths, exposure = batch.deaths, batch.exposure
    try:
        plain = _unsmoothed(batch)
    except ValueError:
        # Among tables that are possible, these would be NaN.
        result.skipped += [(area, TOO_MANY_DEATHS) for area in areas]
        return
    usable = _is_plausible(plain)
    published = _published(batch, plain)
    replaced = np.zeros(usable.shape, bool)
    if (thin := _is_thin(published.table, batch)).any():
        borrowed, replaced = _borrowed(batch, thin)
        _add(result, batch, borrowed, replaced, replaced)
    is_default = np.asarray(~replaced.any(axis=-1, keepdims=True))
    _add(result, batch, published, usable, is_default)
    if published.method != "chiang":
        _add(result, batch, _Table("chiang", plain), usable, np.array(False))

    for row, sex in np.argwhere(~usable):
        e0, people = plain.life_expectancy[row, sex, 0], exposure[row, sex].sum()
        if not np.isnan(e0):
            fault = f"an impossible life expectancy ({e0:.0f})"
        elif people and deaths[row, sex].any():
            fault = "more deaths than its people can have"
        else:
            fault = "no deaths or no population"
        but = ", so only its borrowed table is given" if replaced[row, sex] else ""
        result.skipped.append((areas[int(row)], f"sex {SEXES[sex]} has {fault}{but}"))


def default_table(
    deaths: Floats, exposure: Floats, grid: Ints, reference: Reference | None
) -> tuple[ObservedTable, set[str]] | None:
    """The tables by SEXES, and their stand-ins, that any area with these counts gets by default."""
    batch = _Batch(pl.DataFrame(), deaths[None], exposure[None], grid, reference)
    try:
        plain = _unsmoothed(batch)
    except ValueError:
        return None
    made, usable = _published(batch, plain), _is_plausible(plain)
    if (thin := _is_thin(made.table, batch)).any():
        borrowed, replaced = _borrowed(batch, thin)
        made, usable = (borrowed, replaced) if replaced.any() else (made, usable)
    columns = {each.name: getattr(made.table, each.name)[0] for each in fields(ObservedTable)[1:]}
    columns["life_expectancy"] = np.where(usable[0, :, None], columns["life_expectancy"], np.nan)
    notes = {note for note, marks in made.notes.items() if np.any(marks)}
    return ObservedTable(made.table.ages, **columns), notes


def _unsmoothed(batch: _Batch) -> ObservedTable:
    grid, groups = batch.grid, common_ages(batch.grid, abridged_ages(100))
    if OPEN_AGE not in grid and is_coarse(groups):
        groups = grid
    deaths, exposure = (regroup(each, grid, groups) for each in (batch.deaths, batch.exposure))
    return chiang_table(deaths, exposure, groups, SEXES)


def _published(batch: _Batch, plain: ObservedTable) -> _Table:
    return _annual(batch) if OPEN_AGE in batch.grid else _Table("chiang", with_both_between(plain))


def _is_plausible(table: ObservedTable) -> Flags:
    at_birth = table.life_expectancy[..., 0]
    return (at_birth >= PLAUSIBLE[0]) & (at_birth <= PLAUSIBLE[1])


def _is_thin(table: ObservedTable, batch: _Batch) -> Flags:
    """By area, whether either sex's own deaths are too few for this table to be its default."""
    limits = table.interval()
    sound = (
        (batch.deaths.sum(axis=-1) >= FEW_DEATHS)
        & ((limits.upper - limits.lower)[..., 0] <= WIDEST_DEFAULT)
        & (table.death_probability.round(12) >= LEAST_PROBABILITY).all(axis=-1)
    )
    return np.asarray((~sound & batch.exposure.any(axis=-1)).any(axis=-1))


def _annual(batch: _Batch) -> _Table:
    rates = batch.reference.rates if batch.reference else None
    table = annual_table(batch.deaths, batch.exposure, batch.grid, SEXES, reference=rates)
    notes = {
        "infants_split": np.array(1 not in batch.grid),
        YOUNG_FROM_NATION: np.array(rates is not None),
        TOPPED_UP: table.topped_up,
    }
    return _Table("annual", with_both_between(table), notes)


def _borrowed(batch: _Batch, thin: Flags) -> tuple[_Table, Flags]:
    """The batch's tables, and by area and sex those that are to replace the published method's."""
    reference = batch.reference or model_reference()
    deaths, exposure = batch.deaths[:, :2], batch.exposure[:, :2]
    chosen = (thin & comparable(deaths, exposure, batch.grid, reference))[:, None, None]
    table = with_both_between(
        borrowed_table(deaths * chosen, exposure * chosen, batch.grid, reference)
    )
    whole = _is_plausible(table).all(axis=-1, keepdims=True)
    notes = {FROM_NATION if batch.reference else FROM_MODEL: np.array(True)}
    return _Table("borrowed", table, notes), chosen[..., 0] & whole & batch.exposure.any(axis=-1)


def _add(result: Result, batch: _Batch, made: _Table, shown: Flags, is_default: Flags) -> None:
    if not shown.any():
        return
    table, limits = made.table, made.table.interval()
    tables = long_frame([batch.about, {"sex": SEXES}], is_default=is_default, **made.notes)
    for note in made.notes:
        tables = tables.with_columns(with_note(note, pl.col(note))).drop(note)
    tables = tables.filter(shown.ravel()).with_columns(method=pl.lit(made.method))
    cautions = reliability(table, batch.deaths, batch.exposure, batch.grid)[shown]

    reported = np.isin(table.ages, REPORTED_AGES)
    columns = {
        "life_expectancy": limits.value,
        "lower": limits.lower,
        "upper": possible_limit(limits.upper, limits.value, table.ages),
    }
    rows = long_frame(
        [tables, {"age": table.ages[reported]}],
        **{name: each[shown][:, reported] for name, each in columns.items()},
        reliability=cautions[:, reported],
    )
    result.add("mart.life_expectancy", rows)
    # An unsmoothed table can have ages at which nobody dies, so it shows only as a default.
    if made.method != "chiang" or is_default.any():
        rows = long_frame(
            [tables, age_axis(table.ages)],
            **{name: each[shown] for name, each in table_columns(table).items()},
            reliability=cautions[:, :1],
        )
        result.add("mart.life_table", rows.filter(pl.col("is_default") | (made.method != "chiang")))


def possible_limit(upper: Floats, expectancy: Floats, ages: Ints) -> Floats:
    """A normal limit on a handful of deaths can pass the longest life. It stops there."""
    return np.minimum(upper, np.maximum(expectancy, LONGEST_LIFE - ages))


def reliability(
    table: ObservedTable, deaths: Floats, exposure: Floats, grid: Ints
) -> NDArray[np.str_]:
    """By table and age, the first reason for caution, or `reliable`."""
    limits = table.interval()
    reasons = {
        **too_small(deaths, exposure),
        "borrowed_rate": table.borrowed[..., None],
        "wide_interval": limits.upper - limits.lower > WIDE_INTERVAL,
        "coarse_ages": np.array(is_coarse(grid) or OPEN_AGE not in grid),
    }
    return np.select(list(reasons.values()), list(reasons), "reliable")


def too_small(deaths: Floats, exposure: Floats) -> dict[str, Flags]:
    return {
        "small_population": exposure.sum(axis=-1, keepdims=True) <= SMALL_POPULATION,
        "few_deaths": deaths.sum(axis=-1, keepdims=True) < FEW_DEATHS,
    }


def deaths_lineage(row: dict[str, Any]) -> Lineage:
    unused = ("deaths_by_cause",) if row["source"] == "moi" else ()
    borrows = {YOUNG_FROM_NATION, FROM_NATION} & set((row.get("estimated_inputs") or "").split(","))
    return Lineage(row.get("first_year"), unused, "scaled" in row["source"] or bool(borrows))


PRODUCT = Product(
    name="life_table",
    tables=("mart.life_table", "mart.life_expectancy"),
    needs=(
        Need("core.deaths", POOLED_YEARS - 1, columns=DEATH_COLUMNS),
        Need("core.exposure", POOLED_YEARS - 1),
    ),
    compute=compute,
    settings=("groups",),
    owns=lambda row: row["method"] in METHODS and row["area_code"] not in TOWNSHIPS,
    lineage=deaths_lineage,
)
