"""Rates by cancer site, by chapter and by the user's groups, against arithmetic by hand."""

import pytest

from tests.support import GROUPS, SEXES, deliver, population_csv, run, select, to_csv

PEOPLE = 1000 * len(GROUPS)
# Deaths in each age group, of men and of women.
CODES = {
    "C34.9": (5, 3),
    "C50.9": (1, 6),
    "I21.9": (7, 2),
    "I64": (4, 4),
    "J18.9": (3, 2),
    "K74.6": (2, 1),
    "V23": (3, 1),
    "W19": (2, 1),
    "Y87": (1, 0),
}
SETTINGS = """
[cause_groups]
vascular = ["heart_disease", "stroke"]
transport = ["V01-V99"]
self_harm = ["X60-X84", "Y87.0"]
two_chapters = ["V01-V99", "F10"]
old_codes = ["E800-E848"]
old_causes = ["stroke", "smallpox"]
"""


def coded(year, codes):
    rows = [
        (year, "TW", sex, *group, code, n)
        for code in codes
        for sex, n in zip(SEXES, CODES[code], strict=True)
        for group in GROUPS
    ]
    return to_csv("year,area_code,sex,age,age_width,icd,deaths", rows)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """2010 has all deaths, and 2011 only an extract of transport accidents."""
    home = tmp_path_factory.mktemp("coded")
    (home / "twmort.toml").write_text(SETTINGS)
    extract = coded(2011, ["V23"]) + "2011,TW,male,0,1,V99,0\n"
    people = population_csv(range(2009, 2012), people=1000)
    run(home, deliver(home / "inbox", p_csv=people, all_csv=coded(2010, CODES), some_csv=extract))
    return home


def rates(home, table, key, year=2010, sex="both"):
    rows = select(
        home,
        f"from mart.{table} where year = {year} and sex = '{sex}' and standard = 'who2000'",
    )
    return {row[key]: row for row in rows.to_dicts()}


def test_a_site_of_one_sex_has_that_sexs_population_and_is_ranked_by_its_rate(home):
    both = rates(home, "cancer_rate", "site")
    # Every age has the same rate, so the standardised rate is the crude one.
    assert {site: (r["exposure"], r["rank"], round(r["sdr"], 6)) for site, r in both.items()} == {
        "all": (2 * PEOPLE, None, 750.0),
        "breast_cancer": (PEOPLE, 1, 600.0),
        "lung_cancer": (2 * PEOPLE, 2, 400.0),
        "other": (2 * PEOPLE, None, 50.0),
    }
    assert "breast_cancer" not in rates(home, "cancer_rate", "site", sex="male")


def test_sites_and_codes_are_never_counted_among_all_deaths_or_the_causes(home):
    everyone = len(GROUPS) * sum(map(sum, CODES.values()))
    assert select(home, "select year, sum(deaths) from core.deaths group by all").rows() == [
        (2010, everyone)
    ]
    assert "lung_cancer" not in rates(home, "standardised_rate", "cause")


def test_chapters_add_up_and_an_empty_one_is_zero(home):
    found = {
        name: round(row["crude_rate"], 6)
        for name, row in rates(home, "chapter_rate", "chapter").items()
    }
    assert {name: rate for name, rate in found.items() if rate} == {
        "neoplasms": 750.0,
        "circulatory": 850.0,
        "respiratory": 250.0,
        "digestive": 150.0,
        "external": 400.0,
    }
    assert found["skin"] == 0 and "nature_of_injury" not in found


def test_groups_by_causes_and_by_ranges(home):
    found = rates(home, "cause_group_rate", "cause_group")
    assert {name: (round(r["sdr"], 6), r["estimated_inputs"]) for name, r in found.items()} == {
        "vascular": (850.0, None),
        "transport": (200.0, None),
        "two_chapters": (200.0, None),
        "self_harm": (0.0, "short_codes_left_out"),
    }


def test_what_an_extract_does_not_cover_is_missing_and_says_why(home):
    assert list(rates(home, "cause_group_rate", "cause_group", 2011)) == ["transport"]
    assert rates(home, "chapter_rate", "chapter", 2011) == {}
    skipped = select(
        home, "select year, reason from ops.skipped where product = 'cause_group_rate'"
    )
    assert {reason.partition(":")[0] for year, reason in skipped.rows() if year == 2010} == {
        "old_codes",
        "old_causes",
    }


@pytest.mark.parametrize(
    ("table", "typed", "shown"),
    [
        ("cancer_rate", "肺癌", "lung_cancer,氣管、支氣管和肺癌"),
        ("chapter_rate", "外因", "external,外因,External causes"),
        ("cause_group_rate", "vascular", "vascular"),
    ],
)
def test_an_export_picks_and_names_them(home, cli, table, typed, shown):
    status, out, _ = cli(
        "export", table, "--cause", typed, "--format", "csv", "-o", "-", "--home", home
    )
    lines = out.splitlines()[1:]
    assert status == 0 and len(lines) == 3 * 2 and all(shown in line for line in lines)
