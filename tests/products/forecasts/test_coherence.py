"""The default forecasts agree with each other, on made-up deaths whose true trends are known."""

import numpy as np
import polars as pl
import pytest

from tests.products.excess.inputs import core_of
from tests.products.provisional import country
from tests.products.provisional.country import AGES, PEOPLE
from tests.support import GROUPS, SEXES, to_csv
from twmort.methods import table_from_rates
from twmort.methods.coherent import share_of_men
from twmort.products.forecasts import cause_forecast, forecast, projected_life_table
from twmort.products.product import Inputs
from twmort.settings import Settings

YEARS = range(1992, 2016)


def made(product, core, year, **settings):
    settings = Settings.model_validate({"forecast": {"draws": 400, "models": []} | settings})
    tables = {n.table: core[n.table].filter(pl.col("year") <= year) for n in product.PRODUCT.needs}
    result = product.compute(Inputs(year, tables, settings))
    return {name: pl.concat(parts, how="diagonal_relaxed") for name, parts in result.tables.items()}


def core_with(shares, levels=None):
    """`shares` gives each cause's share of a year's deaths."""
    random, rows = np.random.default_rng(5), []
    for year in YEARS:
        mean = 5 * PEOPLE * country.rates(year, (levels or {}).get(year, 1.0))
        named = shares(year)
        for cause, share in (named | {"other": 1 - sum(named.values())}).items():
            rows += [
                (year, "TW", sex, *group, cause, count)
                for sex, own in zip(SEXES, random.poisson(mean * share), strict=True)
                for group, count in zip(GROUPS, own, strict=True)
            ]
    causes = to_csv("year,area_code,sex,age,age_width,cause,deaths", rows)
    return core_of(country.population(range(1991, 2016), {"TW": 5.0}), causes)


@pytest.fixture(scope="module")
def rising():
    """Two causes whose shares, carried on, would soon pass the whole."""
    return core_with(lambda y: dict.fromkeys(("cancer", "stroke"), 0.45 * 1.05 ** (y - 2015)))


def test_the_causes_leave_a_remainder_however_they_rise(rising):
    parts, whole = (
        made(each, rising, 2015, horizon=50)["mart.mortality_forecast"]
        for each in (cause_forecast, forecast)
    )
    cell = ["year", "sex", "age"]
    summed = parts.group_by(*cell, "model").agg(pl.col("rate").sum())
    found = summed.join(whole.filter("is_default"), cell)
    largest = dict(
        found.group_by("model").agg((pl.col("rate") / pl.col("rate_right")).max()).rows()
    )
    assert 0.9 < largest["shares"] < 1 < largest["lee_carter"]
    assert set(parts.filter("is_default")["model"]) == {"shares"}


def test_both_sexes_follow_from_the_two(rising):
    tables = made(forecast, rising, 2015)
    rates = tables["mart.mortality_forecast"].filter("is_default", year=2016)
    men, women, both = (rates.filter(sex=sex)["rate"].to_numpy() for sex in (*SEXES, "both"))
    assert both == pytest.approx((men + women) / 2, rel=0.02)
    fits = tables["mart.forecast_fit"].filter("is_default").sort("sex")
    assert fits["estimator"][0] == "from_the_sexes"
    assert fits["aic"][0] == pytest.approx(fits["aic"][1:].sum())


def test_men_thin_out_as_a_cohort_ages():
    rates = np.broadcast_to(np.array([0.2, 0.1])[:, None, None], (2, 2, 3))
    shares = share_of_men(np.array([[10.0, 10, 0], [10, 10, 0]]), rates, np.arange(3))
    assert shares[0] == pytest.approx([0.5, *[1 / (1 + np.exp(0.1))] * 2])


@pytest.mark.parametrize("base", [2008, 2009, 2011, 2015])
def test_a_step_at_a_break_is_no_trend(base):
    core = core_with(lambda year: {"diabetes": 0.1 if year < 2008 else 0.16})
    rows = made(cause_forecast, core, base)["mart.mortality_forecast"]
    ahead = rows.filter("is_default", sex="male", year=base + 15, cause="diabetes")["rate"]
    truth = 0.16 * country.rates(base + 15)[0]
    assert ahead.to_numpy()[AGES >= 50] == pytest.approx(truth[AGES >= 50], rel=0.08)


def test_the_second_limits_allow_for_shocks_as_often_as_they_came():
    """One year in twelve had 15% more deaths, so the lower limit is that of such a year."""
    core = core_with(lambda year: {"cancer": 0.3}, {2003: 1.15, 2012: 1.15})
    tables = made(forecast, core, 2015, excluded_years={"all": [1997, 2003, 2012]}, draws=2000)
    fit = tables["mart.forecast_fit"].filter("is_default", sex="male")
    assert {"2003", "2012"} <= set(fit["shock_years"][0].split(","))
    rows = tables["mart.life_expectancy_forecast"].filter(
        "is_default", sex="male", age=0, year=2016
    )
    row = rows.row(0, named=True)
    assert row["life_expectancy"] - row["lower"] < 0.3
    struck = table_from_rates(country.rates(2016, 1.15)[0], AGES).life_expectancy[0]
    assert row["shock_lower"] == pytest.approx(struck, abs=0.2)
    assert row["shock_upper"] == row["upper"]

    none = {"all": [], "accidents": []}
    calm = made(forecast, core_with(lambda year: {"cancer": 0.3}), 2015, excluded_years=none)
    rows = calm["mart.life_expectancy_forecast"]
    assert rows["shock_lower"].equals(rows["lower"])


def test_the_residuals_show_a_year_that_the_fit_misses(rising):
    struck = (pl.col("year") == 2000) & (pl.col("age") == 70)
    deaths = rising["core.deaths"].with_columns(pl.col("deaths") * (1 + 0.1 * struck))
    rows = made(forecast, rising | {"core.deaths": deaths}, 2015)["mart.forecast_residual"]
    assert rows.top_k(2, by="residual").select("year", "age").rows() == [(2000, 70)] * 2
    assert (rows["residual"] ** 2).mean() == pytest.approx(1 - 60 / (24 * 19))


def test_later_years_with_only_one_cause_still_move_its_forecast():
    core = core_with(lambda year: {"cancer": 0.3, "suicide": 0.05 * 1.1 ** max(year - 2011, 0)})
    late = pl.col("year") > 2011
    extract = core | {
        "core.deaths_by_cause": core["core.deaths_by_cause"].filter(
            ~late | (pl.col("cause") == "suicide")
        ),
        "core.deaths": pl.concat(
            [
                core["core.deaths"].filter(~late),
                core["core.deaths"].with_columns(source=pl.lit("moi")),
            ]
        ),
    }
    tables = made(cause_forecast, extract, 2015)
    own = {"cause": "suicide", "sex": "male", "model": "shares"}
    assert tables["mart.forecast_fit"].filter(**own)["years_fitted"].item() == len(YEARS)
    rate = tables["mart.mortality_forecast"].filter(year=2016, age=70, **own)["rate"].item()
    assert rate == pytest.approx(
        0.05 * 1.1**4 * country.rates(2016)[0, AGES == 70].item(), rel=0.05
    )


def test_a_register_with_children_in_one_group_gives_shares_and_infants_all_the_same(rising):
    young = pl.col("age") < 5
    register = rising["core.deaths"].with_columns(
        source=pl.lit("moi"),
        age=pl.when(young).then(0).otherwise("age"),
        age_width=pl.when(young).then(5).otherwise("age_width"),
    )
    core = rising | {
        "core.deaths": pl.concat([rising["core.deaths"], register], how="vertical_relaxed")
    }
    rows = made(cause_forecast, core, 2015)["mart.mortality_forecast"].filter("is_default", age=0)
    assert set(rows["model", "age_width"].rows()) == {("shares", 5)}
    table = made(projected_life_table, core, 2015, draws=200)["mart.projected_life_table"]
    first = table.filter(year=2016, sex="male")
    assert first["death_probability"][0] == pytest.approx(country.rates(2016)[0, 0], rel=0.15)
    assert "infants_split" in first["estimated_inputs"][0]
