"""Tests of the decennial table's curves against the deaths, in the age groups that were delivered."""

import numpy as np

from twmort.methods.ages import regroup
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.borrowing import GROUP_OF
from twmort.methods.decennial import (
    AGES,
    GOMPERTZ_SHARE,
    PERIOD_YEARS,
    DecennialCurves,
    smoother_freedom,
)
from twmort.methods.graduation_tests import SMALLEST_EXPECTED, FitTests, fit_tests

CURVES = ("whittaker", "gompertz", "blended")


def curve_tests(
    curves: DecennialCurves, deaths: Floats, people: Floats, ages: Ints, own: Floats
) -> dict[str, FitTests]:
    """Counts are by single age, and were delivered on `ages`. `own` is as in `Steadied`.

    A group is evidence against a curve only as far as the curve did not follow it. If it follows a
    share s of the group's departure, the group adds (1 - s)^2 to the degrees of freedom. Whittaker's
    curve has about two parameters for five ages, so it follows a group that wide wholly, unless the
    group borrowed its rate. At single ages, the smoother's effective parameters are deducted.
    """

    def by_group(values: Floats) -> Floats:
        return regroup(values, AGES[:-1], ages[:-1])

    leverage = smoother_freedom(curves.crude, people)
    # The ages from 85 never borrow.
    weight = np.ones(leverage.shape)
    weight[..., : GROUP_OF.size - 1] = own[..., GROUP_OF[:-1]]
    shares = dict(zip(CURVES, np.broadcast_arrays(0.0, 1.0, GOMPERTZ_SHARE), strict=True))
    tests = {}
    for name, share in shares.items():
        expected = -np.log1p(-np.minimum(getattr(curves, name), 1 - 1e-12)) * PERIOD_YEARS * people
        known = ~np.isnan(expected + curves.crude + deaths)
        o, e = (by_group(np.where(known, each, 0.0)) for each in (deaths, expected))
        line = np.where(curves.no_gompertz[..., None], 0.0, share)
        followed = ratio(by_group(np.where(known, expected * weight * (1 - line), 0.0)), e, 0.0)
        followed *= np.minimum(by_group(leverage), 1.0)
        used_up = np.where(np.diff(ages) > 1, 1 - (1 - followed) ** 2, followed)
        parameters = np.nansum(used_up * (e >= SMALLEST_EXPECTED), axis=-1)
        tests[name] = fit_tests(o, e, parameters + 2 * (line > 0).any(axis=-1))
    return tests
