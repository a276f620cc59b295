"""Whether the nation's and the counties' life tables can be believed, on the real extracts."""

import polars as pl
import pytest

from tests.support import select, shared, value

COUNTY = "area_code similar to '[0-9]{5}'"
MAIN = f"(area_code = 'TW' or {COUNTY})"


@pytest.mark.parametrize(
    "lowest",
    [
        "min(death_probability) from mart.life_table",
        "min(death_probability) from mart.infant_life_table",
        "min(list_min(death_probabilities)) from mart.cause_deleted_curve",
    ],
)
def test_no_probability_of_dying_comes_near_the_floor(real, lowest):
    assert value(real, f"select {lowest}") > 3e-5


def test_default_life_expectancies_are_believable(real):
    rows = select(real, f"from mart.life_expectancy where is_default and age = 0 and {MAIN}")
    assert rows["life_expectancy"].max() <= 92
    assert rows["lower"].min() >= 35 and rows["upper"].max() <= 100
    borrowing = rows.filter(pl.col("year") >= 1996, method="borrowed")
    assert (borrowing["area_code"].unique().to_list(), borrowing.height) == (["09007"], 28 * 3)


def test_both_sexes_lie_between_the_two_at_every_age(real):
    outside = """select count(*) from (
        pivot (select year, area_code, method, age, sex, life_expectancy from mart.life_table)
        on sex in ('male', 'female', 'both' as total) using first(life_expectancy)
    ) where (total - male) * (total - female) > 0"""
    assert value(real, outside) == 0


@pytest.mark.parametrize("table", ["life_table", "cause_deleted", "decomposition"])
def test_a_cell_has_one_default_across_tables(real, table):
    chosen = "true" if table == "decomposition" else "is_default"
    cells = "select distinct year, area_code, sex, method from"
    own = select(real, f"{cells} mart.{table} where {chosen}")
    assert "borrowed" in own["method"]
    assert set(own.rows()) <= set(
        select(real, f"{cells} mart.life_expectancy where is_default").rows()
    )


def test_no_cause_gains_twelve_years_and_none_of_the_defaults_is_withheld(real):
    assert value(real, "select max(gain) from mart.cause_deleted") < 12
    withheld = (
        "select reason from ops.skipped where product = 'cause_deleted' and reason like 'too few%'"
    )
    assert len(select(real, withheld)) <= 1
    men = "select gain from mart.cause_deleted where is_default and (year, area_code, sex, cause) = (1994, '09007', 'male', 'cancer')"
    assert 2 < value(real, men) < 6


def test_county_rates_foretell_the_next_years_deaths_of_the_young(real):
    young = f"age between 1 and 19 and sex != 'both' and {COUNTY}"
    cell = "area_code, sex, age // 5 as band"
    sql = f"""select count(*), avg(2 * (if(d > 0, d * ln(d / (m * n)), 0) - d + m * n)) from (
        select m, n, coalesce(died, 0) as d
        from (select year + 1 as year, {cell}, avg(-ln(1 - death_probability)) as m from mart.life_table where is_default and {young} group by all)
        join (select year, {cell}, sum(exposure) as n from core.exposure where {young} group by all) using (year, area_code, sex, band)
        left join (select year, {cell}, sum(deaths) as died from core.deaths where source = 'moi' and {young} group by all) using (year, area_code, sex, band)
        where year between 2010 and 2023)"""
    cells, deviance = select(real, sql).row(0)
    assert cells == 14 * 22 * 2 * 4
    assert deviance <= 1.25


@pytest.mark.parametrize(
    ("years", "men", "women"),
    [
        ((1957, 1971), 0.25, 0.25),
        ((1972, 1981), 0.15, 0.1),
        ((1982, 1995), 0.35, 0.15),
        ((1996, 1997), 0.07, 0.07),
    ],
)
def test_earlier_years_keep_their_distance_from_the_official_series(real, years, men, women):
    official = pl.read_csv(shared("published/moi_life_expectancy_1957_2017.csv")).filter(age=0)
    ours = select(
        real,
        "select year::bigint as year, sex, life_expectancy from mart.life_expectancy where is_default "
        f"and age = 0 and area_code = 'TW' and year between {years[0]} and {years[1]}",
    )
    gap = (pl.col("life_expectancy") - pl.col("value")).abs().mean()
    gaps = dict(ours.join(official, ["year", "sex"]).group_by("sex").agg(gap).rows())
    assert gaps["male"] <= men and gaps["female"] <= women


def test_county_curves_are_tested_on_what_they_did_not_follow(real):
    tests = select(real, f"from mart.graduation_test where curve = 'whittaker' and {COUNTY}")
    assert tests["cells"].max() <= 23 and tests["degrees_of_freedom"].max() < 8
    assert 0.02 < (tests["chi_square_p"] < 0.05).mean() < 0.2
