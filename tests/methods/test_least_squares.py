"""The regression and the piecewise line, against SciPy and against known lines."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from twmort.methods.piecewise import akaike, held_out_errors, piecewise_lines, random_splits
from twmort.methods.regression import least_squares, normality_test, runs_test, variance_tests

DRAWS = np.random.default_rng(1)
X = DRAWS.uniform(400, 900, 60)
Y = 89 - 0.022 * X + DRAWS.normal(0, 0.3, 60)


def test_a_line_equals_scipys_and_leaves_out_missing_points():
    peer = stats.linregress(X, Y)
    fit = least_squares(np.append(X, [np.nan, 1])[:, None], np.append(Y, [1, np.nan]))
    assert fit.observations == 60
    assert fit.coefficients == pytest.approx([peer.intercept, peer.slope])
    assert fit.standard_errors == pytest.approx([peer.intercept_stderr, peer.stderr])
    assert fit.r_squared == pytest.approx(peer.rvalue**2)
    assert np.log(fit.p_values[1]) == pytest.approx(np.log(peer.pvalue))


def test_prediction_limits_cover_new_points():
    draws = np.random.default_rng(2)
    x = draws.uniform(0, 1, (4000, 9, 2))
    y = x @ [2, -1] + draws.normal(size=(4000, 9))
    limits = least_squares(x[:, :8], y[:, :8]).predict(x[:, 8:])
    assert np.mean((limits.lower < y[:, 8:]) & (y[:, 8:] < limits.upper)) == pytest.approx(
        0.95, abs=0.01
    )


@pytest.mark.parametrize("second", [2 * X, np.full(60, 0.3), np.zeros(60), np.full(60, np.nan)])
def test_a_term_that_adds_nothing_gives_no_fit(second):
    fit = least_squares(np.column_stack([X, second]), Y)
    assert np.isnan([*fit.coefficients, fit.r_squared, normality_test(fit.residuals).p_value]).all()


def test_the_normality_test_equals_scipys():
    for values in (Y, np.exp(X / 100)):
        peer = stats.kstest(stats.zscore(values, ddof=1), "norm")
        ours = normality_test(np.append(np.nan, values))
        assert ours.statistic == pytest.approx(peer.statistic)
        assert ours.p_value == pytest.approx(peer.pvalue, abs=0.02)


def test_the_variance_tests_compare_quartiles():
    residuals = np.random.default_rng(3).normal(size=60) * np.where(np.quantile(X, 0.75) < X, 5, 1)
    quartiles, tests = residuals[X.argsort()].reshape(4, 15), variance_tests(residuals, X)
    for a, b in combinations(range(4), 2):
        f = quartiles[a].var() / quartiles[b].var()
        assert tests[a + 1, b + 1].statistic == pytest.approx(f)
        assert tests[a + 1, b + 1].p_value == pytest.approx(2 * stats.f.sf(max(f, 1 / f), 14, 14))


def test_two_runs_are_two_of_the_twenty_orders_of_six_signs():
    test = runs_test(np.array([1.0, -1, 1, -1, np.nan, 1, -1]), [0, 9, 1, 8, 2, 3, 7])
    assert (test.statistic, test.p_value) == (2, pytest.approx(2 / 20))


def test_a_bent_line_is_recovered_and_preferred():
    x = np.linspace(0, 1000, 201)
    truth = np.interp(x, [0, 300, 700, 1000], [95, 80, 72, 71])
    exact = piecewise_lines(x, truth)[2]
    assert exact.knots[0] == pytest.approx([300, 700])
    assert exact.slopes[0] == pytest.approx([-0.05, -0.02, -1 / 300])
    assert exact.intercepts[0] == pytest.approx([95, 86, 72 + 7 / 3])

    y = truth + np.random.default_rng(4).normal(0, 0.2, x.size)
    errors = held_out_errors(x, y, random_splits(x.size, 20, np.random.default_rng(5))).mean(axis=1)
    aic = [akaike(line, y)[0] for line in piecewise_lines(x, y)]
    assert errors[2] < errors[1] < errors[0] and aic[2] < aic[1] < aic[0]


def test_points_left_out_move_neither_knots_nor_line():
    training = random_splits(60, 1, np.random.default_rng(6))
    assert training.sum() == 48
    sound, spoilt = (
        piecewise_lines(X, y, 3, training)[3] for y in (Y, np.where(training[0], Y, 0))
    )
    assert spoilt.fitted == pytest.approx(sound.fitted)
