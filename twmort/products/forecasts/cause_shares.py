"""Causes as shares of all deaths, so that their forecasts add up to less than that of all causes."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from twmort.methods.arrays import Floats, Ints
from twmort.methods.coherent import as_parts
from twmort.methods.experience import Experience
from twmort.methods.index_forecast import CannotForecast
from twmort.methods.mortality_fit import fit_lee_carter
from twmort.methods.mortality_forecast import MortalityForecast, Simulation, forecast_mortality
from twmort.products.forecasts.series import Outcome
from twmort.reference.causes import OTHER


def forecast_shares(
    causes: Mapping[str, Experience],
    every_cause: Experience,
    whole: MortalityForecast,
    how: Simulation,
    random: Callable[[str], np.random.Generator],
) -> dict[str, Outcome | CannotForecast]:
    """Each cause's rates, or why it has none. `every_cause` has the deaths that they are shares of.

    What the causes leave is forecast like one more, and takes in those that cannot be forecast.
    In a year with only some of the causes, they are shares of the deaths behind the `whole`.
    """
    every_cause = _filled(every_cause, whole.data)

    def share(cause: str, data: Experience) -> Outcome:
        shares, last = _as_a_share(data, every_cause), data.years[data.fitted_years][-1]
        if last not in shares.years[shares.fitted_years]:
            raise CannotForecast(f"it is a share of all causes, and {last} has no count of those")
        fit = fit_lee_carter(shares, "shrunk")
        return Outcome(forecast_mortality(fit, how, random(cause)), fit, "shrunk", how.jump_off)

    made, failed = {}, {}
    for cause, data in causes.items():
        try:
            made[cause] = share(cause, data)
        except CannotForecast as error:
            failed[cause] = error
    forecasts = [each.forecast for each in made.values()]
    rest = _remainder([causes[cause] for cause in made], every_cause)
    if made and rest.deaths.any():
        try:
            forecasts.append(share(OTHER, rest).forecast)
        except CannotForecast as error:
            raise CannotForecast(f"for the other causes together, {error}") from None
    parts = as_parts(forecasts, whole) if made else []
    return failed | {
        cause: replace(
            made[cause],
            forecast=replace(part, data=_as_fitted(causes[cause], part.data)),
            is_a_share=True,
        )
        for cause, part in zip(made, parts, strict=False)
    }


def _on_calendar(values: Floats, years: Ints, wanted: Ints) -> Floats:
    """Zero in the years before its first. Both calendars end with the base year."""
    return np.pad(values, [(max(len(wanted) - len(years), 0), 0), (0, 0)])[-len(wanted) :]


def _filled(counted: Experience, other: Experience) -> Experience:
    theirs = (
        _on_calendar(getattr(other, name), other.years, counted.years)
        for name in ("deaths", "exposure", "weights")
    )
    deaths, exposure, weights = (
        np.where(counted.weights > 0, own, each)
        for own, each in zip(
            (counted.deaths, counted.exposure, counted.weights), theirs, strict=True
        )
    )
    return replace(counted, deaths=deaths, exposure=exposure, weights=weights)


def _as_fitted(data: Experience, share: Experience) -> Experience:
    used = share.weights > 0
    return replace(data, deaths=share.deaths, exposure=data.exposure * used, weights=share.weights)


def _as_a_share(data: Experience, every_cause: Experience) -> Experience:
    total = _on_calendar(every_cause.deaths, every_cause.years, data.years) * (data.weights > 0)
    return replace(
        data, deaths=data.deaths * (total > 0), exposure=total, weights=data.weights * (total > 0)
    )


def _remainder(causes: list[Experience], every_cause: Experience) -> Experience:
    """In the cells that every cause has."""
    deaths, weights = every_cause.deaths, every_cause.weights
    for each in causes:
        deaths = deaths - _on_calendar(each.deaths, each.years, every_cause.years)
        weights = weights * _on_calendar(each.weights, each.years, every_cause.years)
    return replace(
        every_cause,
        deaths=np.maximum(deaths, 0.0).round(6) * (weights > 0),
        weights=weights,
        breaks=tuple(sorted({year for each in causes for year in each.breaks})),
    )
