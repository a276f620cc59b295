"""Decennial and cause-deleted tables and the decomposition, on the real extracts."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from tests.support import select, shared, value
from twmort.methods import life_table
from twmort.sources import read_file

E0 = "(select year, area_code, sex, method, life_expectancy as e0 from mart.life_table where age = 0)"


@pytest.mark.parametrize(
    ("sex", "e0", "q60", "q86"),
    [("male", 78.37, 0.010261, 0.079966), ("female", 85.00, 0.004153, 0.057207)],
)
def test_the_check_values_for_2019_to_2021(real, sex, e0, q60, q86):
    table = select(
        real,
        f"from mart.life_table where year = 2021 and area_code = 'TW' and method = 'decennial' and sex = '{sex}' order by age",
    )
    assert table["life_expectancy"][0] == pytest.approx(e0, abs=0.03)
    assert table["death_probability"][[60, 86]].to_list() == pytest.approx([q60, q86], rel=0.001)


def test_every_window_has_a_table_and_lienchiang_is_flagged(real):
    tables = select(
        real, "from mart.life_table where method = 'decennial' and age = 0 and sex = 'both'"
    )
    assert sorted(tables.filter(area_code="TW")["year"]) == list(range(1973, 2024))
    assert set(tables.filter(pl.col("year") >= 1996)["year"].value_counts()["count"]) == {23}
    assert "reliable" not in tables.filter(area_code="09007")["reliability"]


def test_reliable_figures_have_sensible_intervals_and_gains(real):
    widest = """select max((d.upper - d.lower) / (a.upper - a.lower)) from mart.life_expectancy d
        join mart.life_expectancy a using (year, area_code, sex, age)
        where d.method = 'decennial' and a.method = 'annual' and d.reliability = 'reliable'"""
    assert value(real, widest) < 1.5
    kinmen = "from mart.cause_deleted where year = 1998 and area_code = '09020' and sex = 'female' and cause = 'other' and method = 'annual'"
    assert select(real, kinmen)["reliability"].item() == "few_deaths"


def test_the_official_workbooks_columns_follow_from_its_probabilities():
    rows = read_file(shared("published/moi_life_table_2024.xlsx").read_bytes()).rows[
        "official_figures"
    ]
    assert rows.select("year", "area_code", "method").unique().rows() == [(2024, "TW", "annual")]
    for sex in ("both", "male", "female"):
        theirs = rows.filter(sex=sex).pivot("measure", index="age", values="value").sort("age")
        q = theirs["death_probability"].to_numpy()[:-1]
        lived = np.r_[(theirs["person_years"][0] / 1e5 - 1 + q[0]) / q[0], np.full(84, 0.5)]
        ours = life_table(
            q, np.arange(86), lived, theirs["person_years_remaining"][85] / (1e5 * np.prod(1 - q))
        )
        for column in (
            "survivors",
            "deaths",
            "person_years",
            "person_years_remaining",
            "life_expectancy",
        ):
            assert_allclose(
                getattr(ours, column),
                theirs["table_deaths" if column == "deaths" else column],
                rtol=1e-6,
            )


def test_headline_cause_deleted_figures(real):
    rows = pl.read_csv(shared("published/headline_figures.csv")).filter(
        pl.col("measure").str.starts_with("cause_deleted")
    )
    assert rows.height == 3
    for measure, year, area, sex, cause, official, _ in rows.iter_rows():
        column = measure.removeprefix("cause_deleted_")
        sql = f"select {column} from mart.cause_deleted where year = {year} and area_code = '{area}' and sex = '{sex}' and cause = '{cause}' and method = 'annual'"
        assert value(real, sql) == pytest.approx(official, abs=0.15 if column == "gain" else 0.25)


def test_every_cause_has_a_gain_over_the_published_table_and_a_full_table(real):
    counted = "select method, count(*) from mart.cause_deleted where year = 2015 group by method"
    assert dict(select(real, counted).rows()) == {
        "annual": 23 * 3 * 41,
        "decennial": 23 * 3 * 41,
        "borrowed": 3 * 41,
    }
    assert (
        value(
            real,
            f"select max(abs(life_expectancy - gain - e0)) from mart.cause_deleted join {E0} using (year, area_code, sex, method)",
        )
        < 1e-9
    )
    gap = """select max(abs(a.life_expectancy - b.life_expectancy)) from mart.cause_deleted a
        join mart.cause_deleted_life_table b using (year, area_code, sex, cause, method) where year = 2012 and age = 0"""
    assert value(real, gap) < 1e-5


@pytest.mark.parametrize(
    ("comparison", "base"),
    [
        ("previous_year", "year = own.year - 1 and area_code = own.area_code"),
        ("nation", "year between own.first_year and own.year and area_code = 'TW'"),
    ],
)
def test_contributions_add_up_to_the_published_gaps(real, comparison, base):
    sql = f"""with defaults as (from mart.life_expectancy where age = 0 and is_default)
        select total - own.life_expectancy + (select avg(life_expectancy) from defaults where sex = own.sex and {base}) as error
        from (select year, area_code, sex, method, sum(contribution_years) as total from mart.decomposition where comparison = '{comparison}' group by all)
        join defaults own using (year, area_code, sex, method)"""
    errors = select(real, sql)["error"]
    assert len(errors) > 22 * 3 * 29
    assert errors.null_count() == 0 and errors.abs().max() < 1e-9


def test_tainan_in_the_pandemic_is_below_the_nation(real):
    gap = "select sum(contribution_years) from mart.decomposition where (year, area_code, sex, comparison) = (2022, '67000', 'both', 'nation')"
    assert value(real, gap) == pytest.approx(-0.54, abs=0.03)


def test_the_decennial_table_is_about_a_year_above_the_official_one(real):
    official = pl.read_csv(shared("published/moi_decennial_2019_2021.csv")).filter(age=0)
    ours = select(real, f"from {E0} where (year, area_code, method) = (2021, 'TW', 'decennial')")
    gaps = ours.join(official, "sex").select(pl.col("e0") - pl.col("value")).to_series()
    assert len(gaps) == 2 and gaps.is_between(0.9, 1.25).all()


def test_the_earthquake_shows_and_the_change_of_code_list_is_flagged(real):
    by_cause = select(
        real,
        """select year, area_code, cause, sum(contribution_years) as years, bool_or(series_break) as flagged
        from mart.decomposition where comparison = 'previous_year' and sex = 'both' group by all order by years""",
    )
    assert by_cause.filter(year=1999, area_code="10008")["cause"][0] == "accidents"
    assert by_cause.filter(area_code="TW", flagged=True)["year"].unique().to_list() == [2008]
    assert sorted(by_cause.filter(area_code="63000", flagged=True)["year"].unique()) == [
        2008,
        2009,
        2010,
    ]
    assert by_cause.filter(year=2022, area_code="TW")["cause"].to_list() == ["all"]
