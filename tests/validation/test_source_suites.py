"""Every expectation on delivered data is shown to fail, by a file that breaks it."""

import re

import pytest

from tests.datasets.samples import labelled
from tests.support import (
    GROUPS,
    SEXES,
    causes_csv,
    deaths_csv,
    population_csv,
    to_csv,
    to_xlsx,
    without,
)
from twmort.datasets import DATASETS
from twmort.reference.areas import COUNTIES, TOWNSHIPS
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.suites import Rule, all_suites
from twmort.validation.engine import Judge
from twmort.validation.sources import check_sources
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.ledger import Entry

ONE_GROUP = [(0, None)]
PEOPLE, DEATHS, CAUSES = population_csv(), deaths_csv(), causes_csv()
KEELUNG = [code for code in TOWNSHIPS if code.startswith("10017")]
MOHW = "year,county,cause,sex,age_code,N\n"
SITES = without(CAUSES, "other").replace("cause", "site").replace("cancer", "other")
MONTHLY = "year,month,area_code,births,deaths\n"


def everywhere(areas=TOWNSHIPS):
    """Five deaths in each township, in a file that covers the country."""
    cells = (("male", "cancer", 1), ("male", "other", 2), ("female", "other", 2))
    rows = [
        (2010, area, sex, 0, None, cause, 10 * count)
        for area in areas
        for sex, cause, count in cells
    ]
    return to_csv("year,area_code,sex,age,age_width,cause,deaths", rows)


def changed(years, factor):
    return deaths_csv(years[:1]) + deaths_csv(years[1:], people=10_000 * factor).partition("\n")[2]


# Each case is one delivery's files, or a tuple of deliveries. A file may come with its name.
CASES = {
    "unknown_area": [PEOPLE.replace("2010,TW,male,5,", "2010,99999,male,5,")],
    "missing_count": [PEOPLE.replace("male,5,5,10000", "male,5,5,", 1)],
    "negative_count": [PEOPLE.replace("male,5,5,10000", "male,5,5,-1", 1)],
    "impossible_count": [PEOPLE.replace("male,5,5,10000", "male,5,5,1e15", 1)],
    "duplicate_key": [PEOPLE + "2010,TW,male,5,5,10000\n"],
    "total_mismatch": [PEOPLE + "2010,TW,both,5,5,20001\n"],
    "missing_county": [without(population_csv(areas=COUNTIES), "2010,10014")],
    "missing_townships": [population_csv(areas=TOWNSHIPS[:-1], groups=ONE_GROUP)],
    "incomplete_county": [population_csv(areas=KEELUNG[1:])],
    "copies_disagree": [PEOPLE, population_csv(people=10_001)],
    "smaller_than_before": ([PEOPLE], [population_csv(people=9999)]),
    "shorter_than_before": ([("a.csv", PEOPLE)], [("a.csv", population_csv(years=[2009]))]),
    "total_jumps": [changed((2009, 2010), 0.5)],
    "total_moves": [changed((2009, 2010), 1.2)],
    "unknown_sex": [PEOPLE.replace("2010,TW,male,5,", "2010,TW,3,5,")],
    "missing_sex": [without(PEOPLE, "2010,TW,female")],
    "missing_age": [without(PEOPLE, "2010,TW,male,85")],
    "overlapping_ages": [PEOPLE + "2010,TW,male,0,5,20000\n"],
    "mostly_unknown": [PEOPLE + "2010,TW,male,,,190000\n"],
    "unknown_age_or_sex": [DEATHS + "2010,TW,male,,,3\n"],
    "fractional_count": [PEOPLE.replace("10000\n", "10000.5\n", 1)],
    "unknown_cause": [MOHW + "98,0101,42,1,20,1\n"],
    "unknown_site": [SITES + "2010,TW,male,0,1,elbow,1\n"],
    "site_of_other_sex": [SITES + "2010,TW,female,80,5,prostate_cancer,1\n"],
    "sites_against_cancer": [CAUSES, SITES + "2010,TW,male,80,5,lung_cancer,90\n"],
    "sites_differ_from_cancer": [CAUSES, SITES + "2010,TW,male,80,5,lung_cancer,1\n"],
    "unknown_township": [MOHW + "93,3335,10,1,20,1\n"],
    "many_unknown_townships": [MOHW + "93,3335,10,1,20,21\n"],
    "not_all_causes": [MOHW + "98,0101,06,1,20,2000\n98,0101,41,1,20,100\n"],
    "causes_exceed_all": [CAUSES + "2010,TW,male,0,1,all,1\n"],
    "some_causes_only": [without(CAUSES, "other")],
    "implausible_older_share": [
        "year,month,area_code,population,population_65_plus\n2010,1,TW,9000,12\n"
    ],
    "month_jumps": [MONTHLY + "2009,1,TW,5,12000\n2010,1,TW,5,140000\n"],
    "code_book_differs": [to_xlsx(s=[["county", "100年~鄉鎮市區"], ["0101", "臺北市大安區"]])],
    "mohw_against_moi": [DEATHS, causes_csv(people=9400)],
    "mohw_against_moi_locally": [
        deaths_csv(areas=["63000"]),
        causes_csv(areas=["63000"], people=8000),
    ],
    "townships_against_counties": [
        population_csv(areas=KEELUNG),
        population_csv(areas=["10017"], people=60_000),
    ],
    "sources_disagree": [
        PEOPLE,
        labelled(
            PEOPLE.replace(",0,1,10000", ",0,1,10914").replace(",1,4,10000", ",1,4,9086"), "b"
        ),
    ],
    "missing_block": [
        without(
            causes_csv(areas=["63000", "64000"]),
            "63000,male,0,1,other",
            *(f"63000,{s},{a}," for s in SEXES for a in (80, 85)),
        )
    ],
    "area_without_deaths": [
        everywhere(TOWNSHIPS[:-1]),
        population_csv(areas=TOWNSHIPS, people=10_000, groups=ONE_GROUP),
    ],
}
# The same files without their faults. Between them they put rows to every rule.
SOUND = {
    "nation": [PEOPLE, DEATHS, CAUSES, MONTHLY + "2010,1,TW,5,\n", PEOPLE.replace("\n", "\r\n")],
    "sites": [CAUSES, SITES],
    "delivered_again": ([("a.csv", PEOPLE)], [("a.csv", population_csv(people=10_001))]),
    "years": [
        changed((2009, 2010), 1),
        PEOPLE + "2010,TW,both,5,5,20000\n",
        labelled(PEOPLE, "b"),
        MONTHLY + "2009,1,TW,5,12000\n2010,1,TW,5,14000\n",
        "year,month,area_code,population,population_65_plus\n2010,1,TW,9000,1200\n",
        to_xlsx(s=[["county", "100年~鄉鎮市區"], ["0101", "臺北市松山區"]]),
    ],
    "counties": [
        population_csv(areas=COUNTIES),
        deaths_csv(areas=["63000"]),
        causes_csv(areas=["63000", "64000"]),
    ],
    "one_county": [population_csv(areas=KEELUNG), population_csv(areas=["10017"], people=70_000)],
    "townships": [everywhere(), population_csv(areas=TOWNSHIPS, groups=ONE_GROUP)],
}
# The suites left out here are shown to fail beside their readers' tests, or in test_belief.py.
ELSEWHERE = {"belief", *(name for name, each in DATASETS.items() if not each.by_area)} - {
    "code_book",
    "official_figures",
}
SOURCE_RULES = {
    rule.rule: rule
    for suite in all_suites()
    if not suite.name.startswith(("mart.", "across_tables")) and suite.name not in ELSEWHERE
    for rule in suite.checks
}


def results(deliveries, **settings):
    files, readings = [], []
    for number, delivery in enumerate(
        deliveries if isinstance(deliveries, tuple) else [deliveries], 1
    ):
        for content in delivery:
            key = f"file{len(files)}"
            name, content = content if isinstance(content, tuple) else (key, content)
            files.append(Entry(number, key, name, 0, "", ""))
            readings.append(read_file(content if isinstance(content, bytes) else content.encode()))
    checks, staging = check_sources(Sources(files, readings), Settings.model_validate(settings))
    assert (staging is None) == any(check.stops for check in checks)
    return checks


def failures(deliveries, **settings):
    return [check for check in results(deliveries, **settings) if not check.passed]


@pytest.fixture(scope="module")
def on_sound_files(demo_inbox):
    cause_file = (demo_inbox[0] / "mohw/dead99.txt").read_text()
    return [check for files in (*SOUND.values(), [cause_file]) for check in results(files)]


def test_every_rule_has_a_case():
    assert set(CASES) == set(SOURCE_RULES)


@pytest.mark.parametrize("rule", CASES)
def test_the_rule_can_fail(on_sound_files, rule):
    assert any(c.rule == rule and c.passed and c.rows_checked for c in on_sound_files)
    found = [check for check in failures(CASES[rule]) if check.rule == rule]
    assert found
    for check in found:
        assert check.severity == SOURCE_RULES[rule].severity
        assert check.message.startswith(check.file) and "blank" not in check.message.replace(
            "is blank", ""
        )
        assert len(check.rows) == check.rows_failed > 0


def test_sound_files_pass_every_rule(on_sound_files):
    assert [check.message for check in on_sound_files if not check.passed] == []


def test_births_have_their_own_sexes():
    (found,) = failures(["year,area_code,sex,births\n2010,TW,both,5\n2010,TW,unknown,1\n"])
    assert (found.suite, found.rule) == ("births", "unknown_sex")


def test_a_failure_names_the_line_the_value_and_the_rest():
    (found,) = failures([PEOPLE.replace("2010,TW,male,5,5,10000", "2010,TW,male,5,5,-7")])
    line = 2 + 2 * len(GROUPS) + 2
    assert found.message.startswith(f"file0, line {line}: the count -7 for TW in 2010 is negative")


def test_each_of_many_offending_files_is_named():
    files = [population_csv(range(first, first + 10), people=-1) for first in (1990, 2000)]
    found = [check for check in failures(files) if check.rule == "negative_count"]
    assert [(c.file, c.rows_failed) for c in found] == [
        (f"file{i}", 10 * len(SEXES) * len(GROUPS)) for i in (0, 1)
    ]


def test_the_year_after_a_faulty_one_is_not_blamed():
    files = [deaths_csv([2008]), deaths_csv([2009], people=5000), deaths_csv([2010])]
    assert {check.file for check in failures(files)} == {"file1"}


@pytest.mark.parametrize(
    ("pattern", "rule"),
    [
        (r"99,36", "missing_townships"),
        (r"99,91", "missing_county"),
        (r"99,45\d\d,\d\d,2", "missing_sex"),
        (r"99,\d+,\d\d,\d,08", "missing_age"),
        (r"99,0101,\d\d,2", "missing_block"),
        (r"99,01\d\d,06", "missing_block"),
        (r"99,01\d\d,\d\d,\d,(19|2\d)", "missing_block"),
    ],
)
def test_a_cause_file_short_of_rows(demo_inbox, pattern, rule):
    lines = (demo_inbox[0] / "mohw/dead99.txt").read_text().splitlines(True)
    assert rule in {
        c.rule for c in failures(["".join(x for x in lines if not re.match(pattern, x))]) if c.stops
    }


def test_an_accepted_failure_becomes_a_warning_for_its_year_only():
    def severities(year):
        accept = [{"rule": "total_jumps", "year": year, "reason": "an earthquake"}]
        found = failures(CASES["total_jumps"], checks={"accept": accept})
        return [
            (c.severity, "an earthquake" in c.message) for c in found if c.rule == "total_jumps"
        ]

    assert (severities(2010), severities(2009)) == ([("warning", True)], [("error", False)])


def test_a_misspelt_expectation_is_an_error_and_not_a_pass():
    import polars as pl

    rule = Rule(
        rule="r", view="v", expectation="expect_nothing", kwargs={"column": "a"}, problem=""
    )
    with pytest.raises(Exception, match="expect_nothing"):
        Judge().offending_rows([rule], pl.DataFrame({"a": [1]}), {})


CANCER = without(causes_csv(people=100_000), "other")


@pytest.mark.parametrize(
    ("files", "rule"),
    [
        ([without(CANCER, "female")], "missing_sex"),
        ([without(CANCER, ",80,", ",85,")], "missing_age"),
        ([PEOPLE, deaths_csv(people=0)], "area_without_deaths"),
        ([causes_csv(areas=KEELUNG), causes_csv(areas=["10017"])], "townships_against_counties"),
        ([deaths_csv(areas=COUNTIES), DEATHS], "sources_disagree"),
        ([CAUSES, CANCER], "sources_disagree"),
    ],
)
def test_yearly_deaths_and_single_causes_are_checked_too(files, rule):
    assert rule in {check.rule for check in failures(files)}


OFFICIAL = "measure,year,area_code,sex,cause,value\nsdr,2010,TW,both,all,400\n"


@pytest.mark.parametrize(
    ("rule", "files"),
    [
        ("unknown_area", [OFFICIAL.replace("TW", "XX")]),
        ("unknown_sex", [OFFICIAL.replace("both", "x")]),
        ("unknown_cause", [OFFICIAL.replace(",all", ",x")]),
        ("missing_count", [OFFICIAL.replace("400", "")]),
        ("negative_count", [OFFICIAL.replace("400", "-4")]),
        ("duplicate_key", [OFFICIAL + "sdr,2010,TW,both,,401\n"]),
        ("copies_disagree", [OFFICIAL, OFFICIAL.replace("400", "401")]),
    ],
)
def test_official_figures_have_their_own_rules(rule, files):
    assert {(check.suite, check.rule) for check in failures(files)} == {("official_figures", rule)}


def test_an_area_whose_ages_end_early_has_no_hole_above_them():
    short = [*GROUPS[:-5], (65, None)]
    files = (
        deaths_csv(areas=["63000"]) + deaths_csv(areas=["64000"], groups=short).partition("\n")[2]
    )
    assert "missing_block" not in {check.rule for check in failures([files])}
