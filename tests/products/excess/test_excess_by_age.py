"""Yearly excess by age on made-up deaths whose true rates are known."""

from datetime import date

import numpy as np
import pytest

from tests.products.excess.inputs import computed, core_of, is_covered
from tests.products.provisional import country
from tests.products.provisional.country import AGES, counts

SIZES, TAITUNG = {"TW": 1.0, "10014": 0.02}, "10014"
SURGE = np.array([[1.3], [1.1]]) ** (AGES >= 65)


@pytest.fixture(scope="module")
def core():
    random = np.random.default_rng(3)
    cells = {
        (year, area): random.poisson(
            size * country.PEOPLE * country.rates(year, size**-0.08) * SURGE ** (year == 2022)
        )
        for year in range(2008, 2023)
        for area, size in SIZES.items()
    }
    return core_of(country.population(range(2007, 2023), SIZES), country.by_age("deaths", cells))


def test_an_excess_is_found_in_the_sex_and_ages_that_had_it(core):
    rows = computed(core, 2022, "excess_by_age")["by_age"].filter(area_code="TW")
    assert rows.select("baseline_first", "baseline_last").row(0) == (
        date(2010, 1, 1),
        date(2019, 12, 1),
    )
    men, women, both = (rows.filter(sex=sex) for sex in ("male", "female", "both"))
    assert men["expected"].to_numpy()[10:] == pytest.approx(counts(2022)[0, 10:], rel=0.04)
    assert men["p_score"].to_numpy()[-5:] == pytest.approx(30, abs=4)
    assert (is_covered(men) == (AGES < 65)).all()
    assert both["excess"].to_numpy() == pytest.approx(men["excess"] + women["excess"])


def test_a_small_county_borrows_its_trends_and_keeps_its_level(core):
    rows = computed(core, 2022, "excess_by_age")["by_age"].filter(area_code=TAITUNG, sex="both")
    truth = (0.02 * country.PEOPLE * country.rates(2022, 0.02**-0.08)).sum(axis=0)
    assert rows["expected"].to_numpy() == pytest.approx(truth, rel=0.35)
    assert rows["expected"].sum() == pytest.approx(truth.sum(), rel=0.06)
    assert (rows["reliability"] == "few_deaths").to_list() == (rows["expected"] < 10).to_list()


def test_the_baseline_follows_the_monthly_ones_settings(core):
    settings = {"baseline_start": 2012, "baseline_end": "2018-02", "exclude": ["2012-08"]}
    rows = computed(core, 2019, "excess_by_age", **settings)["by_age"]
    about = rows.select("baseline_first", "baseline_last", "in_baseline").unique().rows()
    assert about == [(date(2013, 1, 1), date(2017, 12, 1), False)]
    short = computed(core, 2020, "excess_by_age", baseline_start=2018)
    assert "the baseline needs 3 years of deaths by age from 2018 to 2019" in short["skipped"]


def test_deaths_that_end_before_the_baseline_does_have_a_rolling_one():
    core = core_of(country.population(range(2004, 2014)), country.deaths(range(2005, 2014)))
    rows = computed(core, 2013, "excess_by_age")["by_age"]
    assert set(rows["estimated_inputs"]) == {"rolling_baseline"}
    assert rows["baseline_last"][0] == date(2012, 12, 1)
    assert np.abs(rows["p_score"].to_numpy()).max() < 3
