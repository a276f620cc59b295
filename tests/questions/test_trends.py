"""Trends of counts whose true course is known."""

import numpy as np
import polars as pl
import pytest

from tests.products.groups.populations import NATIONAL, expected
from tests.questions.made_up import AGES, counted
from tests.questions.test_gaps import BIG, SMALL, simulated
from twmort.errors import UsageError
from twmort.methods import life_expectancy_from_rates
from twmort.methods.spikes import spikes
from twmort.questions.trends import trend

YEAR = pl.col("year")


@pytest.fixture(scope="module")
def release():
    """All causes fall 2% a year, and Taitung's by 1% more. Stroke jumps in 2008, and suicide turns in 2005."""
    deaths, exposure = simulated(
        {SMALL: (NATIONAL, 400_000), BIG: (NATIONAL, 2e6)}, range(1994, 2016)
    )
    in_small = pl.col("area_code") == SMALL
    course = pl.col("deaths") * (0.98 - 0.0098 * in_small) ** (YEAR - 1994)
    shares = {
        "stroke": 0.1 * (1 + 0.3 * (YEAR >= 2008)),
        "suicide": 0.05 * 0.95 ** (YEAR - 2005).abs(),
        "accidents": 0.05 * (1 + 2.0 * (YEAR == 2003) + 0.2 * (YEAR == 1999)),
        "tuberculosis": pl.lit(0.00005),
    }
    shares["other"] = 1 - sum(shares.values())
    rows = pl.concat(
        deaths.with_columns(deaths=course * share, cause=pl.lit(cause))
        for cause, share in shares.items()
    )
    return counted(
        rows.with_columns(deaths=np.random.default_rng(2).poisson(rows["deaths"])), exposure
    )


def ask(release, measure=None, against=None, joinpoints=None, **flags):
    return trend(release, flags, measure, against, joinpoints)


@pytest.mark.parametrize(
    ("cause", "left_out", "jumps"),
    [("all", None, None), ("stroke", None, "2008"), ("accidents", "1999, 2003", "2008")],
)
def test_a_break_or_a_disaster_is_no_trend(release, cause, left_out, jumps):
    found = ask(release, area=BIG, cause=cause)
    segment, average = found.rows.to_dicts()
    assert average["annual_change"] == pytest.approx(-2, abs=0.25)
    assert (segment["first_year"], segment["last_year"], average["segment"]) == (1994, 2015, "all")
    assert (average["years_left_out"], average["jumps"]) == (left_out, jumps)
    assert len(found.notes) == bool(jumps) + 2 * bool(left_out)


def test_a_real_turn_is_found_and_is_no_disaster(release):
    rows = ask(release, area=BIG, cause="suicide").rows
    assert rows["last_year"].to_list() == [2005, 2015, 2015] and rows["years_left_out"][0] is None
    assert rows["annual_change"][:2].to_list() == pytest.approx(
        [98 / 0.95 - 100, 98 * 0.95 - 100], abs=0.8
    )
    assert ask(release, area=BIG, cause="suicide", joinpoints=0).rows.height == 2


def test_a_gap_is_followed_as_a_ratio_of_rates_or_a_difference_in_years(release):
    assert ask(release, against="rest", area=SMALL).rows["annual_change"][-1] == pytest.approx(
        -1, abs=0.15
    )
    usual = np.divide(*expected(NATIONAL, 1, AGES))
    ours, theirs = (
        life_expectancy_from_rates(usual * fall**21, AGES)[0] for fall in (0.9702, 0.98)
    )
    gap = ask(release, "life_expectancy", BIG, area=SMALL).rows["annual_change"][-1]
    assert gap == pytest.approx((ours - theirs) / 21, abs=0.02)


def test_each_split_has_its_own_trend_and_missing_years_are_named(release):
    found = ask(release, area=[SMALL, BIG], by="area,sex", year="2000-2017", joinpoints=0)
    averages = found.rows.filter(segment="all")
    assert averages["area_code"].to_list() == [SMALL, SMALL, BIG, BIG]
    assert averages["annual_change"].to_list() == pytest.approx([-2.98, -2.98, -2, -2], abs=0.4)
    assert "Without 2016-2017" in found.notes[0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"year": "2013-2015"}, "needs 4 years"),
        ({"cause": "tuberculosis", "area": SMALL}, "too few for a trend"),
        ({"joinpoints": 9}, "can be at most"),
        ({"year": "1980-1990"}, "nearest is --year 1994"),
        ({"against": "TW"}, "the same"),
        ({"by": "year"}, "already goes by year"),
    ],
)
def test_what_has_no_trend_says_why(release, flags, words):
    with pytest.raises(UsageError, match=words):
        ask(release, **flags)


def test_chance_and_turns_are_seldom_taken_for_disasters():
    years, random = np.arange(24), np.random.default_rng(4)

    def found(course, noise):
        values = course + noise * random.normal(size=24)
        return np.flatnonzero(spikes(years, values, np.ones(24), 0 * years, years < 0)).tolist()

    assert sum(bool(found(0 * years, noise)) for noise in (1, 4) for _ in range(50)) <= 3
    assert found(-20.0 * abs(years - 12), 1) == found(20.0 * np.maximum(years - 21, 0), 1) == []
    assert found(15.0 * np.isin(years, [7, 23]), 1) == [7, 23]


@pytest.mark.parametrize(
    ("first", "values", "breaks", "expected"),
    [
        (2004, [50, 48, 46, 44, 40, 80], [2008], [2009]),
        (2019, [409, 391, 407, 444, 429], [], [2022, 2023]),
        (2017, [430, 420, 410, 400, 390, 420, 371], [], [2022, 2023]),
        (2017, [430, 420, 410, 400, 390, 380, 370], [], []),
    ],
)
def test_a_known_disaster_is_found_with_few_years_beside_it(first, values, breaks, expected):
    years = first + np.arange(len(values))
    era, known = np.searchsorted(breaks, years, "right"), np.isin(years, [2009, 2022, 2023])
    found = spikes(years, np.array(values, float), np.ones(years.size), era, known)
    assert years[found].tolist() == expected
