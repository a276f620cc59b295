"""The interior ministry's decennial life table (the 11th national table), from age one on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.adjusted_tables import LEAST_PROBABILITY
from twmort.methods.arguments import (
    common_shape,
    flags,
    in_one_order,
    instance,
    numbers,
    per_table,
)
from twmort.methods.arrays import Flags, Floats, ratio
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.columns import LifeTable, table_of
from twmort.methods.gompertz import gompertz_least_squares
from twmort.methods.results import Result
from twmort.methods.whittaker_henderson import whittaker, whittaker_poisson

AGES = np.arange(101)
GRADUATED = np.arange(1, 99)
GOMPERTZ_FITTED = np.arange(50, 99)
GOMPERTZ_SHARE = np.clip((AGES[:-1] - 60) / 26, 0, 1)
LAST_EXPECTANCY = 0.75
PERIOD_YEARS = 3

_ORDER = 3
# For third differences of log rates: stiff enough for a county with a few hundred deaths.
_LOG_SMOOTHING = 1000.0


@dataclass(frozen=True)
class DecennialCurves(Result):
    """Probabilities of dying at ages 0 to 99, NaN where a curve has none.

    `log_scale` marks tables whose Whittaker curve left 1e-5 to 1 and was fitted to log rates instead.
    `no_gompertz` marks those whose old-age line did not rise, so that Whittaker's goes to the top.
    """

    _axes = ("age",)

    crude: Floats
    whittaker: Floats
    gompertz: Floats
    blended: Floats
    log_scale: Flags
    no_gompertz: Flags

    def _labels(self) -> dict[str, Any]:
        return {"age": AGES[:-1]}


def crude_probabilities(deaths: ArrayLike, population: ArrayLike) -> Floats:
    """q' at ages 0 to 99, from three years' deaths and the middle year's closing population.

    With m = D/(3P): q'x = m / (1 + m/2 + (m^2 + (m[x-1] - m[x+1])/2)/12) at ages 2 to 98, and
    q'1 = m1 / (1 + m1/2 + m1 (m1 + ln(m2/m1))/12). Ages 0 and 99, and any without population or
    with NaN counts, are NaN. Where sparse counts make the formula leave 0 to 1, it is 1 - exp(-m).
    """
    d, people = deaths_and_exposure(deaths, population, names=("deaths", "population"))
    if d.shape[-1] < 100:
        raise ValueError("deaths and population must be by single age from 0 to at least 99")
    rate = ratio(d, PERIOD_YEARS * people)
    m, younger, older = (rate[..., GRADUATED + shift] for shift in (0, -1, 1))
    younger, older = np.where(np.isnan(younger), m, younger), np.where(np.isnan(older), m, older)
    slope = (younger - older) / 2
    growth = ratio(older[..., 0], m[..., 0], empty=1.0)
    slope[..., 0] = m[..., 0] * np.log(np.where(growth > 0, growth, 1.0))
    q = ratio(m, 1 + m / 2 + (m**2 + slope) / 12)
    return _at_all_ages(np.where((q >= 0) & (q < 1) & (m < 2), q, -np.expm1(-np.minimum(m, 30.0))))


def graduate(
    crude: ArrayLike, population: ArrayLike, log_scale: ArrayLike = False
) -> DecennialCurves:
    """Smooth q' as the ministry does.

    Whittaker at ages 1 to 98 has third differences, weights P and h = mean P. Gompertz regresses
    ln(-ln p') on age at 50 to 98 with weights P. The two are blended linearly from all Whittaker at
    60 to all Gompertz at 86. A curve that leaves 1e-5 to 1 is fitted to the Poisson likelihood
    instead, and `log_scale` forces that for some tables. No graduated q is under 1e-5.
    """
    q, people = _crude_and_population(crude, population)
    forced = per_table("log_scale", flags("log_scale", log_scale), q.shape[:-1])
    weights = np.where(np.isnan(q), 0.0, np.nan_to_num(people))
    hazard = -np.log1p(-q)
    line = gompertz_least_squares(
        hazard[..., GOMPERTZ_FITTED], weights[..., GOMPERTZ_FITTED], GOMPERTZ_FITTED
    )
    no_gompertz = np.asarray(~(line.slope > 0))
    gompertz = np.where(
        no_gompertz[..., None] | (AGES[:-1] < GOMPERTZ_FITTED[0]),
        np.nan,
        -np.expm1(-line.hazard(AGES[:-1])),
    )

    w = weights[..., GRADUATED]
    smooth = _at_all_ages(
        whittaker(
            q[..., GRADUATED], w, ratio(w.sum(axis=-1), (w > 0).sum(axis=-1), 1.0), _ORDER
        ).fitted
    )
    shown = ~np.isnan(q) | (GOMPERTZ_SHARE < 1) | no_gompertz[..., None]
    unlawful = (shown & ~((smooth >= LEAST_PROBABILITY) & (smooth < 1)))[..., GRADUATED].any(
        axis=-1
    )
    on_logs = np.asarray(unlawful | forced)
    if on_logs.any():
        exposure = PERIOD_YEARS * w[on_logs]
        fit = whittaker_poisson(
            np.nan_to_num(hazard[on_logs][..., GRADUATED]) * exposure,
            exposure,
            _LOG_SMOOTHING,
            _ORDER,
        )
        smooth[on_logs] = _at_all_ages(-np.expm1(-np.exp(np.minimum(fit.fitted, 3.0))))
    smooth = np.where(shown, np.maximum(smooth, LEAST_PROBABILITY), np.nan)

    to_the_top = np.concatenate([smooth[..., :-1], smooth[..., -2:-1]], axis=-1)
    mixed = np.where(
        GOMPERTZ_SHARE == 1,
        gompertz,
        smooth + GOMPERTZ_SHARE * np.where(GOMPERTZ_SHARE > 0, gompertz - smooth, 0),
    )
    return DecennialCurves(
        q,
        smooth,
        gompertz,
        np.where(no_gompertz[..., None], to_the_top, mixed),
        on_logs,
        no_gompertz,
    )


def graduate_without_cause(
    crude: ArrayLike, population: ArrayLike, kept: ArrayLike
) -> DecennialCurves:
    """Graduate q' (D - Dcause)/D, where `kept` is that share by age, for any number of causes.

    A table stays on its parent's scale, so that the gain is not an artefact of the fallback. Where
    only the cause-deleted curve leaves 1e-5 to 1, the parent's is scaled by the ratio of the two fits
    on the log scale.
    """
    q, people = _crude_and_population(crude, population)
    share = numbers("kept", kept, 0, 1)
    if share.shape[-1:] not in ((), (1,), q.shape[-1:]):
        raise ValueError(f"kept must have ages 0 to 99, but has shape {share.shape}")
    common_shape(crude=q.shape[:-1], kept=share.shape[:-1])
    parent = graduate(q, people)
    deleted = graduate(q * share, people, parent.log_scale)
    switched = (deleted.log_scale & ~parent.log_scale)[..., None]
    if not switched.any():
        return deleted
    scale = ratio(parent.blended, graduate(q, people, log_scale=True).blended, empty=1.0)
    scaled = np.clip(deleted.blended * scale, LEAST_PROBABILITY, 1.0)
    blended = np.where(switched, scaled, deleted.blended)
    return DecennialCurves(**vars(deleted) | {"blended": blended})


def decennial_table(
    graduation: DecennialCurves, infant_probability: ArrayLike, infant_years: ArrayLike
) -> LifeTable:
    """The table to age 100, with L = (l[x] + l[x+1])/2 from age one and T100 = 0.75 l100."""
    q = np.array(instance("graduation", graduation, DecennialCurves).blended)
    lived = np.full(q.shape, 0.5)
    q[..., 0], lived[..., 0] = (
        per_table(name, numbers(name, value, 0, 1), q.shape[:-1])
        for name, value in (
            ("infant_probability", infant_probability),
            ("infant_years", infant_years),
        )
    )
    return table_of(q, AGES, lived, np.array(LAST_EXPECTANCY))


def smoother_freedom(crude: Floats, population: Floats) -> Floats:
    """Each age's part, 0 to 99, in the Whittaker curve's effective number of parameters."""
    w = np.where(np.isnan(crude), 0.0, np.nan_to_num(population[..., :100]))[..., GRADUATED]
    fit = whittaker(
        crude[..., GRADUATED], w, ratio(w.sum(axis=-1), (w > 0).sum(axis=-1), 1.0), _ORDER
    )
    return np.nan_to_num(_at_all_ages(w * fit.standard_error**2))


def _crude_and_population(crude: ArrayLike, population: ArrayLike) -> tuple[Floats, Floats]:
    """Both at ages 0 to 99, in one shape."""
    in_one_order(crude=crude, population=population)
    q, people = numbers("crude", crude, 0, 1), numbers("population", population, 0)
    if q.shape[-1:] != (100,):
        raise ValueError(f"crude must be by single age from 0 to 99, but has shape {q.shape}")
    if not people.ndim or people.shape[-1] < 100:
        raise ValueError("population must be by single age from 0 to at least 99")
    shape = (*common_shape(crude=q.shape[:-1], population=people.shape[:-1]), 100)
    return np.broadcast_to(q, shape), np.broadcast_to(people[..., :100], shape)


def _at_all_ages(graduated: Floats) -> Floats:
    edge = np.full((*graduated.shape[:-1], 1), np.nan)
    return np.concatenate([edge, graduated, edge], axis=-1)
