"""No row of figures vanishes from the ministry's printed tables, and no column counts twice."""

import pytest

from tests.sources.forms import PRINTED, as_text, as_xlsx, each_cell, meaning
from tests.support import shared
from twmort.errors import ReadError
from twmort.sources import read_file
from twmort.sources.reading import filled_sheets

MARKED = ["*{}", "＊ {}", "※{}", "#{}", "r {}", "{}r", "{} p", "{}(p)", "ⓡ{}", "{}*", "{}(1)"]
MARKED += ["{}¹", "{}①", "{}(註2)", "註1 {}"]


def swapped(table, old, new):
    return each_cell(lambda cell: new if cell == old else cell)(PRINTED[table])


@pytest.mark.parametrize(
    ("table", "label"),
    [
        ("births", "民國98年"),
        ("births", 2009),
        ("national", "民國98年"),
        ("national", "女"),
        ("counties", "臺北縣"),
        ("counties", "總計"),
        ("events", "臺北市"),
        ("events", "總計"),
        ("older", "臺北市"),
    ],
)
def test_a_marked_label_reads_as_the_plain_one(table, label):
    clean = meaning(as_text(PRINTED[table]))
    # In the tables by age, 總計 also heads a column.
    top = 3 if table == "counties" else 0
    for form in MARKED:
        rows = [*PRINTED[table][:top], *swapped(table, label, form.format(label))[top:]]
        assert meaning(as_text(rows)) == clean, form


@pytest.mark.parametrize(
    ("rows", "line", "reason"),
    [
        ([*PRINTED["births"], ["*暫定", "", 21, 11, 10]], 6, "not one year"),
        ([*PRINTED["births"], ["說明", "", 21, 11, 10]], 6, "not one year"),
        ([*PRINTED["births"], ["*", "", 21, 11, 10]], 6, "not one year"),
        ([*PRINTED["births"], ["*民國99年", 2010, "*21", "*11", "*10"]], 6, "not a number"),
        ([*PRINTED["national"], ["民國99年", 2010, "?", 4, 1, 1, 1, 1]], 6, "its sex is not"),
        ([*PRINTED["events"], ["", 0.1, 0, 0]], 7, "names no area"),
    ],
)
def test_figures_under_a_label_that_cannot_be_read_are_refused(rows, line, reason):
    with pytest.raises(ReadError, match=reason) as refusal:
        read_file(as_text(rows))
    assert refusal.value.line == line


def test_a_note_between_counties_ends_nothing():
    *above, last = PRINTED["events"]
    rows = [*above, ["說明：暫定數"], last, ["※某縣", 0.1, 0, 0]]
    areas = read_file(as_text(rows)).rows["monthly_events"]["area_code"]
    # The suites refuse the last.
    assert areas.to_list() == ["63000", "09007", "某縣"]


def test_the_real_births_keep_a_marked_year():
    sheet = filled_sheets(shared("extracts/moi/born.xlsx").read_bytes(), "born.xlsx")[0]
    rows = each_cell(lambda cell: "*民國110年" if cell == "民國110年" else cell)(sheet.rows)
    assert rows != sheet.rows
    births = read_file(as_xlsx(rows)).rows["births"].filter(year=2021, sex="both")["births"]
    assert births.to_list() == [153_820]


@pytest.mark.parametrize("at", [3, 7])
def test_sums_of_ages_beside_the_ages_are_left_out(at):
    title, period, header, *body = PRINTED["counties"]
    added = [["0-4", "5+", "1歲以上"], *([r[3] + r[4], sum(r[5:]), sum(r[4:])] for r in body)]
    rows = [[*r[:at], *more, *r[at:]] for r, more in zip([header, *body], added, strict=True)]
    rows = [[*row, row[-1] if at == 3 else row[6]] for row in rows]
    assert meaning(as_text([title, period, *rows])) == meaning(as_text(PRINTED["counties"]))


def test_an_age_twice_among_the_ages_is_refused():
    with pytest.raises(ReadError, match="heads two columns"):
        read_file(as_text(swapped("counties", "5～9", "1～4")))


def test_january_2010_has_sums_after_its_ages():
    path = shared("more/m0s7-09901.ods")
    reading = read_file(path.read_bytes(), path.name)
    totals = reading.totals["population"]
    assert reading.rows["population"]["population"].sum() == 23_124_514
    assert totals["stated"].to_list() == totals["summed"].to_list()
