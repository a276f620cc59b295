"""SEGIS's townships and villages by five-year age."""

import pytest

from tests.sources.forms import as_text, each_cell, meaning, segis
from tests.support import GROUPS, causes_csv, deliver, population_csv, run, select, shared, value
from twmort.errors import ReadError
from twmort.pipeline.inspection import inspect
from twmort.reference.areas import AREAS, TOWNSHIPS
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.sources.reading import examine

FIVE_YEARS = [(0, 5), *GROUPS[2:]]
DAAN = ("63000", "臺北市", "63000030", "大安區")
VILLAGES = segis([(*DAAN, "63000030-001", "甲里"), (*DAAN, "63000030-002", "乙里")])


def swapped(old, new, rows=VILLAGES):
    return as_text(each_cell(lambda cell: new if cell == old else cell)(rows))


def townships(codes):
    return [(c[:5], AREAS[c[:5]].name, c, AREAS[c].name[3:]) for c in codes]


def test_villages_add_up_under_either_header_or_both():
    english, chinese, *body = VILLAGES
    for headers in ([english], [chinese], [english, chinese], [chinese, english]):
        rows = meaning(as_text([*headers, *body]))["population"]
        assert len(rows) == 42
        assert rows[0][:7] == (2024, 12, "63000030", "male", 0, 5, 2000)
        assert rows[-1][:7] == (2024, 12, "63000030", "female", 100, None, 2400)


@pytest.mark.parametrize(
    ("place", "code"),
    [
        (("10003", "桃園縣", "10003040", "楊梅市"), "68000040"),
        (("10001", "台北縣", "1000101", "板橋市"), "65000010"),
        (("63", "臺北市", "6300300", "大安區"), "63000030"),
        (("10012", "高雄縣", "1001227", "三民鄉"), "64000380"),
        (("10005", "苗栗縣", "10005050", "頭份鎮"), "10005050"),
        ((9007, "連江縣", 9007010, "南?鄉"), "09007010"),
        (("", "", "", "楊梅鎮"), "68000040"),
    ],
)
def test_old_codes_and_names(place, code):
    assert set(read_file(as_text(segis([place]))).rows["population"]["area_code"]) == {code}


def test_the_halves_of_a_district_add_up():
    halves = [("64000", "高雄市", f"6400005{n}", f"三民{half}") for n, half in enumerate("一二", 1)]
    assert meaning(as_text(segis(halves)))["population"][0][2:7] == ("64000050", "male", 0, 5, 2000)


def test_land_in_no_village_adds_nothing():
    nameless = [*DAAN, "63000030-S01", "", *[""] * 63, "113Y12M"]
    assert meaning(as_text([*VILLAGES, nameless])) == meaning(as_text(VILLAGES))


def test_the_period_only_in_the_name():
    rows = [row[:-1] for row in VILLAGES]
    name = "113年12月行政區五歲年齡組性別人口統計_村里.csv"
    assert meaning(as_text(rows), name) == meaning(as_text(VILLAGES))


def test_every_stated_total_is_checked():
    # Each sex has 21 groups, whose ages add up to 1,050.
    men, women = 21 * 1000 + 1050, 21 * 1100 + 1050
    added = [["P_CNT", "M_CNT", "F_CNT"], ["人口數", "男性人口數", "女性人口數"]]
    added += [[men + women, men, women]] * 2
    rows = [[*row, *more] for row, more in zip(VILLAGES, added, strict=True)]
    totals = read_file(as_text(rows)).totals["population"]
    assert totals["stated"].to_list() == totals["summed"].to_list() != []
    for total in (2100, 2300, men + women, men, women):
        totals = read_file(swapped(total, total + 1, rows)).totals["population"]
        assert totals["line", "stated", "summed"].row(0) == (3, total + 1, total)


@pytest.mark.parametrize(
    ("data", "line", "reason"),
    [
        (as_text([*VILLAGES, VILLAGES[2]]), 5, "listed twice"),
        (swapped("乙里", "合計"), 4, "total row"),
        (as_text([*VILLAGES, [*DAAN, "", "", *VILLAGES[2][6:]]]), 5, "total row"),
        (as_text(segis([DAAN, ("63000", "臺北市", "", "")])), 4, "total row"),
        (as_text(segis([DAAN, ("63000", "臺北市", "63000", "全市")])), 4, "for a county"),
        (swapped(1005, ""), 3, "A5A9_M_CNT '' is negative or missing"),
        (swapped("63000030", "63000010"), 3, "is not the code of"),
        (swapped("113Y12M", "113Y4S"), 3, "such as 113Y12M"),
        (as_text([row[:-4] + row[-1:] for row in VILLAGES]), 2, "no column A100UP_5_M_CNT"),
        (as_text(VILLAGES)[:-30], 4, "cut short"),
    ],
)
def test_refusals(data, line, reason):
    with pytest.raises(ReadError, match=reason) as refusal:
        read_file(data)
    assert refusal.value.line == line


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (as_text(VILLAGES), "113年12月行政區原住民五歲年齡組性別人口統計_村里.csv"),
        (as_text([row[:2] + row[6:] for row in VILLAGES]), "counties.csv"),
        (swapped("V_ID", "CODEBASE"), "blocks.csv"),
        (b"TOWN_ID,TOWN,A0A9_M_CNT,A0A9_F_CNT,INFO_TIME\n63000030,x,1,2,113Y12M\n", "tens.csv"),
    ],
)
def test_its_other_tables_are_left_out(data, name):
    assert "SEGIS's other tables" in examine(data, name).text


@pytest.mark.parametrize(("count", "stops"), [(3, False), (367, True)])
def test_only_a_file_of_the_whole_country_must_have_every_township(tmp_path, count, stops):
    rows = segis(
        townships(TOWNSHIPS[-count - 1 : -1]), people=lambda place, sex, age: 1101 - 11 * age
    )
    _, checks = inspect([deliver(tmp_path, a_csv=as_text(rows))], Settings())
    assert any(check.stops for check in checks if check.rule == "missing_townships") == stops
    assert stops or not any(check.stops for check in checks)


def test_the_rebuilt_sample():
    path = shared("more/rebuilt/segis_township_5y.csv")
    both = sum(
        int(count)
        for line in path.read_text("utf-8").splitlines()[2:]
        for count in line.split(",")[4:-1:3]
    )
    rows = read_file(path.read_bytes(), path.name).rows["population"]
    assert rows["population"].sum() == both
    assert (rows["area_code"].n_unique(), *rows["year", "month"].unique().row(0)) == (12, 2015, 5)


def test_townships_go_on_after_a_tidy_series_ends(home):
    codes = [code for code in TOWNSHIPS if code.startswith("10020")]
    areas = [*codes, "10020"]

    def people(each):
        return lambda place, sex, age: each if age < 85 else each // 4

    inbox = deliver(
        home / "inbox",
        old_csv=population_csv([2016], codes, 9960, FIVE_YEARS),
        same_csv=population_csv([2017], codes, 10_000, FIVE_YEARS),
        county_csv=population_csv([2018], ["10020"], 20_080, FIVE_YEARS),
        causes_csv=causes_csv([2018], codes),
        a_csv=as_text(segis(townships(codes), "106Y12M", people(10_000))),
        b_csv=as_text(segis(townships(codes), "107Y12M", people(10_040))),
    )
    assert run(home, inbox, only="standardised_rate")["status"] == "published"
    chosen = "select distinct year, chosen_source from core.population where area_code = '{}'"
    assert sorted(select(home, chosen.format(codes[0])).rows()) == [
        (2016, "tidy"),
        (2017, "segis_townships"),
        (2018, "segis_townships"),
    ]
    lived = "select sum(exposure) from core.exposure where year = 2018 and area_code = '{}'"
    assert [value(home, lived.format(area)) for area in areas] == [
        36 * 10_020,
        36 * 10_020,
        72 * 10_020,
    ]
