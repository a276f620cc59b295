"""Graduation of a small population's death rates against a reference population's.

Sources: Lee (2003) for the partial SMR; Wang, Yue and Wang for the Whittaker ratio. Below, d is
deaths, u* the reference's rate and e = exposure * u* the expected deaths.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import number
from twmort.methods.arrays import Floats, ratio, unrepeated
from twmort.methods.at_risk import deaths_and_exposure
from twmort.methods.results import Result
from twmort.methods.whittaker_henderson import whittaker, whittaker_matrix


@dataclass(frozen=True)
class ReferenceGraduation(Result):
    """Graduated rates, with one SMR and one heterogeneity (h squared) for each table.

    A table without deaths has rates and an SMR of zero. One that expects no deaths, or has a
    missing count, is NaN.
    """

    _axes = ("age",)

    rates: Floats
    smr: Floats
    heterogeneity: Floats


def partial_smr(
    deaths: ArrayLike, exposure: ArrayLike, reference_rates: ArrayLike
) -> ReferenceGraduation:
    """v = u* exp[(d h2 ln(d/e) + (1 - d/sum(d)) ln SMR) / (d h2 + 1 - d/sum(d))].

    h2 = max(0, (sum((d - e SMR)^2) - sum(d)) / (SMR^2 sum(e^2))). An age without deaths gets
    SMR u*. So does one that expects none, and deaths there are left out.
    """
    d, e, reference = _observed_and_expected(deaths, exposure, reference_rates)
    smr, heterogeneity = _smr_and_heterogeneity(d, e)
    level, own = smr[..., None], d * heterogeneity[..., None]
    with np.errstate(divide="ignore", invalid="ignore"):
        weight = own / (own + 1 - d / d.sum(axis=-1, keepdims=True))
        departure = np.where(own > 0, (d / (e * level)) ** weight, 1.0)
    return ReferenceGraduation(reference * level * departure, smr, heterogeneity)


def whittaker_ratio(
    deaths: ArrayLike, exposure: ArrayLike, reference_rates: ArrayLike, smoothing: float = 10.0
) -> ReferenceGraduation:
    """v = u* times the Whittaker graduation of r = d/e, where r = 0 and r > 2 SMR become SMR.

    The paper gives no settings. These are second differences, weights e, and h = `smoothing` times
    their mean. Ages with little weight are extrapolated along a line, which can pass zero, so the
    result is held within the range of the ratios that went in.
    """
    d, e, reference = _observed_and_expected(deaths, exposure, reference_rates)
    smr, heterogeneity = _smr_and_heterogeneity(d, e)
    smoothing = number("smoothing", smoothing, 0)
    level, observed = smr[..., None], ratio(d, e)
    ratios = np.where((observed > 0) & (observed <= 2 * level), observed, level)
    weights = ratio(e, e.mean(axis=-1, keepdims=True))
    # Draws that share their expected deaths share a smoother, which is found once.
    if d.size > weights.size * d.shape[-1] and smoothing > 0:
        fitted = (ratios[..., None, :] @ whittaker_matrix(weights, smoothing))[..., 0, :]
    else:
        fitted = whittaker(ratios, weights, smoothing).fitted
    smooth = np.clip(fitted, ratios.min(axis=-1, keepdims=True), ratios.max(axis=-1, keepdims=True))
    return ReferenceGraduation(
        reference * np.where(np.isnan(fitted), level, smooth), smr, heterogeneity
    )


def _observed_and_expected(
    deaths: ArrayLike, exposure: ArrayLike, reference_rates: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    d, n, reference = deaths_and_exposure(deaths, exposure, reference_rates=reference_rates)
    n, reference = unrepeated(n), unrepeated(reference)
    e = np.where(n == 0, 0.0, n * reference)
    return d if e.all() else np.where(e == 0, 0.0, d), e, reference


def _smr_and_heterogeneity(d: Floats, e: Floats) -> tuple[Floats, Floats]:
    total = d.sum(axis=-1)
    smr = ratio(total, e.sum(axis=-1))
    errors = d - e * smr[..., None]
    excess = ratio(np.vecdot(errors, errors) - total, smr**2 * np.vecdot(e, e))
    return smr, np.where(smr == 0, 0.0, np.maximum(excess, 0.0))
