"""A hidden sheet is left out, with a warning."""

import io

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

from tests.support import shared
from twmort.sources import read_file
from twmort.sources.reading import examine

HEADER = ["year", "area_code", "sex", "births"]
SHEETS = {
    "final": [HEADER, ["2009", "TW", "both", "5"]],
    "draft": [HEADER, ["2010", "TW", "both", "6"]],
}


def xlsx(sheets, hide="hide"):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        getattr(sheet, hide)()
    return data.getvalue()


def xls(sheets):
    workbook, data = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = workbook.add_sheet(name)
        for index, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(index, column, cell)
    sheet.visibility = 1
    workbook.save(data)
    return data.getvalue()


def ods(sheets):
    document, data = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        look = style.Style(name=name, family="table")
        look.addElement(style.TableProperties(display=str(name != "draft").lower()))
        document.automaticstyles.addElement(look)
        document.spreadsheet.addElement(sheet := table.Table(name=name, stylename=look))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for content in row:
                line.addElement(cell := table.TableCell(valuetype="string"))
                cell.addElement(text.P(text=content))
    document.write(data)
    return data.getvalue()


@pytest.mark.parametrize("write", [xlsx, lambda sheets: xlsx(sheets, "very_hidden"), xls, ods])
def test_a_hidden_sheet_is_named_and_not_read(write):
    reading = read_file(write(SHEETS))
    assert reading.rows["births"]["year", "births"].rows() == [(2009, 5)]
    ((rule, words),) = reading.notes
    assert rule == "hidden_sheet" and "sheet draft is hidden" in words


def test_a_workbook_whose_only_table_is_hidden_says_so():
    assert "sheet draft is hidden" in examine(xlsx(SHEETS | {"final": [["Cover"]]}), "a.xlsx").text


def test_the_workbook_with_an_old_draft():
    reading = read_file(shared("cases/hidden-sheet.xlsx").read_bytes())
    assert set(reading.rows["deaths"]["year"]) == {1985}
    assert [rule for rule, _ in reading.notes] == ["hidden_sheet"]
