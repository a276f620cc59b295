from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import oracle
from twmort.methods.whittaker_henderson import (
    whittaker,
    whittaker_2d,
    whittaker_matrix,
    whittaker_poisson,
    whittaker_poisson_2d,
)

X = np.linspace(-1, 1, 40)
RATE = np.exp(-4 + 2 * X + 0.3 * np.sin(4 * X))
CASES = list(product(["full", "thinned"], ["gaussian", "poisson"], [2, 3], ["fixed", "reml"]))
# WH's own log rates are further than the tolerance from solving the equations here.
INEXACT = {"thinned_poisson_q3_fixed", "thinned_poisson_q3_reml", "thinned_gaussian_q3_reml"}


def differences(size, order):
    return np.diff(np.eye(size), order, axis=0)


def log_rates(deaths, exposure):
    return np.log(np.where(deaths > 0, deaths / exposure, np.nan))


def oracle_counts(data):
    suffix = "" if data == "full" else "_thinned"
    return [oracle("in_wh_1d")[name + suffix].to_numpy() for name in ("deaths", "exposure")]


def by_least_squares(values, weights, smoothing, order):
    """The same minimum from an orthogonal factorisation, which loses half as many digits."""
    design = np.vstack([smoothing**0.5 * differences(values.size, order), np.diag(weights**0.5)])
    target = np.append(np.zeros(values.size - order), weights**0.5 * np.nan_to_num(values))
    return np.linalg.lstsq(design, target)[0]


@pytest.mark.parametrize(("data", "framework", "order", "choice"), CASES)
def test_one_dimension_agrees_with_wh(data, framework, order, choice):
    case = f"{data}_{framework}_q{order}_{choice}"
    expected, summary = (oracle(f"wh_1d_{n}").filter(case=case) for n in ("fitted", "summary"))
    deaths, exposure = oracle_counts(data)
    # The criterion is flat in these two cases, so the oracle's choice is taken as given.
    flat = (data, order, choice) == ("thinned", 3, "reml")
    smoothing = summary["lambda"].item() if flat or choice == "fixed" else "reml"
    if framework == "poisson":
        fit = whittaker_poisson(deaths, exposure, smoothing, order)
    else:
        fit = whittaker(log_rates(deaths, exposure), deaths, smoothing, order)
    assert fit.converged
    assert_allclose(fit.smoothing, summary["lambda"].item(), rtol=1e-3)
    assert_allclose(fit.standard_error, expected["se"], rtol=1e-4)
    assert_allclose(fit.effective_dimension, summary["sum_edf"].item(), rtol=1e-4)

    def gap_to_solution(log_rate):
        values, weights = log_rates(deaths, exposure), deaths
        if framework == "poisson":
            weights = exposure * np.exp(log_rate)
            values = log_rate + deaths / weights - 1
        return np.abs(by_least_squares(values, weights, fit.smoothing, order) - log_rate).max()

    tolerance, theirs = 1e-8 if choice == "fixed" else 1e-5, expected["log_m"].to_numpy()
    assert gap_to_solution(fit.fitted) < 1e-8
    if case in INEXACT:
        assert gap_to_solution(theirs) > tolerance
    else:
        assert_allclose(fit.fitted, theirs, atol=tolerance, rtol=0)


def test_two_dimensions_agree_with_wh():
    cells = oracle("in_ew_male").sort("year", "age")
    counts = [cells[c].to_numpy().reshape(51, 101)[-15:, 60:90] for c in ("deaths", "exposure")]
    expected = oracle("wh_2d_fitted").sort("year", "age")
    for case, smoothing, tolerance in (("fixed", (100, 1000), 1e-7), ("reml", "reml", 1e-4)):
        fit, summary = whittaker_poisson_2d(*counts, smoothing), oracle("wh_2d_summary")
        chosen = summary.filter(case=case).select("lambda_year", "lambda_age", "sum_edf").row(0)
        assert_allclose([*fit.smoothing, fit.effective_dimension], chosen, rtol=1e-3)
        assert_allclose(fit.fitted.ravel(), expected[f"log_m_{case}"], atol=tolerance, rtol=0)
        assert_allclose(fit.standard_error.ravel(), expected[f"se_{case}"], rtol=tolerance)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_weighted_moments_below_the_order_are_kept(order):
    random = np.random.default_rng(order)
    values, weights = random.normal(size=(50, 40)), random.integers(0, 9, (50, 40))
    smoothing, powers = 10 ** random.uniform(-3, 8, 50), np.vander(X, order)
    fitted = whittaker(values, weights, smoothing, order).fitted
    assert_allclose((weights * fitted) @ powers, (weights * values) @ powers, atol=1e-7)
    deaths = random.poisson(10 * weights * RATE)
    fitted = whittaker_poisson(deaths, 10 * weights, smoothing, order).fitted
    assert_allclose((10 * weights * np.exp(fitted)) @ powers, deaths @ powers, atol=1e-7)


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("smoothing", [0.01, 1e9, "reml"])
def test_polynomials_pass_unchanged_and_fill_gaps(order, smoothing):
    random = np.random.default_rng(order)
    curve, weights = np.vander(X, order) @ random.normal(size=order), random.integers(0, 5, 40)
    values = np.where(weights > 0, curve, np.nan)
    assert_allclose(whittaker(values, weights, smoothing, order).fitted, curve, atol=1e-7)
    fit = whittaker_poisson(weights * np.exp(values), weights, smoothing, order)
    assert_allclose(fit.fitted, curve, atol=1e-7)


def test_no_smoothing_returns_the_data():
    fit = whittaker(RATE, 4, 0)
    assert_allclose(fit.fitted, RATE)
    assert_allclose(fit.standard_error, 0.5)
    assert_allclose(fit.effective_dimension, 40)


def test_sparse_counts_reach_the_maximum():
    random = np.random.default_rng(1)
    exposure = 8.0 * (random.random((300, 40)) > 0.2)
    deaths = random.poisson(exposure * RATE)
    exposure[:, 20], deaths[:, 20] = 8, 1
    assert (deaths == 0).mean() > 0.7
    fit, second = whittaker_poisson(deaths, exposure, 50), differences(40, 2)
    assert fit.converged.all()
    score = deaths - exposure * np.exp(fit.fitted)
    assert_allclose(score, 50 * fit.fitted @ second.T @ second, atol=1e-8)


@pytest.mark.parametrize("smoothing", [10.0, "reml"])
def test_a_bad_table_leaves_the_others_alone(smoothing):
    good = np.random.default_rng(2).poisson(1000 * RATE) + 1.0
    only_oldest = 3.0 * (X == 1)
    deaths = np.array([[good, 0 * good], [np.where(X == 1, np.nan, good), only_oldest]])
    for fit, alone in (
        (whittaker_poisson(deaths, 1000, smoothing), whittaker_poisson(good, 1000, smoothing)),
        (whittaker(RATE, deaths, smoothing), whittaker(RATE, good, smoothing)),
    ):
        assert fit.converged.tolist() == [[True, False], [False, False]]
        assert_allclose(fit.fitted[0, 0], alone.fitted, rtol=1e-10)
        for part in (fit.fitted, fit.standard_error, fit.effective_dimension):
            assert np.isnan(part[~fit.converged]).all()
    assert not whittaker(np.nan * RATE, 1, smoothing).converged


def test_two_gaussian_dimensions_solve_the_normal_equations():
    random = np.random.default_rng(3)
    values, weights = random.normal(size=(2, 5, 8)), random.integers(0, 4, (2, 5, 8))
    smoothing = [(2, 30), (7, 0.5)]
    fit = whittaker_2d(values, weights, smoothing, (1, 3))
    years, ages = np.kron(differences(5, 1), np.eye(8)), np.kron(np.eye(5), differences(8, 3))
    for row, (by_year, by_age) in enumerate(smoothing):
        penalty = by_year * years.T @ years + by_age * ages.T @ ages
        inverse = np.linalg.inv(np.diag(weights[row].ravel()) + penalty)
        assert_allclose(fit.fitted[row].ravel(), inverse @ (weights * values)[row].ravel())
        assert_allclose(fit.standard_error[row].ravel() ** 2, np.diag(inverse))


def test_reml_in_two_gaussian_dimensions_beats_every_point_of_a_grid():
    values = np.sin(np.arange(6))[:, None] + np.cos(np.arange(9) / 2)
    values = (values + np.random.default_rng(4).normal(0, 0.2, (6, 9))).ravel()
    years, ages = np.kron(differences(6, 2), np.eye(9)), np.kron(np.eye(6), differences(9, 2))

    def criterion(by_year, by_age):
        penalty = by_year * years.T @ years + by_age * ages.T @ ages
        system = 25 * np.eye(54) + penalty
        loss = 25 * values @ (values - np.linalg.solve(system, 25 * values))
        return loss + np.linalg.slogdet(system)[1] - np.log(np.linalg.eigvalsh(penalty)[4:]).sum()

    chosen = whittaker_2d(values.reshape(6, 9), 25, "reml").smoothing
    grid = product(np.logspace(-1, 4, 16), repeat=2)
    assert criterion(*chosen) <= min(criterion(*point) for point in grid)


def test_bad_settings_are_errors():
    for settings, message in (
        ((1, "gcv"), "reml"),
        ((1, -1), "smoothing must not be negative"),
        ((-1, 1), "weights must not be negative"),
        ((1, 1, 40), "order"),
    ):
        with pytest.raises(ValueError, match=message):
            whittaker(RATE, *settings)


def test_the_smoothers_matrix_graduates_as_the_solver_does():
    random = np.random.default_rng(3)
    weights, values = random.uniform(0, 2, (4, 18)), random.normal(size=(4, 18))
    weights[1, 3:9], weights[2, 1:], weights[3, 0] = 0, 0, np.nan
    fitted = (values[:, None] @ whittaker_matrix(weights, 10.0))[:, 0]
    np.testing.assert_allclose(fitted, whittaker(values, weights, 10.0).fitted, atol=1e-12)
    assert np.isnan(fitted).any(axis=-1).tolist() == [False, False, True, True]
