"""Excel workbooks. Text is always written as text, so that none of it can become a formula or a link."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from twmort.errors import UsageError
from twmort.report.export.about import Part
from twmort.wording.text import Text

MOST_ROWS = 1_048_575
ABOUT_SHEET = "說明 About"

_LONGEST_TEXT = 32_767
_HEADING = {"bold": True, "bg_color": "#DDE8EE", "bottom": 1}


@contextmanager
def workbook(path: Path, about: list[Part], streamed: bool = True) -> Iterator[Any]:
    """If it is `streamed`, sheets must be written from top to bottom. The one about the release comes last."""
    try:
        with Workbook(path, {"constant_memory": streamed, "nan_inf_to_errors": True}) as book:
            yield book
            _write_about(book, about)
    except FileCreateError as error:
        raise error.args[0] from None


def put(sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float):
        sheet.write_number(row, column, value, style)
    elif isinstance(value, str) and value.startswith("<r>"):
        # XlsxWriter would take this for its own markup of rich text.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:])
    elif value is not None:
        sheet.write_string(row, column, str(value), style)


def write_table(path: Path, name: str, rows: pl.DataFrame, about: list[Part]) -> None:
    """The header is the first row, so that programs read the sheet as easily as people."""
    for column in rows.select(pl.col(pl.String)):
        if (column.str.len_chars() > _LONGEST_TEXT).any():
            raise UsageError(
                f"{column.name} has text too long for Excel's cells; use --format csv or parquet"
            )
    with workbook(path, about) as book:
        sheet, heading = book.add_worksheet(name[:31]), book.add_format(_HEADING)
        for index, column in enumerate(rows):
            style = book.add_format({"num_format": _number_format(column)})
            sheet.set_column(index, index, _width(column), style)
            put(sheet, 0, index, column.name, heading)
        for line, row in enumerate(rows.iter_rows(), 1):
            for index, value in enumerate(row):
                put(sheet, line, index, value)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, rows.height, rows.width - 1)
        sheet.repeat_rows(0)


def _number_format(column: pl.Series) -> str:
    """Only how a number shows; the cell keeps all its digits."""
    if column.dtype == pl.String:
        return "@"
    if not column.dtype.is_float():
        return "General"
    if (column % 1 == 0).all():
        return "#,##0"
    typical = column.filter(column != 0).abs().median()
    return "#,##0.00" if isinstance(typical, float) and typical >= 2 else "0.000000"


def _width(column: pl.Series) -> int:
    if column.dtype != pl.String:
        return max(
            len(column.name) + 4,
            20 if column.dtype.is_temporal() else 9,
            16 * column.dtype.is_float(),
        )
    # A Chinese character is three bytes long and two places wide.
    places = (column.str.len_bytes() + column.str.len_chars()) // 2
    return min(max([len(column.name) + 4, *(places.drop_nulls().top_k(1) + 2)]), 50)


def _write_about(book: Any, about: list[Part]) -> None:
    sheet, line = book.add_worksheet(ABOUT_SHEET), 0
    heading, plain = (
        book.add_format(_HEADING),
        book.add_format({"text_wrap": True, "valign": "top"}),
    )
    sheet.set_column(0, 0, 36)
    sheet.set_column(1, 1, 110)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for title, rows in about:
        for index, cells in enumerate([(title, ""), *rows]):
            style = plain if index else heading
            for column, cell in enumerate(cells):
                sides = dict.fromkeys([cell.zh, cell.en] if isinstance(cell, Text) else [str(cell)])
                put(sheet, line, column, ("\n" if column else " ").join(sides), style)
            line += 1
        line += 1
