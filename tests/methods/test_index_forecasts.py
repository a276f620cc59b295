import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from tests.support import oracle, shared
from twmort.methods.arima import arima, auto_arima
from twmort.methods.forecast_checks import ljung_box, mape, mape_grade
from twmort.methods.index_forecast import CannotForecast, closed_up, random_walk, reverting
from twmort.methods.index_methods import index_method
from twmort.methods.s_curve import s_curve

ARIMA_CASES = pytest.mark.parametrize(
    ("series", "order"), [(s, o) for s in ("full", "gap") for o in ("1-2-0", "0-2-1", "0-1-0")]
)


def test_the_random_walk_is_that_of_r():
    expected, parameters = oracle("rwd_forecast"), oracle("rwd_params").row(0)
    found = random_walk(oracle("lc_poisson_101x51_year")["kt"], expected.height)
    assert_allclose(list(found.parameters.values()), parameters[:3], rtol=1e-12)
    for level in (80, 95):
        limits = found.interval(level / 100)
        assert_allclose(limits.lower, expected[f"rwf_lo{level}"], rtol=1e-12)
        assert_allclose(limits.upper, expected[f"rwf_hi{level}"], rtol=1e-12)
    assert_allclose(
        found.interval(parameter_uncertainty=False).lower, expected["stmomo_lo95"], rtol=1e-12
    )


@ARIMA_CASES
def test_arima_is_that_of_r(series, order):
    params, expected, residuals = (
        oracle(f"arima_{name}").filter(series=series, order=order)
        for name in ("params", "forecast", "residuals")
    )
    want, pdq = params.row(0, named=True), tuple(map(int, order.split("-")))
    found = arima(oracle("in_arima_series")[series].to_numpy(), expected.height, pdq)
    assert found.parameters[want["term"]] == pytest.approx(want["coef"], abs=1e-5)
    assert found.parameters["log_likelihood"] == pytest.approx(
        want["loglik"], abs=1e-6 * abs(want["loglik"])
    )
    assert found.parameters["aicc"] == pytest.approx(want["aicc"], abs=1e-4)
    assert found.parameters["variance"] == pytest.approx(want["sigma2_forecast"], rel=1e-5)
    assert_allclose(found.mean, expected["mean"], atol=4e-4)
    for level in (80, 95):
        limits = found.interval(level / 100, parameter_uncertainty=False)
        assert_allclose(
            limits.upper - limits.lower, expected[f"hi{level}"] - expected[f"lo{level}"], rtol=1e-4
        )
    assert_allclose(
        found.residuals[pdq[1] :], residuals["residual"].to_numpy()[pdq[1] :], atol=1e-4
    )
    assert (found.interval().upper > limits.upper).all()


@pytest.mark.parametrize("series", ["full", "gap"])
def test_the_random_walk_agrees_with_its_arima_form(series):
    values = np.r_[np.nan, oracle("in_arima_series")[series].to_numpy(), np.nan, np.nan]
    closed, filtered = random_walk(values, 5), arima(values, 5, (0, 1, 0))
    assert_allclose(closed.mean, filtered.mean, rtol=1e-6)
    assert_allclose(closed.process_covariance, filtered.process_covariance, rtol=1e-4)
    assert_allclose(closed.parameter_covariance, filtered.parameter_covariance, rtol=0.05)
    assert_allclose(closed.residuals, filtered.residuals, atol=1e-4)


def test_ljung_box_is_that_of_r():
    for want in oracle("ljung_box").iter_rows(named=True):
        residuals = oracle("arima_residuals").filter(series=want["series"], order=want["order"])[
            "residual"
        ]
        found = ljung_box(
            residuals.to_numpy()[want["dropped_first"] :],
            want["lag"],
            int(want["order"] != "0-1-0"),
        )
        assert_allclose(
            list(vars(found).values()), [want["statistic"], want["df"], want["p_value"]], rtol=1e-10
        )
    assert np.isnan(ljung_box([1.0, 2.0, np.nan], 5).p_value)


@pytest.mark.parametrize(
    ("column", "published"),
    [
        ("peyll_per_1000", [8.86, 8.05, 7.23]),
        ("wypll_per_1000", [6.32, 5.52, 4.72]),
        ("loss_100m_ntd_2009", [147.55, 127.89, 108.23]),
    ],
)
def test_the_papers_forecasts_with_the_years_closed_up(column, published):
    table = pl.read_csv(shared("published/accident_losses_1985_2009.csv"))
    series = np.where(table["year"].is_in([1999, 2009]), np.nan, table[column])
    assert_allclose(arima(closed_up(series), 3, (0, 2, 1)).mean, published, atol=0.05)
    assert abs(arima(series, 3, (0, 2, 1)).mean[0] - published[0]) > 0.5


def test_the_papers_s_curve_is_recovered_from_points_on_it():
    curve = 7.226 - 26.9 * 0.000398 ** (0.8706 ** np.arange(70.0))
    found = s_curve(np.where(np.isin(np.arange(25), [14, 24]), np.nan, curve[:25]), 45)
    assert_allclose(
        [found.parameters[p] for p in ("L0", "L", "a", "b")],
        [7.226, -26.9, 0.000398, 0.8706],
        rtol=1e-5,
    )
    assert_allclose(found.mean, curve[25:], atol=1e-5)
    assert (found.mean > 7.226 - 26.9).all()


def test_the_chosen_order_suits_the_series():
    shocks = np.random.default_rng(3).normal(size=150)
    assert auto_arima(np.cumsum(shocks - 1), 2).method == "arima(0,1,0)"
    assert auto_arima(np.cumsum(shocks[1:] - 0.8 * shocks[:-1] - 1), 2).method == "arima(0,1,1)"
    assert auto_arima(np.cumsum(np.cumsum(shocks + 0.2)), 2).method.startswith("arima(0,2,")


def test_simulated_intervals_cover_a_short_random_walk():
    random, covered = np.random.default_rng(4), []
    for walk in np.cumsum(random.normal(-1, 1, (600, 20)), axis=1):
        lower, upper = np.quantile(
            random_walk(walk[:10], 10).simulate(random, 1000)[:, -1], [0.025, 0.975]
        )
        covered.append(lower <= walk[-1] <= upper)
    assert 0.93 <= np.mean(covered) <= 0.97


def test_a_reverting_series_returns_to_zero_with_bounded_variance():
    values, random = np.zeros(2000), np.random.default_rng(5)
    for t in range(1, values.size):
        values[t] = 0.8 * values[t - 1] + random.normal()
    found = reverting(values, 60)
    assert found.parameters["ar1"] == pytest.approx(0.8, abs=0.04)
    assert found.mean[-1] == pytest.approx(0, abs=1e-4)
    assert found.process_covariance[-1, -1] == pytest.approx(1 / (1 - 0.64), rel=0.12)


@pytest.mark.parametrize(
    ("method", "series", "reason"),
    [
        ("random_walk", [1, np.nan, 2], "2 usable years"),
        ("arima(1,2,0)", [1, 2, 4, 3], "4 usable years"),
        ("arima(0,1,1)", [0] * 12, "does not vary"),
        ("auto_arima", [3] * 12, "no ARIMA order"),
        ("s_curve", 1 / (1 + np.exp(6 - np.arange(14))), "does not fall"),
        ("s_curve", -np.exp(np.arange(14) / 4), "did not converge"),
    ],
)
def test_a_series_that_cannot_be_forecast_says_why(method, series, reason):
    with pytest.raises(CannotForecast, match=reason):
        index_method(method)(np.array(series, float), 3)


def test_mape_and_its_grades():
    assert mape([110, 45, 3], [100, 50, 0]) == pytest.approx(10)
    grades = [mape_grade(each) for each in (9.9, 10, 20, 50, np.nan)]
    assert grades == ["highly_accurate", "good", "reasonable", "inaccurate", None]
