"""Kernel graduation of death rates."""

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.ages import age_points
from twmort.methods.arguments import common_shape, positive
from twmort.methods.arrays import Floats, ratio
from twmort.methods.at_risk import deaths_and_exposure


def kernel_rates(
    deaths: ArrayLike, exposure: ArrayLike, ages: ArrayLike, bandwidth: ArrayLike
) -> Floats:
    """v(x) = sum(d K((x - xi)/h)) / sum(n K((x - xi)/h)), where K is the normal density.

    `bandwidth` is h in years: a number or an array over the leading axes. `ages` are the xi, such
    as the groups' midpoints. Source: Copas and Haberman (1983), as used by Wang, Yue and Wang.

    An age without exposure is filled in, and deaths there are left out. The result is NaN in a
    table with missing counts, and more than about 38 bandwidths from any exposure.
    """
    d, n = deaths_and_exposure(deaths, exposure)
    x, h = age_points(ages, d.shape[-1]), positive("bandwidth", bandwidth)
    common_shape(deaths=d.shape[:-1], bandwidth=h.shape)
    kernel = np.exp(-0.5 * ((x[:, None] - x) / h[..., None, None]) ** 2)
    d = np.where(n == 0, 0.0, d)
    return ratio(d[..., None, :] @ kernel, n[..., None, :] @ kernel)[..., 0, :]
