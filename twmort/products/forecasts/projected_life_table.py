"""For actuaries: the nation's forecast by single age, with cohorts' life expectancies and annuities."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from twmort.methods.ages import abridged_ages, regroup
from twmort.methods.arrays import Floats
from twmort.methods.coherent import share_of_men
from twmort.methods.index_forecast import CannotForecast
from twmort.methods.mortality_forecast import quantile_limits
from twmort.methods.projection import (
    LAST_AGE,
    SINGLE_AGES,
    annuities_due,
    closed_rates,
    projected_probabilities,
)
from twmort.methods.ungroup import ungroup_population
from twmort.products.counts import SEXES, Counts, Notes
from twmort.products.forecasts.forecast_fits import about
from twmort.products.forecasts.forecast_models import DEFAULT
from twmort.products.forecasts.forecast_rows import FAR
from twmort.products.forecasts.forecast_series import (
    AGES,
    all_causes,
    latest_years,
    since_first_year,
    too_few_years,
)
from twmort.products.forecasts.series import Series
from twmort.products.frames import area_axis, long_frame
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.register_deaths import UNSCALED
from twmort.products.yearly_counts import DEATH_COLUMNS, yearly_counts
from twmort.reference.areas import NATION

TABLE, COHORTS = "mart.projected_life_table", "mart.cohort_life_expectancy"
POOLED_YEARS = 3
# Each has every age in up to 210 years.
MOST_DRAWS = 1000

_COUNTED = np.arange(101)
_GROUPS = abridged_ages(100)
# With an open group from this age on, nearly all the old are counted by age.
_OLDEST = 95
# About the share of centenarians who live another year.
_SURVIVING = 0.6


@dataclass(frozen=True)
class Projection:
    """One sex's q by year and single age, and its `draws`. `labels` are the columns of all its rows."""

    labels: dict[str, Any]
    probabilities: Floats
    draws: Floats


def compute(inputs: Inputs) -> Result:
    if reason := too_few_years(inputs, "core.deaths"):
        return Result(skipped=[(None, reason)])
    try:
        found = projections(inputs)
    except CannotForecast as error:
        return Result(skipped=[(NATION, str(error))])
    result, settings = Result(), inputs.settings.forecast
    for each in found:
        years = inputs.year + 1 + np.arange(len(each.probabilities))
        labels, ages = pl.DataFrame([each.labels]), {"age": SINGLE_AGES}
        q = quantile_limits(each.probabilities, each.draws)
        rows = long_frame(
            [labels, {"year": years}, ages], death_probability=q.value, lower=q.lower, upper=q.upper
        )
        result.add(TABLE, rows.with_columns(FAR))
        lives, annuity = (
            quantile_limits(
                annuities_due(each.probabilities, rate, settings.horizon),
                annuities_due(each.draws, rate, settings.horizon),
            )
            for rate in (0.0, settings.interest)
        )
        rows = long_frame(
            [labels, {"year": years[: settings.horizon]}, ages],
            life_expectancy=lives.value - 0.5,
            lower=lives.lower - 0.5,
            upper=lives.upper - 0.5,
            interest=settings.interest,
            annuity_due=annuity.value,
            annuity_lower=annuity.lower,
            annuity_upper=annuity.upper,
        )
        result.add(COHORTS, rows.with_columns(FAR))
    return result


def projections(inputs: Inputs) -> list[Projection]:
    """By SEXES, until the last forecast year's newborn reach LAST_AGE. Raises CannotForecast."""
    settings, histories = inputs.settings.forecast, all_causes(inputs, [NATION])
    fewer = settings.model_copy(update={"draws": min(settings.draws, MOST_DRAWS)})
    forecaster = replace(histories, settings=fewer).forecaster(
        inputs.year, settings.horizon + LAST_AGE
    )
    series = [Series(NATION, sex) for sex in SEXES.tolist()]
    outcomes = [forecaster.forecast(each, DEFAULT) for each in series]
    data = outcomes[-1].forecast.data
    if data.ages[-1] < AGES[-1]:
        raise CannotForecast(f"its oldest age group starts below {AGES[-1]}")
    years = data.years[data.fitted_years][-POOLED_YEARS:].tolist()
    died, lived = zip(*yearly_counts(inputs, years, _COUNTED, [NATION]).values(), strict=True)
    deaths, exposure = (Counts.stack([y.take([NATION]) for y in each]) for each in (died, lived))
    deaths, people = deaths.summed(NATION), _by_single_age(exposure.summed(NATION))
    shared = deaths.bounds[0] & exposure.bounds.all(axis=0)
    grid = _GROUPS[shared[_GROUPS]]
    today, is_whole = _by_single_age(lived[-1].take([NATION])), grid[-1] >= _OLDEST
    made = [
        projected_probabilities(
            outcomes[sex].forecast, closed_rates(own, grid, people[sex]), today[sex], is_whole
        )
        for sex, own in enumerate(deaths.on_grid(grid, 0))
    ]
    rates = -np.log1p(-np.minimum([q for q, _ in made], 1 - 1e-9))
    # Each year's people are those that the year before's rates left.
    before = np.concatenate([rates[:, :1], rates[:, :-1]], axis=1)
    men = share_of_men(today, before, SINGLE_AGES)
    made.append((_mean(made[0][0], made[1][0], men), _mean(made[0][1], made[1][1], men)))

    stand_ins = {
        "infants_split": grid[1] != 1,
        "ungrouped_population": not exposure.bounds[:, : grid[-1]].all(),
        f"ages_end_at_{grid[-1]}": not is_whole,
    }
    found = []
    for each, outcome, (q, draws) in zip(series, outcomes, made, strict=True):
        fitted = histories.notes(each, data.years[data.fitted_years].tolist())
        notes = Notes(filter(stand_ins.get, stand_ins)).union(*fitted) - {UNSCALED}
        summary = about(histories, each, outcome, None)
        labels = {name: summary[name] for name in ("base_year", "sex", "reliability")}
        found.append(Projection(labels | area_axis([NATION], [notes]).row(0, named=True), q, draws))
    return found


def _by_single_age(exposure: Counts) -> Floats:
    """By sex, at SINGLE_AGES. The open group is spread roughly, which serves for weights."""
    grid = _COUNTED[exposure.bounds[0]]
    grouped = regroup(exposure.values[0], _COUNTED, grid)
    older = np.cumprod(np.interp(SINGLE_AGES[grid[-1] :], [85, 100], [0.9, _SURVIVING]))
    return np.hstack(
        [ungroup_population(grouped[:, :-1], grid), grouped[:, -1:] * older / older.sum()]
    )


def _mean(male: Floats, female: Floats, men: Floats) -> Floats:
    return female + men.astype(male.dtype) * (male - female)


PRODUCT = Product(
    name="projected_life_table",
    tables=(TABLE, COHORTS),
    needs=(
        Need(
            "core.deaths",
            also=since_first_year,
            areas=(NATION,),
            columns=DEATH_COLUMNS,
            register_first=True,
        ),
        Need("core.exposure", also=since_first_year, areas=(NATION,)),
    ),
    compute=compute,
    settings=("forecast",),
    base_years=latest_years,
)
