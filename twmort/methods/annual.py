"""The interior ministry's annual life table: single ages 0 to 84, and 85 and over.

The ministry does not document its smoothing. These steps were worked out from its published curves,
and docs/methods.md describes each.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.adjusted_tables import LEAST_PROBABILITY, without_cause
from twmort.methods.ages import abridged_ages, age_grid, common_ages, regroup
from twmort.methods.arguments import common_shape, numbers, positive, sexes
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.borrowing import (
    ENOUGH_DEATHS,
    GROUP_OF,
    GROUPS,
    SINGLE,
    steadied_rates,
)
from twmort.methods.chiang import ObservedTable, chiang_table
from twmort.methods.columns import LifeTable, death_probability, infant_years_lived, table_of
from twmort.methods.osculatory import beers, greville
from twmort.methods.ungroup import ungroup_deaths, ungroup_population

OPEN_AGE = 85
# The ministry's Gompertz line has the smoothed curve's mean log hazard over each of these.
GOMPERTZ_ANCHORS = np.array([[62, 63, 64, 65], [75, 76, 77, 78]])
GOMPERTZ_SHARE = np.clip((np.arange(OPEN_AGE) - 59) / 17, 0, 1)
# With fewer deaths at 60 to 79, the extrapolated line is noisier than the rates it replaces.
GOMPERTZ_MIN_DEATHS = 200
# Of deaths under five, where they are delivered as one group. It hardly moves life expectancy.
INFANT_SHARE = 0.8

# The official e85 times m, on the share of those over 80 who are over 85: a line fitted to 1992-2023.
# It is not extrapolated past the national shares that it was fitted on.
_CLOSURE = (0.798, 0.308)
_CLOSURE_SHARES = (0.25, 0.5)


@dataclass(frozen=True)
class AnnualTable(ObservedTable):
    """An annual table.

    `gompertz` marks those whose old ages follow the fitted line, and `topped_up` those in which a
    group with few deaths leaned on the reference.
    """

    gompertz: Flags
    topped_up: Flags = field(default_factory=lambda: np.array(False))


def annual_table(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: ArrayLike,
    sex: ArrayLike = "both",
    kept: ArrayLike = 1.0,
    reference: ArrayLike | None = None,
) -> AnnualTable:
    """Graduate deaths and exposure on any grid that has a bound at 85, as the ministry does.

    1. q = m / (1 + m/2) at single ages 1 to 4, and in five-year groups.
    2. Beers' ordinary formula splits the groups' q into single ages.
    3. Greville's nine-term average smooths ages 1 to 84, twice.
    4. From 60 to 76, q passes linearly to a Gompertz line through the curve at 62-65 and 75-78.
    5. e85 = (0.798 + 0.308 s) / m, where m is the rate at 85 and over, and s the share of those
       over 80 who are that old, kept within 0.25 and 0.5.

    `reference` has a larger population's rates at ages 0, 1, 2, 3, 4, 5-9, ... 80-84 and 85 and over.
    Ages 1 to 19 then follow it, at a level of their own. Any other closed group with under ten deaths
    is topped up from it, or without it from a model schedule, unless the deaths are rates or scaled
    counts. No q is under 1e-5.

    Standard errors are Chiang's, from the unsmoothed abridged table.

    For a cause-deleted table, `kept` is the share of deaths from all other causes at ages 0 to 85.
    The remaining deaths are graduated again. Its leading axes broadcast with the counts'.
    """
    d, n = deaths_and_exposure(deaths, exposure, merges=True)
    grid = age_grid(ages, d.shape[-1])
    if grid[0] != 0 or OPEN_AGE not in grid:
        raise ValueError(f"ages must start at 0 and have a group that starts at {OPEN_AGE}")
    share = _by_age("kept", numbers("kept", kept, 0, 1), SINGLE.size)
    standard = None
    if reference is not None:
        standard = _by_age("reference", positive("reference", reference), GROUPS.size)
    tables = common_shape(
        deaths=d.shape[:-1],
        kept=share.shape[:-1],
        reference=() if standard is None else standard.shape[:-1],
    )
    sex = sexes(sex, tables)
    d, n = (np.broadcast_to(each, (*tables, GROUPS.size)) for each in on_groups(d, n, grid))

    abridged = abridged_ages(OPEN_AGE)
    observed = chiang_table(
        regroup(d, GROUPS, abridged), regroup(n, GROUPS, abridged), abridged, sex
    )
    times = _as_counts(d, n) if standard is None else 1.0
    steadied = steadied_rates(d * times, n * times, sex, standard)
    rates = steadied.rates
    rates[..., -1] = 1 / observed.life_expectancy[..., -1]
    enough = d[..., (GROUPS >= 60) & (GROUPS < 80)].sum(axis=-1) >= GOMPERTZ_MIN_DEATHS
    table, gompertz = graduated_table(rates, n, sex, enough)
    if (share != 1).any():
        table = without_cause(table, graduated_share(table, share))
    return AnnualTable(
        **vars(table),
        standard_error=at_single_ages(observed.standard_error, abridged),
        borrowed=observed.borrowed,
        gompertz=gompertz,
        topped_up=steadied.topped_up,
    )


def _as_counts(deaths: Floats, exposure: Floats) -> Floats:
    """What rates or scaled counts are multiplied by, so that no group passes for a sparse one.

    They are known by fractions on an even exposure, or by a value under a half.
    """
    d, n = deaths[..., GROUPS >= 5], exposure[..., GROUPS >= 5]
    least = np.where(deaths > 0, deaths, np.inf).min(axis=-1)
    is_rate = (np.ptp(n, axis=-1) == 0) & (d % 1 > 0).any(axis=-1)
    is_scaled = is_rate | ((d > 0) & (d < 0.5)).any(axis=-1)
    return np.where(is_scaled, np.maximum(2 * ENOUGH_DEATHS / least, 1.0), 1.0)[..., None]


def graduated_table(
    rates: Floats, exposure: Floats, sex: ArrayLike, with_line: Flags
) -> tuple[LifeTable, Flags]:
    """The steps of `annual_table` on rates by GROUPS, and which tables follow their Gompertz line."""
    grouped = death_probability(rates[..., 1:-1], 1, 0.5)
    children, five_years = grouped[..., :4], grouped[..., 4:]
    # The first panel takes ages 1 to 4 for 0 to 4, as infants lie on no smooth curve.
    split = beers(np.concatenate([children.mean(axis=-1, keepdims=True), five_years], axis=-1))
    smooth = greville(greville(np.concatenate([children, split[..., 5:]], axis=-1)))
    # Both formulas have negative weights, which overshoot beside a group that stands out.
    around = np.concatenate([grouped[..., :1], grouped, grouped[..., -1:]], axis=-1)
    lowest = np.lib.stride_tricks.sliding_window_view(around, 3, axis=-1).min(axis=-1)
    smooth = np.maximum(smooth, lowest[..., GROUP_OF[1:-1] - 1] / 2)

    lived = np.full((*rates.shape[:-1], OPEN_AGE), 0.5)
    lived[..., 0] = infant_years_lived(rates[..., 0], sex)
    infants = death_probability(rates[..., :1], 1, lived[..., :1])
    q = np.clip(np.concatenate([infants, smooth], axis=-1), LEAST_PROBABILITY, 1 - 1e-9)

    hazard, rises = _gompertz_line(-np.log1p(-q))
    line, gompertz = -np.expm1(-hazard), np.asarray(with_line & rises)
    q = np.where(gompertz[..., None], q + GOMPERTZ_SHARE * (line - q), q)

    oldest = ratio(exposure[..., -1], exposure[..., -2:].sum(axis=-1), empty=0.5)
    last = (_CLOSURE[0] + _CLOSURE[1] * np.clip(oldest, *_CLOSURE_SHARES)) / rates[..., -1]
    return table_of(np.maximum(q, LEAST_PROBABILITY), SINGLE, lived, last), gompertz


def graduated_share(table: LifeTable, kept: Floats) -> Floats:
    """The share of the hazard at ages 0 to 85 that is left, if `kept` of the deaths are graduated again.

    The table's own rates are graduated again too, so that doing it twice is no part of the result.
    """
    lived = regroup(table.person_years, SINGLE, GROUPS)
    whole, remaining = (
        graduated_table(
            ratio(regroup(deaths, SINGLE, GROUPS), lived, empty=1.0), lived, "both", np.array(True)
        )[0].death_probability[..., :-1]
        for deaths in (table.deaths, table.deaths * np.maximum(kept, LEAST_PROBABILITY))
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        closed = np.minimum(np.log1p(-remaining) / np.log1p(-whole), 1.0)
    return np.concatenate([closed, np.broadcast_to(kept[..., -1:], closed[..., :1].shape)], axis=-1)


def _gompertz_line(hazard: Floats) -> tuple[Floats, Flags]:
    """The line through GOMPERTZ_ANCHORS at ages 0 to 84, and whether it rises."""
    height = np.log(hazard[..., GOMPERTZ_ANCHORS]).mean(axis=-1)
    centre = GOMPERTZ_ANCHORS.mean(axis=-1)
    slope = np.diff(height) / np.diff(centre)
    return np.exp(height[..., :1] + slope * (SINGLE[:-1] - centre[0])), slope[..., 0] > 0


def on_groups(deaths: Floats, exposure: Floats, grid: Ints) -> tuple[Floats, Floats]:
    """Deaths and exposure on GROUPS, from any grid with a bound at 85. Wider groups are split smoothly."""
    bounds = common_ages(grid, GROUPS)
    deaths, exposure = regroup(deaths, grid, bounds), regroup(exposure, grid, bounds)
    if bounds.size == GROUPS.size:
        return deaths, exposure
    person_years = ungroup_population(exposure[..., :-1], bounds)
    deaths, groups = with_infants_apart(deaths, bounds)
    split = ungroup_deaths(deaths[..., 1:-1], groups[1:], person_years[..., 1:])
    single = (
        np.concatenate([deaths[..., :1], split, deaths[..., -1:]], axis=-1),
        np.concatenate([person_years, exposure[..., -1:]], axis=-1),
    )
    # Splitting and merging again must not turn ten deaths into a hair under ten.
    return regroup(single[0], SINGLE, GROUPS).round(9), regroup(single[1], SINGLE, GROUPS)


def with_infants_apart(deaths: Floats, ages: Ints) -> tuple[Floats, Ints]:
    """Deaths and their grid, with a first group from age 0 split at 1 by INFANT_SHARE."""
    if ages[0] != 0 or ages[1] == 1:
        return deaths, ages
    parts = deaths[..., :1] * [INFANT_SHARE, 1 - INFANT_SHARE]
    return np.concatenate([parts, deaths[..., 1:]], axis=-1), np.insert(ages, 1, 1)


def at_single_ages(values: Floats, ages: Ints) -> Floats:
    """Values at the groups' bounds, joined by straight lines."""
    return values @ np.array([np.interp(SINGLE, ages, unit) for unit in np.eye(ages.size)])


def _by_age(name: str, values: Floats, ages: int) -> Floats:
    if values.shape[-1:] not in ((), (1,), (ages,)):
        raise ValueError(f"{name} must have {ages} ages, but has shape {values.shape}")
    return np.broadcast_to(values, (*values.shape[:-1], ages))
