"""A yearbook's tables as worksheets."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from twmort.report.export.workbooks import put
from twmort.wording.text import Text

# A figure that is not known, as Taiwan's statistical tables print it.
MISSING = "…"
WHOLE, TENTHS, TEXT = "#,##0", "#,##0.0", "@"
_FIRST_HEADING_ROW = 3


class Column(NamedTuple):
    """`path` has its headings from the top. Neighbours that share one have it merged."""

    path: tuple[str, ...]
    shown: str = TENTHS
    width: int = 9


@dataclass
class Page:
    """`lack` says what is missing, of the whole table or of some columns, and which file would give it."""

    number: int
    title: str
    subtitle: str
    unit: str = ""
    columns: list[Column] = field(default_factory=list)
    rows: list[list[object]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    lack: Text | None = None

    @property
    def name(self) -> str:
        return f"表{self.number}"


def write_contents(book: Any, heading: str, pages: Sequence[Page], standing: list[Text]) -> None:
    sheet = book.add_worksheet("目錄")
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 90)
    put(
        sheet,
        0,
        0,
        f"死因摘要表目錄（{heading}）",
        book.add_format({"bold": True, "font_size": 14}),
    )
    for line, page in enumerate(pages, 2):
        state = "" if not page.lack else "（部分缺資料）" if page.rows else "（缺資料）"
        sheet.write_url(
            line, 0, f"internal:'{page.name}'!A1", string=f"{page.name} {page.title}{state}"
        )
    for line, note in enumerate(standing, len(pages) + 3):
        put(sheet, line, 0, note.zh)


def write_page(book: Any, page: Page, standing: list[Text]) -> None:
    sheet, last = book.add_worksheet(page.name), max(len(page.columns) - 1, 0)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
    for index, column in enumerate(page.columns):
        sheet.set_column(index, index, column.width)
    put(
        sheet,
        0,
        0,
        f"{page.name}\u3000{page.title}",
        book.add_format({"bold": True, "font_size": 14}),
    )
    put(sheet, 1, 0, page.subtitle)
    line = _FIRST_HEADING_ROW
    if page.rows:
        put(sheet, 2, last, f"單位：{page.unit}", book.add_format({"align": "right"}))
        line = _write_table(book, sheet, page)
    notes = [*([page.lack.zh] if page.lack else []), *page.notes, *(note.zh for note in standing)]
    for count, note in enumerate(notes):
        put(sheet, line + count, 0, f"{'' if count else '附註: '}{count + 1}. {note}")


def _write_table(book: Any, sheet: Any, page: Page) -> int:
    """Gives the line after it."""
    cell = {"valign": "vcenter", "text_wrap": True, "border": 1, "border_color": "#B8C4CC"}
    heading = book.add_format(cell | {"align": "center", "bold": True, "bg_color": "#DDE8EE"})
    for top, left, bottom, right, words in _headings(page.columns):
        first = _FIRST_HEADING_ROW + top, left
        if (top, left) != (bottom, right):
            sheet.merge_range(*first, _FIRST_HEADING_ROW + bottom, right, "", heading)
        put(sheet, *first, words, heading)
    start = _FIRST_HEADING_ROW + max(len(column.path) for column in page.columns)
    sheet.set_row(start - 1, _height([column.path[-1] for column in page.columns], page.columns))
    styles = [
        book.add_format(
            cell | {"num_format": c.shown, "align": "left" if c.shown == TEXT else "right"}
        )
        for c in page.columns
    ]
    for line, row in enumerate(page.rows, start):
        sheet.set_row(line, _height(row, page.columns))
        for index, (value, style) in enumerate(zip(row, styles, strict=True)):
            if value == "":
                sheet.write_blank(line, index, None, style)
            else:
                put(sheet, line, index, MISSING if value is None else value, style)
    sheet.freeze_panes(start, 0)
    sheet.repeat_rows(_FIRST_HEADING_ROW, start - 1)
    return start + len(page.rows)


def _height(row: Sequence[object], columns: Sequence[Column]) -> int:
    """Enough for its wrapped text. A Chinese character is three bytes long and two places wide."""
    lines = (
        math.ceil((len(cell.encode()) + len(cell)) / 2 / (column.width - 1))
        for cell, column in zip(row, columns, strict=True)
        if isinstance(cell, str)
    )
    return 15 * max(1, *lines) + 2


def _headings(columns: Sequence[Column]) -> Iterator[tuple[int, int, int, int, str]]:
    """Each heading's corners and words. A column's last reaches down to the table."""
    depth = max(len(column.path) for column in columns)
    for level in range(depth):
        spans: dict[tuple[str, ...], list[int]] = {}
        for index, column in enumerate(columns):
            if level < len(column.path):
                spans.setdefault(column.path[: level + 1], []).append(index)
        for path, places in spans.items():
            bottom = depth - 1 if columns[places[0]].path == path else level
            yield level, places[0], bottom, places[-1], path[-1]
