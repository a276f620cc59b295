"""Excess mortality on the real files: published figures, and forecasts beyond the study's years."""

import json
from datetime import date

import numpy as np
import polars as pl
import pytest

from tests.products.excess.inputs import computed, is_covered
from tests.support import oracle, select, shared, value
from twmort.products import products

SINCE_2020 = {"first_month": date(2020, 1, 1), "last_month": date(2022, 6, 1)}
EVENTS = "core.monthly_events"


@pytest.fixture(scope="module")
def core(real):
    names = {need.table for p in ("excess_deaths", "excess_weekly") for need in products()[p].needs}
    return {name: select(real, f"from {name}") for name in names}


@pytest.fixture(scope="module")
def nation(core):
    return core | {name: core[name].filter(area_code="TW") for name in (EVENTS, "core.population")}


def total(core, **excess):
    return (
        computed(core, 2022, **excess)["totals"].filter(model="mohw", **SINCE_2020)["excess"].item()
    )


def test_the_ministrys_model_gives_the_check_values(nation):
    fit = computed(nation, 2019, older_population="monthly")["coefficient"].filter(model="mohw")
    rounded = [round(b, d) for b, d in zip(fit["coefficient"], (2, 3, 3, 3, 4, 4), strict=True)]
    # The fifth is 2.541453, which is quoted as 2.542 by way of 2.5415.
    assert rounded == [324.25, -2.886, 7.852, -8.411, 2.5415, 0.0528]
    assert round(fit["r_squared"][0], 3) == 0.524
    assert round(total(nation, older_population="monthly")) == -2107
    assert round(total(nation, older_population="monthly", baseline_start=2015)) == 5469
    assert round(total(nation)) == -3883


def test_the_published_coefficients_expect_the_ministrys_457_000(real):
    totals = select(real, "from mart.excess_totals").filter(area_code="TW", **SINCE_2020)
    assert round(totals.filter(model="mohw_published")["expected"].item(), -3) == 457_000
    default = totals.filter("is_default")
    assert default["covid_deaths"].item() == 6651
    assert all(is_covered(default, published).item() for published in (3188, 3559, 4764))


def test_the_economists_baseline_comes_out_on_its_training_period(nation):
    theirs = oracle("economist_taiwan").filter(pl.col("year") >= 2020)["expected_deaths"]
    ours = pl.concat(
        computed(nation, year, baseline_start=2015, baseline_end="2020-02")["deaths"]
        for year in range(2020, 2025)
    ).filter(model="economist")
    assert ours["expected"].to_numpy() == pytest.approx(
        theirs.cast(float).to_numpy(), abs=1e-6, rel=0
    )


def test_the_default_wins_the_study(studied):
    rows = select(studied, "from mart.excess_study")
    default, theirs = rows.filter("is_default"), rows.filter(model="economist")
    assert sorted(default["year"]) == [*range(2013, 2020)]
    assert round(theirs["mape"].mean(), 2) == 5.33
    assert default["mape"].mean() <= 2.65
    for ours in (default, rows.filter(model="count_without_weather")):
        assert ours["mape"].mean() <= min(3.2, 0.62 * theirs["mape"].mean())
        assert ours["county_mape"].mean() < 0.8 * theirs["county_mape"].mean()
        assert 0.90 <= ours["coverage"].mean() <= 0.99
        assert 0.90 <= ours["county_coverage"].mean() <= 0.99


def test_lunar_new_year_is_no_epidemic_and_june_2022_is(real):
    rows = select(
        real, "from mart.excess_deaths where is_default and area_code = 'TW' order by all"
    )
    assert len(rows) == 12 * 18
    assert is_covered(rows.filter(year=2009).head(2)).all()
    assert rows.filter(year=2022, month=6)["lower"].item() > 3000


def test_the_counties_add_up_to_about_the_nation(real):
    gaps = """
        select max(abs(gap)) from (
            select sum(expected) filter (area_code[1] between '0' and '9')
                / sum(expected) filter (area_code = 'TW') - 1 as gap
            from mart.excess_totals where is_default and is_year group by year
        )
    """
    assert value(real, gaps) < 0.01


def test_totals_over_30_months_are_covered(core):
    totals = pl.concat(
        computed(core, end + 3, baseline_end=end)["totals"].filter("is_default", months=30)
        for end in range(2011, 2017)
    )
    print(f"30-month coverage {is_covered(totals).mean():.3f} of {len(totals)}")
    assert 0.90 <= is_covered(totals).mean() <= 0.99


def test_the_default_also_wins_in_years_that_the_study_leaves_out(nation):
    """Deaths by occurrence, from the weeks, in which office days play no part."""
    weeks = (
        nation["core.weekly_deaths"]
        .group_by("year", "week")
        .agg(pl.sum("deaths"))
        .sort("year", "week")
    )
    days = pl.DataFrame({"deaths": np.repeat(weeks["deaths"].to_numpy() / 7, 7)})
    day = (pl.lit(date(2000, 1, 3)) + pl.duration(days=pl.int_range(pl.len()))).dt
    months = (
        days.group_by(year=day.year(), month=day.month())
        .agg(pl.sum("deaths"))
        .sort("year", "month")
    )
    months = months.slice(1).filter(pl.col("year") <= 2012)
    about = {"area_code": "TW", "basis": "occurrence", "coverage": "complete"}
    events = months.with_columns(pl.lit(text).alias(name) for name, text in about.items())
    scores = computed(nation | {EVENTS: events}, 2012, "excess_study")["study"]
    default, theirs = scores.filter("is_default"), scores.filter(model="economist")
    print(
        default["year"].to_list(),
        default["mape"].mean(),
        theirs["mape"].mean(),
        default["coverage"].mean(),
    )
    assert default["mape"].mean() < theirs["mape"].mean()
    assert default["coverage"].mean() >= 0.90


def test_weeks_are_covered_a_year_ahead(nation):
    weeks = pl.concat(
        computed(nation, year, "excess_weekly", baseline_end=year - 1)["weekly"]
        for year in range(2013, 2020)
    )
    print(f"weekly coverage {is_covered(weeks).mean():.3f}")
    assert 0.90 <= is_covered(weeks).mean() <= 0.99


def test_taiwans_rank_agrees_with_the_economists_own_columns(real):
    theirs = pl.read_csv(
        shared("extracts/excess/all_monthly_excess_deaths.csv"), infer_schema_length=None
    )
    sums = (
        theirs.filter(pl.col("end_date") <= "2022-06-30")
        .group_by("country")
        .agg(pl.len(), pl.sum("excess_deaths", "excess_deaths_per_100k"))
    )
    ours = select(
        real, "from mart.excess_countries('2020-01', '2022-06') where estimate = 'economist'"
    )
    both = ours.join(sums, "country")
    assert set(both["country"]) == set(sums.filter(len=30)["country"])
    assert both["excess_per_100k"].to_numpy() == pytest.approx(
        both["excess_deaths_per_100k"].to_numpy()
    )
    ranks = select(real, "from mart.excess_rank").filter(estimate="economist", **SINCE_2020)
    assert (
        ranks["rank"].item() == (ours["excess_per_100k"] <= ranks["excess_per_100k"].item()).sum()
    )


def test_the_command_answers_for_each_area_named(cli, real):
    period = "--from", "2022", "--to", "2022", "--home", real
    status, out, _ = cli("excess", *period, "--area", "臺東縣", "--area", "花蓮縣", "--json")
    assert status == 0
    assert {row["area_code"] for row in json.loads(out)["totals"]} == {"10014", "10015"}
