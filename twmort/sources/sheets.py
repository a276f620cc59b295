"""Any text file or workbook as sheets of cells, whatever its name says it is."""

import codecs
import csv
import io
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property

import polars as pl
from python_calamine import CalamineError, CalamineWorkbook

from twmort.errors import ReadError
from twmort.reference.text import normalise
from twmort.sources.archives import ZIP_MAGIC

Cell = object
HEAD_ROWS = 30

_OLE_MAGIC = b"\xd0\xcf\x11\xe0"
_WORKBOOK_SUFFIXES = (".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")


def cell_text(cell: Cell) -> str:
    """A cell as a user would type it."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


class Sheet(ABC):
    """A grid of cells. Row i is line i + 1 of the file or sheet."""

    name: str | None = None
    # The file's own name, without its folders or archive.
    file_name = ""
    delimiter = ""
    # The label of each code, by the column's position. Only Stata files have them.
    labels: Mapping[int, Mapping[str, str]] = {}
    # Found while opening. They matter only once the layout is known.
    fault: ReadError | None = None
    warning: str | None = None

    @property
    @abstractmethod
    def rows(self) -> list[list[Cell]]:
        """Every row, padded to one width."""

    @abstractmethod
    def first_rows(self) -> list[list[Cell]]:
        """Enough rows to hold the titles and the header."""

    def cells(self) -> pl.DataFrame:
        """`line`, and `cells` as a list of text."""
        texts = [[cell_text(cell) for cell in row] for row in self.rows]
        return pl.DataFrame({"cells": texts}, {"cells": pl.List(pl.String)}).with_row_index(
            "line", 1
        )

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, normalised for matching."""
        return [[normalise(cell_text(cell)) for cell in row] for row in self.first_rows()]

    def find(self, *labels: str) -> tuple[int, int] | None:
        """Row and column of the first cell in the head that is one of the labels."""
        for index, row in enumerate(self.head):
            for column, text in enumerate(row):
                if text in labels:
                    return index, column
        return None

    @cached_property
    def title(self) -> str:
        """The text above a ministry table's header, which starts at its area or year column."""
        header = self.find("區域別", "年別")
        return "".join(text for row in self.head[: header[0] if header else 0] for text in row)


class WorkbookSheet(Sheet):
    def __init__(self, name: str, rows: list[list[Cell]]) -> None:
        self.name, self._rows = name, rows

    @property
    def rows(self) -> list[list[Cell]]:
        return self._rows

    def first_rows(self) -> list[list[Cell]]:
        return self._rows[:HEAD_ROWS]


class TextSheet(Sheet):
    def __init__(self, data: bytes) -> None:
        text, self.fault = _decode(data)
        self._text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
        self._start = self._text[:200_000].split("\n")[:HEAD_ROWS]
        self.delimiter = max(",\t;", key=lambda mark: sum(mark in line for line in self._start))
        if not self._text.endswith("\n"):
            self.warning = "the last line has no line end, so its last number may be cut short"

    @property
    def text(self) -> str:
        """The whole file, decoded, with LF line ends."""
        return self._text

    def first_rows(self) -> list[list[Cell]]:
        try:
            return [list(row) for row in csv.reader(self._start, delimiter=self.delimiter)]
        except csv.Error:
            return []

    @cached_property
    def rows(self) -> list[list[Cell]]:
        rows = self._split()
        width = max(map(len, rows))
        return [[*row, *[""] * (width - len(row))] for row in rows]

    def cells(self) -> pl.DataFrame:
        if '"' in self._text:
            cells = pl.Series(self._split(), dtype=pl.List(pl.String))
        else:
            lines = pl.Series([self._text]).str.split("\n")[0]
            cells = lines.str.split(self.delimiter)
        return pl.DataFrame({"cells": cells}).with_row_index("line", 1)

    def _split(self) -> list[list[str]]:
        reader = csv.reader(io.StringIO(self._text), delimiter=self.delimiter, strict=True)
        rows: list[list[str]] = []
        try:
            for row in reader:
                # A quoted cell can span lines; empty rows keep the numbering true.
                rows += [row, *([] for _ in range(reader.line_num - len(rows) - 1))]
        except csv.Error as error:
            raise ReadError(f"the quoting is broken ({error})", len(rows) + 1) from error
        return rows


def _decode(data: bytes) -> tuple[str, ReadError | None]:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    else:
        encodings = ["utf-8-sig"] if data.startswith(codecs.BOM_UTF8) else ["utf-8", "cp950"]
    failures = []
    for encoding in encodings:
        try:
            return data.decode(encoding), None
        except UnicodeDecodeError as error:
            failures.append((error.start, encoding))
    start, encoding = max(failures)
    line = data[:start].decode(encoding, errors="replace").count("\n") + 1
    fault = ReadError("these bytes are not UTF-8, UTF-16 or Big5 text; the file is damaged", line)
    return data.decode(encoding, errors="replace"), fault


def open_sheets(data: bytes, name: str) -> list[Sheet]:
    """The sheets of a workbook, or a text file as one sheet."""
    if not data.startswith((ZIP_MAGIC, _OLE_MAGIC)):
        return [TextSheet(data)]
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            WorkbookSheet(title, workbook.get_sheet_by_name(title).to_python(skip_empty_area=False))  # type: ignore[arg-type]
            for title in workbook.sheet_names
            # Cached copies of linked workbooks, which the ministry's .ods files often carry.
            if not title.startswith("'") or "'#" not in title
        ]
    except (CalamineError, OSError) as error:
        # Word files and the like share these containers.
        if data.startswith(_OLE_MAGIC) and not name.lower().endswith(_WORKBOOK_SUFFIXES):
            return []
        raise ReadError(
            f"the workbook cannot be opened ({error}); it is cut short, damaged or password-protected"
        ) from error
