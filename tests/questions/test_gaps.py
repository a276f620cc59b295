"""Comparisons: their limits in simulation, and their parts."""

import numpy as np
import polars as pl
import pytest

from tests.products.groups.populations import NATIONAL, UNLIKE, expected, inputs, table
from tests.questions.made_up import AGES, cells, counted, release_of, with_wholes
from twmort.errors import UsageError
from twmort.products.townships import small_area
from twmort.questions.comparisons import compare
from twmort.reference.areas import TOWNSHIPS
from twmort.reference.standards import STANDARDS

BIG, SMALL, TOWN, OTHER_TOWN = "65000", "10014", "09007010", "09007020"
WEIGHTS = np.array(STANDARDS["mohw"].weights)


def simulated(populations, years, random=None):
    """Each area's hazard and people of a sex. Without `random`, deaths are those expected."""
    rows = cells(year=years, area_code=populations)
    deaths, exposure = (
        np.tile(np.repeat(each, 2, axis=0).ravel(), len(years))
        for each in zip(*(expected(*own, AGES) for own in populations.values()), strict=True)
    )
    deaths = random.poisson(deaths) if random else deaths
    return rows.with_columns(deaths=deaths), rows.with_columns(exposure=exposure)


def ask(release, a, b=None, measure=None, against_year=None, **flags):
    return compare(release, a, b, flags, measure, against_year).rows


def coverage(rows, truth):
    return [
        (
            rows[lower].fill_null(0).le(truth[name]) & rows[upper].fill_null(np.inf).ge(truth[name])
        ).mean()
        for name, lower, upper in (
            ("difference", "lower", "upper"),
            ("ratio", "ratio_lower", "ratio_upper"),
        )
    ]


# The county is 40% of its nation, so limits that ignored the overlap would cover over 99%.
COUNTY = {BIG: (1.2 * NATIONAL, 200_000), "63000": (NATIONAL, 300_000)}
TOWNS = {TOWN: (UNLIKE, 1000), OTHER_TOWN: (NATIONAL, 600), "63000": (NATIONAL, 300_000)}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("populations", "sides", "measure"),
    [
        (COUNTY, (BIG, "TW"), "sdr"),
        (COUNTY, (BIG, "TW"), "life_expectancy"),
        (TOWNS, (TOWN, OTHER_TOWN), "sdr"),
    ],
)
def test_the_limits_of_gaps_and_ratios_cover_the_truth(populations, sides, measure):
    """Each year is a draw."""
    truth = ask(counted(*simulated(populations, [2000])), *sides, measure).row(0, named=True)
    drawn = counted(*simulated(populations, range(1600, 2000), np.random.default_rng(1)))
    rows = ask(drawn, *sides, measure, by="year")
    assert rows.height == 400
    assert coverage(rows, truth) == pytest.approx([0.95, 0.95], abs=0.03)


@pytest.mark.slow
def test_the_limits_for_two_small_townships_life_expectancies_cover_the_truth():
    """Townships differ in level and tilt, and have 1,000 people of each sex."""
    random, ages = np.random.default_rng(1), np.arange(NATIONAL.size)
    tilt = np.interp(ages, [45, 90], [1, 0])
    towns = {
        code: (NATIONAL * np.exp(random.normal(0, 0.1) + random.normal(0, 0.15) * tilt), 1000)
        for code in TOWNSHIPS
    }
    deaths, exposure = simulated(towns, range(2006, 2016), random)
    both = with_wholes(deaths, "deaths").with_columns(with_wholes(exposure, "exposure")["exposure"])
    result = small_area.compute(inputs(areas={a: r for (a,), r in both.group_by("area_code")}))
    release = counted(
        *(each.filter(year=2015) for each in (deaths, exposure)),
        mart_life_expectancy=table(result, "mart.life_expectancy").filter("is_default"),
        mart_small_area_rate=table(result, "mart.small_area_rate"),
    )
    order = random.permutation(TOWNSHIPS).tolist()
    pairs = list(zip(order[::2], order[1::2], strict=True))
    rows = pl.concat(ask(release, *pair, year=2015, by="sex") for pair in pairs)
    a, b = (
        np.array([[np.exp(-towns[t][0].cumsum()).sum() + 0.5 for t in p] for p in pairs])
        .repeat(2, 0)
        .T
    )
    assert coverage(
        rows, {"difference": pl.Series(a - b), "ratio": pl.Series(a / b)}
    ) == pytest.approx([0.95, 0.95], abs=0.03)


@pytest.fixture(scope="module")
def release():
    """Taitung has the others' rates, and at 20 to 44 also deaths from accidents, which halve in 2011."""
    people = {SMALL: (NATIONAL, 100_000), BIG: (NATIONAL, 900_000)}
    deaths, exposure = simulated(people, [2010, 2011])
    is_struck = (pl.col("area_code") == SMALL) & pl.col("age").is_between(20, 40)
    extra = exposure["exposure"] * is_struck * 0.002 / (pl.col("year") - 2009)
    by_cause = pl.concat(
        deaths.with_columns(deaths=own, cause=pl.lit(cause))
        for cause, own in (
            ("cancer", pl.col("deaths") * 0.3),
            ("other", pl.col("deaths") * 0.7),
            ("accidents", extra),
        )
    )
    # A tenth of the nation, with twice its usual rates, is seen for half a year.
    group = simulated({"x": (NATIONAL, 100_000)}, [2010])
    counts = group[0].with_columns(
        exposure=group[1]["exposure"] / 2,
        population_group=pl.lit("indigenous"),
        dimension=pl.lit("all"),
        period_years=0.5,
        estimated_inputs=pl.lit("deaths_inferred_from_leavers"),
    )
    return counted(by_cause, exposure, core_group_counts=counts)


def test_a_gap_in_rates_is_the_weighted_gap_at_each_age(release):
    row = ask(release, "臺東縣", "新北市", "sdr", year=2010).row(0, named=True)
    assert row["difference"] == pytest.approx(200 * WEIGHTS[5:10].sum() / WEIGHTS.sum())
    assert row["lower"] < row["difference"] < row["upper"] and row["ratio"] == row["a"] / row["b"]
    assert ask(release, SMALL, "rest", "sdr", year=2010).row(0) == pytest.approx(
        tuple(row.values())
    )
    halved = ask(release, SMALL, cause="accidents", year=2011, against_year=2010).row(0, named=True)
    assert (halved["measure"], halved["ratio"]) == ("sdr", pytest.approx(0.5))


@pytest.mark.parametrize("measure", ["life_expectancy", "sdr", "crude_rate"])
@pytest.mark.parametrize("flags", [{}, {"sex": "male", "age": "25+", "year": "2010-2011"}])
def test_the_parts_add_up_and_fall_where_the_deaths_differ(release, measure, flags):
    gap = ask(release, SMALL, BIG, measure, **flags)["difference"].item()
    for by in ("age", "cause", "age,cause"):
        parts = ask(release, SMALL, BIG, measure, by=by, **flags)
        assert parts["contribution"].sum() == pytest.approx(gap, rel=1e-9)
    own = parts.filter(pl.col("age").is_between(20, 40), cause="accidents")
    # A graduated life table smears the step at 20 and 45 over the ages beside them.
    smear = 0.15 if measure == "life_expectancy" else 1e-9
    assert own["contribution"].sum() == pytest.approx(gap, rel=smear)


def test_bands_of_age_are_parts_of_their_union(release):
    parts = ask(release, SMALL, BIG, age=["15-24", "25-64"], by="age")
    gap = ask(release, SMALL, BIG, age="15-64")["difference"].item()
    assert parts["age"].to_list() == [15, 25] and parts["contribution"].sum() == pytest.approx(gap)


def test_periods_that_share_a_year_share_its_error(release):
    """The mean of two years less the first is half of the second less the first."""
    apart, sharing = (
        ask(release, BIG, None, "sdr", 2010, year=year) for year in (2011, "2010-2011")
    )
    assert sharing["upper"].item() == pytest.approx(apart["upper"].item() / 2, rel=0.02)


def test_the_rest_of_the_population_is_the_nation_less_a_year_of_the_group(release):
    row = ask(release, "indigenous", "rest", "sdr", age="50+").row(0, named=True)
    assert row["ratio"] == pytest.approx(2 / (0.8 / 0.9))
    assert row["estimated_inputs"].startswith("deaths_inferred_from_leavers")
    assert ask(release, "indigenous", "rest")["difference"].item() < -7


@pytest.mark.parametrize(
    ("sides", "flags", "words"),
    [
        ((SMALL, SMALL), {}, "the same"),
        ((SMALL,), {}, "name a second area"),
        (("rest", SMALL), {}, "second side"),
        ((SMALL, BIG), {"cause": "cancer,lung_cancer", "by": "cause"}, "deaths from lung_cancer"),
        (("TW", "rest"), {}, "has no rest"),
        ((SMALL, BIG, "life_expectancy"), {"cause": "cancer"}, "nearest is --measure sdr"),
        ((SMALL, BIG, "life_expectancy"), {"age": "15-64"}, r"nearest is --age 15\+"),
        ((SMALL, BIG), {"year": 2012}, "nearest is --year 2011"),
        ((SMALL, "63000"), {}, "Taipei City has no population"),
        (("indigenous", "rest"), {"by": "cause"}, "TIPD has no causes"),
        (("indigenous,10014", BIG), {}, "may share people"),
        ((SMALL, BIG), {"age": "0-64,15-24", "by": "age"}, "do not overlap"),
    ],
)
def test_what_cannot_be_compared_says_why(release, sides, flags, words):
    with pytest.raises(UsageError, match=words):
        ask(release, *sides, **flags)


def test_no_deaths_on_one_side_leave_the_ratio_open():
    rows = cells(year=[2010], area_code=[SMALL, BIG], ages=np.array([0]))
    made = release_of(
        core_deaths=rows.with_columns(deaths=pl.Series([0, 0, 6, 6])),
        core_exposure=rows.with_columns(exposure=1000),
    )
    one, other = (ask(made, *s, "sdr").row(0, named=True) for s in ((SMALL, BIG), (BIG, SMALL)))
    assert one["ratio"] == one["ratio_lower"] == 0 and 0.1 < one["ratio_upper"] < 0.5
    assert (other["ratio"], other["ratio_upper"]) == (None, None)
    assert other["ratio_lower"] == pytest.approx(1 / one["ratio_upper"])
