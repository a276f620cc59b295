"""The health ministry's datasets that have the cause file's header are never taken for each other."""

import pytest

from tests.support import shared, to_csv
from tests.validation.test_source_suites import failures
from twmort.errors import ReadError
from twmort.sources.reading import LeftOut, examine

HEADER = "year,county,cause,sex,age_code,N"
# Lung in both sexes, breast, prostate and the other sites.
SITES = [(13, 1, 300), (13, 2, 200), (19, 2, 60), (23, 1, 40), (33, 1, 50), (33, 2, 50)]


def file(cells, *years):
    rows = [(y, "0101", code, sex, 20, n) for y in years or [108] for code, sex, n in cells]
    return to_csv(HEADER, rows).encode()


def deaths(reading, dataset):
    return dict(reading.rows[dataset]["cause", "deaths"].group_by("cause").sum().rows())


@pytest.mark.parametrize("name", ["cancer108.txt", "download (1).csv", "dead108.txt"])
def test_sites_are_told_by_their_sexes_whatever_the_name(name):
    reading = examine(file(SITES), name)
    assert list(reading.rows) == ["cancer_deaths"]
    assert deaths(reading, "cancer_deaths") == {
        "lung_cancer": 500,
        "breast_cancer": 60,
        "prostate_cancer": 40,
        "other": 100,
    }
    assert any("by cancer site" in text for _, text in reading.notes) == name.startswith("dead")


def test_the_name_decides_only_where_the_codes_allow_both():
    few = file([(13, 1, 3), (6, 2, 2)])
    assert deaths(examine(few, "108年癌症.csv"), "cancer_deaths")["lung_cancer"] == 3
    assert deaths(examine(few, "x.csv"), "deaths_by_cause")["cancer"] == 2
    causes = file([(6, 1, 300), (41, 2, 700)])
    assert deaths(examine(causes, "cancer108.txt"), "deaths_by_cause")["other"] == 700


@pytest.mark.parametrize(
    ("cells", "name"),
    [(SITES, "x.csv"), ([*SITES, (35, 1, 9)], "dead90.txt"), (SITES[:1], "cancer90.txt")],
)
def test_sites_from_before_2008_are_left_out(cells, name):
    found = examine(file(cells, 90), name)
    assert isinstance(found, LeftOut) and "cancer sites from before 2008" in found.text


def test_a_file_of_many_years_keeps_those_from_2008():
    reading = examine(file(SITES, 95, 96, 97), "all.csv")
    assert set(reading.rows["cancer_deaths"]["year"]) == {2008}
    assert "2006-2007 are the health ministry's cancer sites" in reading.notes[0][1]


def test_a_part_that_could_be_either_is_left_out_unless_it_is_named_as_the_whole():
    part = file([(6, 1, 400), (6, 2, 300)])
    assert "a part of the health ministry's" in examine(part, "mine.csv").text
    with pytest.raises(ReadError, match="not the whole file of causes"):
        examine(part, "dead108.txt")


def test_swapped_sexes_are_still_sites_and_are_refused():
    swapped = file([(code, 3 - sex, n) for code, sex, n in SITES])
    assert ("cancer_deaths", "site_of_other_sex") in {
        (c.suite, c.rule) for c in failures([swapped])
    }


def test_the_list_by_county_is_left_out():
    found = examine(to_csv(HEADER, [(114, 91, "007", 1, 17, 1)]).encode(), "opendata114.csv")
    assert isinstance(found, LeftOut) and "detailed list of causes by county" in found.text


@pytest.mark.parametrize("year", [90, 98, 108, 110])
def test_the_real_sites_are_never_causes_whatever_year_they_claim(year):
    content = shared("samples/cancer108.txt").read_text().replace("\n108,", f"\n{year},")
    found = examine(content.encode(), "anything.csv")
    if year < 97:
        assert isinstance(found, LeftOut)
    else:
        assert {name: rows["deaths"].sum() for name, rows in found.rows.items()} == {
            "cancer_deaths": 50_232
        }


def test_1991_counts_two_cities_whole_and_is_accepted():
    data = shared("more/dead80.txt").read_bytes()
    rows = examine(data, "dead80.txt").rows["deaths_by_cause"]
    assert rows["deaths"].sum() == 104_461
    cities = rows["area_code", "deaths"].filter(rows["area_code"].str.contains("^100(18|20)"))
    assert dict(cities.group_by("area_code").sum().rows()) == {"10018": 1392 + 246, "10020": 1407}
    assert not any(check.stops for check in failures([data]))


def test_a_name_does_not_make_sites_of_one_cause_nor_a_whole_of_some_sites():
    for cells in ([(6, 1, 4), (6, 2, 3)], SITES[:4]):
        found = examine(file(cells * 250), "cancer104.csv")
        assert "a part of the health ministry's" in found.text


def test_only_the_ministrys_codes_or_name_make_a_faulty_file_ours():
    header = "year,county,cause,sex,N\n"
    assert isinstance(examine(f"{header}2019,Kent,cancer,m,5\n".encode(), "a.csv"), LeftOut)
    with pytest.raises(ReadError, match="age_code"):
        examine(f"{header}108,0101,6,1,5\n".encode(), "a.csv")
    assert isinstance(examine(b"Fetched on Monday.\n", "dead104.notes.txt"), LeftOut)
