"""From the people who stayed in the register or left it, to deaths and exposure by age at risk."""

from math import factorial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from twmort.datasets.small_cells import without_small_groups

Array = NDArray[np.float64]

PERIOD = ("period_start", "period_end")
KEYS = (*PERIOD, "population_group", "sex", "age", "age_width")
_DAYS = (pl.col("period_end") - pl.col("period_start")).dt.total_days()
MIDPOINT = pl.col("period_start") + pl.duration(days=_DAYS // 2)
DAYS_IN_A_YEAR = 365.25
AGES = (0, 1, *range(5, 101, 5))
_SEXES = ("male", "female", "unknown")
_SCHEMA = pl.Schema(
    {
        "year": pl.Int16,
        "population_group": pl.String,
        "sex": pl.String,
        "age": pl.Int16,
        "age_width": pl.Int16,
        "deaths": pl.Float64,
        "exposure": pl.Float64,
        "period_years": pl.Float64,
        "spread": pl.Boolean,
        "adjusted": pl.Boolean,
        "file_id": pl.Int32,
    }
)


def with_periods(rows: pl.DataFrame) -> pl.DataFrame:
    """Add each period's length, and the year that holds its midpoint."""
    return rows.with_columns(
        period_years=_DAYS / DAYS_IN_A_YEAR,
        year=MIDPOINT.dt.year().cast(pl.Int16),
    )


def group_periods(
    rows: pl.DataFrame, leavers_not_dead: float, min_cell_size: int = 0
) -> pl.DataFrame:
    """One row per period, group, sex and age, with the same ages throughout a year."""
    frames = [_SCHEMA.to_frame()]
    ordered = with_periods(rows).sort(*KEYS, "population", "leavers")
    for year in ordered.partition_by("year"):
        ages = _common_ages(year)
        for period in year.partition_by("period_start"):
            frames.append(_at_risk(period, ages, leavers_not_dead).cast(_SCHEMA))
    return without_small_groups(pl.concat(frames), min_cell_size)


def _common_ages(rows: pl.DataFrame) -> list[int]:
    """The usual lower bounds, less those that fall inside a delivered group."""
    groups = rows.select("age", "age_width").drop_nulls("age").unique().rows()
    return [
        bound
        for bound in AGES
        if not any(age < bound < age + (width or np.inf) for age, width in groups)
    ]


def _at_risk(rows: pl.DataFrame, ages: list[int], leavers_not_dead: float) -> pl.DataFrame:
    groups = rows["population_group"].unique(maintain_order=True).to_list()
    recorded = rows.select("age", "age_width").drop_nulls("age").unique().sort("age").rows()
    places = {cell: place for place, cell in enumerate([*recorded, (None, None)])}
    index = (
        [groups.index(group) for group in rows["population_group"]],
        [_SEXES.index(sex) for sex in rows["sex"]],
        [places[cell] for cell in rows.select("age", "age_width").rows()],
    )
    people, leavers = np.zeros((2, len(groups), len(_SEXES), len(places)))
    np.add.at(people, index, rows["population"].to_numpy())
    np.add.at(leavers, index, rows["leavers"].to_numpy())
    spread = people[:, -1].sum(axis=-1) + people[..., -1].sum(axis=-1) > 0
    survivors, leavers = (_spread_unknown(each, people) for each in (people - leavers, leavers))

    years = rows["period_years"][0]
    throughout, until_leaving = _shares(recorded, ages, years)
    deaths = leavers @ throughout * (1 - leavers_not_dead)
    exposure = years * (survivors @ throughout + leavers @ until_leaving / 2)
    group, sex, age = (axis.ravel() for axis in np.indices(deaths.shape))
    return pl.DataFrame(
        {
            "year": rows["year"][0],
            "population_group": pl.Series(groups).gather(group),
            "sex": pl.Series(_SEXES).gather(sex),
            "age": pl.Series(ages).gather(age),
            "age_width": pl.Series(ages).diff().shift(-1).gather(age),
            "deaths": deaths.ravel(),
            "exposure": exposure.ravel(),
            "period_years": years,
            "spread": spread[group],
            "adjusted": leavers_not_dead > 0,
            "file_id": rows["file_id"][0],
        }
    )


def _spread_unknown(counts: Array, people: Array) -> Array:
    """Share out the last age, then the last sex, of arrays by group, sex and age.

    The shares are those of the known counts; failing any, of the group's people, then of everyone's.
    """
    everyone = people.sum(axis=(0, 1), keepdims=True)
    by_age = _first_shares([counts[..., :-1], people[..., :-1], everyone[..., :-1]], axis=2)
    counts = counts[..., :-1] + counts[..., -1:] * by_age
    by_sex = _first_shares([counts[:, :-1], people[:, :-1, :-1], np.ones((1, 2, 1))], axis=1)
    return counts[:, :-1] + counts[:, -1:] * by_sex


def _first_shares(candidates: list[Array], axis: int) -> Array:
    shares = np.zeros_like(candidates[0])
    for weights in reversed(candidates):
        total = weights.sum(axis=axis, keepdims=True)
        shares = np.where(total > 0, weights / np.where(total > 0, total, 1), shares)
    return shares


def _shares(
    recorded: list[tuple[int, int | None]], ages: list[int], years: float
) -> tuple[Array, Array]:
    """How each recorded group's time divides among the ages at risk, for survivors and leavers.

    Exact ages at the start are even over the group, and so are the times of leaving over the period.
    Leavers' deaths therefore divide as survivors' time does, and leavers' own time falls off in a
    straight line. The shares below each bound are integrals of ramps, max(y, 0)^n / n!.
    """
    starts = np.array([[age] for age, _ in recorded])
    # Any width will do for the open group, which lies beyond the last bound.
    widths = np.array([[width or 1] for _, width in recorded])
    distance = np.array(ages) - starts

    def ramp(power: int, delay: float = 0) -> Array:
        upper, lower = (np.maximum(distance - delay - w, 0) ** power for w in (0, widths))
        return (upper - lower) / (factorial(power) * widths)

    def between_bounds(below: Array) -> Array:
        # Exactly 1 beyond reach, or rounding would leave specks of exposure at ages nobody has.
        below = np.where(distance >= widths + years, 1.0, below.clip(0, 1))
        return np.diff(below, append=1.0)

    return (
        between_bounds((ramp(2) - ramp(2, years)) / years),
        between_bounds(2 * (years * ramp(2) - ramp(3) + ramp(3, years)) / years**2),
    )
