import pytest

from tests.support import (
    SEXES,
    causes_csv,
    deaths_csv,
    deliver,
    population_csv,
    run,
    select,
    to_csv,
    to_xlsx,
    value,
)
from twmort.errors import ReadError
from twmort.sources import read_file
from twmort.sources.reading import examine

YEARS = range(2007, 2010)
INTERVALS = [(0, 7), (7, 7), (14, 7), (21, 7), (28, 32), (60, 30), (90, 90), (180, 185)]
# 42 infant deaths a year for each sex, as in deaths_csv.
INFANTS = [20, 6, 4, 2, 4, 2, 2, 2]


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """The nation has every input. Taipei has only deaths and a population."""
    home, areas = tmp_path_factory.mktemp("decennial"), ["TW", "63000"]
    infants = [
        (y, "TW", s, *interval, n)
        for y in YEARS
        for s in SEXES
        for interval, n in zip(INTERVALS, INFANTS, strict=True)
    ]
    deliver(
        home / "inbox",
        people_csv=population_csv(range(2006, 2010), areas),
        census_csv=population_csv([2008], people=9000).replace("population", "census_population"),
        deaths_csv=deaths_csv(YEARS, areas),
        causes_csv=causes_csv(YEARS, areas),
        infants_csv=to_csv("year,area_code,sex,age_days,width_days,deaths", infants),
        months_csv=to_csv(
            "year,month,area_code,births,deaths,basis",
            [(y, m, "TW", 2000, "", "occurrence") for y in range(2006, 2010) for m in range(1, 13)],
        ),
        births_csv=to_csv(
            "year,area_code,sex,births",
            [(y, "TW", s, 12_000) for y in range(2006, 2010) for s in SEXES],
        ),
        official_csv="measure,year,area_code,sex,age,method,value\nlife_expectancy,2009,TW,male,65,decennial,15\nsdr,2030,TW,both,,,1\n",
    )
    run(home)
    return home


def male(home, table, area="TW"):
    return select(
        home,
        f"from mart.{table} where year = 2009 and area_code = '{area}' and sex = 'male' order by all",
    )


def test_the_eight_intervals_by_hand(published):
    rows = male(published, "infant_life_table")
    assert rows["survivors"].to_list() == pytest.approx(
        [1e5 * (1 - sum(INFANTS[:i]) / 12_000) for i in range(8)]
    )
    first = male(published, "life_table").filter(method="decennial", age=0).row(0, named=True)
    assert (first["death_probability"], first["person_years"]) == pytest.approx(
        (42 / 12_000, rows["person_years"].sum())
    )
    assert "infant" not in first["estimated_inputs"] and "births" not in first["estimated_inputs"]


def test_fallbacks_are_flagged(published):
    notes = male(published, "infant_life_table", "63000")["estimated_inputs"][0].split(",")
    assert {
        "national_infant_split",
        "births_from_population",
        "ungrouped_deaths",
        "ages_end_at_85",
    } <= set(notes)


def test_a_census_replaces_the_register_in_the_decennial_table_only(published):
    rows = male(published, "graduation")
    assert rows["population"].sum() == pytest.approx(9000 * 17)
    assert "census_population" in rows["estimated_inputs"][0]
    assert male(published, "standardised_rate")["exposure"][0] == 10_000 * 19


def test_the_census_can_also_come_as_a_source():
    text = (
        population_csv([2008])
        .replace("population\n", "population,source\n")
        .replace("000\n", "000,census\n")
    )
    assert list(read_file(text.encode()).rows) == ["census_population"]


def test_a_window_needs_three_years(published):
    assert select(published, "select distinct year from mart.graduation").item() == 2009
    assert (
        value(
            published,
            "select count(*) from ops.skipped where product = 'decennial' and reason like '%three years%'",
        )
        == 4
    )


def test_a_window_across_a_break_is_flagged(published):
    rows = male(published, "cause_deleted").filter(cause="cancer")
    assert dict(rows.select("method", "series_break").rows()) == {
        "annual": False,
        "decennial": True,
    }


def test_official_figures_stand_beside_ours_or_beside_nothing(published):
    rows = select(published, "select ours, gap from mart.reconciliation order by year").rows()
    ours = (
        male(published, "life_expectancy")
        .filter(age=65, method="decennial")["life_expectancy"]
        .item()
    )
    assert rows == [(ours, ours - 15), (None, None)]


def test_a_published_table_that_is_cut_is_refused_and_another_kind_left_out():
    def table(title, last):
        header = ["年齡", "死亡機率", "生存數", "死亡數", "定常人口", "", "平均餘命"]
        return to_xlsx(s=[[title], ["民國113年"], ["全體"], header, [last, 1, 2, 3, 4, 5, 6]])

    with pytest.raises(ReadError, match="stops short"):
        examine(table("表1 全國簡易生命表", "84"), "a.xlsx")
    assert (
        "not for the nation" in examine(table("表2 自殺死因除外簡易生命表", "85+"), "a.xlsx").text
    )
