"""Life expectancy for every township, and the study of its accuracy."""

import polars as pl
import pytest

from tests.support import select, value

TOWNSHIP = "join core.areas using (area_code) where level = 'township'"


def test_every_township_has_a_finite_e0_with_an_interval(real):
    sql = f"""select year, count(*) from mart.life_expectancy {TOWNSHIP} and is_default and age = 0
        and isfinite(life_expectancy) and lower < life_expectancy and life_expectancy < upper group by year"""
    assert dict(select(real, sql).rows()) == dict.fromkeys(range(2001, 2016), 368 * 3)


def test_the_other_methods_stand_beside_the_default(real):
    methods = select(
        real,
        f"select distinct method, is_default from mart.life_expectancy {TOWNSHIP} and year = 2015",
    )
    assert methods.filter("is_default")["method"].to_list() == ["small_area"]
    assert {"chiang", "partial_smr", "whittaker_ratio", "sdr_regression", "topals"} <= set(
        methods["method"]
    )


@pytest.mark.parametrize("sex", ["male", "female", "both"])
def test_the_mountain_townships_gap_is_not_shrunk_away(real, sex):
    sql = f"""select sum(rate * exposure) / sum(deaths) from mart.small_area_rate {TOWNSHIP}
        and indigenous = 'mountain' and year between 2011 and 2015 and sex = '{sex}'"""
    assert value(real, sql) == pytest.approx(1, abs=0.03)


def test_wuqiu_and_the_typhoon_are_flagged(real):
    rows = select(
        real, "from mart.life_expectancy where method = 'small_area' and age = 0 and sex = 'both'"
    )
    assert set(rows.filter(area_code="09020060")["reliability"]) == {"mostly_borrowed"}
    jiaxian = rows.filter(area_code="64000330")
    assert jiaxian.filter(reliability="disaster_year")["year"].to_list() == [2009]
    assert jiaxian.filter(year=2010)["life_expectancy"].item() > 70


def test_no_method_publishes_an_impossible_figure(real):
    assert value(real, f"select max(upper + age) from mart.life_expectancy {TOWNSHIP}") <= 120


def test_the_study_meets_its_targets(studied):
    study = select(studied, "from mart.small_area_study")
    assert study.select("first_year", "last_year").unique().rows() == [(2006, 2015)]
    rmse = {
        (size, method): error
        for size, method, error in study["person_years", "method", "rmse"].rows()
    }
    assert rmse[5000, "small_area"] <= min(0.88, rmse[5000, "chiang"] / 3)
    for size in (2000, 5000, 20_000, 50_000):
        assert rmse[size, "small_area"] == min(e for key, e in rmse.items() if key[0] == size)
    assert (
        study.filter("is_default")
        .select(pl.col("coverage").is_between(0.92, 0.98))
        .to_series()
        .to_list()
        == [True] * 4
    )


def test_the_study_by_kind_meets_its_targets(studied):
    rows = select(studied, "from mart.small_area_kind_study where person_years = 5000")
    ours, smr = (rows.filter(method=m, kind="all") for m in ("small_area", "smr_10_years"))
    assert ours["townships"].item() == 231
    assert ours["net_rmse"].item() <= min(0.63, 0.8 * smr["net_rmse"].item())
    kinds = rows.filter("is_default")
    assert len(kinds) == 4 and kinds["coverage"].is_between(0.92, 0.98).all()
    assert kinds["bias"].abs().max() < 0.3


@pytest.mark.parametrize(
    "where", ["indigenous = 'plains'", "parent_code = '09007'", "parent_code = '09020'"]
)
def test_the_plains_and_the_islands_have_the_deaths_that_their_rates_imply(real, where):
    sql = f"select sum(rate * exposure), sum(deaths) from mart.small_area_rate {TOWNSHIP} and sex = 'both' and {where}"
    implied, observed = select(real, sql).row(0)
    assert abs(implied - observed) < 2 * observed**0.5


def test_the_smoothed_series_is_steadier_than_the_default(real):
    sql = f"""select method, count(*), avg(abs(bend)) from (
        select method, lag(life_expectancy) over years + lead(life_expectancy) over years - 2 * life_expectancy as bend
        from mart.life_expectancy {TOWNSHIP} and age = 0 and sex = 'both' and method like 'small_area%'
        window years as (partition by area_code, method order by year)) group by method order by method"""
    default, smoothed = select(real, sql).rows()
    assert default[1] == smoothed[1] == 368 * 15 and smoothed[2] < default[2]


def test_raw_tables_with_few_deaths_are_flagged(real):
    sql = "select reliability from mart.life_expectancy where (year, area_code, sex, age, method) = (2015, '09020050', 'female', 0, 'chiang')"
    assert value(real, sql) == "few_deaths"


def test_every_townships_default_is_believable_and_between_the_sexes(real):
    rows = select(real, f"from mart.life_expectancy {TOWNSHIP} and is_default")
    at_birth = rows.filter(age=0)
    assert at_birth["life_expectancy"].max() <= 92
    assert at_birth["lower"].min() >= 35 and at_birth["upper"].max() <= 100
    wide = rows.pivot("sex", index=["year", "area_code", "age"], values="life_expectancy")
    lowest, highest = pl.min_horizontal("male", "female"), pl.max_horizontal("male", "female")
    assert wide.filter(~pl.col("both").is_between(lowest - 1e-3, highest + 1e-3)).is_empty()
    struck = at_birth.filter(reliability="disaster_year")
    assert sorted(struck["year", "area_code", "method"].rows()) == [
        (2009, code, "topals_pooled") for code in ["64000330"] * 3 + ["64000380"] * 3
    ]
