"""Life tables where deaths are few or age groups are coarse, from the products' own functions."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from twmort.products import products
from twmort.products.product import Inputs
from twmort.settings import Settings
from twmort.warehouse.frames import empty_frame

TAIPEI, PENGHU, LIENCHIANG = "63000", "10016", "09007"
YEARS = (2020, 2021, 2022)
SINGLE = np.arange(101)
ABRIDGED = [0, 1, *range(5, 90, 5)]
HAZARD = 0.004 * (SINGLE == 0) + 0.0002 + 3e-5 * np.exp(0.095 * (SINGLE + 0.5))
STATIONARY = np.exp(-np.cumsum(HAZARD) + HAZARD / 2)
# The last year is a pandemic's.
LEVELS = {"male": 1.0, "female": 0.6}, {2020: 1.0, 2021: 1.0, 2022: 1.3}


def counts(area, births, grid=ABRIDGED, level=1.0, spoil=lambda sex, deaths: deaths, years=YEARS):
    """Rows with the expected deaths, a third of them from cancer, of a stationary population."""
    frames = []
    for year in years:
        for sex, own in LEVELS[0].items():
            rate = HAZARD * own * LEVELS[1][year] * level
            people, deaths = (np.add.reduceat(births * STATIONARY * m, grid) for m in (1, rate))
            rows = {"age": grid, "age_width": [*np.diff(grid).tolist(), None], "exposure": people}
            frames.append(
                pl.DataFrame(rows | {"deaths": spoil(sex, deaths)}).with_columns(
                    year=year, area_code=pl.lit(area), sex=pl.lit(sex), cancer=pl.col("deaths") / 3
                )
            )
    return pl.concat(frames)


def publish(*parts, names=("life_table",), years=(2022,)):
    """The last year's rows by table, and the reasons for what was skipped by area."""
    rows = pl.concat(parts).with_columns(
        coverage=pl.lit("complete"), basis=pl.lit("occurrence"), chosen_source=pl.lit("tidy")
    )
    given = {
        "core.deaths": [rows.with_columns(source=pl.lit(each)) for each in ("moi", "mohw")],
        "core.exposure": [rows],
        "core.population": [rows.with_columns(population="exposure", month=12)],
        "core.deaths_by_cause": [
            rows.with_columns(cause=pl.lit("cancer"), deaths="cancer"),
            rows.with_columns(cause=pl.lit("other"), deaths=pl.col("deaths") - pl.col("cancer")),
        ],
    }

    def table(name):
        empty = empty_frame(name)
        shared = [p.select(c for c in empty.columns if c in p) for p in given.get(name, [])]
        return pl.concat([empty, *shared], how="diagonal_relaxed")

    skipped = {}
    for name in names:
        product = products()[name]
        for year in years if name == "life_table" else years[-1:]:
            tables = {need.table: table(need.table) for need in product.needs}
            result = product.compute(Inputs(year, tables, Settings()))
            for key, frames in result.tables.items():
                given.setdefault(key, []).extend(frames)
            skipped |= {(name, area): reason for area, reason in result.skipped}
    marts = {name: table(f"mart.{name}") for name in (key[5:] for key in given if "mart." in key)}
    return {name: each.filter(year=years[-1]) for name, each in marts.items()}, skipped


def no_children_die(sex, deaths):
    return np.where(np.less(ABRIDGED, 15), 0.0, deaths)


def hardly_any_old_women_die(sex, deaths):
    return np.round(deaths) * np.where(np.greater(ABRIDGED, 75) & (sex == "female"), 0.3, 1.0)


@pytest.fixture(scope="module")
def mart():
    """Taipei has 1.02 times the nation's rates. All of Lienchiang's old men die of cancer."""
    island = counts(LIENCHIANG, 30, spoil=hardly_any_old_women_die).with_columns(
        cancer=pl.when(pl.col("age") >= 80, sex="male").then("deaths").otherwise("cancer")
    )
    parts = counts("TW", 1e5), counts(TAIPEI, 1e4, level=1.02), island
    names = "life_table", "decennial", "cause_deleted", "decomposition"
    return publish(*parts, counts(PENGHU, 400, spoil=no_children_die), names=names, years=YEARS)[0]


def at_birth(mart, area, **keys):
    rows = mart["life_expectancy"].filter(area_code=area, age=0, **keys)
    return dict(rows["sex", "life_expectancy"].rows())


@pytest.mark.parametrize("method", ["annual", "decennial"])
def test_where_no_child_died_the_rates_stay_near_the_nations(mart, method):
    rows = mart["life_table"].filter(area_code=PENGHU, sex="female", method=method).sort("age")
    ratios = rows["death_probability"].to_numpy()[:15] / (0.6 * 1.1 * HAZARD[:15])
    assert ((ratios > 0.5) & (ratios < 1)).all()
    assert {"young_ages_from_nation", "sparse_ages_topped_up"} <= set(
        rows["estimated_inputs"][0].split(",")
    )


def test_no_table_comes_near_the_floor(mart):
    assert mart["life_table"]["death_probability"].min() > 5e-5
    assert mart["infant_life_table"]["death_probability"].min() > 2e-5
    assert mart["cause_deleted_curve"]["death_probabilities"].list.min().min() > 2e-5


def test_with_few_deaths_the_default_borrows_and_the_published_method_stays_beside_it(mart):
    assert at_birth(mart, LIENCHIANG, method="annual")["female"] > 95
    default = at_birth(mart, LIENCHIANG, is_default=True)
    assert default["male"] < default["both"] < default["female"] < 92
    limits = mart["life_expectancy"].filter("is_default", area_code=LIENCHIANG, age=0)
    assert limits["lower"].min() > 65 and limits["upper"].max() < 100
    assert set(limits["reliability"]) == {"few_deaths"}
    assert all("rates_from_nation" in each for each in limits["estimated_inputs"])


def test_an_area_has_one_default_in_every_table(mart):
    wanted = {"TW": "annual", TAIPEI: "annual", PENGHU: "annual", LIENCHIANG: "borrowed"}
    for name in ("life_expectancy", "life_table", "cause_deleted", "decomposition"):
        rows = mart[name] if name == "decomposition" else mart[name].filter("is_default")
        assert set(rows["area_code", "method"].rows()) == set(wanted.items()), name


def test_a_cause_that_took_a_few_old_men_gains_no_decades(mart):
    gains = mart["cause_deleted"].filter(cause="cancer")
    assert gains["gain"].max() < 12
    assert gains.filter(area_code=LIENCHIANG, sex="male").is_empty()
    women = dict(gains.filter("is_default", sex="female")["area_code", "gain"].rows())
    assert women[LIENCHIANG] == pytest.approx(women["TW"], abs=1.5)


def test_the_gap_to_the_nation_is_taken_on_like_years(mart):
    """Against the nation's pandemic year alone, the county would seem better off."""
    assert (
        at_birth(mart, TAIPEI, is_default=True)["male"]
        > at_birth(mart, "TW", is_default=True)["male"] + 1
    )
    parts = mart["decomposition"].filter(area_code=TAIPEI, sex="male", comparison="nation")
    years = [np.exp(-np.cumsum(HAZARD * level)).sum() for level in (1.02 * 1.1, 1, 1, 1.3)]
    assert parts["contribution_years"].sum() == pytest.approx(
        years[0] - np.mean(years[1:]), abs=0.03
    )


def test_a_county_is_not_compared_with_fewer_years_of_the_nation():
    parts = counts("TW", 1e5, years=YEARS[1:]), counts(TAIPEI, 1e4)
    mart, skipped = publish(*parts, names=("life_table", "decomposition"), years=YEARS[1:])
    assert set(mart["decomposition"]["comparison"]) == {"previous_year"}
    assert skipped["decomposition", TAIPEI].endswith("comparison nation")


def test_a_curve_through_the_delivered_groups_leaves_little_to_test(mart):
    tests = mart["graduation_test"].filter(sex="male", curve="whittaker")
    nation, county = (tests.filter(area_code=area).row(0, named=True) for area in ("TW", TAIPEI))
    assert nation["cells"] == county["cells"] == 17
    assert nation["degrees_of_freedom"] < 0.1 and nation["chi_square_p"] is None
    # Its four groups of ages 1 to 19 follow the nation's course.
    assert 2 < county["degrees_of_freedom"] < 3.5


def test_children_who_die_unlike_the_nations_reject_the_curve():
    def toddlers(sex, deaths):
        return deaths * np.where(np.equal(ABRIDGED, 1), 3, 1)

    parts = counts("TW", 1e5), counts(TAIPEI, 1e4, spoil=toddlers)
    tests = publish(*parts, names=("decennial",))[0]["graduation_test"]
    assert tests.filter(area_code=TAIPEI, curve="whittaker")["chi_square_p"].max() < 0.01


@pytest.mark.parametrize("grid", [list(range(0, 100, 10)), ABRIDGED[:-1]])
def test_groups_without_a_bound_at_85_get_chiangs_table(grid):
    given = counts(TAIPEI, 1e4, grid, years=[2022])
    mart, skipped = publish(given, names=("life_table", "cause_deleted", "decomposition"))
    men = given.filter(sex="male")
    m, width = (men["deaths"] / men["exposure"]).to_numpy(), np.diff(grid)
    lived = np.where(width == 1, 0.14, width / 2)
    q = width * m[:-1] / (1 + (width - lived) * m[:-1])
    alive = np.cumprod(np.r_[1, 1 - q])
    e0 = (alive[:-1] * q / m[:-1]).sum() + alive[-1] / m[-1]

    table = mart["life_table"].filter(sex="male")
    assert table["age"].to_list() == grid
    assert_allclose([table["life_expectancy"][0], at_birth(mart, TAIPEI)["male"]], e0, atol=1e-4)
    for rows in (table, mart["life_expectancy"]):
        assert set(rows["method", "reliability", "is_default"].rows()) == {
            ("chiang", "coarse_ages", True)
        }
    assert "no bound at 85" in skipped["cause_deleted", TAIPEI]
    assert "no bound at 85" in skipped["decomposition", TAIPEI]


def test_a_coarse_table_with_a_group_in_which_nobody_died_borrows():
    def none_at_10(sex, deaths):
        return deaths * (np.arange(deaths.size) != 1)

    mart, _ = publish(
        counts("TW", 1e5), counts(PENGHU, 400, list(range(0, 100, 10)), spoil=none_at_10)
    )
    assert set(mart["life_table"].filter(area_code=PENGHU)["method"]) == {"borrowed"}
    assert at_birth(mart, PENGHU, is_default=True) == pytest.approx(
        at_birth(mart, PENGHU, method="chiang"), abs=1
    )


def test_without_the_nation_a_small_county_borrows_from_the_model():
    rows = publish(counts(LIENCHIANG, 30))[0]["life_expectancy"].filter("is_default", age=0)
    assert all("rates_from_model" in each for each in rows["estimated_inputs"])
    truth = at_birth(publish(counts(TAIPEI, 1e4))[0], TAIPEI, is_default=True)
    assert dict(rows["sex", "life_expectancy"].rows()) == pytest.approx(truth, abs=1)


@pytest.mark.parametrize(
    ("county", "reason"),
    [
        (counts(PENGHU, 400, [0, 20, 60]), "starts below 65"),
        (counts(PENGHU, 400, level=0), "no deaths"),
        (counts(PENGHU, 400, level=1000), "more deaths than its people can have"),
    ],
)
def test_counts_that_cannot_be_a_populations_borrow_nothing(county, reason):
    mart, skipped = publish(counts("TW", 1e5), county, names=("life_table", "decennial"))
    assert set(mart["life_table"]["area_code"]) == {"TW"}
    assert reason in skipped["life_table", PENGHU]


def test_a_county_without_infant_boys_has_no_decennial_table_in_which_none_die():
    empty = (pl.col("age") == 0) & (pl.col("sex") == "male")
    county = counts("09007", 60).with_columns(
        pl.when(~empty).then(name).otherwise(0.0).alias(name) for name in ("exposure", "deaths")
    )
    made, skipped = publish(counts("TW", 100_000), county, names=("life_table", "decennial"))
    assert made["life_table"]["death_probability"].min() > 1e-5
    assert "sex male has too few" in skipped["decennial", "09007"]
