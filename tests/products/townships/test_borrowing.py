"""What the estimator takes from the other sex, from neighbours and from later years."""

import numpy as np
import polars as pl
import pytest

from tests.products.groups.populations import NATIONAL, counts, expected, inputs, table
from tests.support import deaths_csv, deliver, population_csv, run, select, study
from twmort.methods.rate_tables import expectancy_of
from twmort.methods.small_area_sexes import LOADINGS, Areas, learn_shared_prior, shared_rates
from twmort.products.product import Inputs
from twmort.products.townships import small_area, small_area_smoothed, thinning
from twmort.products.townships.history import AGES, MIDDLES, History
from twmort.products.townships.traits import traits_of
from twmort.reference.areas import AREAS, TOWNSHIPS
from twmort.reference.places import NEIGHBOURS, SQUARE_KM, kind_of

DEATHS, PEOPLE = expected(NATIONAL, 20_000, AGES)
RATES = DEATHS / PEOPLE
CODES = {area.name: code for code, area in AREAS.items()}


def test_the_reference_has_real_borders_and_sizes():
    assert all(code in NEIGHBOURS[other] for code in TOWNSHIPS for other in NEIGHBOURS[code])
    assert CODES["臺北市萬華區"] in NEIGHBOURS[CODES["新北市板橋區"]]
    assert NEIGHBOURS[CODES["臺東縣蘭嶼鄉"]] == ()
    assert sum(SQUARE_KM.values()) == pytest.approx(36_197, rel=0.03)
    names = "彰化縣鹿港鎮", "彰化縣芳苑鄉", "花蓮縣花蓮市"
    assert [kind_of(CODES[name]) for name in names] == ["urban", "rural", "indigenous"]


def test_the_prior_finds_the_true_spread_and_effect_and_one_sex_tells_of_the_other():
    random, count = np.random.default_rng(1), 300
    trait = random.standard_normal((count, 1))
    level = 0.1 * trait[:, 0] + 0.12 * random.standard_normal(count)
    exposure = np.broadcast_to(PEOPLE, (count, 2, 5, AGES.size)).copy()
    exposure[:40, 1] = 1e-3
    truth = RATES * np.exp(level[:, None, None, None] * LOADINGS[:, :1, None])
    deaths = random.poisson(exposure * truth).astype(float)
    areas = Areas(
        deaths,
        exposure,
        RATES + 0 * exposure,
        MIDDLES,
        trait,
        np.zeros(count, int),
        np.zeros((count, 5), bool),
    )
    prior = learn_shared_prior(areas, np.array([True]), 1)
    assert (areas.design() @ prior.effects[0]).mean() == pytest.approx(0.1, abs=0.02)
    assert prior.deviations[0] * prior.scales[0] == pytest.approx(0.12, abs=0.02)
    women = np.log(shared_rates(areas, prior)[0][:40, 1] / truth[:40, 1, 0])
    assert np.sqrt(np.mean(women[:, 10:] ** 2)) < 0.05


def country(factors):
    """Every township alike for three years, but for these factors on their deaths."""
    shape = len(TOWNSHIPS), 3, 3, AGES.size
    sexes = np.array([1, 1, 2])[:, None, None]
    deaths, people = (np.broadcast_to(sexes * each, shape).copy() for each in (DEATHS, PEOPLE))
    for code, factor in factors.items():
        deaths[TOWNSHIPS.index(code)] *= factor
    return History(
        [2013, 2014, 2015],
        deaths,
        people,
        368 * sexes * DEATHS + 0 * deaths[0],
        people.sum(axis=0),
        [{}] * 3,
    )


def test_a_townships_traits_know_its_neighbours_deaths_and_not_its_own():
    code = CODES["彰化縣埔心鄉"]
    row = TOWNSHIPS.index(code)
    usual, own, around = (
        traits_of(country(factors))[0][row]
        for factors in ({}, {code: 1.3}, dict.fromkeys(NEIGHBOURS[code], 1.3))
    )
    assert own == pytest.approx(usual)
    assert (around - usual)[-2:].min() > 1 and around[:-2] == pytest.approx(usual[:-2])


def test_no_method_of_the_study_sees_the_deaths_left_out(monkeypatch):
    """With none kept, a township's own deaths must move nothing, whatever the register says of its county."""
    codes = [code for code in TOWNSHIPS if code.startswith("10002")]

    def results(factor):
        areas = {
            code: counts(NATIONAL * (factor if code == codes[0] else 1), 20_000, ages=AGES)
            for code in codes
        }
        everyone = pl.concat(areas.values()).group_by("year", "sex", "age", "age_width").sum()
        given = inputs(areas=areas | {"10002": everyone}).tables
        register = given["core.deaths"].filter(area_code="10002").with_columns(deaths=100.0)
        deaths = pl.concat([given["core.deaths"].with_columns(source=pl.lit("mohw")), register])
        past = thinning.counted_history(Inputs(2015, given | {"core.deaths": deaths}, None))
        *_, last = thinning.trials(past, np.array([TOWNSHIPS.index(codes[0])]), [1e-6], [])
        return np.array([value for value, _ in last.results.values()])

    monkeypatch.setattr(thinning, "SCORED_YEARS", 1)
    assert results(1.4) == pytest.approx(results(1.0), abs=0.05)


def test_the_smoothed_series_uses_later_years_and_the_default_does_not():
    first, *others = "09007010", "09007020", "09007030", "09007040"
    usual = counts(NATIONAL, 3000, range(2006, 2016), ages=AGES)

    def figures(later):
        own = usual.with_columns(
            pl.col("deaths") * pl.when(pl.col("year") > 2010).then(later).otherwise(1)
        )
        areas = {
            "TW": counts(NATIONAL, 1e7, range(2006, 2016), ages=AGES),
            first: own,
        } | dict.fromkeys(others, usual)
        given = inputs(areas=areas, year=2010)
        default = table(small_area.compute(given), "mart.life_expectancy")
        given = Inputs(2010, given.tables | {"mart.life_expectancy": default}, given.settings)
        smoothed = table(small_area_smoothed.compute(given), "mart.life_expectancy")
        cell = {"area_code": first, "sex": "both", "age": 0}
        return default.filter("is_default", **cell), smoothed.filter(**cell)

    (default, smoothed), (same, lower) = figures(1.0), figures(1.3)
    truth = expectancy_of(RATES, AGES, "both")[0]
    assert smoothed["life_expectancy"].item() == pytest.approx(truth, abs=0.05)
    assert smoothed.select("first_year", "last_year", "is_default").row(0) == (2006, 2015, False)
    assert same.equals(default) and lower["life_expectancy"].item() < truth - 0.5


def test_one_township_alone_is_published_and_no_study_fails_on_it(home):
    code = CODES["臺東縣臺東市"]
    files = population_csv(range(2007, 2012), [code], 20_000), deaths_csv(range(2008, 2012), [code])
    run(home, deliver(home / "inbox", p_csv=files[0], d_csv=files[1]))
    assert len(select(home, "from mart.life_expectancy where is_default and age = 0")) == 4 * 3
    study(home)
    reasons = select(home, "select reason from ops.skipped where product like 'small_area%study'")
    assert reasons["reason"].str.starts_with("it needs two townships").to_list() == [True] * 2
