"""Forecasts from the ministries' files."""

import numpy as np
import polars as pl
import pytest

from tests.support import select, value
from twmort.methods.ages import abridged_ages, regroup
from twmort.methods.forecast_checks import mape
from twmort.methods.index_methods import index_method
from twmort.methods.mortality_fit import fit_lee_carter
from twmort.methods.mortality_forecast import Simulation, forecast_mortality
from twmort.methods.projection import closed_rates
from twmort.products.forecasts import forecast, projected_life_table
from twmort.products.forecasts.forecast_series import by_cause
from twmort.products.forecasts.series import Series
from twmort.products.product import Inputs
from twmort.settings import Settings


def test_every_series_is_forecast_from_its_latest_year(real):
    fits = select(real, "from mart.forecast_fit where is_default")
    assert fits.filter(cause="all")["area_code"].n_unique() == 23
    assert len(fits.filter(base_year=2023)) == 3 * 23
    assert len(fits.filter(base_year=2015, area_code="TW")) == 3 * 11
    assert set(fits.select(pl.col("cause") == "all", "base_year").rows()) == {
        (True, 2023),
        (True, 2015),
        (False, 2015),
    }
    assert fits.filter(cause="accidents")["excluded_years"].to_list() == ["1999,2009"] * 3


def test_the_sexes_and_the_counties_stay_in_order(real):
    rows = select(
        real, "from mart.life_expectancy_forecast where is_default and age = 0 and base_year = 2023"
    )
    wide = rows.pivot("sex", index=["area_code", "year"], values="life_expectancy")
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
    rates = forecast_mortality(fit, how, np.random.default_rng(0)).rates().value
    later = histories.until(2011).experience(series).part(slice(-8, None))
    assert later.years[later.fitted_years].tolist() == [2004, 2005, 2006, 2007, 2008, 2010, 2011]
    assert mape(rates, later.rates) <= 13


def scores(home, table, where):
    """By model, over all its forecasts."""
    means = ", ".join(
        f"weighted_avg({name}, forecasts) as {name}" for name in ("mean_absolute_error", "coverage")
    )
    rows = select(home, f"select model, {means} from mart.{table} where {where} group by model")
    return {model: figures for model, *figures in rows.rows()}


@pytest.mark.parametrize(
    ("table", "target", "baseline"),
    [("forecast_study", 0.42, 0.44), ("forecast_recent_study", 0.35, 0.38)],
)
def test_the_default_beats_lee_miller_with_honest_intervals(studied, table, target, baseline):
    found = scores(studied, table, "sex != 'both'")
    error, coverage = found["age_trends"]
    assert found["lee_miller"][0] == pytest.approx(baseline, abs=0.01)
    assert error <= target and error < found["lee_miller"][0]
    assert 0.90 <= coverage <= 0.99


def test_the_default_beats_it_in_the_countries_held_out(studied):
    found = scores(studied, "forecast_country_study", "is_held_out")
    assert found["age_trends"][0] < found["lee_miller"][0]
    assert 0.90 <= found["age_trends"][1] <= 0.99


def test_cancer_at_70_keeps_falling(real):
    sql = "from mart.mortality_forecast where is_default and cause = 'cancer' and age = 70 order by year"
    for (_,), rows in select(real, sql).group_by("sex"):
        assert (rows["rate"].diff().drop_nulls() < 0).all()


def computed(home, product, year, **settings):
    tables = {
        need.table: select(home, f"from {need.table} where year between 1975 and {year}")
        for need in product.needs
    }
    result = product.compute(Inputs(year, tables, Settings.model_validate({"forecast": settings})))
    return {name: pl.concat(parts, how="diagonal_relaxed") for name, parts in result.tables.items()}


@pytest.mark.parametrize("base", [2015, 2023])
def test_the_limits_are_believable_at_50_years(real, base):
    rows = computed(real, forecast.PRODUCT, base, horizon=50)["mart.life_expectancy_forecast"]
    assert (rows["age"] + rows["shock_upper"]).max() < 120
    first, last = (rows.filter("is_default", age=0, year=year) for year in (base + 1, base + 50))
    assert (first["life_expectancy"] - last["shock_lower"]).max() < 3


def test_no_published_limit_is_the_cap_and_the_earthquake_is_a_shock(real):
    for table in ("life_expectancy_forecast", "provisional_forecast"):
        assert value(real, f"select max(age + shock_upper) from mart.{table}") < 120
    fits = select(
        real, "from mart.forecast_fit where cause = 'all' and area_code = 'TW' and is_default"
    )
    # It killed as many women as men, so it stands out among women's fewer deaths.
    assert fits.filter(sex="female")["shock_years"].str.starts_with("1999").to_list() == [True] * 2


def observed_q(home, years):
    sql = f"""
        select sex, age, 1 - exp(-sum(deaths) / sum(exposure)) as observed
        from core.deaths join core.exposure using (year, area_code, sex, age)
        where area_code = 'TW' and source = 'moi' and age between 80 and 94 and year in {years}
        group by all
    """
    return select(home, sql)


@pytest.mark.parametrize("base", [2009, 2013, 2016])
def test_the_closed_table_is_near_the_next_three_years(real, base):
    years = [base + 1, base + 2, base + 3]
    rows = computed(real, projected_life_table.PRODUCT, base, draws=200)[
        "mart.projected_life_table"
    ]
    found = rows.filter(year=base + 2).join(observed_q(real, years), ["sex", "age"])
    gaps = found["death_probability"] / found["observed"] - 1
    assert len(gaps) == 30 and gaps.abs().mean() < 0.05


@pytest.mark.parametrize("years", [(2007, 2008, 2009), (2017, 2018, 2019), (2021, 2022, 2023)])
@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_closure_is_within_5_per_cent_of_three_pooled_years(real, years, sex):
    sql = f"""
        select age, sum(deaths) as deaths, sum(exposure) as exposure
        from core.deaths join core.exposure using (year, area_code, sex, age)
        where area_code = 'TW' and source = 'moi' and sex = '{sex}' and year in {years} group by age order by age
    """
    ages, deaths, exposure = select(real, sql).to_numpy().T
    groups = abridged_ages(100)
    rates = closed_rates(regroup(deaths, ages, groups), groups, exposure)
    assert -np.expm1(-rates[80:95]) == pytest.approx(-np.expm1(-deaths / exposure)[80:95], rel=0.05)
