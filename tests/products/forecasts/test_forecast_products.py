"""From an inbox to the forecast tables."""

import numpy as np
import polars as pl
import pytest

from tests.support import (
    GROUPS,
    SEXES,
    backfill,
    deliver,
    population_csv,
    release,
    run,
    select,
    to_csv,
)
from twmort.errors import UsageError
from twmort.history.explain import explain
from twmort.pipeline.verify import verify
from twmort.products.forecasts import cause_forecast, forecast
from twmort.products.product import Inputs
from twmort.settings import Settings, load_settings
from twmort.warehouse.home import Home

SETTINGS = "[forecast]\nhorizon = 3\ndraws = 200\nmodels = []\n"


def cells(year):
    random = np.random.default_rng(year)
    for sex in SEXES:
        for age, width in GROUPS:
            rate = (0.0003 + 4e-5 * np.exp(0.095 * age)) * np.exp(-0.02 * (year - 2000))
            yield sex, age, width, int(random.poisson(1e5 * rate))


def deaths(years, area="TW", extra=0):
    rows = [(y, area, sex, age, width, d + extra) for y in years for sex, age, width, d in cells(y)]
    return to_csv("year,area_code,sex,age,age_width,deaths", rows)


def causes(years):
    rows = [
        (y, "TW", sex, age, width, cause, count)
        for y in years
        for sex, age, width, d in cells(y)
        for cause, count in (("cancer", d // 4), ("accidents", 0), ("other", d - d // 4))
    ]
    return to_csv("year,area_code,sex,age,age_width,cause,deaths", rows)


@pytest.fixture
def home(home):
    people = population_csv(range(1997, 2014), ["TW", "63000", "10014"], 100_000)
    deliver(
        home / "inbox",
        p_csv=people,
        d_csv=deaths(range(1998, 2013)),
        taipei_csv=deaths(range(2000, 2012), "63000"),
        taitung_csv=deaths(range(2008, 2013), "10014"),
        c_csv=causes(range(1998, 2011)),
    )
    (home / "twmort.toml").write_text(SETTINGS)
    return home


def bases(home):
    sql = "select distinct area_code, cause, base_year from mart.mortality_forecast order by all"
    return select(home, sql).rows()


def forecasts(home, year):
    return select(home, f"from mart.mortality_forecast where base_year = {year} order by all")


def test_a_plain_run_forecasts_from_each_series_latest_year_and_says_what_it_cannot(home):
    run(home, only="forecast"), run(home, only="cause_forecast")
    assert bases(home) == [
        ("63000", "all", 2010),
        ("63000", "all", 2011),
        ("TW", "all", 2010),
        ("TW", "all", 2011),
        ("TW", "all", 2012),
        ("TW", "cancer", 2010),
    ]
    reasons = select(
        home, "select area_code, reason from ops.skipped where product like '%forecast'"
    ).rows()
    assert (
        "10014",
        "sex male, li_lee, lee_carter: it has 5 usable years, and 10 are needed",
    ) in reasons
    assert (
        "TW",
        "accidents, sex both, shares, lee_carter: it has no deaths in any usable year",
    ) in reasons
    fits = select(
        home,
        "select distinct area_code, cause, model, breaks, reliability from mart.forecast_fit where base_year = 2012 or cause != 'all'",
    )
    assert set(fits.rows()) == {
        ("TW", "all", "age_trends", None, "reliable"),
        ("TW", "all", "e0_trend", None, "reliable"),
        ("TW", "cancer", "shares", "2008", "spans_break"),
        ("TW", "cancer", "lee_carter", "2008", "spans_break"),
    }
    found = (
        forecasts(home, 2012).filter("is_default", year=2015, age=80, sex="male").row(0, named=True)
    )
    assert found["rate"] == pytest.approx((0.0003 + 4e-5 * np.exp(7.6)) * np.exp(-0.3), rel=0.03)


@pytest.mark.slow
def test_a_base_year_that_was_asked_for_stays_and_knows_nothing_later(home):
    run(home, only="forecast")
    run(home, only="forecast", year=2009)
    before, latest = forecasts(home, 2009), forecasts(home, 2012)
    assert before["year"].unique().sort().to_list() == [2010, 2011, 2012]
    run(home, only="forecast", year=2009)
    assert release(home) == 2

    deliver(home / "inbox", revised_csv=deaths([2010], extra=3))
    run(home, only="forecast", accept=True)
    assert forecasts(home, 2009).equals(before)
    assert not forecasts(home, 2012).equals(latest)
    assert verify(Home(home)).faults == []


@pytest.mark.slow
def test_a_backfill_forecasts_as_of_each_year_what_a_run_at_the_time_gave(home, tmp_path):
    backfill(home, only="forecast", last_year=2008)
    assert bases(home) == [("TW", "all", 2007), ("TW", "all", 2008)]
    then = deliver(tmp_path / "then", twmort_toml=SETTINGS)
    deliver(
        then / "inbox",
        p_csv=population_csv(range(1997, 2009), people=100_000),
        d_csv=deaths(range(1998, 2009)),
    )
    run(then, only="forecast")
    assert forecasts(then, 2008).equals(forecasts(home, 2008))


@pytest.mark.slow
def test_every_model_and_a_causes_own_settings(home):
    (home / "twmort.toml").write_text(
        '[forecast]\nhorizon = 2\ndraws = 200\nmodels = ["lee_carter", "li_lee", "cbd", "apc", "lee_carter_svd", "lee_miller", "naive"]\n'
        "excluded_years.cancer = [2005]\n"
        '[forecast.lee_carter_for.cancer]\nestimator = "weighted"\nsecond_stage = "deaths"\nindex = "ARIMA(1, 2, 0)"\n'
    )
    run(home, only="forecast", year=2012), run(home, only="cause_forecast")
    fit = select(home, "from mart.forecast_fit where cause = 'cancer' and is_default").row(
        0, named=True
    )
    assert (fit["estimator"], fit["index_method"], fit["excluded_years"]) == (
        "weighted+deaths",
        "arima(1,2,0)",
        "2005",
    )
    ahead = select(
        home,
        "from mart.life_expectancy_forecast where base_year = 2012 and year = 2013 and age = 0 and sex = 'male'",
    )
    assert ahead["model"].n_unique() == 9
    # Plain SVD is led by the noise of young ages, and starts from its fit.
    assert (
        np.ptp(ahead.filter(pl.col("model") != "lee_carter_svd")["life_expectancy"].to_numpy())
        < 0.5
    )
    sums = select(
        home,
        "select sum(value) from mart.forecast_parameter where parameter = 'b' and model != 'apc' group by base_year, sex, cause, model",
    )
    assert sums.select((pl.first() - 1).abs().max()).item() < 1e-9


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("excluded_years.acidents = [1999]", "'acidents' is not every_cause or a cause"),
        ("excluded_years.accidents = [88]", "88 is not a year"),
        ('lee_carter.index = "arima(1,3,0)"', "is not random_walk"),
        ('causes = ["other"]', "not a single cause"),
        ("lee_carter_for.cancer.estimater = 'svd'", "did you mean estimator"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, line, message):
    (tmp_path / "twmort.toml").write_text(f"[forecast]\n{line}\n")
    with pytest.raises(UsageError, match=message):
        load_settings(tmp_path / "twmort.toml")


def computed(last_years, ages=None, step=1, change=None, **settings):
    """From 1995 to each area's last year, with deaths merged into groups that start at `ages`."""
    counts = pl.DataFrame(
        [
            (y, a, *c)
            for a, last in last_years.items()
            for y in range(1995, last + 1, step)
            for c in cells(y)
        ],
        ["year", "area_code", "sex", "age", "age_width", "deaths"],
        orient="row",
    ).with_columns(source=pl.lit("moi"), coverage=pl.lit("complete"), exposure=1e5)
    died = counts = counts.with_columns(**change or {})
    if ages:
        group = np.searchsorted(ages, counts["age"], side="right") - 1
        widths = pl.Series([*np.diff(ages).tolist(), None])
        died = counts.with_columns(age=pl.Series(ages)[group], age_width=widths[group])
    settings = {"forecast": {"horizon": 3, "draws": 200, "models": []} | settings}
    tables = {"core.deaths": died, "core.exposure": counts}
    inputs = Inputs(max(last_years.values()), tables, Settings.model_validate(settings))
    result = forecast.compute(inputs)
    made = {name: pl.concat(parts, how="vertical_relaxed") for name, parts in result.tables.items()}
    return made, result.skipped


def test_a_county_that_outlasts_the_nation_is_forecast_from_all_its_own_years():
    made, skipped = computed({"TW": 2008, "63000": 2012})
    assert set(made["mart.forecast_fit"]["model", "years_fitted"].rows()) == {("lee_carter", 18)}
    reason = "sex male, li_lee: it follows the nation, which has no usable counts for 2012"
    assert ("63000", reason) in skipped


def test_a_county_with_an_unbelievable_forecast_follows_the_nations():
    """A tiny county, where women hardly ever die."""
    size = pl.when(area_code="09007").then(0.00002).otherwise(1)
    spared = (
        pl.when(area_code="09007", sex="female").then(2 + 4 * (pl.col("age") < 85)).otherwise(1)
    )
    change = {"exposure": 1e5 * size, "deaths": pl.col("deaths") * size / spared}
    made, skipped = computed(dict.fromkeys(["TW", "09007", "63000"], 2012), change=change)
    first = made["mart.life_expectancy_forecast"].filter(year=2013, age=0)
    assert not skipped
    for rows in (first, made["mart.mortality_forecast"], made["mart.forecast_fit"]):
        assert set(rows.filter("is_default")["area_code", "model"].rows()) == {
            ("TW", "age_trends"),
            ("63000", "li_lee"),
            ("09007", "national_ratio"),
        }
    own = {"sex": "female", "area_code": "09007"}
    women = dict(first.filter(**own)["model", "life_expectancy"].rows())
    assert women["national_ratio"] < 92
    # Its own model keeps its rates, but not a life expectancy that only the cap would hold.
    rates = dict(
        made["mart.mortality_forecast"].filter(year=2013, age=70, **own)["model", "rate"].rows()
    )
    assert rates["li_lee"] < rates["national_ratio"] / 2
    assert "li_lee" not in women
    men = first.filter("is_default", sex="male")["life_expectancy"]
    assert men.max() - men.min() < 0.3


def test_an_age_that_never_had_a_death_is_not_forecast_to_be_safe():
    made, _ = computed({"TW": 2012}, change={"deaths": pl.col("deaths") * (pl.col("age") != 5)})
    rows = made["mart.mortality_forecast"].filter("is_default", age=5, sex="male")
    assert rows["rate"].to_list() == pytest.approx([0.5 / (18 * 1e5)] * 3)
    assert set(rows["reliability"]) == {"reliable"}


def test_a_cause_that_a_break_brings_in_at_one_age_has_no_trend_there():
    """Infants are first coded to heart disease in 2008, and then die of it at a steady rate."""
    rows = [
        (
            y,
            "TW",
            sex,
            age,
            width,
            "heart_disease",
            d // 4 if age else 10 * (y >= 2008) + (y == 2001),
        )
        for y in range(1992, 2016)
        for sex, age, width, d in cells(y)
    ]
    columns = ["year", "area_code", "sex", "age", "age_width", "cause", "deaths"]
    counts = pl.DataFrame(rows, columns, orient="row").with_columns(
        source=pl.lit("mohw"),
        chosen_source=pl.lit("mohw"),
        coverage=pl.lit("complete"),
        exposure=1e5,
    )
    tables = {need.table: counts for need in cause_forecast.PRODUCT.needs}
    tables["core.deaths"] = counts.drop("cause").clear()
    result = cause_forecast.compute(Inputs(2015, tables, Settings()))
    infants = pl.concat(result.tables["mart.mortality_forecast"]).filter(age=0, sex="both")
    assert infants["rate"].is_between(0.5e-4, 1.2e-4).all() and infants["upper"].max() < 1e-3


def test_wide_age_groups_are_flagged():
    made, _ = computed({"TW": 2012}, [0, 15, 45, 65, 85])
    assert set(made["mart.life_expectancy_forecast"]["reliability"]) == {"coarse_ages"}


def test_a_long_horizon_is_flagged_and_its_limits_are_possible():
    made, _ = computed({"TW": 2012}, horizon=90, models=["lee_carter"])
    expectancy = made["mart.life_expectancy_forecast"]
    assert (expectancy["age"] + expectancy["upper"]).max() == pytest.approx(120)
    for rows in (expectancy, made["mart.mortality_forecast"]):
        assert rows["reliability"].eq("far_ahead").equals(rows["year"] > 2032)


def test_years_five_apart_have_no_ljung_box_test():
    made, _ = computed({"TW": 2045}, step=5)
    found = made["mart.forecast_fit"].select("ljung_box", "ljung_box_lag", "ljung_box_p")
    assert set(found.rows()) == {(None, None, None)}


def test_apc_in_ten_year_groups_has_a_cohort_effect_every_ten_years():
    made, skipped = computed({"TW": 2012}, [0, *range(5, 90, 10)], models=["apc"])
    cohorts = made["mart.forecast_parameter"].filter(parameter="cohort", sex="both")
    assert (set(np.diff(cohorts["year"])), skipped) == ({10}, [])


@pytest.mark.slow
def test_a_break_in_an_excluded_base_year_is_flagged_and_explain_names_the_files(home):
    (home / "twmort.toml").write_text(SETTINGS + "excluded_years.cancer = [2008, 2009, 2010]\n")
    run(home, only="cause_forecast")
    fits = select(home, "select distinct breaks, reliability from mart.forecast_fit")
    assert fits.rows() == [("2008", "spans_break")]
    key = {"base_year": "2010", "area_code": "TW", "year": "2011", "age": "65"}
    files = explain(Home(home), "mortality_forecast", key)["files"]
    assert {file["name"] for file in files} == {"c.csv", "d.csv", "p.csv"}
    files = explain(Home(home), "mortality_forecast", key | {"model": "lee_carter"})["files"]
    assert {file["name"] for file in files} == {"c.csv", "p.csv"}
