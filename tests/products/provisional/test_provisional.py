"""Provisional figures for made-up areas, against the tables that their withheld deaths give."""

import json
from datetime import date

import numpy as np
import polars as pl
import pytest

from tests.products.excess.inputs import computed, core_of
from tests.products.provisional import country
from tests.products.provisional.country import AGES, PEOPLE, counts
from tests.report.pages import words
from tests.support import deliver, run, select, without
from twmort.methods import annual_table
from twmort.methods.provisional import occurred
from twmort.products.excess.excess_series import days_in, registered_days

PAST = range(2006, 2014)
PEOPLE_TO_2015, DEATHS = country.population(range(2005, 2016)), country.deaths(PAST)
TAIPEI, TAITUNG = "63000", "10014"


def provisional(year, *files):
    found = computed(core_of(*files), year, "provisional")
    return found.get("mart.provisional"), found


def at_birth(deaths, people=PEOPLE):
    """Of men, women and both."""
    d, n = (np.vstack([each, each.sum(axis=0)]) for each in (deaths, np.tile(people, (2, 1))))
    return annual_table(d, n, AGES, ["male", "female", "both"]).life_expectancy[:, 0]


@pytest.mark.parametrize(("year", "level"), [(2014, 1.0), (2015, 1.0), (2014, 1.04)])
def test_it_finds_the_life_expectancy_of_the_withheld_deaths(year, level):
    truth = counts(year, level)
    files = PEOPLE_TO_2015, DEATHS, country.months({(year, "TW"): truth.sum()})
    rows, found = provisional(year, *files)
    assert rows["life_expectancy"].to_numpy() == pytest.approx(at_birth(truth), abs=0.08)
    assert ((rows["lower"] < at_birth(truth)) & (rows["upper"] > at_birth(truth))).all()
    assert rows["deaths"][2] == pytest.approx(truth.sum())
    assert set(rows["reliability"]) == set(rows["estimated_inputs"]) == {"provisional"}
    assert rows.select("base_year", "last_month").row(0) == (2013, date(year, 12, 1))
    by_age = found["mart.provisional_deaths"].filter(sex="female")
    assert by_age["deaths"].to_numpy()[10:] == pytest.approx(truth[1, 10:], rel=0.03)


def test_each_sex_is_less_sure_than_both_and_a_second_year_than_a_first():
    months = country.months({(year, "TW"): counts(year).sum() for year in (2014, 2015)})
    first, second = (
        provisional(year, PEOPLE_TO_2015, DEATHS, months)[0].select(
            pl.col("upper") - pl.col("lower")
        )
        for year in (2014, 2015)
    )
    assert first["upper"][2] < min(first["upper"][:2])
    assert (second["upper"] > first["upper"]).all()


def test_a_running_year_is_its_last_twelve_months_on_an_extrapolated_population():
    totals = {(2014, "TW"): counts(2014).sum(), (2015, "TW"): 1.2 * counts(2015).sum()}
    files = country.population(range(2005, 2015)), DEATHS, country.months(totals, last=(2015, 9))
    rows, _ = provisional(2015, *files)
    assert rows.select("first_month", "last_month").row(0) == (date(2014, 10, 1), date(2015, 9, 1))
    assert rows["deaths"][2] == pytest.approx(
        totals[2014, "TW"] / 4 + totals[2015, "TW"] * 0.75, abs=2
    )
    assert rows["exposure"][2] == pytest.approx(2 * PEOPLE.sum(), rel=1e-4)
    assert "population_extrapolated" in rows["estimated_inputs"][0]


def test_a_growing_population_is_taken_at_the_middle_of_the_twelve_months():
    people = {(y, "TW"): PEOPLE * (1 + 0.02 * (y - 2005)) for y in range(2005, 2015)}
    totals = {(year, "TW"): counts(year).sum() for year in (2014, 2015)}
    for month, years_on in ((3, 8.75), (9, 9.25)):
        months = country.months(totals, last=(2015, month))
        rows, _ = provisional(2015, country.by_age("population", people), DEATHS, months)
        assert rows["exposure"][2] == pytest.approx(2 * PEOPLE.sum() * (1 + 0.02 * years_on), 1e-4)


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"months": without(country.months({(2014, "TW"): 9e4}), "2014,5,")}, "lacks the deaths"),
        ({"months": country.months({(2014, "TW"): 9e4}, last=(2014, 6))}, "lacks the deaths"),
        ({"months": country.months({(2014, "TW"): 0})}, "has no deaths"),
        ({"people": country.population(range(2005, 2011))}, "lacks the population"),
        ({"deaths": country.deaths([2015])}, "no earlier year has deaths by age"),
    ],
)
def test_what_is_missing_is_named_and_never_zero(files, reason):
    usual = {
        "people": PEOPLE_TO_2015,
        "deaths": DEATHS,
        "months": country.months({(2014, "TW"): 9e4}),
    }
    rows, found = provisional(2014, *(usual | files).values())
    assert rows is None and reason in found["skipped"][0]


def test_counties_keep_their_own_level_or_take_the_nations_ages():
    sizes, levels = {"TW": 1.0, TAIPEI: 0.2, TAITUNG: 0.05}, {TAIPEI: 0.75, TAITUNG: 1.4}
    truth = {area: counts(2014, levels.get(area, 1.0), size) for area, size in sizes.items()}
    rows, _ = provisional(
        2014,
        country.population(range(2005, 2015), sizes),
        without(country.deaths(PAST, sizes, levels), TAITUNG),
        country.months({(2014, area): each.sum() for area, each in truth.items()}),
    )
    for area, allowed in ((TAIPEI, 0.1), (TAITUNG, 0.7)):
        own, final = rows.filter(area_code=area), at_birth(truth[area], sizes[area] * PEOPLE)
        assert own["life_expectancy"].to_numpy() == pytest.approx(final, abs=allowed)
        assert ((own["lower"] < final) & (own["upper"] > final)).all()
        assert ("rates_from_nation" in own["estimated_inputs"][0]) == (area == TAITUNG)


def test_a_county_without_the_nation_goes_by_its_own_past():
    sizes = {TAIPEI: 1.0}
    files = country.population(range(2005, 2015), sizes), country.deaths(PAST, sizes)
    rows, _ = provisional(2014, *files, country.months({(2014, TAIPEI): counts(2014).sum()}))
    assert rows["life_expectancy"].to_numpy() == pytest.approx(at_birth(counts(2014)), abs=0.05)


def test_the_lunar_new_year_moves_registrations_and_not_deaths():
    """It fell at the end of January 2009, when the offices were shut for nine days."""
    months = np.arange(12 * 2008, 12 * 2009 + 1)
    worked = np.concatenate([registered_days(2008), registered_days(2009)[:1]])
    assert worked[1:].sum() < 361
    assert occurred(400 * worked, days_in(months), worked) == pytest.approx(400 * 366)
    rising = 400 * worked * np.append(np.ones(12), 1.1)
    waiting = occurred(rising, days_in(months), worked) - rising[1:].sum() * 366 / worked[1:].sum()
    assert waiting == pytest.approx(7 * 40)


def test_a_running_year_does_not_hide_the_one_just_ended(home, cli):
    totals = {(year, "TW"): counts(year).sum() for year in (2014, 2015)}
    deliver(
        home / "inbox",
        p_csv=PEOPLE_TO_2015,
        d_csv=DEATHS,
        m_csv=country.months(totals, last=(2015, 2)),
    )
    run(home)
    ended = select(home, "from mart.provisional where sex = 'both' and year = 2014")
    page = words((home / "reports/index.html").read_text())
    assert "Twelve months to 2015-02" in page
    assert f"Provisional for 2014: {ended['life_expectancy'].item():.1f}" in page


def test_it_gives_way_to_the_deaths_by_age_and_diff_says_how_close_it_came(home, cli):
    months = country.months({(2014, "TW"): counts(2014).sum()})
    run(home, deliver(home / "inbox", p_csv=PEOPLE_TO_2015, d_csv=DEATHS, m_csv=months))
    before = select(home, "from mart.provisional where sex = 'both'")["life_expectancy"].item()
    page = words((home / "reports/index.html").read_text())
    assert page.index(f"Life expectancy at birth, provisional {before:.1f}") < page.index(
        "Final for 2013"
    )

    run(home, deliver(home / "inbox", d2014_csv=country.deaths([2014])))
    assert select(home, "from mart.provisional").is_empty()
    final = (
        "from mart.life_expectancy where year = 2014 and sex = 'both' and age = 0 and is_default"
    )
    final = select(home, final)["life_expectancy"].item()
    both = json.loads(cli("diff", "--json", "--home", home)[1])["provisional"][0]
    assert (both["error"], both["is_within_limits"]) == (pytest.approx(before - final), True)
    assert f"{before:.2f} provisional" in cli("diff", "--home", home)[1]
    page = words((home / "reports/index.html").read_text())
    assert f"is now final at {final:.2f}. The provisional figure was {before:.2f}" in page
    assert "birth, provisional" not in page
