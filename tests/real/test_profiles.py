"""Every place's profile, against the same questions asked one at a time."""

import polars as pl
import pytest

import twmort
from tests.report.pages import by_label, figure, read
from twmort.questions.profiles import profiles, ranks
from twmort.questions.release import open_release
from twmort.reference.areas import COUNTIES, TOWNSHIPS
from twmort.report.shelf import write_on_request
from twmort.warehouse.home import Home
from twmort.wording.words import cause_name

YEARS = "2011-2015"


@pytest.fixture(scope="module")
def found(real):
    with open_release(Home(real)) as release:
        # One period for all, although nobody in Wuqiu died in three of its years.
        (every,) = profiles(release, [*COUNTIES, *TOWNSHIPS])
    return every


@pytest.mark.parametrize("area", ["10014", "10014160", "63000030", "09020060"])
def test_a_profile_has_the_rates_asked_for_alone(real, found, area):
    ask, own = twmort.connect(real), {"area_code": area, "sex": "male"}
    assert found.years == list(range(2011, 2016))
    rates = ask.rates(area=area, year=YEARS, sex="male", top=10).filter(pl.col("deaths") >= 5)
    ours = found.causes.filter(**own)
    assert ours["cause"].to_list() == rates["cause"].to_list()
    assert ours["smr"].to_list() == pytest.approx(rates["smr"].to_list())


def test_the_parts_add_up_to_about_the_published_gap(real, found):
    published = twmort.connect(real).sql(
        "select area_code, sex, avg(own.life_expectancy - nation.life_expectancy) as gap "
        "from mart.life_expectancy own join (select year, sex, life_expectancy from mart.life_expectancy "
        "where area_code = 'TW' and method = 'chiang' and age = 0) nation using (year, sex) "
        "where is_default and age = 0 and year between 2011 and 2015 and length(area_code) = 8 group by all"
    )
    by_age, by_cause = (
        parts.group_by("area_code", "sex").agg(pl.col("contribution").sum())
        for parts in (found.by_age, found.by_cause)
    )
    rows = published.join(by_age, ["area_code", "sex"]).join(by_cause, ["area_code", "sex"])
    assert rows.height == 3 * 368
    assert (rows["contribution"] - rows["contribution_right"]).abs().max() < 1e-9
    assert (rows["contribution"] - rows["gap"]).abs().max() < 0.25


def test_no_profile_names_a_cause_with_under_five_deaths(real, found):
    pooled = twmort.connect(real).sql(
        "select area_code, if(grouping(sex), 'both', sex) as sex, cause, sum(deaths) as counted from core.deaths_by_cause "
        "where year between 2011 and 2015 group by area_code, cause, rollup(sex) having counted >= 5"
    )
    for rows in (found.causes, found.by_cause.filter(pl.col("cause") != "other")):
        assert rows["area_code"].n_unique() > 380
        assert rows.join(pooled, ["area_code", "sex", "cause"], "anti").is_empty()


def test_lienchiangs_briefing_names_only_causes_with_five_deaths(real, tmp_path):
    home = Home(real)
    page = read(write_on_request(home, home.state().current, "連江縣", "en", tmp_path))
    rare = twmort.connect(real).sql(
        "select cause from core.deaths_by_cause where area_code = '09007' and year between 2013 and 2015 "
        "group by cause having sum(deaths) between 1 and 4"
    )
    assert rare.height > 5
    assert [c for c in rare["cause"] if cause_name(c).zh in page.zh] == []
    # Six died of heart disease, but only two before 70.
    at_any_age, *at_younger_ages = map(by_label, figure(page, "Years lost by cause").charts)
    assert "Heart disease" in at_any_age
    assert all("Heart disease" not in each for each in at_younger_ages)
    assert "The gap in life expectancy by cause, 2013–2015" in page.figures


def test_ranks_are_uncertain_only_among_places_whose_intervals_meet():
    values = {"a": 90, "b": 80.1, "c": 80, "d": 70}
    rows = [
        {"area_code": code, "life_expectancy": value, "lower": value - 1, "upper": value + 1}
        for code, value in values.items()
    ]
    assert ranks(rows) == {"a": (1, 1, 1), "b": (2, 2, 3), "c": (3, 2, 3), "d": (4, 4, 4)}
