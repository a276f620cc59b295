"""The provisional figures, the watch and the excess by age, on the real files."""

import json

import polars as pl
import pytest

from tests.products.excess.inputs import computed, is_covered
from tests.support import select, shared
from twmort.products import products
from twmort.products.product import Inputs
from twmort.products.provisional.months import Months
from twmort.products.provisional.provisional import history_of
from twmort.settings import Settings


def core_for(home, product):
    return {need.table: select(home, f"from {need.table}") for need in products()[product].needs}


@pytest.mark.parametrize("year", [2024, 2025])
def test_provisional_life_expectancy_is_within_a_tenth_of_the_official(real, year):
    official = pl.read_csv(shared("published/moi_e0_e85.csv")).filter(year=year).row(0)[1:3]
    rows = select(real, f"from mart.provisional where year = {year} and area_code = 'TW'")
    for sex, figure in zip(("male", "female"), official, strict=True):
        assert rows.filter(sex=sex)["life_expectancy"].item() == pytest.approx(figure, abs=0.1)
    assert len(select(real, f"from mart.provisional where year = {year}")) == 23 * 3


def test_the_study_meets_its_targets(studied):
    rows = select(studied, "from mart.provisional_study order by horizon")
    print(rows.transpose(include_header=True))
    assert rows["trials"].to_list() == [33, 30]
    assert (rows["mean_absolute_error"] <= pl.Series([0.09, 0.11])).all()
    assert (rows["mean_absolute_error"] < rows["scaled_error"]).all()
    assert (rows["mean_absolute_error"] < rows["forecast_error"] / 2).all()
    assert (rows["pandemic_error"] < 0.15).all() and (rows["county_error"] < 0.3).all()
    for column in ("coverage", "county_coverage", "county_pandemic_coverage"):
        assert rows[column].is_between(0.90, 0.99).all()


def test_a_running_years_total_is_within_its_limits_of_the_weekly_deaths(real):
    days = """
        select year(day) * 12 + month(day) - 1 as month, sum(deaths) / 7 as deaths
        from core.weekly_deaths, range(7) as d(n),
            lateral (select strptime(year || '-' || week || '-' || n + 1, '%G-%V-%u') as day)
        group by all
    """
    died, core, inside = dict(select(real, days).rows()), core_for(real, "provisional"), []
    for year in range(2009, 2020):
        inputs = Inputs(year, core, Settings())
        months = Months(inputs, {y: people for y, (_, people) in history_of(inputs, year).items()})
        for last in range(12 * year, 12 * year + 11):
            period = months.period("TW", last)
            error = period.deaths / sum(died[last - ago] for ago in range(12)) - 1
            inside.append(abs(error) < 1.96 * period.variance**0.5)
    assert 0.90 <= sum(inside) / len(inside) <= 0.99


def test_2024_gives_way_for_the_nation_alone(more, cli):
    rows = select(
        more, "select year, base_year, area_code from mart.provisional where sex = 'both'"
    )
    assert rows.filter(area_code="TW").rows() == [(2025, 2024, "TW")]
    assert len(rows.filter(year=2024, base_year=2023)) == 22
    came = json.loads(cli("diff", "--json", "--home", more)[1])["provisional"]
    assert [(row["year"], abs(row["error"]) < 0.1) for row in came] == [(2024, True)] * 3


def test_the_watch_meets_its_targets(real):
    rows = select(real, "from mart.mortality_watch order by all")
    nation = rows.filter(area_code="TW")
    calm, last = nation.filter(pl.col("year").is_between(2013, 2019)), nation.filter(year=2025)
    mape = 100 * (calm["expected"] / calm["observed"] - 1).abs().mean()
    print(f"MAPE {mape:.2f}, signals {calm['signal'].sum()}")
    assert (len(calm), mape <= 2.45, calm["signal"].sum() <= 6) == (84, True, True)
    assert nation.filter(year=2022)["signal"].to_list() == [False] * 4 + [True] * 8
    assert (last["upper"] / last["expected"]).max() <= 1.075
    assert (last["lower"] / last["expected"]).min() >= 0.925
    counties = rows.filter(pl.col("area_code") != "TW", pl.col("year").is_between(2013, 2019))
    assert counties.filter("signal").n_unique(["year", "month"]) <= 6


@pytest.mark.parametrize(("year", "month"), [(2012, 3), (2022, 5), (2025, 1)])
def test_a_later_month_changes_no_earlier_row(real, year, month):
    core, until = core_for(real, "mortality_watch"), 12 * year + month
    for table, rows in core.items():
        its_month = pl.col("month") if "month" in rows.columns else pl.col("date").dt.month()
        core[table] = rows.filter(12 * pl.col("year").cast(int) + its_month <= until)
    then = computed(core, year, "mortality_watch")["mart.mortality_watch"].sort(
        "month", "area_code"
    )
    now = select(
        real, f"from mart.mortality_watch where year = {year} and month <= {month} order by all"
    )
    for column in ("expected", "upper"):
        assert then[column].to_numpy() == pytest.approx(now[column].to_numpy(), rel=1e-12)
    assert then["estimated_inputs"].to_list() == now["estimated_inputs"].to_list()


def test_the_ages_add_up_to_about_the_months(real):
    rows = select(real, "from mart.excess_by_age where sex = 'both' and year = 2022")
    nation, counties = rows.filter(area_code="TW"), rows.filter(pl.col("area_code") != "TW")
    months = (
        "from mart.excess_totals where is_default and is_year and year = 2022 and area_code = 'TW'"
    )
    assert nation["observed"].sum() == 208_129
    assert is_covered(select(real, months), nation["excess"].sum()).item()
    assert counties["expected"].sum() == pytest.approx(nation["expected"].sum(), rel=0.002)
    assert nation.filter(pl.col("age") >= 65)["excess"].sum() > 0.8 * nation["excess"].sum()


def test_the_ages_limits_cover_ordinary_years(real):
    core = core_for(real, "excess_by_age")
    rows = pl.concat(
        computed(core, year, "excess_by_age", baseline_end=end)["by_age"].drop("estimated_inputs")
        for end in (2011, 2013, 2015)
        for year in (end + 1, end + 4)
    )
    for own in (
        rows.filter(area_code="TW"),
        rows.filter(pl.col("area_code") != "TW"),
    ):
        print(f"coverage {is_covered(own).mean():.3f}")
        assert 0.90 <= is_covered(own).mean() <= 0.99
