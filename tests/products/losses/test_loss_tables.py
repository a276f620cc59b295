"""From a small inbox to the tables, against arithmetic done here."""

import numpy as np
import polars as pl
import pytest
from pydantic import ValidationError

from tests.support import (
    GROUPS,
    causes_csv,
    death_count,
    deaths_csv,
    deliver,
    population_csv,
    run,
    select,
    to_csv,
)
from twmort.history.explain import explain
from twmort.products.losses import economic_loss, loss_forecast, years_lost
from twmort.products.product import Inputs
from twmort.reference import taiwan_2000
from twmort.settings import Settings
from twmort.settings.losses import SeriesModel
from twmort.warehouse.home import Home

YEARS, AREAS = range(2005, 2011), ["TW", "63000"]
AGES = np.array([age for age, _ in GROUPS])
ALL_DEATHS = np.array([2 * death_count(age, 100_000) for age in AGES])
CANCER = 2 * (ALL_DEATHS // 8)
WORKING = (AGES >= 15) & (AGES < 65)
NATIONAL = {"area_code": "TW", "sex": "both", "cause": "cancer"}
STAND_INS = "earnings_in_wide_age_groups,earnings_profile_of_2020,employed_over_population"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Half of those under 40 work, and all who are older, for twice the pay. 2005 has no prices."""
    home = tmp_path_factory.mktemp("losses")
    employed = [(y, a, 5, 1e5 if a < 40 else 2e5) for y in YEARS for a in AGES[WORKING]]
    earnings = [(y, "", "", 500_000) for y in YEARS] + [(2020, 15, 25, 1e6), (2020, 40, "", 2e6)]
    inbox = deliver(
        home / "inbox",
        people_csv=population_csv(range(2004, 2011), AREAS, 100_000),
        deaths_csv=deaths_csv(YEARS, AREAS, 100_000),
        causes_csv=causes_csv(YEARS, AREAS, 100_000),
        earnings_csv=to_csv("year,age,age_width,annual_earnings", earnings),
        employed_csv=to_csv("year,age,age_width,employed", employed),
        prices_csv=to_csv("year,price_index", [(y, 100 + 5 * (y - 2009)) for y in YEARS[1:]]),
    )
    run(home, inbox, only="loss_backtest")
    return home


@pytest.fixture(scope="module")
def tables(home):
    needs = (*economic_loss.PRODUCT.needs, *loss_forecast.PRODUCT.needs)
    return {need.table: select(home, f"from {need.table}") for need in needs}


def computed(module, tables, **losses):
    result = module.compute(Inputs(2010, tables, Settings.model_validate({"losses": losses})))
    made = {name: pl.concat(parts, how="diagonal") for name, parts in result.tables.items()}
    return made.get(module.PRODUCT.tables[0]), [reason for _, reason in result.skipped]


def life_table(tables, column):
    rows = tables["mart.life_table"].filter(year=2010, area_code="TW", sex="both")
    return rows.filter(pl.col("age").is_in(AGES.tolist())).sort("age")[column].to_numpy()


def published_loss(tables, earned):
    alive = life_table(tables, "survivors")
    reached = loss = 0.0
    for k in range(AGES.size - 1):
        dying = 1 - alive[k + 1] / alive[k]
        reached = (reached + CANCER[k]) * (1 - dying * (1 - CANCER[k] / ALL_DEATHS[k]))
        loss += 2.5 * reached * earned[k] * WORKING[k]
    return loss * 100 / 105


def observed_loss(rows):
    return rows.filter(**NATIONAL, year=2010, basis="observed", method="published").row(
        0, named=True
    )


@pytest.mark.parametrize("basis", ["observed", "standardised"])
def test_years_lost(home, tables, basis):
    standard = np.sum(taiwan_2000.BY_SEX, axis=0)
    deaths = CANCER * (standard / 200_000 if basis == "standardised" else 1)
    cell = {**NATIONAL, "year": 2010, "basis": basis}
    row = tables["mart.years_lost"].filter(**cell).row(0, named=True)
    wypll = 50 * deaths[:4].sum() + deaths[WORKING] @ (62.5 - AGES[WORKING])
    assert row["peyll"] == pytest.approx(deaths @ life_table(tables, "life_expectancy"))
    assert row["peyll_per_1000"] == pytest.approx(row["peyll"] / (19 * 200))
    assert (row["wypll"], row["wypll_per_1000"]) == pytest.approx((wypll, wypll / 2000))
    on_standard = 1000 * wypll / standard[WORKING].sum() if basis == "standardised" else None
    assert row["wypll_per_1000_standard"] == pytest.approx(on_standard)
    assert row["mean_ypll70"] == pytest.approx(row["ypll70"] / deaths[AGES < 70].sum())
    assert (row["rank_by_deaths"], row["rank_by_peyll"]) == (1, 1)
    by_age = select(home, "from mart.years_lost_by_age").filter(**cell)
    for name in ("deaths", "peyll", "wypll", "ypll70"):
        assert by_age[name].sum() == pytest.approx(row[name])


def test_a_county_with_the_nations_rates_has_its_rates_and_its_share_of_the_totals(tables):
    def tenth(name, column):
        return tables[name].with_columns(
            pl.when(area_code="63000").then(pl.col(column) / 10).otherwise(column)
        )

    counts = {
        "core.deaths": "deaths",
        "core.deaths_by_cause": "deaths",
        "core.exposure": "exposure",
    }
    given = tables | {n: tenth(n, c) for n, c in counts.items()}
    rows, _ = computed(years_lost, given)
    nation, county = rows.filter(basis="standardised", sex="male", cause="all").rows(named=True)
    for name in ("peyll_per_1000", "wypll_per_1000", "wypll_per_1000_standard"):
        assert county[name] == pytest.approx(nation[name])
    for name in ("deaths", "peyll", "wypll", "ypll70"):
        assert county[name] == pytest.approx(nation[name] / 10)
    assert county["peyll_per_1000_upper"] > nation["peyll_per_1000_upper"]
    losses = computed(economic_loss, given)[0].filter(sex="both", cause="all", method="lifetime")
    for basis, people in (("observed", 19 * 200_000), ("standardised", np.sum(taiwan_2000.BY_SEX))):
        whole, part = losses.filter(basis=basis).rows(named=True)
        assert part["loss_ntd"] == pytest.approx(whole["loss_ntd"] / 10)
        assert part["loss_ntd_per_person"] == pytest.approx(whole["loss_ntd"] / people)
    own, _ = computed(years_lost, tables, life_table="own")
    assert (county["life_table_area"], set(own["life_table_area"])) == ("TW", set(AREAS))


def test_a_loss_is_as_reliable_as_the_deaths_that_it_rests_on(home, tables):
    """Hundreds die of cancer in old age, and two before retirement."""
    few = pl.when(pl.col("age") < 65, cause="cancer").then(pl.col("age") == 40).otherwise("deaths")
    given = tables["core.deaths_by_cause"].with_columns(deaths=few.cast(pl.Float64))
    found = {
        module: set(
            computed(module, tables | {"core.deaths_by_cause": given})[0].filter(**NATIONAL)[
                "reliability"
            ]
        )
        for module in (years_lost, economic_loss)
    }
    assert found == {years_lost: {"reliable"}, economic_loss: {"few_deaths"}}
    by_age = select(home, "from mart.years_lost_by_age").filter(basis="observed")
    assert (by_age["reliability"] == "few_deaths").equals(by_age["deaths"] < 10)


def test_deaths_in_wider_groups_are_spread_and_flagged(tables):
    def merged(name):
        wide = pl.col("age").is_between(25, 44)
        return tables[name].with_columns(
            age=pl.when(wide).then(25).otherwise("age"),
            age_width=pl.when(wide).then(20).otherwise("age_width"),
        )

    rows, _ = computed(
        years_lost,
        tables | {name: merged(name) for name in ("core.deaths", "core.deaths_by_cause")},
    )
    cell = {"area_code": "TW", "sex": "both", "cause": "all", "basis": "observed", "year": 2010}
    row = rows.filter(**cell).row(0, named=True)
    assert (row["reliability"], row["estimated_inputs"]) == ("coarse_ages", "ungrouped_deaths")
    assert row["deaths"] == pytest.approx(ALL_DEATHS.sum())
    fine = tables["mart.years_lost"].filter(**cell)
    assert row["wypll"] == pytest.approx(fine["wypll"].item(), rel=0.005)


def test_an_area_that_cannot_be_valued_is_skipped_with_the_reason(tables):
    def changed(change, *names):
        return computed(years_lost, tables | {name: change(tables[name]) for name in names})

    deaths = "core.deaths", "core.deaths_by_cause"
    in_a_township = changed(lambda rows: rows.with_columns(area_code=pl.lit("63000010")), *deaths)
    assert in_a_township == (None, ["no whole county has deaths by cause"])
    old = pl.col("age") >= 65
    open_at_65 = changed(
        lambda rows: rows.with_columns(
            pl.col("age").clip(0, 65), age_width=pl.when(~old).then("age_width")
        ),
        *deaths,
    )
    assert open_at_65 == (None, ["its oldest group of deaths starts below 70"] * 2)
    rows, reasons = changed(lambda rows: rows.filter(area_code="63000"), "core.exposure")
    assert reasons == ["its population is missing, for one sex or both"]
    assert rows["peyll_per_1000"].is_null().equals(rows["basis"] == "standardised")


def test_the_loss_with_stand_ins(tables):
    # A third of the employed are under 40, so the mean of 500,000 is 300,000 and 600,000.
    row = observed_loss(tables["mart.economic_loss"])
    assert row["loss_ntd"] == pytest.approx(published_loss(tables, np.where(AGES < 40, 15e4, 6e5)))
    assert (row["estimated_inputs"], row["price_year"]) == (STAND_INS, 2009)
    county = tables["mart.economic_loss"].filter(area_code="63000", sex="male")
    assert set(county["estimated_inputs"]) == {
        f"{STAND_INS},economy_of_nation,economy_of_both_sexes"
    }


def test_the_loss_with_every_input_has_no_flag(tables):
    ages = pl.DataFrame({"year": 2010, "age": AGES[WORKING], "age_width": 5})
    rows, _ = computed(
        economic_loss,
        tables
        | {
            "core.earnings_by_age": ages.with_columns(annual_earnings=pl.col("age") * 1e4),
            "core.participation_rates": ages.with_columns(participation_rate=0.6),
            "core.employment_rates": ages.with_columns(employment_rate=0.95),
        },
    )
    row = observed_loss(rows)
    assert row["loss_ntd"] == pytest.approx(published_loss(tables, 0.6 * 0.95 * AGES * 1e4))
    assert row["estimated_inputs"] is None


def test_without_any_profile_the_mean_stands_in(tables):
    profile = "core.earnings_by_age"
    row = observed_loss(computed(economic_loss, tables | {profile: tables[profile].clear()})[0])
    assert row["loss_ntd"] == pytest.approx(published_loss(tables, np.where(AGES < 40, 25e4, 5e5)))
    assert "mean_earnings_at_all_ages" in row["estimated_inputs"]


def test_settings_move_the_loss_as_the_sensitivity_table_says(home, tables):
    assumed = {"discount_rate": 0.05, "wage_growth": 0.02}
    cell = {**NATIONAL, "year": 2010, "basis": "standardised", "method": "lifetime"}
    rows, _ = computed(economic_loss, tables, price_year=99, **assumed)
    table = select(home, "from mart.economic_loss_sensitivity").filter(**cell)
    listed = table.filter(**assumed)["loss_ntd"].item()
    assert rows.filter(**cell)["loss_ntd"].item() == pytest.approx(1.05 * listed)
    default = tables["mart.economic_loss"].filter(**cell)["loss_ntd"].item()
    assert table.filter("is_default")["loss_ntd"].item() == pytest.approx(default)
    assert listed < default
    early, _ = computed(economic_loss, tables, retirement_age=60)
    listed = table.filter(retirement_age=60)["loss_ntd"].item()
    assert early.filter(**cell)["loss_ntd"].item() == pytest.approx(listed)
    assert listed < default
    assert table["retirement_age"].max() == 65


def test_a_year_that_lacks_an_input_has_no_row_and_a_reason(home, tables):
    assert set(tables["mart.economic_loss"]["year"]) == set(YEARS[1:])
    skipped = select(home, "select year, reason from ops.skipped where product = 'economic_loss'")
    assert (2005, "core.prices has no index for that year") in skipped.rows()
    crowded = tables["core.employed"].with_columns(pl.col("employed") * 2)
    late = tables["core.earnings_by_age"].filter(age=40)
    for given, settings, reason in [
        ({}, {"price_year": 2021}, "no index for 2021, the price year"),
        ({}, {"retirement_age": 70}, "ages 15 to 69 have neither"),
        ({"core.employed": crowded}, {}, "more people employed"),
        ({"core.earnings_by_age": late}, {}, "do not cover ages 15 to 64"),
        ({"mart.life_table": tables["mart.life_table"].clear()}, {}, "has a life table"),
    ]:
        rows, reasons = computed(economic_loss, tables | given, **settings)
        assert rows is None and reason in reasons[0]


def test_explain_names_the_economys_files(home):
    key = {**NATIONAL, "year": "2006", "basis": "observed"}
    files = {f["name"]: f["years"] for f in explain(Home(home), "economic_loss", key)["files"]}
    assert files["earnings.csv"] == [2006, 2020]
    assert (files["prices.csv"], files["employed.csv"]) == ([2006, 2009], [2006])


def test_every_year_with_enough_history_is_a_base_year_and_is_backtested(home, tables):
    forecasts = select(home, "from mart.loss_forecast").filter(**NATIONAL)
    rate = forecasts.filter(measure="wypll_per_1000").sort("base_year", "year")
    assert rate["base_year", "year"].rows() == [(b, b + h) for b in (2009, 2010) for h in (1, 2, 3)]
    steady = tables["mart.years_lost"].filter(**NATIONAL, basis="standardised")["wypll_per_1000"][0]
    assert rate["value"].to_numpy() == pytest.approx(steady)
    assert (rate["lower"] < steady).all()
    loss = forecasts.filter(measure="loss_ntd")
    assert loss["base_year", "price_year", "estimated_inputs"].unique().rows() == [
        (2010, 2009, STAND_INS)
    ]
    tested = select(home, "from mart.loss_backtest").filter(**NATIONAL, measure="wypll_per_1000")
    assert tested["year", "horizon", "actual", "is_covered"].rows() == [(2010, 1, steady, True)]


@pytest.mark.parametrize("model", [{}, {"cancer": {"model": "random_walk", "log": True}}])
def test_an_excluded_year_has_no_say_even_as_the_base_year(tables, model):
    name = "peyll_per_1000"
    factor = 0.9 ** (pl.col("year") - 2005) * pl.when(year=2010).then(3).otherwise(1)
    lost = tables["mart.years_lost"].with_columns(
        pl.col(name).first().over("area_code", "sex", "cause", "basis").mul(factor).alias(each)
        for each in (name, f"{name}_lower", f"{name}_upper")
    )
    settings = {"forecast": {"excluded_years": {"cancer": [2010]}}}
    settings = Settings.model_validate(settings | {"losses": {"forecast_models": model}})
    result = loss_forecast.compute(Inputs(2010, tables | {"mart.years_lost": lost}, settings))
    rows = result.tables["mart.loss_forecast"][0].filter(**NATIONAL, measure=name)
    start = lost.filter(**NATIONAL, basis="standardised", year=2005)[name].item()
    assert rows["value"].to_numpy() == pytest.approx(start * 0.9 ** np.arange(6, 9))
    assert rows["model", "excluded_years", "years_fitted", "reliability"].row(0) == (
        "log_random_walk" if model else "log_sampled_walk",
        "2010",
        5,
        "series_break",
    )


@pytest.mark.parametrize(
    "wrong",
    [
        {"discount_rate": 3},
        {"retirement_age": 67},
        {"first_working_age": 65},
        {"price_year": 20090},
        {"forecast_models": {"crashes": {}}},
        {"forecast_models": {"accidents": {"model": "prophet"}}},
    ],
)
def test_wrong_settings_are_refused(wrong):
    with pytest.raises(ValidationError):
        Settings.model_validate({"losses": wrong})


def test_a_wide_group_is_divided_among_the_areas_own_people(tables):
    """The people are evenly spread over the ages, quite unlike the standard's."""
    old = pl.col("age") >= 70
    merged = {
        name: tables[name].with_columns(
            pl.col("age").clip(0, 70), age_width=pl.when(~old).then("age_width")
        )
        for name in ("core.deaths", "core.deaths_by_cause")
    }
    cell = {"area_code": "TW", "sex": "both", "cause": "all", "year": 2010}
    found = computed(years_lost, tables | merged)[0].filter(**cell).sort("basis")
    dying, lived = (
        np.diff(life_table(tables, name), append=0)[AGES >= 70]
        for name in ("survivors", "person_years_remaining")
    )
    deaths = ALL_DEATHS.astype(float)
    deaths[AGES >= 70] = deaths[AGES >= 70].sum() * (dying / lived) / (dying / lived).sum()
    both = np.array([deaths, deaths * np.sum(taiwan_2000.BY_SEX, axis=0) / 200_000])
    assert found["peyll"].to_numpy() == pytest.approx(both @ life_table(tables, "life_expectancy"))


def test_one_cause_of_one_county_is_valued_by_the_nations_table_and_not_ranked(tables):
    given = tables | {
        "core.deaths_by_cause": tables["core.deaths_by_cause"].filter(
            area_code="63000", cause="cancer"
        ),
        "core.deaths": tables["core.deaths"].filter(source="moi"),
        "mart.life_table": tables["mart.life_table"].filter(area_code="TW"),
    }
    cell = {"area_code": "63000", "sex": "both", "cause": "cancer", "basis": "observed"}
    row = computed(years_lost, given)[0].filter(**cell).row(0, named=True)
    assert row["peyll"] == pytest.approx(CANCER @ life_table(tables, "life_expectancy"))
    assert (row["life_table_area"], row["rank_by_deaths"]) == ("TW", None)
    loss, whole = (
        rows.filter(**cell, year=2010, method="published")["loss_ntd"].item()
        for rows in (computed(economic_loss, given)[0], tables["mart.economic_loss"])
    )
    assert loss == pytest.approx(whole, rel=0.001)


@pytest.mark.parametrize(("renamed", "ranks"), [("stroke", [2, 1]), (None, [None])])
def test_without_other_causes_are_ranked_only_if_they_add_up(tables, renamed, ranks):
    given = tables["core.deaths_by_cause"].with_columns(pl.col("cause").replace("other", renamed))
    rows, _ = computed(years_lost, tables | {"core.deaths_by_cause": given.drop_nulls("cause")})
    rows = rows.filter(pl.col("cause") != "all", area_code="TW", sex="both", basis="standardised")
    assert rows.sort("cause")["rank_by_deaths"].to_list() == ranks


def test_without_the_nations_population_no_rate_is_forecast(tables):
    unknown = tables["mart.years_lost"].with_columns(
        pl.lit(None, pl.Float64).alias(name) for name in ("peyll_per_1000", "wypll_per_1000")
    )
    given = {"mart.years_lost": unknown, "mart.economic_loss": tables["mart.economic_loss"].clear()}
    reason = "the standardised rates need the nation's population"
    assert computed(loss_forecast, given) == (None, [reason])


def test_years_before_a_series_begins_do_not_move_its_s_curve():
    curve = 30 - 20 * np.exp(-np.exp(2 - 0.5 * np.arange(15)))
    values = np.append(np.full(13, np.nan), curve[:12])
    _, figures = loss_forecast.by_model(values, SeriesModel(model="s_curve"))
    assert figures[0] == pytest.approx(curve[12:])
