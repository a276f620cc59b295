"""Any text file or workbook as sheets of cells, whatever its name says it is."""

import csv
import io
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np
import polars as pl

from twmort.errors import ReadError
from twmort.reference.text import normalise
from twmort.sources import limits
from twmort.sources.formats.decoding import DELIMITERS, decode, find_delimiter
from twmort.sources.formats.workbooks import is_container, read_workbook

Cell = object
# The header is among this many rows, not counting empty ones.
HEAD_ROWS = 30

_MOST_HEAD_ROWS = 1000
_HEAD_BYTES = 200_000
# Stands between cells on their way into Polars, which is slow to take lists.
_BETWEEN = "\0"


def cell_text(cell: Cell) -> str:
    """A cell as a user would type it."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def _matchable(cell: Cell) -> str:
    if type(cell) is float:
        return str(int(cell)) if cell.is_integer() else str(cell)
    return cell and normalise(cell) if type(cell) is str else normalise(str(cell))


class Sheet(ABC):
    """A grid of cells. Row i is line i + 1, as a spreadsheet would number it."""

    name: str | None = None
    # The file's own name, without its folders or archive.
    file_name = ""
    delimiter = ""
    # The label of each code, by the column's position. Only Stata files have them.
    labels: Mapping[int, Mapping[str, str]] = {}
    # A hidden sheet is not decoded, and so has no rows.
    hidden = False
    # Whether the last line has no line end.
    unfinished = False
    warning: str | None = None
    # Words for the period, if a reader has taken it from the file's or the sheet's name.
    period_from_name: str | None = None

    @property
    def fault(self) -> ReadError | None:
        """What is wrong with the bytes. It matters only once the layout is known."""
        return None

    @property
    @abstractmethod
    def rows(self) -> list[list[Cell]]:
        """Every row, padded to one width."""

    @abstractmethod
    def first_rows(self) -> list[list[Cell]]:
        """Enough rows to hold the titles and the header."""

    def cells(self) -> pl.DataFrame:
        """`line`, and `cells` as a list of text."""
        joined = [_BETWEEN.join(map(cell_text, row)) for row in self.rows]
        cells = pl.Series(joined, dtype=pl.String).str.split(_BETWEEN)
        if (cells.list.len() != len(self.rows[0])).any():
            raise ReadError("a cell holds a zero byte; the file is damaged")
        return pl.DataFrame({"cells": cells}).with_row_index("line", 1)

    def plain_body(self, header: int) -> pl.DataFrame | None:
        """The rows below the header as columns of text, if that is quick and they are all alike.

        Each is then one line, of the same number of cells, and starts with a whole number.
        """
        return None

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, normalised for matching."""
        return [list(map(_matchable, row)) for row in self.first_rows()]

    @cached_property
    def words(self) -> list[tuple[int, dict[str, str]]]:
        """For each row of the head that has any, its texts other than numbers, by their `fold`."""
        found = (
            {text: fold(text) for text in row if text.strip("0123456789.-")} for row in self.head
        )
        return [(index, texts) for index, texts in enumerate(found) if texts]

    def find(self, *labels: str) -> tuple[int, int] | None:
        """Row and column of the first cell in the head that is one of the labels."""
        for index, row in enumerate(self.head):
            if columns := [row.index(label) for label in labels if label in row]:
                return index, min(columns)
        return None

    @cached_property
    def title_rows(self) -> list[str]:
        """The rows above a ministry table's header, which starts at its area or year column."""
        header = self.find("區域別", "年別")
        return ["".join(row) for row in self.head[: header[0] if header else 0]]

    @cached_property
    def title(self) -> str:
        return "".join(self.title_rows)


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """A normalised column name without what joins its words: `area_code`, `area-code`."""
    return name.replace("_", "").replace("-", "").replace(".", "")


def _opening(rows: Iterable[Sequence[Cell]]) -> list[list[Cell]]:
    found, filled = [], 0
    # A row that cannot be split ends the head, and is reported if the layout is known.
    with suppress(csv.Error):
        for row in islice(rows, _MOST_HEAD_ROWS):
            found.append(list(row))
            filled += any(cell != "" for cell in row)
            if filled == HEAD_ROWS:
                break
    return found


def padded(rows: Sequence[Sequence[Cell]]) -> list[list[Cell]]:
    width = max(map(len, rows), default=0)
    limits.check_table(len(rows), width, len(rows) * width)
    return [[*row, *[""] * (width - len(row))] for row in rows]


class WorkbookSheet(Sheet):
    def __init__(self, name: str | None, rows: list[list[Cell]], hidden: bool = False) -> None:
        self.name, self._rows, self.hidden = name, rows, hidden

    @property
    def rows(self) -> list[list[Cell]]:
        return self._rows

    def first_rows(self) -> list[list[Cell]]:
        return _opening(self._rows)


class TextSheet(Sheet):
    """Only the start is decoded until the layout is known."""

    def __init__(self, data: bytes, name: str | None = None) -> None:
        self.data, self.name = data, name
        self.start = decode(data[:_HEAD_BYTES], whole=len(data) <= _HEAD_BYTES)[0]
        self.delimiter = find_delimiter(self.start)
        self.unfinished = not data[-8:].rstrip(b"\0\x1a").endswith((b"\n", b"\r"))
        if self.unfinished:
            self.warning = "the last line has no line end, so its last number may be cut short"

    @cached_property
    def _decoded(self) -> tuple[str, ReadError | None]:
        return decode(self.data)

    @property
    def text(self) -> str:
        """The whole file, decoded, with LF line ends."""
        return self._decoded[0]

    @property
    def fault(self) -> ReadError | None:
        rows = self.data.count(b"\n") or self.data.count(b"\r")
        too_large = limits.table_fault(rows, cells=self.data.count(self.delimiter.encode()) + rows)
        return ReadError(too_large) if too_large else self._decoded[1]

    def first_rows(self) -> list[list[Cell]]:
        return _opening(self._reader(self.start, strict=False))

    @cached_property
    def rows(self) -> list[list[Cell]]:
        self._lines()
        return padded([row for _, row in self._records()])

    def cells(self) -> pl.DataFrame:
        """A quoted cell can span lines. Here `line` is that of the file, where the row starts."""
        lines = self._lines()
        if '"' not in self.text:
            cells = lines.str.split(self.delimiter)
            return pl.DataFrame({"cells": cells}).with_row_index("line", 1)
        joined = [(line, _BETWEEN.join(row)) for line, row in self._records()]
        return pl.DataFrame(
            joined, {"line": pl.UInt32, "cells": pl.String}, orient="row"
        ).with_columns(pl.col("cells").str.split(_BETWEEN))

    def plain_body(self, header: int) -> pl.DataFrame | None:
        body = self.text.split("\n", header + 1)[-1].encode()
        marks = body.count(self.delimiter.encode(), 0, max(body.find(b"\n"), 0))
        if '"' in self.text or not body[:1].isdigit() or not 0 < marks < limits.COLUMNS:
            return None
        try:
            table = pl.read_csv(
                body,
                has_header=False,
                separator=self.delimiter,
                quote_char=None,
                schema=dict.fromkeys(map(str, range(marks + 1)), pl.String),
            ).fill_null("")
        except pl.exceptions.PolarsError:
            return None
        # No line has more cells than the first, so with this many marks none has fewer.
        is_even = body.count(self.delimiter.encode()) == marks * table.height
        ends = np.flatnonzero(np.frombuffer(b"\n" + body + b"\n", np.uint8) == ord("\n"))
        is_plain = (
            is_even
            and len(ends) - 1 - body.endswith(b"\n") == table.height
            and np.diff(ends).max() <= limits.CELL_LENGTH
            and not table["0"].cast(pl.UInt64, strict=False).has_nulls()
        )
        return table if is_plain else None

    def _lines(self) -> pl.Series:
        """The lines, once they are known to be within the limits."""
        lines = pl.Series([self.text.removesuffix("\n")]).str.split("\n")[0]
        # No shorter line can be past either limit.
        for index in (lines.str.len_bytes() >= min(limits.COLUMNS, limits.CELL_LENGTH)).arg_true():
            line = lines[index]
            if len(line) > limits.CELL_LENGTH * (line.count(self.delimiter) + 1):
                raise ReadError(limits.TOO_LONG_A_CELL, index + 1)
            limits.check_table(columns=line.count(self.delimiter) + 1, line=index + 1)
            if max(map(len, line.split(self.delimiter))) > limits.CELL_LENGTH:
                raise ReadError(limits.TOO_LONG_A_CELL, index + 1)
        return lines

    def _reader(self, text: str, strict: bool) -> Iterator[list[str]]:
        source = io.StringIO(text.lstrip("\ufeff"))
        return csv.reader(source, delimiter=self.delimiter, strict=strict, skipinitialspace=True)

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        reader, line = self._reader(self.text, strict=True), 1
        try:
            for row in reader:
                if max(map(len, row), default=0) > limits.CELL_LENGTH:
                    raise ReadError(f"{limits.TOO_LONG_A_CELL}, or a quote is not closed", line)
                yield line, row
                line = reader.line_num + 1  # type: ignore[attr-defined]
        except csv.Error as error:
            raise ReadError(
                f"the quoting is broken ({error}); the file may be cut short", line
            ) from error


def open_sheets(data: bytes, name: str) -> list[Sheet]:
    """The sheets of a workbook, or a text file as one sheet."""
    if not is_container(data):
        return [TextSheet(data)]
    return [_workbook_sheet(title, rows) for title, rows in read_workbook(data, name)]


def _workbook_sheet(name: str, rows: list[list[Cell]] | None) -> Sheet:
    if rows is None:
        return WorkbookSheet(name, [], hidden=True)
    # Excel leaves each line whole in column A when it expects another delimiter.
    if len(rows) > 1 and len(rows[0]) == 1:
        text = "".join(cell_text(row[0]).replace("\n", " ") + "\n" for row in rows)
        if any(mark in text for mark in DELIMITERS):
            return TextSheet(text.encode(errors="replace"), name)
    return WorkbookSheet(name, rows)
