"""Each paper's figures from made-up counts, among them those that no real file at hand can give."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from tests.products.groups.populations import NATIONAL, counts, true_expectancy
from tests.questions.made_up import AGES, cells, release_of
from twmort.papers import sdr_countries
from twmort.papers.page import indigenous as indigenous_charts
from twmort.papers.reproduction import as_answer, reproduce
from twmort.products.regression.sdr_counties import FITTED_COUNTIES, GRID
from twmort.reference.papers import WORKS


def by_key(papers):
    return {row["key"]: row for row in as_answer(papers).rows.to_dicts()}


def test_a_release_without_counts_has_every_row_and_says_what_each_needs():
    rows = as_answer(reproduce(release_of())).rows
    assert rows.height == sum(len(p) for work in WORKS.values() for p in work.parts.values())
    assert rows["ours"].null_count() == rows["gap"].null_count() == rows.height
    assert rows["note"].fill_null("").str.starts_with("Needs ").all()
    assert rows["paper", "item"].is_unique().all() and rows["paper", "key"].is_unique().all()


def accidents(years):
    """Log rates that follow the paper's own curve, and three times as many deaths in a disaster."""
    year = pl.col("year")
    index = 7.226 - 26.9 * 0.000398 ** (0.8706 ** (year - 1985))
    people = cells(year=years, area_code=["TW"]).with_columns(exposure=1e6)
    deaths = 300 * (pl.col("age") / 50 + index / AGES.size).exp()
    died = people.with_columns(
        cause=pl.lit("accidents"), deaths=deaths * (1 + 2 * year.is_in([1999, 2009]))
    )
    return by_key(
        reproduce(release_of(core_deaths_by_cause=died, core_exposure=people), "accidents")
    )


def test_the_s_curve_is_recovered_whatever_the_disasters():
    rows = accidents(range(1985, 2012))
    for name in ("L", "a", "b"):
        assert rows[f"s_curve/{name}"]["gap_percent"] == pytest.approx(0, abs=0.01)
    assert rows["s_curve/2011"]["ours"] == pytest.approx(0, abs=1e-4)
    assert rows["s_curve/2011"]["note"] is None


def test_fewer_years_give_forecasts_with_a_note_but_no_parameters():
    rows = accidents(range(1990, 2011))
    assert rows["s_curve/L"]["ours"] is None
    assert rows["s_curve/L"]["note"] == "Needs deaths by cause for 1985–1989, 2011."
    assert rows["table_1/2004"]["ours"] < 1 and "lacks 1985–1989" in rows["table_1/2004"]["note"]
    assert rows["table_1/2011"]["ours"] is rows["table_1/mean"]["ours"] is None


@pytest.fixture(scope="module")
def indigenous():
    """Indigenous rates are twice the east's, and those of the Amis one and a half times."""
    areas = pl.concat(
        counts(NATIONAL, 1e5, range(1998, 2016)).with_columns(area_code=pl.lit(code))
        for code in ("10014", "10015")
    )
    groups = pl.concat(
        counts(times * NATIONAL, 2e5, range(2000, 2016)).with_columns(population_group=pl.lit(name))
        for name, times in (("indigenous", 2), ("people:amis", 1.5))
    )
    release = release_of(
        core_deaths=areas.with_columns(source=pl.lit("moi")),
        core_exposure=areas,
        core_group_counts=groups.with_columns(dimension=pl.lit("all"), period_years=1.0),
    )
    return reproduce(release, "indigenous")[0]


def test_tipd_gives_the_indigenous_tables(indigenous):
    rows = by_key([indigenous])
    assert rows["table_1/indigenous/2014"]["ours"] == pytest.approx(4e5)
    # In a stationary population the crude rate is one over the life expectancy.
    crude = 100 / true_expectancy(2 * NATIONAL, 0)
    assert rows["table_3/indigenous/male"]["ours"] == pytest.approx(crude, rel=1e-3)
    assert rows["table_5/amis/history/male"]["ours"] == pytest.approx(0, abs=1e-3)
    for column in ("raw", "partial_smr/east", "whittaker_ratio/history"):
        assert rows[f"table_6/amis/female/{column}"]["ours"] == pytest.approx(1.5, rel=0.02)
    for table in (7, 8, 9):
        for age in (0, 65, 85):
            ours = rows[f"table_{table}/amis/e{age}/male"]["ours"]
            assert ours == pytest.approx(true_expectancy(1.5 * NATIONAL, age), abs=0.15)


def test_a_people_that_tipd_lacks_is_named_and_not_drawn(indigenous):
    row = by_key([indigenous])["table_7/atayal/e0/male"]
    assert (row["ours"], row["note"]) == (None, "Needs TIPD's counts of the Atayal for 2013–2015.")
    chart = indigenous_charts.drawings(indigenous)[1].figure().views[0].chart
    assert [each["name"].en for each in chart["data"]] == ["All indigenous people", "Amis"]


def test_figure_5_is_of_2015_alone():
    nation = pl.concat(
        counts(times * NATIONAL, 1e5, years).with_columns(area_code=pl.lit("TW"))
        for times, years in ((3, range(2013, 2015)), (1, range(2015, 2016)))
    )

    def drawn(rows):
        deaths = rows.with_columns(source=pl.lit("moi"))
        (paper,) = reproduce(release_of(core_deaths=deaths, core_exposure=rows), "indigenous")
        return indigenous_charts.drawings(paper)[0].figure().views[0].table.rows

    assert drawn(nation) == drawn(nation.filter(year=2015))


def test_years_of_life_lost_in_2010_name_the_change_of_convention():
    ends = ("", "_lower", "_upper", "_per_1000")
    measures = [name + end for name in ("peyll", "wypll", "ypll70") for end in ends]
    lost = pl.DataFrame({"year": [2009, 2010]}).with_columns(
        area_code=pl.lit("TW"),
        sex=pl.lit("both"),
        cause=pl.lit("accidents"),
        basis=pl.lit("standardised"),
        life_table_area=pl.lit("TW"),
        reliability=pl.lit("ok"),
        **dict.fromkeys(["deaths", "deaths_under_70", *measures], 1.0),
    )
    release = release_of(mart_years_lost=lost)
    rows = by_key(reproduce(release, "accidents"))
    assert "mid-group" in rows["outcomes/peyll_per_1000_2010"]["note"]
    assert "our life tables" in rows["table_3/2009/peyll"]["note"]


def test_backcasts_across_countries_keep_the_knots_of_all_the_years():
    random = np.random.default_rng(2)
    year = np.repeat(np.arange(1991, 2001), 30)
    x = random.uniform(400, 1200, year.size)
    y = 140 - 10 * np.log(x) + random.normal(0, 0.3, year.size)
    points = pl.DataFrame({"year": year, "sdr": x, "life_expectancy": y})
    knots = sdr_countries.lines(points)[-1].knots[0]
    basis = np.column_stack([np.ones(x.size), x, np.maximum(x[:, None] - knots, 0)])
    base, ahead = (year >= 1993) & (year < 1996), year >= 1996
    fitted = basis[ahead] @ np.linalg.lstsq(basis[base], y[base])[0]
    errors = sdr_countries.backcasts(points, range(1991, 2001, 5), 5)
    assert errors["year"].to_list() == [1996]
    assert errors["piecewise"][0] == pytest.approx(100 * np.abs(fitted / y[ahead] - 1).mean())
    assert sdr_countries.backcasts(points, range(2010, 2012), 1).is_empty()


def test_a_backcast_goes_straight_through_knots_that_its_base_years_do_not_reach():
    x = np.linspace(1200, 400, 300)
    year = np.repeat(np.arange(1991, 2001), 30)
    points = pl.DataFrame({"year": year, "sdr": x, "life_expectancy": 90 - 0.02 * x})
    errors = sdr_countries.backcasts(points, range(1994, 1995), 7)
    assert errors["piecewise"][0] == pytest.approx(0, abs=1e-6)


def test_the_ministrys_models_are_recovered_whatever_the_releases_baseline():
    """Deaths follow the epidemic model exactly. Inpatient volume falls only from 2020."""
    random = np.random.default_rng(0)
    days = pl.date_range(date(2014, 1, 1), date(2022, 12, 31), eager=True).alias("date").to_frame()
    season = 22 - 9 * np.cos(days["date"].dt.ordinal_day().to_numpy() / 58.1)
    mean = (season + random.normal(0, 3, days.height)).round()
    half = random.choice([2.0, 4.0], days.height)
    weather = days.with_columns(
        year=pl.col("date").dt.year(),
        station=pl.lit("466920"),
        mean_temperature=mean,
        max_temperature=mean + half,
        min_temperature=mean - half,
        weight=1.0,
    )
    year, low, high = pl.col("year"), pl.col("min_temperature"), pl.col("max_temperature")
    months = weather.group_by("year", month=pl.col("date").dt.month()).agg(
        days=pl.len(),
        by_weather=-3.19 * pl.mean("mean_temperature")
        + 8.41 * (low < 10).sum()
        + 4.01 * (high >= 36).sum()
        + 0.8 * (high - low > 6).sum(),
    )
    fell = (year >= 2020) & (pl.col("month") <= 4)
    months = months.with_columns(
        area_code=pl.lit("TW"),
        population=23e6,
        population_65_plus=1000 * (3000 + 100 * (year - 2014)),
        normal_cases=1000,
        inpatient_cases=1000 - 100 * fell,
        deaths=pl.col("days")
        * (458.23 + pl.col("by_weather") + 0.03 * (2950 + 100 * (year - 2014)) + 13.61 * fell),
    )
    release = release_of(
        {"excess": {"baseline_start": 2018, "baseline_end": 2021, "range_threshold": 9}},
        core_weather=weather,
        core_monthly_events=months.filter(year > 2014),
        core_older_population=months,
        core_inpatient_volume=months.filter(year > 2014),
    )
    rows = by_key(reproduce(release, "excess"))
    terms = [row for key, row in rows.items() if key.startswith("table_2") and "coeff" in key]
    assert [row["gap_percent"] for row in terms] == pytest.approx([0] * 7, abs=1)
    assert "Ours are 2015-01 to 2019-12." in rows["table_1/cold_days/coefficient"]["note"]
    low_days = 121 + 120 + 120
    assert rows["totals/excess/refitted"]["ours"] == pytest.approx(13.61 * low_days, rel=0.005)
    assert rows["rank/best"]["note"] == "Needs other countries' excess deaths by month."


def test_covariates_are_per_cent_as_in_the_paper():
    """Each county has one rate at all ages, which is then its SDR."""
    random = np.random.default_rng(1)
    counties = pl.DataFrame({"year": range(1998, 2003)}).join(
        pl.DataFrame({"area_code": FITTED_COUNTIES}), how="cross"
    )
    sdr, degree, share = random.uniform([400, 1, 0], [900, 12, 30], (counties.height, 3)).T
    # Years before the paper's would spoil the fit.
    line = 86.472 - 0.019 * sdr + 0.119 * degree - 0.019 * share
    counties = counties.with_columns(
        deaths=sdr, life_expectancy=pl.Series(line) + 5 * (pl.col("year") < 2000)
    )
    rows = counties.join(cells(GRID), how="cross").with_columns(
        exposure=1e5, life_expectancy_source=pl.lit("official"), first_year="year", last_year="year"
    )
    covariates = pl.concat(
        counties.with_columns(covariate=pl.lit(name), share=percent / 100)
        for name, percent in (("masters_degree", degree), ("indigenous", share), ("wed", sdr / 10))
    )
    release = release_of(mart_regression_input=rows, core_covariates=covariates)
    ours = by_key(reproduce(release, "sdr"))
    for term in ("intercept", "slope", "masters_degree", "indigenous"):
        assert ours[f"table_4/{term}/sdr/male"]["gap"] == pytest.approx(0, abs=1e-6)
    note = ours["table_4/slope/sdr/male"]["note"]
    assert note == "Ours rests on fewer years than the paper's, as the release lacks 2003–2020."


def test_gaps_that_a_closer_fit_does_not_explain_are_called_unknown():
    counties = pl.DataFrame({"year": range(2000, 2003)}).join(
        pl.DataFrame({"area_code": FITTED_COUNTIES}), how="cross"
    )
    sdr, noise = np.random.default_rng(3).uniform([400, 0], [900, 1], (counties.height, 2)).T
    counties = counties.with_columns(deaths=sdr, life_expectancy=86 - 0.019 * sdr + noise)
    rows = counties.join(cells(GRID), how="cross").with_columns(
        exposure=1e5, life_expectancy_source=pl.lit("annual"), first_year="year", last_year="year"
    )
    ours = by_key(reproduce(release_of(mart_regression_input=rows), "sdr"))
    for key in ("table_3/slope/smr/male/e65", "table_2/normality/sdr/female"):
        assert "unknown" in ours[key]["note"] and "closer fit" not in ours[key]["note"]
    assert "closer fit" in ours["table_3/slope/sdr/male/e65"]["note"]
