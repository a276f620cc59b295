"""An ambiguous or damaged file gets a message that names the cause, and never a wrong result."""

import threading
import time
import zipfile
from contextlib import suppress
from datetime import date
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.sources.forms import (
    PRINTED,
    RECORDS,
    TABLES,
    as_ods,
    as_text,
    as_xls,
    as_xlsx,
    as_zip,
    each_cell,
    meaning,
    with_part,
)
from tests.support import deaths_csv, deliver, population_csv, run, shared, to_xlsx, value
from twmort.errors import DataError, ReadError
from twmort.reference.areas import COUNTIES
from twmort.sources import read_file, values
from twmort.sources.formats.archives import unpack
from twmort.sources.formats.sheets import TextSheet
from twmort.sources.formats.workbooks import is_container
from twmort.sources.reading import examine
from twmort.sources.records import read_records
from twmort.warehouse.inbox import list_files

DEATHS, CAUSES, VILLAGES = (RECORDS[name] for name in ("deaths", "causes", "villages"))
NO_YEAR = [row[1:] for row in DEATHS]
OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def swapped(table, old, new, **options):
    return as_text(each_cell(lambda cell: new if cell == old else cell)(TABLES[table]), **options)


def tags(rows):
    cells = ("".join(f"<td class=x>{cell}</td>" for cell in row) for row in rows)
    return "<html><table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table></html>"


@pytest.mark.parametrize(
    "age", ["5月9日", "9-May", "May-09", "2024/5/9", "5/9", 45421, date(2024, 5, 9)]
)
def test_an_age_group_that_became_a_date(age):
    for table, old in (("deaths", 10), ("counties", "5～9"), ("life_table", 2), ("tipd", 0)):
        with pytest.raises(ReadError, match="Excel has turned an age group"):
            read_file(swapped(table, old, age))


REFUSED = {
    "cut mid-line": (as_text(DEATHS)[:-9], 9, "may be cut short"),
    "cut in a name": (as_text([row[1::-1] + row[2:] for row in VILLAGES])[:-37], 4, "cut short"),
    "cut in a quote": (as_text(DEATHS) + b'"2009","09', 10, "quoting is broken"),
    "cut in a character": (as_text(VILLAGES)[:-18], 4, "cut short"),
    "cut in the header": (b"year,area_code,sex,age,ag", 1, "no column"),
    "zeros at the end": (as_text(DEATHS) + bytes(99), 10, "still being copied"),
    "only zeros": (bytes(5000), None, "still being copied"),
    "total row": (as_text([*DEATHS, ["Total", "", "", "", "", 9]]), 10, "total row"),
    "short total row": (as_text([*DEATHS[:3], ["合計", 9], *DEATHS[3:]]), 4, "total row"),
    "unlabelled total": (as_text([*CAUSES, ["", "", "", "", "", 9]]), 5, "total row"),
    "total of areas": (swapped("deaths", "09020", "總計"), 2, "total row"),
    "total of ages": (swapped("deaths", 10, "合計"), 5, "total row"),
    "total of causes": (swapped("tidy_causes", "cancer", "Total"), 2, "total row"),
    "total of villages": (swapped("villages", "乙里", "合 計"), 3, "total row"),
    "blank village": (swapped("villages", "乙里", ""), 3, "total row"),
    "shared name": (swapped("deaths", "09020", "信義區"), 2, "基隆市信義區 and 臺北市信義區"),
    "shared village name": (swapped("villages", "臺北市大安區", "大安區"), 2, "several counties"),
    "dash in a village": (swapped("villages", 1200, "-"), 2, "negative or missing"),
    "two numbers": (swapped("deaths", 1211, "12 11"), 3, "not a number"),
    "footnote mark": (swapped("deaths", 1211, "1211²"), 3, "not a number"),
    "decimal comma": (swapped("official", 76.03, "0,123"), 2, "not a number"),
    "rounded by Excel": (swapped("deaths", 1211, "1.2E+06"), 3, "rounded"),
    "doubtful comma": (
        as_text([RECORDS["official"][0], ["sdr", 98, "TW", "男", "76,031"]], delimiter=";"),
        2,
        "a fraction or thousands",
    ),
    "unquoted thousands": (
        as_text([[*row, "" if i else "remark"] for i, row in enumerate(DEATHS)]).replace(
            b"1211", b"1,211"
        ),
        3,
        "needs quotes",
    ),
    "short year": (swapped("deaths", 2009, "09"), 2, "write the year in full"),
    "doubtful date": (swapped("tipd", "2013-12-31", "1/2/2013"), 2, "day-month or month-day"),
    "label against width": (swapped("deaths", 10, "10-14").replace(b"14,,", b"14,4,"), 5, "contra"),
    "lower bounds as labels": (
        as_text([[*DEATHS[0][:4], "deaths"], *([98, "TW", 1, a, 1] for a in (0, 5, 10, "15+"))]),
        1,
        "no column age_width",
    ),
    "two periods": (as_text([["民國99年"], *PRINTED["counties"]]), 3, "names both"),
    "life table short of a row": (
        as_text([*PRINTED["life_table"][:-1], [4, *[1] * 6], ["5+", *[1] * 6]]),
        8,
        "before age 4 is missing",
    ),
    "column between L and T": (
        as_text([[*row[:5], 7, *row[5:]] if row[5:] else row for row in PRINTED["life_table"]]),
        5,
        "not L and then T",
    ),
    "points of thousands": (
        as_text(each_cell(lambda c: f"1.{c - 1000}" if c in range(1100, 2000) else c)(DEATHS)),
        2,
        "a fraction or thousands",
    ),
    "points in a printed table": (swapped("events", 1500, "1.500"), 5, "not a whole number"),
    "lost area heading": (swapped("counties", "區域別", ""), None, "no column 區域別"),
    "no year anywhere": (as_text(NO_YEAR), 1, "no column year"),
    "misspelt column": (swapped("deaths", "area_code", "aera"), 1, "no column area_code"),
    "misspelt count": (swapped("population", "population", "pop"), 1, "looks like"),
    "misspelt county": (swapped("causes", "county", "town"), 1, "no column county"),
    "lost header": (as_text(CAUSES[1:]), 1, "header year,county"),
    "lost title": (as_text(PRINTED["events"][1:]), 1, "title that says what it counts"),
    "deep header": (as_text([*[["words"]] * 45, *DEATHS]), None, "first 30 rows"),
    "spaces": (as_text(CAUSES, delimiter=" "), None, "set apart by spaces"),
    "quoted lines": (as_text([[",".join(map(str, row))] for row in DEATHS]), None, "one cell"),
    "web page": (tags(PRINTED["events"]).encode(), None, "web page"),
    "another encoding": (as_text(PRINTED["events"], "gb18030"), None, "garbled|not UTF-8"),
    "garbled": (as_text(VILLAGES).decode("latin-1").encode(), None, "garbled"),
    "one bad sheet": (to_xlsx(a=DEATHS, b=[row[:1] + row[2:] for row in DEATHS]), 1, "sheet b"),
    "password": (OLE + "EncryptedPackage\0".encode("utf-16-le"), None, "password-protected"),
    "cut xlsx": (as_xlsx(DEATHS)[:-200], None, "cut short"),
    "cut xls": (as_xls(DEATHS)[:3000], None, "cut short|damaged"),
    "changed digit": (as_ods(DEATHS).replace(b'"1211"', b'"1711"'), None, "damaged"),
    "lost start": (bytes(4) + as_xlsx(DEATHS)[4:], None, "first bytes are damaged"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_the_refusal_names_line_and_cause(case):
    data, line, reason = REFUSED[case]
    with pytest.raises(ReadError, match=reason) as refusal:
        read_file(data, "any.dat")
    assert refusal.value.line == line


def test_password_protected_xls_ods_and_zip():
    xls = as_xls(DEATHS)
    # The FILEPASS record follows the 20 bytes of the first, here over an optional one.
    at = xls.index(b"\x09\x08\x10\x00\x00\x06") + 20
    manifest = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
    ods = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": "?"}
    for data in (
        xls[:at] + b"\x2f\x00\x02\x00\x01\x00" + xls[at + 6 :],
        as_zip(ods | {"META-INF/manifest.xml": manifest}),
    ):
        with pytest.raises(ReadError, match="password-protected"):
            read_file(data)
    archive = bytearray(as_zip({"a.csv": "1"}))
    archive[archive.index(b"PK\x01\x02") + 8] |= 1
    with pytest.raises(ReadError, match=r"a\.csv in it is password-protected"):
        list(unpack("a.zip", bytes(archive)))


@pytest.mark.parametrize(
    ("rows", "name", "reason"),
    [
        (CAUSES, "dead99.txt", "for 2009, not 2010"),
        (PRINTED["events"], "m0s2-09802.ods", "for 2009-01, not 2009-02"),
        (PRINTED["events"], "m0s2-10002.ods", "for 2009-01, not 2011-02"),
        (NO_YEAR, "2009 or 2010.csv", "could mean 2009 or 2010"),
        ([["民國99年死亡數"], *NO_YEAR], "2009.csv", "title says 99"),
    ],
)
def test_a_name_that_cannot_be_right(rows, name, reason):
    with pytest.raises(ReadError, match=reason):
        read_file(as_text(rows), name)


@pytest.mark.parametrize(
    ("sheet", "name", "said"),
    [("a", "deaths_2010.xlsx", "2010"), ("99", "a", "2010"), ("a", "2009-2012", "2009 to 2012")],
)
def test_any_other_contradicting_name_draws_a_warning(sheet, name, said):
    ((rule, text),) = read_file(as_xlsx(DEATHS, sheet), name).notes
    assert rule == "name_contradicts" and f"says {said}, but it holds 2009" in text


def test_one_content_cannot_be_two_years(home, tmp_path):
    text = "".join(line.partition(",")[2] for line in deaths_csv().splitlines(True))
    inbox = deliver(tmp_path / "in", **{"2009_csv": text, "2010_csv": text})
    with pytest.raises(DataError, match=r"2010\.csv: it has the very same content as 2009"):
        run(home, inbox)
    (inbox / "2010.csv").unlink()
    run(home, inbox)
    (inbox / "2009.csv").rename(inbox / "2010.csv")
    run(home, inbox, readmit=["2010.csv"], accept=True)
    assert value(home, "select distinct year from core.deaths") == 2010


def test_dashes_and_dots_follow_the_source(cli, tmp_path):
    assert meaning(swapped("events", 5, "－"))["monthly_events"][1][3] == 0
    assert meaning(swapped("events", 5, "…"))["monthly_events"][1][3] is None
    for table, old, mark in (("deaths", 1211, "-"), ("causes", 12, "…"), ("counties", 200, "…")):
        status, _, said = cli("read", deliver(tmp_path, a_csv=swapped(table, old, mark)) / "a.csv")
        assert status == 1 and "marked as missing" in said


def test_a_file_that_grows_while_it_is_watched(tmp_path):
    text = population_csv(years=range(2005, 2010), areas=COUNTIES)
    path, stop = deliver(tmp_path, a_csv=text) / "a.csv", threading.Event()

    def copy():
        while not stop.wait(0.05):
            with path.open("a") as file:
                file.write("\n")

    copier = threading.Thread(target=copy)
    copier.start()
    try:
        with pytest.raises(ReadError, match="still being copied"):
            (listed,) = list_files(tmp_path)
            time.sleep(0.1)
            listed.read()
    finally:
        stop.set()
        copier.join()


def test_unfinished_empty_and_packed_files_are_named(cli, tmp_path):
    inbox = deliver(
        tmp_path, **{"a.csv_crdownload": deaths_csv(), "b_csv": "", "c_7z": b"7z\xbc\xaf"}
    )
    status, _, said = cli("check", inbox)
    assert status == 1
    assert all(words in said for words in ("has not finished", "it is empty", "a 7z archive"))


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("統計年月,區域別,村里,出生數,死亡數", "births and deaths by village"),
        ("區域別,戶數,人口數", "m0s8"),
        ("區域別,性別,阿美,泰雅,排灣", "indigenous population by people"),
        ("year,area_code,sex,age,age_width,death_probability,survivors,deaths", "a life table"),
    ],
)
def test_unsupported_layouts_are_named(header, name):
    rule, text = examine(f"{header}\n1,2,3\n".encode(), "a.csv")
    assert rule == "unsupported_layout" and name in text


def outcome(data):
    """The meaning of each file in the bytes, or None if they are refused or left out."""
    try:
        return [
            meaning(content) for name, content in unpack("a", data) if read_file(content)
        ] or None
    except ReadError as error:
        assert "its reader failed" not in error.reason, error.__cause__
        return None


@st.composite
def damaged(draw, data):
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, max(len(data) - 1, 0)))
        lost = draw(st.sampled_from([0, 1, 1, 1, 7, 60, len(data)]))
        put = st.sampled_from([b"", b",", b"\n", b'"', b"9", b"-", b"\xff\xff\xff\x7f", bytes(8)])
        data[at : at + lost] = draw(put | st.binary(min_size=1, max_size=1))
    return bytes(data)


@settings(max_examples=200)
@given(
    st.sampled_from(list(TABLES)),
    st.sampled_from(["utf-8", "utf-8", "cp950", "utf-16", "xls"]),
    st.data(),
)
def test_damaged_bytes_give_a_result_or_our_own_error(table, form, data):
    sound = as_xls(TABLES[table]) if form == "xls" else as_text(TABLES[table], form)
    outcome(data.draw(damaged(sound)))


@cache
def real_openings():
    """The layouts that have no small table of our own: workbooks whole, and text files' first lines."""
    paths = [*shared("extracts/economy").iterdir(), *shared("extracts/excess").iterdir()]
    files = [path.read_bytes() for path in sorted(paths)]
    return [data if is_container(data) else b"".join(data.splitlines(True)[:12]) for data in files]


@settings(max_examples=60)
@given(st.data())
def test_damaged_real_files_give_a_result_or_our_own_error(data):
    sound = real_openings()
    outcome(data.draw(damaged(sound[data.draw(st.integers(0, len(sound) - 1))])))


MEANT = meaning(as_text(DEATHS))
WITH_CHECKSUMS = {
    # Without the time of writing, so that each run damages the same bytes.
    "xlsx": with_part(as_xlsx(DEATHS), "docProps/core.xml", lambda xml: "<a/>"),
    "ods": as_ods(DEATHS),
    "zip": as_zip({"a": as_text(DEATHS)}),
}


@settings(max_examples=100)
@given(st.sampled_from(list(WITH_CHECKSUMS)), st.data())
def test_damage_to_a_file_with_checksums_never_changes_a_figure(form, data):
    assert outcome(data.draw(damaged(WITH_CHECKSUMS[form]))) in (None, [MEANT])


@pytest.mark.parametrize("table", ["villages", "deaths", "causes"])
def test_no_cut_within_a_line_passes_in_silence(table):
    sound = as_text([row[1::-1] + row[2:] for row in TABLES[table]])
    for end in range(sound.rindex(b"\n", 0, -1) + 2, len(sound)):
        with suppress(ReadError):
            assert "no_line_end" in dict(read_file(sound[:end]).notes)
            assert end > sound.rindex(b","), sound[:end]


@given(st.text(alphabet="0123456789,.-+/eE 年月歲²５", max_size=9))
def test_parsers_raise_only_value_errors(text):
    for parser in (values.number, values.year, values.day, values.year_month, values.age_label):
        try:
            parser(text)
        except ValueError as error:
            assert str(error).startswith(("is not", "could be", "does not", "has been"))


def test_a_packing_method_that_cannot_be_bounded():
    with pytest.raises(ReadError, match="Deflate"):
        list(unpack("a.zip", as_zip({"a.csv": "1"}, zipfile.ZIP_BZIP2)))


@pytest.mark.parametrize("last", [["p9", "F", "", "alive"], ["*9", "F", 40, "alive"]])
def test_a_last_record_in_words_is_not_taken_for_a_note(last):
    rows = [["id", "sex", "age", "state"], ["a1", "F", 30, "alive"], last, ["Checked twice"]]
    sheet = TextSheet(as_text(rows))
    assert read_records(sheet, (0, rows[0]), rows[0])["line"].to_list() == [2, 3]
