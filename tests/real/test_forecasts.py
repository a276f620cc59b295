"""Forecasts from the ministries' files."""

import numpy as np
import polars as pl
import pytest

from tests.support import select
from twmort.methods.forecast_checks import mape
from twmort.methods.index_methods import index_method
from twmort.methods.mortality_fit import fit_lee_carter
from twmort.methods.mortality_forecast import Simulation, forecast_mortality
from twmort.products.forecasts.forecast_series import by_cause
from twmort.products.forecasts.series import Series
from twmort.products.product import Inputs
from twmort.settings import Settings


def test_every_series_is_forecast_from_its_latest_year(real):
    fits = select(real, "from mart.forecast_fit where is_default")
    assert fits.filter(cause="all")["area_code"].n_unique() == 23
    assert fits.height == 3 * (23 + 10)
    assert set(fits.select(pl.col("cause") == "all", "base_year").rows()) == {
        (True, 2023),
        (False, 2015),
    }
    assert fits.filter(cause="accidents")["excluded_years"].to_list() == ["1999,2009"] * 3


def test_the_sexes_and_the_counties_stay_in_order(real):
    rows = select(real, "from mart.life_expectancy_forecast where is_default and age = 0")
    wide = rows.pivot("sex", index=["area_code", "year"], values="life_expectancy").filter(
        pl.col("area_code") != "09007"
    )
    assert ((wide["male"] < wide["both"]) & (wide["both"] < wide["female"])).all()
    spread = wide.group_by("year").agg(pl.col("both").std()).sort("year")["both"]
    assert spread[-1] < spread[0]


def test_the_papers_accident_forecast(real):
    tables = {
        name: select(real, f"from {name} where area_code = 'TW'")
        for name in ("core.deaths", "core.deaths_by_cause", "core.exposure")
    }
    histories, series = (
        by_cause(Inputs(2015, tables, Settings()), []),
        Series("TW", "both", "accidents"),
    )
    fit = fit_lee_carter(histories.until(2003).experience(series), "weighted")
    how = Simulation(8, 200, index_method("arima(1,2,0)"), "fitted")
    forecast = forecast_mortality(fit, how, np.random.default_rng(0)).rates().value
    later = histories.until(2011).experience(series).part(slice(-8, None))
    assert later.years[later.fitted_years].tolist() == [2004, 2005, 2006, 2007, 2008, 2010, 2011]
    assert mape(forecast, later.rates) <= 13


@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_default_beats_plain_lee_carter_with_honest_intervals(studied, sex):
    rows = select(studied, "from mart.forecast_study where sex != 'both'")
    assert (rows["forecasts"] == 15).all()
    assert rows.height == 2 * 7 * 10
    assert rows.filter(model="lee_carter_svd")["mean_absolute_error"].mean() == pytest.approx(
        0.59, abs=0.01
    )
    default, plain = (
        rows.filter(is_default=True, sex=sex),
        rows.filter(model="lee_carter_svd", sex=sex),
    )
    assert default["mean_absolute_error"].mean() <= 0.7 * plain["mean_absolute_error"].mean()
    assert 0.90 <= rows.filter(is_default=True)["coverage"].mean() <= 0.99


def test_the_default_is_also_the_best_abroad(studied):
    sql = "select model, avg(mean_absolute_error) as error, avg(coverage) as coverage from mart.forecast_country_study group by model"
    best = select(studied, sql).sort("error").row(0, named=True)
    assert best["model"] == "e0_trend"
    assert 0.90 <= best["coverage"] <= 0.99
