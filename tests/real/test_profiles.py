"""Every place's profile, against the same questions asked one at a time."""

import polars as pl
import pytest

import twmort
from tests.report.pages import read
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
        return next(profiles(release, [*COUNTIES, *TOWNSHIPS]))


@pytest.mark.parametrize("area", ["10014", "10014160", "63000030"])
def test_a_profile_is_what_rates_and_compare_give(real, found, area):
    ask, own = twmort.connect(real), {"area_code": area, "sex": "male"}
    rates = ask.rates(area=area, year=YEARS, sex="male", top=10).filter(pl.col("deaths") >= 5)
    ours = found.causes.filter(**own)
    assert ours["cause"].to_list() == rates["cause"].to_list()
    assert ours["smr"].to_list() == pytest.approx(rates["smr"].to_list())
    gap = ask.compare(area, "TW", year=YEARS, sex="male", measure="life_expectancy")
    for parts in (found.by_age, found.by_cause):
        assert parts.filter(**own)["contribution"].sum() == pytest.approx(
            gap["difference"][0], abs=0.01
        )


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


def test_ranks_are_uncertain_only_among_places_whose_intervals_meet():
    values = {"a": 90, "b": 80.1, "c": 80, "d": 70}
    rows = [
        {"area_code": code, "life_expectancy": value, "lower": value - 1, "upper": value + 1}
        for code, value in values.items()
    ]
    assert ranks(rows) == {"a": (1, 1, 1), "b": (2, 2, 3), "c": (3, 2, 3), "d": (4, 4, 4)}
