"""The interior ministry's annual life table: single ages 0 to 84, and 85 and over.

The ministry does not document its smoothing. These steps were worked out from its published curves,
and docs/methods.md gives the evidence for each.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import abridged_ages, age_grid, common_ages, regroup
from twmort.methods.arguments import counts
from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.chiang import ObservedTable, chiang_table
from twmort.methods.columns import death_probability, infant_years_lived, life_table
from twmort.methods.gompertz import gompertz_poisson
from twmort.methods.ungroup import ungroup_deaths, ungroup_population

OPEN_AGE = 85
GOMPERTZ_FITTED = np.arange(60, 80)
GOMPERTZ_FROM = 70
# With fewer deaths at the fitted ages, the extrapolated line is noisier than the rates it replaces.
GOMPERTZ_MIN_DEATHS = 200
# Of deaths under five, where they are delivered as one group. It hardly moves life expectancy.
INFANT_SHARE = 0.8

# Greville's nine-term cubic moving average, and his rule for extending a series at its start.
_GREVILLE = np.array([-99, -24, 288, 648, 805, 648, 288, -24, -99]) / 2431
_EXTENSION = np.array([1.352613, 0.114696, -0.287231, -0.180078])


@dataclass(frozen=True)
class AnnualTable(ObservedTable):
    """An annual table. `gompertz` marks those whose old ages follow the fitted line."""

    gompertz: Flags


def annual_table(
    deaths: ArrayLike,
    exposure: ArrayLike,
    ages: ArrayLike,
    sex: ArrayLike = "both",
    kept: ArrayLike = 1.0,
) -> AnnualTable:
    """Graduate deaths and exposure on any grid that has a bound at 85, as the ministry does.

    1. Deaths are merged into five-year groups from age 5, and split again smoothly.
    2. q = m / (1 + (1 - a) m), with a = 0.5 except under one.
    3. From age 70, q comes from a Gompertz line fitted at ages 60 to 79.
    4. Greville's nine-term average smooths ages 1 to 84.
    5. e85 = 1/m - 1/2, where m is the rate at 85 and over.

    Standard errors are Chiang's, from the unsmoothed table of the same single-age counts.

    For a cause-deleted table, `kept` is the share of deaths from all other causes at ages 0 to 85.
    It is applied after step 1, and its leading axes broadcast against those of the counts.
    """
    d, n = counts(deaths=deaths, exposure=exposure)
    grid = age_grid(ages, d.shape[-1])
    if grid[0] != 0 or OPEN_AGE not in grid:
        raise ValueError(f"ages must start at 0 and have a group that starts at {OPEN_AGE}")
    single = np.arange(OPEN_AGE + 1)
    d, n = _single_ages(d, n, grid)
    enough = d[..., GOMPERTZ_FITTED].sum(axis=-1) >= GOMPERTZ_MIN_DEATHS
    d, n = np.broadcast_arrays(d * np.asarray(kept), n)
    observed = chiang_table(d, n, single, sex)

    fit = gompertz_poisson(d[..., GOMPERTZ_FITTED], n[..., GOMPERTZ_FITTED], GOMPERTZ_FITTED)
    gompertz = (fit.slope > 0) & enough
    # The moving average reaches four years past 84.
    reach = np.arange(OPEN_AGE + 4)
    q = observed.death_probability[..., np.minimum(reach, OPEN_AGE - 1)]
    line = death_probability(fit.hazard(reach), 1, 0.5)
    q = np.where(gompertz[..., None] & (reach >= GOMPERTZ_FROM), line, q)
    q = np.concatenate([q[..., :1], _greville(q[..., 1:])], axis=-1)

    lived = np.full(q.shape, 0.5)
    lived[..., 0] = infant_years_lived(ratio(d[..., 0], n[..., 0], empty=0.0), sex)
    # From five-year groups, as an open group without deaths must not borrow the tail of a smooth split.
    abridged = [regroup(each, single, abridged_ages(OPEN_AGE)) for each in (d, n)]
    inverse_rate = chiang_table(abridged[0], abridged[1], abridged_ages(OPEN_AGE)).life_expectancy[
        ..., -1
    ]
    table = life_table(q, single, lived, np.maximum(inverse_rate - 0.5, inverse_rate / 2))
    return AnnualTable(
        **vars(table),
        standard_error=observed.standard_error,
        borrowed=observed.borrowed,
        gompertz=gompertz,
    )


def _single_ages(deaths: Floats, exposure: Floats, grid: Ints) -> tuple[Floats, Floats]:
    """Deaths and exposure at ages 0 to 84 and 85 and over."""
    bounds = grid[grid <= OPEN_AGE]
    exposure = regroup(exposure, grid, bounds)
    person_years = ungroup_population(exposure[..., :-1], bounds)

    groups = common_ages(grid, np.union1d(abridged_ages(OPEN_AGE), [2, 3, 4]))
    deaths, groups = with_infants_apart(regroup(deaths, grid, groups), groups)
    split = ungroup_deaths(deaths[..., 1:-1], groups[1:], person_years[..., 1:])
    return (
        np.concatenate([deaths[..., :1], split, deaths[..., -1:]], axis=-1),
        np.concatenate([person_years, exposure[..., -1:]], axis=-1),
    )


def with_infants_apart(deaths: Floats, ages: Ints) -> tuple[Floats, Ints]:
    """Deaths and their grid, with a first group from age 0 split at 1 by INFANT_SHARE."""
    if ages[0] != 0 or ages[1] == 1:
        return deaths, ages
    parts = deaths[..., :1] * [INFANT_SHARE, 1 - INFANT_SHARE]
    return np.concatenate([parts, deaths[..., 1:]], axis=-1), np.insert(ages, 1, 1)


def _greville(q: Floats) -> Floats:
    """Smooth all but the last four values. Its negative weights can overshoot, hence the clip."""
    for _ in range(4):
        q = np.concatenate([(q[..., :4] @ _EXTENSION)[..., None], q], axis=-1)
    windows = np.lib.stride_tricks.sliding_window_view(q, _GREVILLE.size, axis=-1)
    return np.asarray(np.clip(windows @ _GREVILLE, 0.0, 1.0))
