import polars as pl
import pytest

from tests.support import shared
from twmort.reference.ages import find_age_group
from twmort.reference.areas import BUILT_IN_GROUPS, COUNTIES, TOWNSHIPS, find_area, from_mohw_code
from twmort.reference.causes import cause_codes, series_breaks
from twmort.reference.standards import STANDARDS


def test_todays_areas():
    assert (len(COUNTIES), len(TOWNSHIPS), len(BUILT_IN_GROUPS["mountain_townships"])) == (
        22,
        368,
        30,
    )


def test_every_code_and_name_of_every_era_lands_on_todays_township():
    years = {"79-92": 2003, "93-96": 2004, "97-99": 2010, "100-": 2011}
    facts = pl.read_csv(shared("facts/townships.csv"), infer_schema=False)
    for era, code, name, area, *_ in facts.iter_rows():
        assert from_mohw_code(int(code), years[era]) == area
        assert find_area(name) == area


@pytest.mark.parametrize(
    ("label", "code"),
    [
        ("台 北 縣", "65000"),
        ("基隆\u5dff", "10017"),
        ("9007", "09007"),
        ("Taitung County", "10014"),
        ("高雄縣三民鄉", "64000380"),
        ("高雄市三民區", "64000050"),
        ("臺中市東　區", "66000020"),
        ("東區", None),
        ("臺灣省", None),
    ],
)
def test_area_names(label, code):
    assert find_area(label) == code


def test_a_township_in_no_code_book_stays_in_its_county():
    assert from_mohw_code(3335, 2004) == "10004000"
    assert from_mohw_code(9999, 2004) is None


def test_cause_codes_change_meaning():
    assert [cause_codes(2007)[32], cause_codes(2008)[38], cause_codes(2020)[39]] == [
        "accidents"
    ] * 3
    assert (cause_codes(2019)[38], cause_codes(2020)[38]) == ("accidents", "covid19")
    assert [len(cause_codes(year)) for year in (1992, 2008, 2020)] == [35, 41, 42]
    assert {year for year, cause, _ in series_breaks() if cause == "cancer"} == {2008, 2019}


def test_standards_equal_the_published_weights():
    for (name,), rows in pl.read_csv(shared("facts/standard_populations.csv")).group_by("standard"):
        assert (STANDARDS[name].ages, STANDARDS[name].weights) == (
            tuple(rows["age"]),
            tuple(rows["weight"]),
        )


def test_age_labels():
    labels = ["7", "５　～　９ 歲", "85+", "100歲以上", "9-5", "小計"]
    assert [find_age_group(x) for x in labels] == [
        (7, 1),
        (5, 5),
        (85, None),
        (100, None),
        None,
        None,
    ]
