"""The products, on made-up months that follow the health ministry's published coefficients."""

import json
import re
from datetime import date

import numpy as np
import polars as pl
import pytest
import scipy
from click.testing import CliRunner
from polars.testing import assert_frame_equal
from pydantic import ValidationError

from flows.cli import console
from flows.cli.excess import excess as command
from tests.products.excess.inputs import computed, core_of, is_covered
from tests.support import deliver, run, select
from twmort.errors import UsageError
from twmort.history.explain import explain
from twmort.settings import Settings
from twmort.warehouse.home import Home

EVENTS, WEATHER = "core.monthly_events", "core.weather"
VARIABLES = ["mean_temperature", "cold_days", "hot_days", "wide_range_days", "thousands_65_plus"]
ORDINARY = [356.07, -3.09, 10.06, 3.50, 0.96, 0.05, 0]
EPIDEMIC = [458.23, -3.19, 8.41, 4.01, 0.80, 0.03, -13.61]
SHOCK = {5: 2000, 6: 4000}
DAYS = pl.date_range(date(2010, 1, 1), date(2022, 12, 31), eager=True)
YEAR, MONTH = pl.col("year"), pl.col("month")
SINCE_2020 = {"first_month": date(2020, 1, 1), "last_month": date(2022, 6, 1)}


def made_up(coefficients, seed=0, scatter=2.0):
    """The files, and the months with their true expected deaths. May and June 2022 have a shock."""
    random = np.random.default_rng(seed)
    season = np.cos(2 * np.pi * (np.arange(len(DAYS)) - 20) / 365.25)
    spells = np.convolve(random.normal(0, 1.2, len(DAYS)), 0.8 ** np.arange(20))[: len(DAYS)]
    # In tenths of a degree, so that the truth needs no rounding.
    low = (10 * (20 - 7 * season + spells)).astype(int)
    high = low + random.integers(20, 110, len(DAYS))
    tenths = pl.DataFrame({"date": DAYS, "mean": (low + high) // 2, "max": high, "min": low})
    months = tenths.group_by(
        year=pl.col("date").dt.year(), month=pl.col("date").dt.month(), maintain_order=True
    ).agg(
        days=pl.len(),
        mean_temperature=pl.col("mean").mean() / 10,
        cold_days=(pl.col("min") < 100).sum(),
        hot_days=(pl.col("max") >= 360).sum(),
        wide_range_days=(pl.col("max") - pl.col("min") >= 61).sum(),
    )
    level = random.choice([0, -1, -2], len(months), p=[0.8, 0.12, 0.08])
    months = months.with_columns(
        thousands_65_plus=2400 + 120 * (YEAR - 2010), level=level, area_code=pl.lit("TW")
    )
    terms = months.select(*VARIABLES, "level").to_numpy()
    expected = (coefficients[0] + terms @ coefficients[1:]) * months["days"].to_numpy()
    shock = MONTH.replace_strict(SHOCK, default=0) * (YEAR == 2022)
    months = months.with_columns(
        expected=expected,
        deaths=(shock + pl.Series(random.normal(expected, 30 * scatter))).round(),
        covid_deaths=shock * 3 // 4,
        births=None,
        basis=pl.lit("occurrence"),
        inpatient_cases=(1000 * pl.col("days") * (1 + 0.11 * pl.col("level"))).round(),
        normal_cases=1000 * pl.col("days"),
    )
    older = pl.DataFrame({"year": range(2009, 2023)}).select(
        "year",
        month=12,
        area_code=pl.lit("TW"),
        population=23_000_000,
        population_65_plus=1000 * (2460 + 120 * (YEAR - 2010)),
    )
    older = older.drop("month").join(pl.DataFrame({"month": range(1, 13)}), how="cross")
    key = ("year", "month", "area_code")
    frames = {
        "weather_csv": tenths.select("date", (pl.exclude("date") / 10).name.suffix("_temperature")),
        "deaths_csv": months.select(*key, "births", "deaths", "basis"),
        "older_csv": older,
        "covid_csv": months.filter(YEAR >= 2020).select(*key, "covid_deaths"),
        "volume_csv": months.select(*key, "inpatient_cases", "normal_cases"),
    }
    return {name: frame.write_csv() for name, frame in frames.items()}, months


FILES, TRUTH = made_up(ORDINARY)


@pytest.fixture(scope="module")
def core():
    return core_of(*FILES.values())


def changed(core, table, *columns, where=True):
    return core | {table: core[table].filter(where).with_columns(*columns)}


def until(core, year, month=12):
    def is_early(rows):
        months = pl.col("date").dt.month() if "date" in rows.columns else MONTH
        return (
            12 * YEAR + (months if {"date", "month"} & set(rows.columns) else 12)
            <= 12 * year + month
        )

    return {
        name: rows.filter(is_early(rows)) for name, rows in core.items() if "year" in rows.columns
    }


@pytest.mark.parametrize(
    ("product", "model", "coefficients"),
    [("excess_deaths", "mohw", ORDINARY), ("excess_epidemic", "mohw_epidemic", EPIDEMIC)],
)
def test_the_ministrys_models_find_the_truth(product, model, coefficients):
    files, truth = made_up(coefficients, scatter=1.0)
    core = core_of(*files.values())
    chosen = computed(core, 2019, product)["coefficient"].filter(model=f"{model}_stepwise")
    assert chosen["term"].to_list() == ["intercept", *VARIABLES, "inpatient_level"][: len(chosen)]
    assert len(chosen) == np.count_nonzero(coefficients)
    assert set(chosen["range_threshold"]) == {6.1}
    errors = (chosen["coefficient"] - np.trim_zeros(np.array(coefficients))) / chosen[
        "standard_error"
    ]
    assert errors.abs().max() < 3

    year = computed(core, 2022, product)
    totals = year["totals"].filter(pl.col("model").str.starts_with(model), **SINCE_2020)
    assert len(totals) == 3
    assert is_covered(totals, 6000).all()
    assert (totals["upper"] - totals["lower"]).max() < 1500
    published = year["deaths"].filter(model=f"{model}_published")
    assert published["expected"].to_numpy() == pytest.approx(truth["expected"][-12:].to_numpy())


def test_the_coefficient_table_is_that_of_statsmodels(core):
    import statsmodels.api as sm
    from statsmodels.stats.outliers_influence import variance_inflation_factor

    base = TRUTH.filter(YEAR <= 2019)
    design = sm.add_constant(base.select(VARIABLES).to_numpy().astype(float))
    peer = sm.OLS((base["deaths"] / base["days"]).to_numpy(), design).fit()
    rows = computed(core, 2019)["coefficient"].filter(model="mohw")
    assert rows["t"].to_numpy() == pytest.approx(peer.tvalues)
    assert rows["p_value"].to_numpy() == pytest.approx(peer.pvalues, rel=1e-5, abs=0)
    assert rows["r_squared"][0] == pytest.approx(peer.rsquared)
    inflation = [variance_inflation_factor(design, column) for column in range(1, 6)]
    assert rows["vif"][1:].to_list() == pytest.approx(inflation)


def test_totals_are_the_sums_of_their_months(core):
    years = [
        computed(core, y, periods=[{"first": "2021-11", "last": "2022-05"}]) for y in (2021, 2022)
    ]
    months = pl.concat(each["deaths"] for each in years).filter("is_default")
    totals = years[1]["totals"].filter("is_default")
    total, parts = totals.filter(first_month=date(2021, 11, 1)).row(0, named=True), months[10:17]
    assert total["excess"] == pytest.approx(parts["excess"].sum())
    assert total["p_score"] == pytest.approx(100 * total["excess"] / parts["expected"].sum())
    assert total["excess_per_100k"] == pytest.approx(total["excess"] / 230)
    assert (total["covid_deaths"], total["indirect_deaths"]) == (1500, total["excess"] - 1500)
    widths = (parts["upper"] - parts["lower"]).to_numpy()
    assert np.linalg.norm(widths) < total["upper"] - total["lower"] < widths.sum()
    assert (totals["is_year"].sum(), totals["is_cumulative"].sum(), len(totals)) == (1, 12, 14)


def test_the_five_year_mean_is_that(core):
    expected = computed(core, 2021)["deaths"].filter(model="five_year_mean", month=2)["expected"]
    assert expected.item() == pytest.approx(
        TRUTH.filter(YEAR.is_between(2015, 2019), month=2)["deaths"].mean()
    )


@pytest.mark.parametrize(("year", "last"), [(2022, (2022, 4)), (2016, (2019, 12))])
def test_new_months_move_no_old_estimate(core, year, last):
    before, after = (computed(each, year)["deaths"] for each in (until(core, *last), core))
    assert before.filter("is_default").height == (4 if year == 2022 else 12)
    assert before.equals(after.join(before, ["month", "model"], "semi", maintain_order="left"))


def test_deaths_that_end_early_get_a_rolling_baseline(core):
    before, after = (
        computed(until(core, *last), 2016)["deaths"] for last in ((2016, 12), (2019, 6))
    )
    assert before.equals(after)
    default = before.filter("is_default")["baseline_first", "baseline_last", "estimated_inputs"]
    assert default.row(5) == (date(2010, 1, 1), date(2015, 12, 1), "no_ageing,rolling_baseline")
    unfinished = computed(until(core, 2016), 2016, baseline_end=2017)["deaths"]
    assert unfinished["estimated_inputs"].str.contains("unfinished_baseline").all()


def test_a_fit_whose_own_inputs_end_early_says_so(core):
    def unfinished(found):
        rows = found["deaths"].filter(pl.col("estimated_inputs").str.contains("unfinished"))
        return set(rows["area_code", "model"].rows())

    county = core[EVENTS].filter(YEAR <= 2018).with_columns(area_code=pl.lit("10002"))
    short = changed(core, WEATHER, where=YEAR <= 2018) | {EVENTS: pl.concat([core[EVENTS], county])}
    assert unfinished(computed(short, 2018)) == {
        *(("TW", model) for model in ("mohw", "mohw_stepwise")),
        *(("10002", model) for model in ("count", "five_year_mean", "economist")),
    }
    short = changed(core, "core.inpatient_volume", where=YEAR <= 2021)
    assert unfinished(computed(short, 2021, "excess_epidemic", epidemic_end="2022-06")) == {
        ("TW", "mohw_epidemic"),
        ("TW", "mohw_epidemic_stepwise"),
    }
    assert not unfinished(computed(core, 2018, exclude=["2019-12"]))


def test_a_rate_on_the_opening_population_says_so(core):
    year_end = {"year": 2020, "month": 12, "area_code": "TW", "age": 0, "population": 1e7}
    core = changed(core, "core.older_population", where=(YEAR < 2021) | (MONTH == 1))
    found = computed(core | {"core.population": pl.DataFrame([year_end])}, 2021)["deaths"]
    january, february = found.filter(model="economist").head(2).to_dicts()
    assert february["excess_per_100k"] == pytest.approx(february["excess"] / 100)
    assert (january["estimated_inputs"], february["estimated_inputs"]) == (
        None,
        "opening_population",
    )


def test_deaths_that_start_late_have_only_the_published_model(core):
    found = computed(changed(core, EVENTS, where=YEAR >= 2021), 2022)
    assert found["deaths"]["model", "lower"].unique().rows() == [("mohw_published", None)]
    assert "the baseline needs 24 months with deaths from 2010-01 to 2019-12" in found["skipped"][0]


def test_an_excluded_month_is_not_fitted(core):
    spike = pl.col("deaths") + 9000 * ((YEAR == 2019) & (MONTH == 8))
    sound, spoilt = (
        computed(each, 2019, exclude=["2019-08"])["deaths"].filter(model="count", month=8)
        for each in (core, changed(core, EVENTS, spike))
    )
    assert (spoilt["excess"] - sound["excess"]).item() == pytest.approx(9000)
    assert not spoilt["in_baseline"].item()


def test_a_missing_month_is_not_zero(core):
    found = computed(changed(core, EVENTS, where=(YEAR != 2020) | (MONTH != 3)), 2020)
    assert 3 not in found["deaths"]["month"]
    assert found["totals"]["last_month"].max() == date(2020, 2, 1)
    assert "no totals" in found["skipped"][0]
    (why,) = computed(core, 2019, cumulative_from=2009)["skipped"]
    assert why == "the deaths start in 2010-01, so there are no totals from 2009-01"
    assert computed(core, 2019)["deaths"]["covid_deaths"].is_null().all()


@pytest.mark.parametrize("missing", [3, 4])
def test_a_month_with_too_many_missing_days_has_no_weather(core, missing):
    gap = pl.col("date").is_between(date(2021, 1, 10), date(2021, 1, 9 + missing))
    holed = changed(core, WEATHER, where=~gap)
    found = computed(holed, 2021)
    january, features = (found[name].filter(month=1) for name in ("deaths", "weather"))
    if missing == 3:
        days = holed[WEATHER].filter(pl.col("date").dt.month() == 1, year=2021)
        assert features["cold_days"].item() == pytest.approx(
            (days["min_temperature"] < 10).mean() * 31
        )
        assert january.filter(model="mohw")["estimated_inputs"].item() == "weather_days_missing"
    else:
        assert features.is_empty()
        assert set(january["model"]) == {"count", "economist", "five_year_mean"}
        assert "normal_weather" in january.filter("is_default")["estimated_inputs"].item()


def test_the_default_needs_nothing_but_deaths(core):
    bare = {name: rows if name == EVENTS else rows.clear() for name, rows in core.items()}
    june = computed(bare, 2022)["deaths"].filter("is_default", month=6)
    assert is_covered(june, 4000).item()
    assert june["lower"].item() > 0
    assert june["excess_per_100k", "estimated_inputs"].row(0) == (None, "no_ageing")


def test_stations_count_by_weight(core):
    # The weather table needs no fit, and two years of deaths before it would bring several.
    core = changed(core, EVENTS, where=YEAR >= 2019)
    north = core[WEATHER].with_columns(station=pl.lit("north"))
    south = north.with_columns(pl.col("^.*temperature$") + 20, station=pl.lit("south"))
    truth = TRUTH.filter(year=2021, month=1)

    def january(*stations, **excess):
        rows = computed(core | {WEATHER: pl.concat(stations)}, 2021, **excess)["weather"]
        row = rows.filter(month=1).row(0, named=True)
        warmer = row["mean_temperature"] - truth["mean_temperature"].item()
        return round(warmer, 6), round(row["cold_days"] / truth["cold_days"].item(), 6)

    heavy, light = north.with_columns(weight=4.0), south.with_columns(weight=1.0)
    assert january(north, south) == (10, 0.5)
    assert january(heavy, light) == (4, 0.8)
    assert january(heavy, light, station_weights={"south": 12}) == (15, 0.25)
    assert january(north, south, station_weights={"south": 0}) == (0, 1)
    assert january(heavy, light.filter(YEAR != 2021)) == (0, 1)
    # A station that has little of the baseline would put a step in the series.
    assert january(north, south.filter(YEAR >= 2019)) == (0, 1)


def test_the_epidemic_fit_runs_on_if_volume_never_fell_before(core):
    calm = pl.when(YEAR < 2020).then("normal_cases").otherwise("inpatient_cases")
    core = changed(
        core,
        "core.inpatient_volume",
        calm.alias("inpatient_cases"),
        pl.lit(None, float).alias("normal_cases"),
    )
    row = computed(core, 2021, "excess_epidemic")["deaths"].row(0, named=True)
    assert row["baseline_last"] == date(2022, 6, 1)
    assert row["estimated_inputs"] == "normal_volume_from_baseline"


def test_a_tiny_county_and_its_group_get_sound_rows(core):
    random = np.random.default_rng(5)
    counties = [
        core[EVENTS].with_columns(area_code=pl.lit(code), deaths=random.poisson(mean, 156) * 1.0)
        for code, mean in (("10014", 0.3), ("10015", 200))
    ]
    rows = computed(core | {EVENTS: pl.concat(counties)}, 2022)["deaths"]
    assert rows["expected"].min() >= 0
    assert (rows["excess"].is_between(rows["lower"], rows["upper"])).all()
    observed = dict(rows.filter("is_default").group_by("area_code").agg(pl.sum("observed")).rows())
    assert observed["east"] == observed["10014"] + observed["10015"]


def test_weekly_excess_falls_in_its_age_group(core):
    mondays = pl.date_range(date(2014, 12, 29), date(2020, 12, 28), "1w", eager=True)
    weeks = pl.DataFrame({"year": mondays.dt.iso_year(), "week": mondays.dt.week()})
    ages = pl.DataFrame({"age": [0, 60, 65, 80], "age_width": [60, 5, 15, None]})
    rows = weeks.join(ages, how="cross")
    rows = rows.with_columns(
        area_code=pl.lit("TW"),
        sex=pl.lit("both"),
        deaths=pl.Series(np.random.default_rng(6).poisson(500, len(rows)))
        + 400 * ((YEAR == 2020) & (pl.col("week") == 53) & (pl.col("age") == 80)),
    )
    found = computed(core | {"core.weekly_deaths": rows}, 2020, "excess_weekly")["weekly"]
    last = found.filter(week=53)
    assert last["age_group"].to_list() == ["all", "0-64", "65+"]
    assert set(last["week_start"]) == {date(2020, 12, 28)}
    assert (last["lower"] > 0).to_list() == [True, False, True]
    assert is_covered(last, pl.Series([400, 0, 400])).all()
    assert last["cumulative_excess"][0] == pytest.approx(
        found.filter(age_group="all")["excess"].sum()
    )
    early = (YEAR < 2020) | (pl.col("week") <= 9)
    before = computed(core | {"core.weekly_deaths": rows.filter(early)}, 2020, "excess_weekly")
    assert_frame_equal(before["weekly"], found.filter(early), rel_tol=1e-12)


@pytest.mark.parametrize(
    ("excess", "words"),
    [
        ({"baseline_start": 2019}, "needs 24 months"),
        ({"baseline_end": "2019-13"}, "not a month"),
        ({"exclude": [2009]}, "not a month"),
        ({"periods": [{"first": 2022, "last": 2021}]}, "is after"),
        ({"range_threshold": 6.15}, "multiple of"),
    ],
)
def test_wrong_settings_are_named(excess, words):
    with pytest.raises(ValidationError, match=words):
        Settings.model_validate({"excess": excess})


def test_a_run_answers_for_any_period(tmp_path, capsys):
    countries = "country,start_date,end_date,population,observed,expected\n" + "".join(
        f"{name},2022-05-01,{end},100000,{observed},100\n"
        for name, end, observed in [
            ("Low", "2022-06-30", 101),
            ("High", "2022-06-30", 190),
            ("Short", "2022-06-29", 90),
            ("Taiwan", "2022-06-30", 100),
        ]
    )
    recent = {
        name: "".join(re.findall(r"^(?!200|201[0-7]).*\n", text, re.MULTILINE))
        for name, text in FILES.items()
    }
    inbox = deliver(tmp_path / "inbox", **recent, countries_csv=countries)
    run(tmp_path, inbox, only="excess_deaths")

    def ask(*arguments):
        line = ["--home", str(tmp_path), *arguments]
        return (
            CliRunner().invoke(command, line, obj=console.Options(), catch_exceptions=False).output
        )

    found = json.loads(ask("--from", "111-05", "--to", "2022-06", "--json"))
    months = "select sum(excess) from mart.excess_deaths where is_default and year = 2022 and month in (5, 6)"
    assert found["totals"][0]["excess"] == pytest.approx(select(tmp_path, months).item())
    ranks = [
        (row["country"], row["estimate"], row["rank"], row["countries"])
        for row in found["countries"]
    ]
    assert ranks == [
        ("Taiwan", "tidy", 1, 3),
        ("Low", "tidy", 2, 3),
        ("Taiwan", "twmort", 2, 3),
        ("High", "tidy", 3, 3),
    ]
    assert found["countries_not_covering"] == ["Short"]
    assert "count (default)" in ask("--from", "2020", "--to", "2021")
    with pytest.raises(UsageError, match="run from 2018-01 to 2022-12"):
        ask("--from", "2022", "--to", "2023")
    behind = explain(Home(tmp_path), "excess_weather", {"year": "2022", "area_code": "TW"})
    assert [file["name"] for file in behind["files"]] == ["weather.csv"]


def test_the_sensitivity_table_tries_each_start(core):
    found = computed(core, 2022)
    shifts = found["sensitivity"].filter(model="count", **SINCE_2020)
    assert sorted(shifts["baseline_first"].dt.year()) == [*range(2010, 2018)]
    assert shifts["excess"].n_unique() == 8
    total = found["totals"].filter("is_default", **SINCE_2020)["excess"].item()
    assert shifts.filter("is_default")["excess"].item() == pytest.approx(total)


def test_the_study_never_sees_the_year_that_it_scores(core):
    raised = changed(core, EVENTS, pl.col("deaths") * pl.when(YEAR == 2019).then(1.25).otherwise(1))
    scores = computed(raised, 2022, "excess_study")["study"].filter(model="mohw")
    assert scores["year"].to_list() == [*range(2013, 2020)]
    assert scores["mape"].to_list() == pytest.approx([0] * 6 + [20], abs=0.8)
    assert scores["coverage"][-1] == 0


def test_a_tiny_countys_limits_are_ones_that_a_count_can_have(core):
    """About one death a month, and none in any March of the baseline."""
    deaths = np.random.default_rng(2).poisson(1.0, core[EVENTS].height)
    quiet = (MONTH == 3) & (YEAR < 2020)
    tiny = changed(core, EVENTS, (pl.Series(deaths) * ~quiet).alias("deaths"))
    year = computed(tiny, 2022)
    for name in ("deaths", "totals", "sensitivity"):
        rows = year[name]
        assert (rows["upper"] <= rows["observed"]).all()
        assert (rows["reliability"] == "few_deaths").equals(rows["expected"] < 10)
    rows = year["deaths"].filter(pl.col("model") != "mohw_published")
    fewest, most = (rows["observed"] - rows[end] for end in ("upper", "lower"))
    poisson = scipy.stats.poisson(rows["expected"])
    assert (poisson.cdf(most) - poisson.cdf(np.ceil(fewest) - 1) > 0.93).all()
    assert rows["expected"].min() < 1e-9 and most.min() > 0.9
