"""Indicators by hand, from a county's causes and the nation's deaths by ICD code."""

import numpy as np
import polars as pl
import pytest

from tests.questions.made_up import cells, release_of
from twmort.products.product import Inputs
from twmort.products.rates.indicator import PRODUCT
from twmort.reference.causes import cause_codes
from twmort.settings import Settings

COUNTY = "09007"


@pytest.fixture(scope="module")
def indicators():
    """In 2010, each sex of the county has 12 infant deaths, 4 at 1-4, and 20 from cancer at 50-54."""
    county, nation = cells(year=[2010], area_code=[COUNTY]), cells(year=[2011], area_code=["TW"])
    deaths = county.with_columns(
        deaths=pl.col("age").replace_strict({0: 12, 1: 4, 50: 20}, default=0)
    )
    cause = pl.when(age=50).then(pl.lit("cancer")).otherwise(pl.lit("other"))
    listed = cells(year=[2010], area_code=[COUNTY], cause=cause_codes(2010).values())
    coded = cells(year=[2011], area_code=["TW"], icd=["C34", "I80", "J18", "R99", "all"])
    is_all = pl.col("icd") == "all"
    births = [(2010, "TW", "male", 1100), (2010, "TW", "female", 900), (2011, "TW", "both", 8000)]
    release = release_of(
        core_deaths=pl.concat([deaths, nation.with_columns(deaths=pl.lit(40, pl.Int64))]),
        core_deaths_by_cause=pl.concat(
            [deaths.with_columns(cause=cause), listed.with_columns(deaths=0)],
            how="diagonal_relaxed",
        ),
        core_deaths_by_icd=coded.with_columns(
            deaths=10 + 30 * is_all, revision=pl.when(~is_all).then(10)
        ),
        core_neonatal_deaths=county.filter(age=0).with_columns(deaths=8),
        core_births=pl.DataFrame(births, ["year", "area_code", "sex", "births"], orient="row"),
        core_exposure=cells(year=[2010, 2011], area_code=[COUNTY, "TW"]).with_columns(
            exposure=2000 * (1 + (pl.col("area_code") == "TW"))
        ),
    )
    tables = {need.table: release.frame(f"from {need.table}") for need in PRODUCT.needs}
    results = (PRODUCT.compute(Inputs(year, tables, Settings())) for year in (2010, 2011))
    rows = [row for each in results for row in each.tables["mart.indicator"][0].to_dicts()]
    return {(row["year"], row["sex"], row["indicator"]): row for row in rows}


def test_a_county_without_births_has_its_infants_share_of_the_nations(indicators):
    neonatal, infant = (indicators[2010, "male", f"{a}_mortality"] for a in ("neonatal", "infant"))
    assert (neonatal["area_code"], neonatal["deaths"], infant["deaths"]) == (COUNTY, 8, 12)
    assert infant["value"] == pytest.approx(1000 * 12 / 550)
    # Exact limits for a count of 8 are 3.454 and 15.763.
    assert (neonatal["lower"], neonatal["upper"]) == pytest.approx((6.280, 28.660), abs=0.002)
    assert neonatal["reliability"] == "few_deaths"
    assert infant["estimated_inputs"] == "births_from_population"


def test_under_five_mortality_chains_the_infants_chance_and_the_next_four_years(indicators):
    row, rate = indicators[2010, "female", "under_five_mortality"], 4 / 2000
    assert row["value"] == pytest.approx(
        1000 * (1 - (1 - 12 / 450) * (1 - 4 * rate / (1 + 2 * rate)))
    )
    assert row["lower"] < row["value"] < row["upper"]


def test_the_median_age(indicators):
    assert indicators[2010, "both", "median_age_at_death"]["value"] == pytest.approx(
        50 + 5 * 2 / 20
    )


def test_premature_deaths_are_whole_by_code_and_flagged_by_the_short_list(indicators):
    listed, coded = (indicators[y, "both", "premature_ncd_probability"] for y in (2010, 2011))
    chance = 5 * np.array([20 / 2000, 20 / 4000]) / (1 + 2.5 * np.array([20 / 2000, 20 / 4000]))
    assert (listed["value"], coded["value"]) == pytest.approx((chance[0], 1 - (1 - chance[1]) ** 8))
    assert (listed["reliability"], coded["reliability"]) == ("partial_causes", "reliable")


def test_what_lacks_its_counts_has_no_row(indicators):
    assert (2011, "both", "neonatal_mortality") not in indicators
    assert indicators[2011, "male", "infant_mortality"]["value"] == pytest.approx(1000 * 40 / 4000)
    assert "by_sex" in indicators[2011, "male", "infant_mortality"]["estimated_inputs"]
