import numpy as np
import polars as pl
import pytest

from tests.support import (
    GROUPS,
    causes_csv,
    death_count,
    deaths_csv,
    deliver,
    population_csv,
    run,
    select,
    value,
    without,
)
from twmort.products.counts import from_rows
from twmort.products.register_deaths import register_deaths
from twmort.reference.standards import STANDARDS

TAIPEI, KAOHSIUNG, TAINAN, TAICHUNG = "63000", "64000", "67000", "66000"
DEATHS = np.array([death_count(age) for age, _ in GROUPS])


def rows(*records):
    columns = ["source", "area_code", "sex", "age", "age_width", "deaths"]
    return pl.DataFrame(records, columns, orient="row").with_columns(coverage=pl.lit("complete"))


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """Kaohsiung has twice Taipei's rates. Tainan has no people, and Taichung's ages stop at 80."""
    home = tmp_path_factory.mktemp("products")
    years, short = range(2007, 2011), [*GROUPS[:-2], (80, None)]
    deliver(home, twmort_toml=f'[groups]\npair = ["{TAIPEI}", "高雄市"]')
    deliver(
        home / "inbox",
        people_csv=population_csv(years, ["TW", TAIPEI, KAOHSIUNG]),
        nobody_csv=population_csv(years, [TAINAN], people=0),
        short_csv=population_csv(years, [TAICHUNG], groups=short),
        deaths_csv=deaths_csv(years[1:], ["TW", TAIPEI, TAINAN, TAICHUNG]),
        double_csv=deaths_csv(years[1:], [KAOHSIUNG], people=20_000),
        causes_csv=causes_csv(areas=["TW", TAIPEI]),
        cancer_csv=without(causes_csv(areas=[KAOHSIUNG]), "other"),
    )
    run(home)
    return home


def rate(home, area, cause="all", source="moi", sex="male"):
    sql = "select * from mart.standardised_rate where year = 2010 and standard = 'mohw'"
    found = select(home, sql).filter(area_code=area, cause=cause, source=source, sex=sex)
    return found.row(0, named=True) if found.height else None


def test_a_rate_by_hand(published):
    row = rate(published, TAIPEI)
    assert (row["deaths"], row["exposure"]) == (DEATHS.sum(), 10_000 * len(GROUPS))
    assert row["sdr"] == pytest.approx(np.average(DEATHS * 10, weights=STANDARDS["mohw"].weights))
    assert row["smr"] == pytest.approx(1)
    assert rate(published, KAOHSIUNG)["smr"] == pytest.approx(2, rel=0.01)


def test_a_group_is_the_sum_of_its_members(published):
    members = [rate(published, area, sex="both")["deaths"] for area in (TAIPEI, KAOHSIUNG)]
    assert rate(published, "pair", sex="both")["deaths"] == sum(members)


def test_only_named_causes_are_ranked(published):
    assert [
        rate(published, TAIPEI, cause, "mohw")["rank"] for cause in ("cancer", "other", "all")
    ] == [1, None, None]


def test_causes_that_were_not_delivered_get_no_rate(published):
    for area in (KAOHSIUNG, "pair"):
        assert rate(published, area, "cancer", "mohw")["deaths"] > 0
        assert (
            rate(published, area, "other", "mohw") is rate(published, area, "all", "mohw") is None
        )


def test_counties_pool_three_years_and_the_nation_one(published):
    spans = select(
        published,
        "select distinct area_code, first_year, last_year from mart.life_table where method = 'annual'",
    )
    assert sorted(spans.filter(area_code=TAIPEI).drop("area_code").rows()) == [
        (2008, 2008),
        (2008, 2009),
        (2008, 2010),
    ]
    assert spans.filter(area_code="TW", last_year=2010)["first_year"].item() == 2010


def test_bad_areas_are_skipped_with_a_reason_and_the_rest_published(published):
    assert set(select(published, "select area_code from mart.life_table").to_series()) == {
        "TW",
        TAIPEI,
        KAOHSIUNG,
        TAICHUNG,
        "pair",
    }
    reasons = select(
        published,
        "select area_code, reason from ops.skipped where product = 'life_table' and year = 2010",
    )
    assert "no population" in reasons.filter(area_code=TAINAN)["reason"][0]
    short = f"select distinct method, reliability from mart.life_expectancy where area_code = '{TAICHUNG}'"
    assert select(published, short).rows() == [("chiang", "coarse_ages")]
    assert rate(published, TAINAN) is None
    assert rate(published, TAICHUNG)["sdr"] > 0


def test_the_table_and_the_expectancy_agree(published):
    gap = """select max(abs(t.life_expectancy - e.life_expectancy))
        from mart.life_table t join mart.life_expectancy e using (year, area_code, sex, age, method)"""
    assert value(published, gap) == 0


def test_unknown_age_and_sex_are_spread_in_proportion():
    known = [
        ("moi", "TW", "male", 0, 1, 10),
        ("moi", "TW", "male", 1, None, 30),
        ("moi", "TW", "female", 1, None, 10),
    ]
    counts = from_rows(
        rows(*known, ("moi", "TW", "male", None, None, 4), ("moi", "TW", "unknown", 1, None, 8)),
        "deaths",
        np.arange(2),
    )
    assert counts.values[0].tolist() == [[11, 30 + 3 + 6], [0, 10 + 2]]
    assert counts.notes == [{"unknown_age_or_sex_spread"}]


def test_cause_file_deaths_are_scaled_to_the_register_of_the_smallest_enclosing_area():
    def male(source, area, young, old):
        return [(source, area, "male", 0, 85, young), (source, area, "male", 85, None, old)]

    deaths = register_deaths(
        rows(
            *male("moi", "TW", 200, 200),
            *male("mohw", "TW", 100, 100),
            *male("moi", TAIPEI, 12, 4),
            *male("mohw", TAIPEI, 10, 0),
            *male("mohw", "63000010", 5, 0),
            *male("mohw", KAOHSIUNG, 7, 1),
        ),
        np.array([0, 85]),
    )
    assert deaths.take([TAIPEI, "63000010", KAOHSIUNG]).values[:, 0].round(9).tolist() == [
        [12, 4],
        [6, 2],
        [14, 2],
    ]
    assert deaths.take([TAIPEI, KAOHSIUNG]).notes == [set(), {"scaled_deaths"}]


def test_wide_groups_are_flagged_and_an_impossible_table_is_withheld(home):
    wide = [(0, 15), (15, 70), (85, None)]
    few = without(deaths_csv(areas=[TAIPEI], groups=wide), ",85,") + "".join(
        f"2010,{TAIPEI},{sex},85,,0\n" for sex in ("male", "female")
    )
    people = population_csv(areas=["TW", TAIPEI], groups=wide)
    inbox = deliver(home / "inbox", p_csv=people, d_csv=deaths_csv(groups=wide), few_csv=few)
    run(home, inbox, accept=True)
    for table in ("standardised_rate", "life_expectancy"):
        assert (
            value(home, f"select distinct reliability from mart.{table} where area_code = 'TW'")
            == "coarse_ages"
        )
    assert value(home, f"select count(*) from mart.life_table where area_code = '{TAIPEI}'") == 0
    assert (
        value(
            home,
            "select count(*) from ops.skipped where reason like '%impossible life expectancy%'",
        )
        == 3
    )
