"""Life expectancy and the standardised rate from an estimate, by the methods of the final figures."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from twmort.methods.ages import common_ages, regroup
from twmort.methods.annual import OPEN_AGE, graduated_table
from twmort.methods.arrays import Floats, ratio
from twmort.methods.borrowing import GROUPS
from twmort.methods.intervals import normal_quantile
from twmort.methods.rate_tables import expectancy_of
from twmort.methods.standardisation import standardised_rate, worth_of_a_death
from twmort.products.counts import SEXES, with_both_sexes
from twmort.products.frames import area_axis, long_frame
from twmort.products.life_tables.life_table import FEW_DEATHS, YOUNGEST_OPEN_AGE, default_table
from twmort.products.life_tables.nation import reference_from
from twmort.products.provisional.estimates import PROVISIONAL, Estimate, counted, has_counts
from twmort.products.yearly_counts import History
from twmort.reference.areas import NATION
from twmort.reference.standards import STANDARDS

STANDARD = "mohw"
_NUDGE = 1e-4
# By SEXES, the sexes whose deaths count.
_WHOSE = with_both_sexes(np.eye(2))[..., None]


def figures(estimate: Estimate) -> pl.DataFrame:
    """A row for each sex that has a believable life table."""
    grid, nation = estimate.grid, estimate.nation
    deaths, exposure = with_both_sexes(estimate.deaths), with_both_sexes(estimate.exposure)
    reference = None
    if nation and OPEN_AGE in nation.grid:
        counts = with_both_sexes(nation.deaths), with_both_sexes(nation.exposure)
        reference = reference_from(*counts, nation.grid)
    table = default_table(deaths, exposure, grid, reference)
    expectancy = table[0].life_expectancy[:, 0] if table else np.full(len(SEXES), np.nan)
    margin = _margin(estimate, _years_for_a_death(estimate, deaths, exposure))

    standard = STANDARDS[STANDARD]
    shared = common_ages(grid, standard.ages)
    weights, lived = (
        regroup(standard.weights, standard.ages, shared),
        regroup(exposure, grid, shared),
    )
    sdr = standardised_rate(regroup(deaths, grid, shared), lived, weights).value
    worth = worth_of_a_death(lived, weights)[:, np.searchsorted(shared, grid, "right") - 1]
    factor = np.exp(ratio(_margin(estimate, worth), sdr))
    total = deaths.sum(axis=-1)
    return long_frame(
        [
            area_axis([estimate.area], [estimate.notes.union(table[1] if table else ())]),
            {"sex": SEXES},
        ],
        deaths=total,
        exposure=exposure.sum(axis=-1),
        life_expectancy=expectancy,
        lower=expectancy - margin,
        upper=expectancy + margin,
        sdr=sdr,
        sdr_lower=sdr / factor,
        sdr_upper=sdr * factor,
        reliability=np.where(total < FEW_DEATHS, "few_deaths", PROVISIONAL),
    ).drop_nans()


def final_figures(history: History, year: int, areas: Iterable[str]) -> pl.DataFrame | None:
    """The like figures from the year's own counts. A county's published life table pools three years."""
    nation = counted(history, year, NATION) if has_counts(history, year, NATION) else None
    own = [
        counted(history, year, area, None if area == NATION else nation)
        for area in areas
        if has_counts(history, year, area)
    ]
    found = [figures(each) for each in own if each.grid[-1] >= YOUNGEST_OPEN_AGE]
    named = pl.col("deaths", "life_expectancy", "sdr").name.prefix("final_")
    return pl.concat(found).select("area_code", "sex", named) if found else None


def _margin(estimate: Estimate, worth: Floats) -> Floats:
    """Half the interval of a figure that one death, by SEXES and age, moves by `worth`."""
    slopes = (_WHOSE * worth[:, None] * estimate.deaths).reshape(len(SEXES), -1)
    return normal_quantile(0.95) * np.sqrt(((slopes @ estimate.covariance) * slopes).sum(axis=-1))


def _years_for_a_death(estimate: Estimate, deaths: Floats, exposure: Floats) -> Floats:
    """By trial. The annual table's old ages follow a line, which gives some groups more weight."""
    grid, rates = estimate.grid, np.maximum(ratio(deaths, exposure, 0.0), 1e-9)
    trials = rates * (1 + _NUDGE * np.eye(grid.size + 1, grid.size, -1)[:, None])
    if grid.size == GROUPS.size:
        at_birth = graduated_table(trials, exposure, SEXES, np.array(True))[0].life_expectancy
    else:
        at_birth = expectancy_of(trials, grid, SEXES)
    return ratio((at_birth[1:, :, 0] - at_birth[0, :, 0]).T, _NUDGE * deaths, 0.0)
