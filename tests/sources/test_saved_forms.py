"""An ordinary variation of a file gives the same result as the clean file."""

import csv
from datetime import date, datetime
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.sources.forms import (
    AGES,
    CHANGES,
    ENCODINGS,
    PRINTED,
    RECORD_CHANGES,
    RECORDS,
    TABLES,
    WORKBOOKS,
    as_text,
    as_xlsx,
    as_zip,
    each_cell,
    meaning,
)
from tests.support import deliver, shared, to_xlsx
from twmort.errors import ReadError
from twmort.pipeline.inspection import inspect
from twmort.settings import Settings
from twmort.sources import read_file, values
from twmort.sources.formats.archives import unpack
from twmort.sources.periods import periods_in
from twmort.sources.reading import LeftOut, examine
from twmort.warehouse.inbox import list_files

DEATHS = RECORDS["deaths"]


@cache
def clean(table):
    return meaning(as_text(TABLES[table]))


def swapped(table, old, new):
    return each_cell(lambda cell: new if cell == old else cell)(TABLES[table])


def labelled(labels):
    """The deaths with age labels and no widths."""
    names = {age: label for (_, age, _), label in zip(AGES, labels, strict=True)}
    return [[*row[:3], names.get(row[3], row[3]), row[5]] for row in DEATHS]


def test_the_clean_tables_say_what_was_written():
    assert clean("deaths")["deaths"][1][:6] == (2009, "09020", "male", 1, 4, 1211)
    assert clean("counties")["population"][1][:7] == (2009, 12, "65000", "male", 1, 4, 1000)
    assert clean("villages")["population"][2][:7] == (2014, 6, "63000030", "male", 1, None, 1203)
    assert all(rows for table in TABLES for rows in clean(table).values())


@pytest.mark.parametrize("table", TABLES)
def test_every_container(table):
    rows = TABLES[table]
    saved = {
        **{encoding: as_text(rows, encoding, end="\r\n") for encoding in ENCODINGS},
        **{repr(mark): as_text(rows, delimiter=mark) for mark in "\t;|"},
        **{repr(end): as_text(rows).replace(b"\n", end) for end in (b"\r", b"\r\r\n")},
        **{kind: write(rows) for kind, write in WORKBOOKS.items()},
        "quoted": as_text(rows, quoting=csv.QUOTE_ALL),
        "sep line": b"sep=;\n" + as_text(rows, delimiter=";"),
        "Ctrl-Z": as_text(rows) + b"\x1a",
    }
    for form, data in saved.items():
        assert meaning(data, "wrong.xls" if len(form) % 2 else "wrong.csv") == clean(table), form


@pytest.mark.parametrize("table", TABLES)
def test_every_change(table):
    for form, change in (CHANGES | (RECORD_CHANGES if table in RECORDS else {})).items():
        for write in (as_text, as_xlsx):
            assert meaning(write(change(TABLES[table]))) == clean(table), form


@st.composite
def saved(draw, rows, is_records):
    for changes in (RECORD_CHANGES if is_records else {}, CHANGES):
        chosen = draw(st.sets(st.sampled_from(list(changes)), max_size=4)) if changes else ()
        for form in (form for form in changes if form in chosen):
            rows = changes[form](rows)
    if kind := draw(st.sampled_from([None, None, None, *WORKBOOKS])):
        return WORKBOOKS[kind](rows)
    return as_text(
        rows,
        draw(st.sampled_from(ENCODINGS)),
        # Between semicolons, 1,500 may be a fraction.
        draw(st.sampled_from(",\t" if "thousands" in chosen else ",\t;")),
        draw(st.sampled_from(["\n", "\r\n"])),
        draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])),
    )


@settings(max_examples=100)
@given(st.sampled_from(list(TABLES)), st.data())
def test_forms_combine(table, data):
    assert meaning(data.draw(saved(TABLES[table], table in RECORDS))) == clean(table)


@given(
    st.lists(st.integers(0, 3_000_000), min_size=8, max_size=8), st.integers(1950, 2060), st.data()
)
def test_any_counts_read_back(counts, year, data):
    spelt = data.draw(st.sampled_from([year, year - 1911, f"民國{year - 1911}年"]))
    rows = [[spelt, *row[1:5], f"{n:,}"] for row, n in zip(DEATHS[1:], counts, strict=True)]
    found = meaning(data.draw(saved([DEATHS[0], *rows], True)))["deaths"]
    assert [(row[0], row[5]) for row in found] == [(year, count) for count in counts]


@pytest.mark.parametrize(
    ("table", "old", "spellings"),
    [
        ("deaths", 2009, [98, "098", "98年", "民國98年", "中華民國 98 年", "2009年", "2,009"]),
        ("causes", 98, [2009, "098", "民國98年"]),
        ("causes", "0101", ['="0101"', "'0101", "101.0"]),
        ("deaths", "male", ["M", "m", "男", "男性", 1, "Males"]),
        ("deaths", "female", ["F", "女", 2.0]),
        ("deaths", "09020", [9020, "9,020", "金門縣", "福建省金門縣", "Kinmen County"]),
        ("monthly", "63000", ["台北市", "臺北\u5dff", "臺 北 市", "\u200b臺北市"]),
        ("monthly", 1, ["01", "1月", "Jan", "January"]),
        ("villages", "桃園縣楊梅市", ["桃園市楊梅區", "桃園縣楊梅鎮", "楊梅鎮", "楊梅區"]),
        ("villages", 10306, ["201406", "2014-06", "103/6", "103年6月", "2014/6/1", "Jun 2014"]),
        ("tipd", "2013-12-31", ["2013/12/31", "102.12.31", 1021231, "12/31/2013", "31 Dec 2013"]),
        ("deaths", 1211, ["1,211", "1 211", "1211.00", "１，２１１", "1.211e3"]),
        ("tidy_causes", "cancer", ["Cancer", "惡性腫瘤"]),
        ("counties", "中華民國98年底", ["2009年底", "民國 ９８ 年 12 月 31 日"]),
        ("counties", "臺北縣", ["新北市", "台北縣"]),
        ("counties", "10+", ["10歲以上"]),
    ],
)
def test_spellings(table, old, spellings):
    for new in spellings:
        assert meaning(as_text(swapped(table, old, new))) == clean(table), new


@pytest.mark.parametrize(
    "labels",
    [
        ["0", "1-4", "5-9", "10+"],
        ["0歲", "1～4歲", "5～9歲", "10歲以上"],
        ["未滿1歲", "01-04", "５－９", "10歲及以上"],
        ["<1", "1 to 4", "5\u20139 years", "10 and over"],
    ],
)
def test_age_labels_need_no_widths(labels):
    assert meaning(as_text(labelled(labels))) == clean("deaths")
    beside = [[*row, old[4]] for row, old in zip(labelled(labels), DEATHS, strict=True)]
    assert meaning(as_text(beside)) == clean("deaths")


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("causes", "年度別 鄉鎮市區代碼 死亡原因 性別 年齡代碼 死亡數"),
        ("deaths", "年度別 區域代碼 性別 年齡 年齡組距 死亡數"),
        ("tidy_causes", "年度別 鄉鎮市區代碼 性別 年齡 組距 死亡原因 死亡數"),
        ("deaths", "Year Area-Code SEX Age AgeWidth Deaths"),
        (
            "villages",
            "statistic_yyymm site_id village people_total people_age_000_m people_age_000_f "
            "1歲以上-男 1歲以上-女",
        ),
    ],
)
def test_other_headers_alone_or_as_a_second_row(table, header):
    usual, *body = TABLES[table]
    for headers in ([header.split()], [usual, header.split()], [header.split(), usual]):
        assert meaning(as_text([*headers, *body])) == clean(table), headers


def test_age_labels_in_another_dataset():
    rows = [["year", "age", "annual_earnings"], [98, "15～24歲", 1500], [98, "25+", 1800]]
    assert meaning(as_text(rows)) == clean("earnings")


def test_dates():
    spellings = [
        *(
            "2021-05-03",
            "2021/5/3",
            "110/05/03",
            "110.5.3",
            "民國110年5月3日",
            "２０２１年５月３日",
        ),
        *("20210503", "1100503", "May 3, 2021", "3-May-2021", "2021-05-03T00:00:00", 44319.0),
        *(date(2021, 5, 3), datetime(2021, 5, 3, 12), "2021/5/3 上午 12:00:00"),
    ]
    assert {values.day(each) for each in spellings} == {date(2021, 5, 3)}


def test_one_late_day_settles_the_order_of_a_columns_dates():
    header, male, female = swapped("tipd", "2013-12-31", "6/1/2013")
    rows = meaning(as_text([header, male, ["6/30/2013", *female[1:]]]))["tipd"]
    assert [row[0] for row in rows] == [date(2013, 6, 1), date(2013, 6, 30)]


def test_decimal_commas_with_semicolons():
    commas = each_cell(lambda cell: str(cell).replace(".", ","))(TABLES["official"])
    assert meaning(as_text(commas, delimiter=";")) == clean("official")


def test_whole_lines_in_column_a():
    lines = [[line] for line in as_text(DEATHS).decode().splitlines()]
    assert meaning(as_xlsx(lines)) == clean("deaths")


def test_rare_big5_characters_and_western_dashes():
    data = as_text(TABLES["villages"], "cp950").replace("甲".encode("cp950"), b"\xfa\x5c")
    assert meaning(data) == clean("villages")
    assert meaning(as_text(labelled(["0", "1\u20134", "5\u20139", "10+"]), "cp1252")) == clean(
        "deaths"
    )


def test_a_county_label_on_each_of_its_rows_and_an_added_column():
    rows = [list(row) for row in PRINTED["counties"]]
    for index in range(3, len(rows)):
        rows[index][0] = PRINTED["counties"][index - index % 3 + 1][0]
    added = [[row[0], "代碼" if i == 2 else i, *row[1:]] for i, row in enumerate(rows)]
    assert meaning(as_text([*rows[:2], *added[2:]])) == clean("counties")


@pytest.mark.parametrize("table", ["deaths", "causes", "official"])
def test_the_year_only_in_a_name(table):
    column = TABLES[table][0].index("year")
    rows = [row[:column] + row[column + 1 :] for row in TABLES[table]]
    for name in ("dead98.txt", "x/2020/民國98年.csv", "table_2009 (2).csv", "2009_20240105.csv"):
        assert meaning(as_text(rows), name) == clean(table), name
    assert meaning(as_xlsx(rows, "98年"), "all years.xlsx") == clean(table)
    assert [rule for rule, _ in read_file(as_text(rows), "98.csv").notes] == ["period_from_name"]


def test_a_sheet_for_each_year():
    rows = [row[1:] for row in DEATHS]
    reading = read_file(to_xlsx(**{"2009": rows, "99": rows}), "deaths 2009-2010.xlsx")
    assert reading.rows["deaths"]["year"].unique().to_list() == [2009, 2010]


def test_the_month_only_in_a_name():
    title, _, *table = PRINTED["events"]
    assert meaning(as_text([title, *table]), "m0s2-09801.csv") == clean("events")
    villages = [row[1:] for row in RECORDS["villages"]]
    assert meaning(as_text(villages), "opendata10306.csv") == clean("villages")
    june = meaning(as_text([row[1:] for row in RECORDS["population"]]), "2009-06.csv")
    assert {row[:2] for row in june["population"]} == {(2009, 6)}


@pytest.mark.parametrize(
    "name",
    [
        *("export 2024-01-05.csv", "IMG_20240105_1530.csv", "deaths (12).csv", "10002.csv"),
        *("ages 85+.csv", "v102.csv", "Sheet100", "04年齡結構", "USA_bltper_1x1.txt", "466920.csv"),
    ],
)
def test_numbers_in_names_that_are_no_period(name):
    assert periods_in(name) == []


def test_litter_and_other_documents_stop_nothing(tmp_path):
    word = as_zip({"[Content_Types].xml": "<a/>", "word/document.xml": "<a/>"})
    readme = "Columns:\nyear area_code sex age age_width deaths\nAsk for more.\n"
    inbox = deliver(tmp_path, **{"~$a_xlsx": "x", "a_xlsx": as_xlsx(DEATHS), "b_docx": word})
    deliver(inbox / "__MACOSX", a_xlsx="x")
    deliver(inbox, readme_txt=readme, thumbs_db="x")
    assert [file.name for file in list_files(inbox)] == ["a.xlsx", "b.docx", "readme.txt"]
    left_out = examine(word, "b.docx"), examine(readme.encode(), "readme.txt")
    assert [each.rule for each in left_out] == ["unknown_layout"] * 2


def test_a_ministry_table_keeps_its_unknown_ages():
    title, header, *block = PRINTED["national"]
    rows = [[*r[:3], r[3] + n, *r[4:], n] for r, n in zip(block, (3, 2, 1), strict=True)]
    reading = read_file(as_xlsx([title, [*header, "不詳"], *rows]))
    deaths, totals = reading.rows["deaths"], reading.totals["deaths"]
    assert deaths.filter(deaths["age"].is_null())["sex", "deaths"].rows() == [
        ("male", 2),
        ("female", 1),
    ]
    assert totals["stated"].to_list() == totals["summed"].to_list()


def test_unknown_ages_and_sexes_stay_in_the_total_and_on_record(tmp_path):
    unknown = [[2009, "09020", "男", "不詳", "", 3], [2009, "09020", "不詳", 5, 5, 2]]
    inbox = deliver(tmp_path, a_csv=as_text([*DEATHS, *unknown]))
    (described,), checks = inspect([inbox], Settings())
    assert described.total == sum(row[5] for row in DEATHS[1:]) + 5
    assert [(c.rule, c.stops) for c in checks if not c.passed] == [("unknown_age_or_sex", False)]


def test_every_sample_is_read_or_named():
    refused = {"KOR.Deaths_1x1.txt": "lost its title"}
    for path in sorted(shared("samples").iterdir()):
        if path.name.startswith("LICENSE"):
            continue
        # A zip file's first two members stand for the rest.
        for name, data in list(unpack(path.name, path.read_bytes()))[:2]:
            if name in refused:
                with pytest.raises(ReadError, match=refused[name]):
                    examine(data, name)
                continue
            found = examine(data, name)
            assert (
                found.rule == "unsupported_layout" if isinstance(found, LeftOut) else found.rows
            ), name
