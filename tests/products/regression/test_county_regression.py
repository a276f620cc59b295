"""Counties whose life expectancy lies on a known line of their death rate."""

import numpy as np
import polars as pl
import pytest

from twmort.products.product import Inputs
from twmort.products.regression import sdr_counties, sdr_regression, sdr_study
from twmort.reference.areas import COUNTIES, OFFSHORE_COUNTIES, TOWNSHIPS
from twmort.settings import Settings
from twmort.warehouse.frames import empty_frame

YEARS = range(2001, 2007)
LARGE, EXTREME, DEATHLESS, WITHOUT_DEFAULT = TOWNSHIPS[:4]
# Each area has one rate at all ages, which is then its SDR. Here it is with the people per age group.
AREAS = {code: (400 + 20 * i, 10_000) for i, code in enumerate(COUNTIES)} | {
    LARGE: (600, 10_000),
    EXTREME: (2000, 1000),
    DEATHLESS: (0, 10),
    WITHOUT_DEFAULT: (600, 1000),
}
SHARE = {code: i % 3 / 10 for i, code in enumerate(AREAS)}


def typed(table, rows):
    frame = pl.DataFrame(rows)
    return pl.concat([empty_frame(table), frame], how="diagonal_relaxed").cast(
        empty_frame(table).schema
    )


def world(expectancy=lambda area, year: 90 - 0.02 * AREAS[area][0], areas=AREAS):
    counts = [
        {"year": y, "area_code": area, "sex": sex, "age": age, "age_width": 5 if age < 85 else None}
        | {
            "deaths": rate * people / 1e5,
            "exposure": people,
            "source": "moi",
            "coverage": "complete",
        }
        for y in YEARS
        for area, (rate, people) in areas.items()
        for sex in ("male", "female")
        for age in range(0, 90, 5)
    ]
    cells = [
        {
            "year": y,
            "area_code": area,
            "sex": sex,
            "age": age,
            "method": "annual",
            "is_default": True,
        }
        | {"life_expectancy": 1.0 if area in OFFSHORE_COUNTIES else expectancy(area, y) - age / 2}
        for y in YEARS
        for area in areas
        if area != WITHOUT_DEFAULT
        for sex in ("male", "female", "both")
        for age in (0, 25, 65)
    ]
    return {
        "core.deaths": pl.DataFrame(counts).drop("exposure"),
        "core.exposure": pl.DataFrame(counts).drop("deaths"),
        "mart.life_expectancy": typed("mart.life_expectancy", cells),
        **{name: empty_frame(name) for name in ("core.official_figures", "core.covariates")},
    }


def compute(module, tables, year):
    given = {
        need.table: tables[need.table].filter(pl.col("year").is_in(list(need.years(year))))
        for need in module.PRODUCT.needs
    }
    result = module.compute(Inputs(year, given, Settings()))
    made = {
        name: pl.concat(
            p.select(pl.col(c).cast(t) for c, t in empty_frame(name).schema.items()) for p in parts
        )
        for name, parts in result.tables.items()
    }
    return made, [reason for _, reason in result.skipped]


def regress(tables, module=sdr_regression, year=YEARS[-1]):
    inputs = pl.concat(compute(sdr_counties, tables, y)[0][sdr_counties.TABLE] for y in YEARS)
    return compute(module, tables | {sdr_counties.TABLE: inputs}, year)


def terms(rows, method):
    return dict(rows.filter(sex="male", age=0, method=method)["term", "estimate"].rows())


@pytest.fixture(scope="module")
def made():
    """Life expectancy gains a year over the line in the last year, which no fit may see."""
    return regress(world(lambda area, year: 90 - 0.02 * AREAS[area][0] + (year == YEARS[-1])))[0]


def test_the_line_is_fitted_on_twenty_counties_in_the_three_years_before(made):
    rows = made["mart.regression"]
    about = rows["first_year", "last_year", "observations", "fitted_on"].unique().rows()
    assert about == [(2003, 2005, 60, "twmort")]
    assert terms(rows, "sdr_regression") == pytest.approx({"intercept": 90, "sdr": -0.02})
    mean = np.mean([AREAS[code][0] for code in COUNTIES if code not in OFFSHORE_COUNTIES])
    assert terms(rows, "smr_regression") == pytest.approx({"intercept": 90, "smr": -0.02 * mean})


def test_backcasts_use_every_earlier_window(made):
    rows = made["mart.regression_backcast"]
    assert set(rows["base_years", "horizon"].rows()) == {(3, 1), (3, 2), (3, 3), (5, 1)}
    assert rows["bias"].to_numpy() == pytest.approx(-1) and rows[
        "rmse"
    ].to_numpy() == pytest.approx(1)


@pytest.mark.parametrize("method", ["sdr_regression", "smr_regression"])
def test_townships_are_put_on_the_line_beside_their_default(made, method):
    rows = made["mart.life_expectancy"].filter(sex="male", age=0, method=method)
    found = {row["area_code"]: row for row in rows.to_dicts()}
    assert {area: (row["life_expectancy"], row["reliability"]) for area, row in found.items()} == {
        LARGE: (pytest.approx(78), "reliable"),
        EXTREME: (pytest.approx(50), "outside_fitted_range"),
        DEATHLESS: (pytest.approx(90), "outside_fitted_range"),
    }
    # The line is exact, which leaves the Poisson error of 3,240 deaths.
    width = found[LARGE]["upper"] - found[LARGE]["lower"]
    assert width == pytest.approx(2 * 1.96 * 0.02 * 600 / np.sqrt(3240), rel=0.02)
    assert found[DEATHLESS]["lower"] < 80
    assert not rows["is_default"].any() and sdr_regression.PRODUCT.owns(found[LARGE])


def test_official_figures_come_before_ours():
    tables = world()
    official = (
        tables["mart.life_expectancy"]
        .filter(sex="male", age=0)
        .select(
            *("year", "area_code", "sex", "age", "method"),
            value=pl.col("life_expectancy") + 2,
            measure=pl.lit("life_expectancy"),
            cause=pl.lit("all"),
            publisher=pl.lit("MOI"),
        )
    )
    rows = regress(tables | {"core.official_figures": official})[0]["mart.regression"]
    assert terms(rows, "sdr_regression")["intercept"] == pytest.approx(92)
    assert rows.filter(fitted_on="official")["sex", "age"].unique().rows() == [("male", 0)]


def test_covariates_add_a_method_where_every_county_has_them():
    tables = world(lambda area, year: 90 - 0.02 * AREAS[area][0] - 3 * SHARE[area])
    shares = [(y, a, "indigenous", SHARE[a]) for y in YEARS for a in (*COUNTIES, EXTREME)]
    shares.append((2004, "63000", "masters_degree", 0.1))
    covariates = pl.DataFrame(shares, ["year", "area_code", "covariate", "share"], orient="row")
    made, skipped = regress(tables | {"core.covariates": covariates})
    method = "sdr_regression_covariates"
    assert terms(made["mart.regression"], method) == pytest.approx(
        {"intercept": 90, "sdr": -0.02, "indigenous": -3}
    )
    rows = made["mart.life_expectancy"].filter(sex="male", age=0, method=method)
    assert rows["area_code", "life_expectancy"].rows() == [
        (EXTREME, pytest.approx(50 - 3 * SHARE[EXTREME]))
    ]
    assert "masters_degree is left out" in skipped[0]
    assert made["mart.regression_diagnostic"].filter(test="variance_1_4", method=method).height == 9


def test_the_study_takes_the_years_that_there_are():
    rows = regress(world(), sdr_study)[0]["mart.regression_study"]
    assert rows["first_year", "last_year", "observations"].unique().rows() == [(2001, 2006, 120)]


def test_too_few_years_or_counties_give_a_reason():
    assert regress(world(), year=2003) == ({}, ["it needs the counties in the 3 years before"])
    few = world(areas={code: AREAS[code] for code in COUNTIES[:9]})
    assert compute(sdr_counties, few, 2006) == (
        {},
        ["fewer than 10 counties have a life expectancy"],
    )
