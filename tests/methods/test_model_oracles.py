"""The fits and their forecasts against StMoMo and demography."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import oracle
from twmort.methods.experience import experience
from twmort.methods.index_forecast import random_walk
from twmort.methods.lee_carter import lee_carter_svd, match_life_expectancy
from twmort.methods.lee_carter_likelihood import bootstrap_lee_carter
from twmort.methods.mortality_fit import fit_lee_carter
from twmort.methods.mortality_forecast import Simulation, forecast_mortality
from twmort.methods.old_age_models import fit_apc, fit_cbd


def grid(rows, column):
    return rows.sort("year", "age")[column].to_numpy().reshape(rows["year"].n_unique(), -1)


def data(name, sex="male"):
    rows = oracle(f"in_{name}")
    n = grid(rows, "exposure")
    d = grid(rows, "deaths") if "deaths" in rows else grid(rows, "rate") * n
    return experience(d, n, rows["year"].unique().sort(), rows["age"].unique().sort(), sex)


def summary(model):
    return oracle("stmomo_summary").filter(model=model).row(0, named=True)


def demography_e0(m):
    """For women: Coale and Demeny's a0, and half a year at other ages."""
    lived = np.full(m.shape, 0.5)
    lived[..., 0] = 0.053 + 2.8 * m[..., 0]
    q = m / (1 + (1 - lived) * m)
    alive = np.cumprod(np.concatenate([np.ones_like(q[..., :1]), 1 - q[..., :-1]], -1), -1)
    return (alive * (1 - (1 - lived) * q))[..., :-1].sum(-1) + alive[..., -1] / m[..., -1]


@pytest.mark.parametrize(
    ("case", "source"),
    [("101x51", "ew_male"), ("19x16", "ew_male_19x16"), ("19x16_thinned", "ew_male_19x16_thinned")],
)
def test_the_poisson_fit(case, source):
    fit, by_age, want = (
        fit_lee_carter(data(source)),
        oracle(f"lc_poisson_{case}_age"),
        summary(f"lc_poisson_{case}"),
    )
    assert_allclose([fit.aic, fit.bic], [want["aic"], want["bic"]], rtol=1e-8)
    assert_allclose(fit.static, by_age["ax"], atol=1e-6)
    assert_allclose(fit.terms[0].loading, by_age["bx"], atol=1e-6)
    assert_allclose(fit.terms[0].index, oracle(f"lc_poisson_{case}_year")["kt"], atol=1e-6)
    assert fit.log_likelihood == pytest.approx(want["loglik"], rel=1e-9)
    # StMoMo leaves the cells without deaths out of its deviance.
    assert fit.deviance - 2 * fit.fitted_deaths[fit.data.deaths == 0].sum() == pytest.approx(
        want["deviance"], rel=1e-8
    )
    assert "thinned" not in case or fit.deviance == pytest.approx(258.55888781780175, rel=1e-9)


@pytest.mark.parametrize(
    ("jump_off", "column"), [("fitted", "m_jump_fit"), ("observed", "m_jump_actual")]
)
def test_the_forecast_rates_from_each_jump_off(jump_off, column):
    how = Simulation(20, 200, jump_off=jump_off)
    found = forecast_mortality(
        fit_lee_carter(data("ew_male")), how, np.random.default_rng(1)
    ).rates()
    assert_allclose(
        found.value[[0, 9, 19]], grid(oracle("lc_poisson_forecast_rates"), column), rtol=1e-6
    )


def test_the_svd_fit_and_its_second_stages():
    france, by_age, by_year = (
        data("fr_female", "female"),
        oracle("lc_svd_age"),
        oracle("lc_svd_year"),
    )
    plain = lee_carter_svd(france.deaths, france.exposure)
    assert_allclose([plain.ax, plain.bx], [by_age["ax"], by_age["bx"]], atol=1e-12)
    assert_allclose(plain.kt, by_year["kt_none"], atol=1e-10)
    assert_allclose(
        fit_lee_carter(france, "svd", "deaths").terms[0].index, by_year["kt_dt"], atol=1e-4
    )
    assert_allclose(
        match_life_expectancy(plain, demography_e0(france.rates), demography_e0).kt,
        by_year["kt_e0"],
        atol=1e-4,
    )
    own = fit_lee_carter(france, "svd", "life_expectancy")
    assert_allclose(
        france.life_expectancy(own.rates), france.life_expectancy(france.rates), atol=1e-7
    )


def test_the_svd_forecast():
    want, fit = (
        oracle("lc_svd_forecast"),
        fit_lee_carter(data("fr_female", "female"), "svd", "deaths"),
    )
    k = fit.terms[0].index
    limits = random_walk(k - k[-1], want.height).interval()
    assert_allclose(
        [limits.value, limits.lower, limits.upper],
        want.select("kt_minus_last", "lo95", "hi95").to_numpy().T,
        atol=1e-4,
    )
    found = forecast_mortality(
        fit, Simulation(want.height, 200, jump_off="fitted"), np.random.default_rng(1)
    )
    assert_allclose(demography_e0(found.rates().value), want["e0"], atol=1e-4)


def test_cbd_and_apc():
    old, fitted, by_year = (
        data("ew_male").part(ages=slice(55, 90)),
        oracle("cbd_apc_fitted"),
        oracle("cbd_apc_year"),
    )
    log, logit, apc = fit_cbd(old), fit_cbd(old, logit=True), fit_apc(old)
    for name, fit in (("cbd_log", log), ("cbd_logit", logit)):
        for term in fit.terms:
            assert_allclose(term.index, by_year[f"{name}_{term.name}"], atol=1e-6)
    assert_allclose(log.rates, grid(fitted, "cbd_log_m"), rtol=1e-6)
    assert_allclose(logit.rates / (1 + logit.rates / 2), grid(fitted, "cbd_logit_q"), rtol=1e-6)
    assert_allclose(apc.rates, grid(fitted, "apc_m"), rtol=1e-6)
    assert_allclose(apc.static, oracle("apc_age")["apc_ax"], atol=1e-6)
    assert_allclose(apc.cohorts.effects, oracle("apc_cohort")["apc_gc"], atol=1e-6)
    assert_allclose(
        [log.deviance, apc.deviance],
        [summary(m)["deviance"] for m in ("cbd_log", "apc")],
        rtol=1e-8,
    )
    assert_allclose([log.bic, apc.bic], [summary(m)["bic"] for m in ("cbd_log", "apc")], rtol=1e-8)
    for fit in (log, logit, apc):
        ahead = forecast_mortality(fit, Simulation(5, 200), np.random.default_rng(1)).rates()
        assert_allclose(ahead.value[0], old.rates[-1], rtol=0.15)
        assert (ahead.upper[-1] / ahead.lower[-1] > ahead.upper[0] / ahead.lower[0]).all()


def test_the_loadings_errors_are_those_of_a_bootstrap():
    england = data("ew_male_19x16")
    refits = bootstrap_lee_carter(england.deaths, england.exposure, np.random.default_rng(2), 400)
    assert refits.converged.all()
    (term,) = fit_lee_carter(england).terms
    on_one_scale = refits.bx * (refits.kt @ term.index / (term.index @ term.index))[:, None]
    assert_allclose(term.loading_error, on_one_scale.std(axis=0), rtol=0.15)
