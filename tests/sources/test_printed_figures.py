"""MOHW's summary workbook and MOI's totals: what is read, and what is left out without a refusal."""

import polars as pl
import pytest

from tests.sources.forms import PRINTED, as_text, as_xls, as_xlsx, each_cell, meaning
from tests.support import shared, to_xlsx
from twmort.sources import read_file
from twmort.sources.formats.sheets import open_sheets
from twmort.sources.reading import LeftOut, examine

_BLOCK = ["ICD-10", "死亡原因", "死亡人數", "死亡率", "標準化死亡率", "結構比%"]
_ROWS = [
    ("", "A00-Y98", "所有死亡原因", 600, 400),
    (1, "C00-C97", "惡性腫瘤", 180, 120),
    (2, "G20-G21", "巴金森氏症", 60, 40),
    ("", "", "其他", 360, 240),
    (3, "X60-X84, Y87.0", "蓄意自我傷害（自殺）", 30, 20),
]
SERIES = [
    ["表11 歷年事故傷害與蓄意自我傷害（自殺）死亡概況"],
    ["", "事故傷害", "", "", "", "", "自殺及自傷"],
    ["年別", "", "", "運輸事故", "", "其他"],
    ["", "", "", "", "機動車交通事故"],
    ["", "死亡人數", "死亡率", "死亡人數", "死亡人數", "死亡人數", "死亡人數"],
    ["民國96年", 70, 31.1, 40, 35, 30, 39],
    ["", "事故傷害", "", "運輸事故", "機動車交通事故", "其他", "蓄意自我傷害（自殺）"],
    ["*民國97年", 71, 30.8, 38, 36, 33, 41],
]
TOTALS = [
    ["人口總數、年增加、自然增加、出生、死亡數及其比率"],
    ["", "", "", "臺灣地區", "", "", "單位：人；‰"],
    ["", "", "", "自然增加", "出生", "死亡"],
    ["年別", "", "年底人口總數", "人口數", "人口數", "人口數", "粗死亡率"],
    ["民國35年", 1946, 6000, 0, 0, 0, 0],
    ["民國36年", 1947, 6100, -10, 100, 110, 18.18],
    ["說明：1.本表按登記日期統計。"],
]


def ranking(title="表1 主要死亡原因", rows=_ROWS):
    """Both sexes, men and women side by side. Each sex has 100,000 people."""
    body = [
        [rank]
        + [
            cell
            for deaths, total, people in ((m + f, 1000, 2), (m, 600, 1), (f, 400, 1))
            for cell in (codes, name, deaths, deaths / people, 0.5 * deaths, 100 * deaths / total)
        ]
        for rank, codes, name, m, f in rows
    ]
    labels = ["順", *(c for sex in ("合計", "男性", "女性") for c in ("", sex, "", "", "", ""))]
    note = ["附註: 1. 109年年中人口數計 200,000人,男性 100,000,女性 100,000人"]
    return [[title], ["", "民國109年"], labels, ["位", *_BLOCK * 3], *body, note]


def changed(rows, line, column, cell):
    rows = [list(row) for row in rows]
    rows[line - 1][column] = cell
    return rows


def read(rows):
    reading = read_file(as_text(rows))
    return reading.rows["official_figures"], reading.notes


def figures(rows, *keys, **where):
    return set(rows.filter(pl.lit(True), **where).select(*keys, "value").rows())


def test_each_block_has_its_sex_and_a_renamed_cause_is_known_by_its_codes():
    rows, notes = read(ranking())
    assert figures(rows, "cause", measure="deaths", sex="female", year=2020) == {
        ("all", 400),
        ("cancer", 120),
        ("parkinsons_disease", 40),
        ("suicide", 20),
    }
    assert figures(rows, "measure", sex="both", cause="all") == {
        ("deaths", 1000),
        ("crude_rate", 500),
        ("sdr", 500),
        ("exposure", 200_000),
    }
    assert not notes


def test_the_years_of_a_comparison_and_the_sex_in_its_title():
    rows, _ = read(PRINTED["leading_causes"])
    assert figures(rows, "year", "sex", "edition", measure="deaths", cause="cancer") == {
        (2010, "male", 2010, 500),
        (2009, "male", 2010, 450),
    }


def test_sites_are_never_causes():
    sites = [("", "C00-C97", "惡性腫瘤", 600, 400), (1, "C33-C34", "氣管、支氣管和肺癌", 6, 4)]
    rows, _ = read(ranking("表3 主要癌症死亡原因", sites))
    assert set(rows["measure"]) == {"site_deaths", "site_crude_rate", "site_sdr", "exposure"}
    assert figures(rows, "cause", "site", measure="site_deaths", sex="male") == {
        ("cancer", "all", 600),
        ("cancer", "lung_cancer", 6),
    }


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("表7 65歲以上人口主要死亡原因", ("age_group_deaths", "TW", "65+")),
        ("表4.　15～24歲主要死亡原因", ("age_group_deaths", "TW", "15-24")),
        ("表2 台東縣主要死亡原因", ("deaths", "10014", "")),
        ("臺北市松山區主要死亡原因", ("deaths", "63000010", "")),
    ],
)
def test_a_title_narrows_the_table(title, expected):
    rows, _ = read(ranking(title))
    assert figures(rows, "measure", "area_code", "age_group", value=1000) == {(*expected, 1000)}
    assert set(rows["area_code", "age_group"].rows()) == {expected[1:]}


def test_infants_rates_are_per_thousand_births_whatever_the_table_prints():
    table = ranking("表2 嬰兒主要死亡原因")
    table[1].append("單位：人、每十萬活產、%")
    rows, _ = read(table)
    assert figures(rows, "measure", sex="male", cause="cancer") == {
        ("infant_deaths", 180),
        ("infant_mortality_rate", 1.8),
    }
    series, _ = read(PRINTED["infant_series"])
    assert figures(series, "year", measure="infant_mortality_rate") == {(2009, 4.1), (2010, 4.2)}


def test_a_series_across_its_second_header():
    rows, notes = read(SERIES)
    assert figures(rows, "year", "cause", measure="deaths") == {
        (2007, "accidents", 70),
        (2007, "suicide", 39),
        (2008, "accidents", 71),
        (2008, "suicide", 41),
    }
    assert not notes


def test_series_by_age_by_sex_and_by_county():
    by_age = [
        ["表12 歷年蓄意自我傷害（自殺）年齡別死亡率"],
        ["年別", "標準化", "死亡率", "5-9", "65歲以", "65-69"],
        ["", "死亡率", "", "歲", "上小計", "歲"],
        ["民國70年", 14.1, 11.3, 0, 45.9, 39.2],
    ]
    assert figures(read(by_age)[0], "measure", "age_group", cause="suicide") == {
        ("sdr", "", 14.1),
        ("crude_rate", "", 11.3),
        *(("age_group_crude_rate", *each) for each in (("5-9", 0), ("65+", 45.9), ("65-69", 39.2))),
    }
    by_sex = [
        ["表30 歷年癌症死亡人數、死亡率"],
        ["年別", "合計", "", "男性", "", "女性"],
        ["", *["死亡人數", "標準化死亡率"] * 3],
        ["民國98年", 50, 132.5, 30, 171.6, 20, 95.1],
    ]
    assert figures(read(by_sex)[0], "sex", cause="cancer", measure="sdr") == {
        ("both", 132.5),
        ("male", 171.6),
        ("female", 95.1),
    }
    counties = [
        ["表20 縣市別死亡概況"],
        ["", "民國98年"],
        ["縣市別", "死亡人數"],
        *([name, 7] for name in ("總計", "臺北縣", "臺中縣", "臺中市")),
    ]
    # Neither Taichung of 2009 is today's.
    assert figures(read(counties)[0], "area_code", year=2009) == {("TW", 7), ("65000", 7)}


def test_moi_names_its_basis_and_coverage_and_its_zeros_are_missing():
    rows, notes = read(TOTALS)
    assert figures(rows, "year", "measure") == {
        (1946, "taiwan_area_population", 6000),
        (1947, "taiwan_area_population", 6100),
        (1947, "taiwan_area_registered_births", 100),
        (1947, "taiwan_area_registered_deaths", 110),
        (1947, "taiwan_area_registered_crude_rate", 1818),
    }
    assert not notes
    assert set(read(PRINTED["yearly_totals"])[0]["measure"]) == {"deaths", "crude_rate"}


@pytest.mark.parametrize(
    ("table", "words", "gone"),
    [
        (changed(ranking(), 8, 9, 361), "line 8: the causes add up to 601", {"value": 180}),
        (changed(ranking(), 9, 9, 31), "line 9: 31 deaths are not 5%", {"value": 31}),
        (
            changed(changed(ranking(), 9, 9, 36), 9, 12, 6),
            "the sexes of suicide add up to 56",
            {"cause": "suicide"},
        ),
        (
            changed(ranking(), 9, 10, "3O"),
            "line 9: the cell in column 11",
            {"measure": "crude_rate", "value": 30},
        ),
        (
            changed(changed(ranking(), 7, 7, "?"), 7, 8, "新死因"),
            "not a known cause",
            {"cause": "parkinsons_disease", "sex": "male"},
        ),
        (changed(SERIES, 6, 3, 41), "line 6: the kinds of accident add up to 71", {"year": 2007}),
        (changed(SERIES, 7, 6, "他殺"), "line 7: a second header", {"year": 2008}),
        (changed(SERIES, 2, 6, "原住民"), "'原住民死亡人數' is not understood", {"value": 39}),
        (changed(PRINTED["infant_series"], 3, 2, 601), "line 3: the sexes", {"year": 2009}),
        (changed(TOTALS, 6, 5, 111), "line 6: deaths and natural increase", {"year": 1947}),
    ],
)
def test_what_is_in_doubt_is_left_out_with_a_warning(table, words, gone):
    rows, notes = read(table)
    assert words in notes[0][1]
    assert rows.filter(**gone).is_empty()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (ranking("表1 原住民主要死亡原因"), "'原住民' in the title"),
        (ranking("表1 臺中縣主要死亡原因"), "in the title"),
        (ranking("表9 主要死因潛在生命年數損失"), "in the title"),
        (ranking("表2 嬰兒主要死亡原因"), "per how many births"),
        (changed(ranking(), 3, 8, ""), "labels do not fit"),
        (changed(ranking(), 2, 1, ""), "gives its year"),
        (ranking()[:4], "no header"),
        (changed(SERIES, 8, 0, "民國96年"), "another deaths for 2007"),
        (changed(SERIES, 8, 0, ""), "no label"),
        (changed(TOTALS, 2, 3, "臺東縣"), "'臺東縣' in the title"),
        (TOTALS[:-1], "neither 按登記 nor 按發生"),
        (
            [
                ["表40 歷年死亡人數"],
                ["年別", "性別", "總計", "0歲", "1-4歲", "5歲以上"],
                ["民國98年", "男", 6, 1, 2, 3],
            ],
            "a row for each sex",
        ),
    ],
)
def test_a_table_that_is_not_understood_is_left_out_and_refuses_nothing(table, words):
    alone = examine(as_xlsx(table), "a.xlsx")
    assert isinstance(alone, LeftOut) and words in alone.text
    workbook = read_file(to_xlsx(odd=table, sound=PRINTED["infant_series"]))
    assert set(workbook.rows["official_figures"]["sheet"]) == {"sound"}
    assert [rule for rule, text in workbook.notes if words in text] == ["unknown_sheet"]


def test_contents_are_passed_over_and_tables_may_share_a_sheet():
    contents = [["死因摘要表目錄"], ["表1 主要死亡原因"], ["表10 歷年嬰兒死亡概況"]]
    reading = read_file(to_xlsx(目錄=contents, 表=[*ranking(), *PRINTED["infant_series"]]))
    assert set(reading.rows["official_figures"]["edition"]) == {2010, 2020}
    assert not reading.notes


def test_decimal_commas_with_semicolons():
    table = changed(PRINTED["leading_causes"], 4, 3, 750.125)
    commas = each_cell(lambda c: str(c).replace(".", ",") if isinstance(c, float) else c)(table)
    assert meaning(as_text(commas, delimiter=";")) == meaning(as_text(table))


@pytest.mark.parametrize("table", ["events", "national", "life_table"])
def test_the_interior_ministrys_numbered_tables_stay_its_own(table):
    (title,), *rest = PRINTED[table]
    numbered = [["表十四 " * (table != "life_table") + title], *rest]
    assert meaning(as_text(numbered)) == meaning(as_text(PRINTED[table]))


def test_a_tidy_table_under_such_a_title_stays_tidy():
    rows = [["主要死亡原因"], ["year", "area_code", "sex", "births"], [2009, "TW", "both", 5]]
    assert list(read_file(as_text(rows)).rows) == ["births"]


@pytest.fixture(scope="module")
def workbook():
    return shared("more/109年國人死因統計表.ods").read_bytes()


def test_every_table_of_the_real_workbook(workbook):
    reading = read_file(workbook)
    rows = reading.rows["official_figures"]
    assert not reading.notes
    # Rankings: 16 rows of 3 measures in each block, and the notes' populations. Series: years by columns.
    assert dict(rows.group_by("sheet").len().rows()) == {
        **dict.fromkeys(("表1", "表3"), 3 * 16 * 3 + 3),
        "表2": 3 * 6 * 2 + 3,
        **{f"表{n}": 2 * 16 * 3 + 6 for n in range(4, 10)},
        **{"表10": 40 * 10, "表11": 36 * 4, "表12": 40 * 20},
    }
    assert figures(rows, "year", measure="site_deaths", site="all", sex="both") == {
        (2019, 50_232),
        (2020, 50_161),
    }
    assert figures(rows, "sex", measure="neonatal_deaths", year=1981) == {
        ("both", 1295),
        ("male", 757),
        ("female", 538),
    }


def test_the_real_workbook_saved_again_says_the_same(workbook):
    def said(*files):
        rows = pl.concat(read_file(data).rows["official_figures"] for data in files)
        return set(rows.drop("sheet", "line").rows())

    # Other programs keep 15 digits.
    fewer = each_cell(lambda cell: float(f"{cell:.15g}") if isinstance(cell, float) else cell)
    sheets = [fewer(sheet.rows) for sheet in open_sheets(workbook, "a.ods")][1:]
    backwards = to_xlsx(**{f"s{n}": rows for n, rows in enumerate(sheets[::-1])})
    assert said(backwards) == said(*map(as_xls, sheets)) == said(workbook)


def test_the_real_totals():
    deaths = read_file(shared("more/death.xlsx").read_bytes())
    assert figures(deaths.rows["official_figures"], "measure", year=2022, sex="male") == {
        ("registered_deaths", 119_920),
        ("deaths", 120_338),
    }
    # To 1986 the sheet by occurrence has the registered totals beside other counts by sex.
    assert [(rule, text[-13:]) for rule, text in deaths.notes] == [
        ("total_mismatch", "(and 12 more)")
    ]
    people = read_file(shared("more/population.xlsx").read_bytes()).rows
    assert list(people) == ["official_figures"]
    assert {("population", 22_276_672), ("taiwan_area_population", 22_216_107)} <= figures(
        people["official_figures"], "measure", year=2000
    )
