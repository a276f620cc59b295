"""Official figures beside ours, on a country whose counts make each figure easy to work out."""

import duckdb
import polars as pl
import pytest

from tests.sources.forms import as_text
from tests.support import GROUPS, SEXES, deliver, population_csv, run, select, to_csv
from twmort.datasets.official import OFFICIAL_FIGURES
from twmort.history.comparison import compare
from twmort.products.life_tables.official_gaps import agrees, known_reason
from twmort.sources import read_file
from twmort.sources.tidy.output import tidy_rows

PEOPLE = 10_000 * len(GROUPS)
# By measure, sex, cause, site and age group. Each cell has 10,000 people, 2 suicides and 8 other deaths.
EXPECTED = {
    ("deaths", "both", "suicide", "", ""): 2 * 2 * len(GROUPS),
    ("sdr", "male", "all", "", ""): 100,
    ("deaths", "male", "all", "", "15-24"): 20,
    ("crude_rate", "both", "suicide", "", "65+"): 20,
    ("crude_rate", "both", "all", "prostate_cancer", ""): 30,
    ("crude_rate", "both", "all", "prostate_cancer", "65+"): 30,
    ("crude_rate", "both", "all", "all", ""): 25,
    ("infant_deaths", "female", "suicide", "", ""): 2,
    ("infant_mortality_rate", "both", "all", "", ""): 1000 * 20 / 4000,
    ("neonatal_deaths", "male", "all", "", ""): 6,
    ("neonatal_mortality_rate", "both", "all", "", ""): 1000 * 12 / 4000,
    ("births", "both", "all", "", ""): 4000,
    ("registered_deaths", "both", "all", "", ""): 12 * 30,
    ("population", "both", "all", "", ""): 2 * PEOPLE,
    ("exposure", "female", "all", "", ""): PEOPLE,
}
# No count of ours has these ages, or this basis.
NOT_COMPUTED = [
    ("deaths", "both", "all", "", "17-24"),
    ("registered_births", "both", "all", "", ""),
]


def edition(*rows):
    return as_text([["表1 歷年死亡人數"], ["年別", "死亡人數"], *rows])


def by_age(column, counts):
    rows = [
        (2010, "TW", sex, *group, name, count)
        for sex in SEXES
        for group in GROUPS
        for name, count in counts.items()
        if (name, sex) != ("prostate_cancer", "female")
    ]
    return to_csv(f"year,area_code,sex,age,age_width,{column},deaths", rows)


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    home = tmp_path_factory.mktemp("reconciliation")
    official = [
        (*key, v, 2010, "TW") for key, v in (EXPECTED | dict.fromkeys(NOT_COMPUTED, 1)).items()
    ]
    deliver(
        home / "inbox",
        people_csv=population_csv(),
        causes_csv=by_age("cause", {"suicide": 2, "other": 8}),
        sites_csv=by_age("site", {"prostate_cancer": 3, "other": 1}),
        infants_csv=to_csv(
            "year,area_code,sex,age_days,width_days,deaths",
            [
                (2010, "TW", s, *cell)
                for s in SEXES
                for cell in ((0, 7, 4), (7, 21, 2), (28, "", 4))
            ],
        ),
        births_csv=to_csv("year,area_code,sex,births", [(2010, "TW", s, 2000) for s in SEXES]),
        months_csv=to_csv(
            "year,month,area_code,births,deaths", [(2010, m, "TW", "", 30) for m in range(1, 13)]
        ),
        official_csv=to_csv("measure,sex,cause,site,age_group,value,year,area_code", official),
        # The later edition is neither the first file nor the last.
        a_csv=edition(["民國99年", 111]),
        b_csv=edition(["民國99年", 381], ["民國101年", 9]),
        c_csv=edition(["民國99年", 222], ["民國100年", 8]),
    )
    # Mortality that is the same at all ages is beyond belief.
    run(home, only="reconciliation", accept=True)
    return home


def test_each_kind_of_figure_is_ours_by_hand(published):
    rows = select(published, "from mart.reconciliation where publisher = ''")
    compared = rows.drop_nulls("ours")
    assert compared.height == len(EXPECTED) == rows.height - len(NOT_COMPUTED)
    assert compared["ours"].to_list() == pytest.approx(compared["official"].to_list())
    assert rows["agrees"].to_list() == [None if x is None else True for x in rows["ours"]]


def test_a_query_for_causes_finds_no_site_and_no_age_group(published):
    sql = "from mart.reconciliation where measure in ('deaths', 'crude_rate', 'sdr')"
    assert select(published, sql)["site", "age_group"].unique().rows() == [(None, None)]


def test_the_latest_edition_counts_and_its_gap_is_a_warning(published):
    sql = "select year, value, edition from core.official_figures where publisher = 'MOHW'"
    assert select(published, sql).rows() == [(2010, 381, 2012), (2011, 8, 2011), (2012, 9, 2012)]
    sql = "select severity, message from ops.checks where not passed and suite like '%reconc%'"
    ((severity, message),) = select(published, sql).rows()
    assert severity == "warning"
    assert "for TW in 2010, our figure (deaths, both) is 380 and the official one 381." in message


def test_what_read_prints_can_be_delivered_again(published):
    first = read_file((published / "inbox/official.csv").read_bytes()).rows["official_figures"]
    printed = tidy_rows(OFFICIAL_FIGURES, first)
    again = read_file(printed.write_csv().encode()).rows["official_figures"]
    assert tidy_rows(OFFICIAL_FIGURES, again).equals(printed)


def test_a_release_from_before_the_new_keys_can_be_compared(published, tmp_path):
    with duckdb.connect(tmp_path / "old.duckdb") as old:
        old.execute(f"attach '{published / 'warehouse.duckdb'}' as new (read_only)")
        old.execute(
            "create schema mart; create table mart.reconciliation as "
            "select * exclude (site, age_group, agrees, known_reason) from new.mart.reconciliation "
            "where site is null and age_group is null"
        )
    changes = compare(tmp_path / "old.duckdb", published / "warehouse.duckdb")
    (change,) = [each for each in changes if each.table == "mart.reconciliation"]
    assert (change.added, change.removed, change.changed) == (6, 0, 0)


@pytest.mark.parametrize(
    ("measure", "official", "ours", "about", "expected"),
    [
        ("sdr", 121.3324, 121.37, {}, True),
        ("sdr", 121.3324, 121.39, {}, None),
        ("sdr", 366.18, 366.19, {"edition": None}, None),
        ("deaths", 100, 101, {}, None),
        ("exposure", 1001, 1000.5, {}, True),
        ("crude_rate", 698, 698.4, {"counted_by": "moi"}, True),
        ("infant_mortality_rate", 0.24, 0.25, {"cause": "accidents"}, None),
        ("deaths", 1000, 1100, {"cause": "heart_disease"}, "selection_rules"),
        ("deaths", 1000, 1100, {"cause": "heart_disease", "edition": 2018}, None),
        ("deaths", 1000, 1100, {"cause": "heart_disease", "year": 2019}, None),
        ("deaths", 1000, 1100, {"cause": "cancer"}, None),
        ("deaths", 1000, 1001, {"cause": "suicide"}, None),
        ("site_deaths", 1000, 1050, {"site": "lung_cancer", "year": 2000}, "icd_revision"),
        ("population", 1000, 995, {"counted_by": "moi", "coverage": "partial"}, "coverage"),
        ("population", 1000, 900, {"counted_by": "moi", "coverage": "partial"}, None),
        ("crude_rate", 63.7, 63.5, {"year": 1993, "coverage": "partial"}, "coverage"),
        ("deaths", 1000, 995, {"year": 1993, "coverage": "partial"}, None),
        ("deaths", 1000, 995, {"counted_by": "moi", "basis": "registration"}, "registration"),
        ("life_expectancy", 80.23, 80.3, {}, "method"),
        ("life_expectancy", 80.23, 83.0, {}, None),
        ("infant_deaths", 863, 864, {"year": 2001}, "one_infant"),
        ("infant_deaths", 863, 865, {"year": 2001}, None),
    ],
)
def test_a_reason_holds_only_for_the_gaps_that_it_can_cause(
    measure, official, ours, about, expected
):
    usual = {"year": 2015, "edition": 2020, "cause": "all", "site": None, "counted_by": "mohw"}
    usual |= {"coverage": "complete", "basis": "occurrence", "measure": measure}
    gaps = {
        "official": float(official),
        "gap": ours - official,
        "relative_gap": ours / official - 1,
    }
    row = pl.DataFrame([usual | gaps | about], schema_overrides={"site": pl.String, "edition": int})
    within, reason = row.select(within=agrees(), reason=known_reason()).row(0)
    assert (within or reason) == expected
