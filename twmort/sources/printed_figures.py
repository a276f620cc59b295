"""What the readers of the ministries' printed figures share.

Such figures only check ours. So whatever is in doubt is left out with a warning, and nothing is refused.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from twmort.datasets.official import OFFICIAL_FIGURES, qualified
from twmort.errors import ReadError
from twmort.reference.ages import find_age_group
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.locales import undo_locale
from twmort.sources.formats.sheets import Sheet, cell_text
from twmort.sources.layout import Extract, NotOurs

FOOTNOTE_MARK = re.compile(r"(?<=.)\(註?[0-9]\)$|^[*※#]+|[*※#]+$")
# Programs save a cell's last digits differently, and copies of one table must agree.
_DECIMALS = 6


class Row(NamedTuple):
    """`cells` are as typed, and `texts` normalised."""

    line: int
    cells: list[str]
    texts: list[str]

    @property
    def text(self) -> str:
        # A merged cell may have been copied into each of its columns.
        return "".join(dict.fromkeys(self.texts))

    @property
    def has_numbers(self) -> bool:
        return any(map(values.is_number, self.texts))


class Figure(NamedTuple):
    line: int
    measure: str
    year: int
    value: float
    area_code: str = NATION
    sex: str = "both"
    cause: str = ALL
    site: str = ""
    age_group: str = ""


def filled_rows(sheet: Sheet, name: str) -> list[Row]:
    """Raises NotOurs, under that name, if the cells cannot be made out."""
    try:
        typed = [[cell_text(cell) for cell in row] for row in sheet.rows]
        if sheet.delimiter == ";":
            # Any one number may show which mark is the whole sheet's decimal one.
            cells = pl.DataFrame({"cell": typed}).with_row_index("line", 1).explode("cell")
            flat = undo_locale(cells, sheet.delimiter)["cell"]
            typed = flat.reshape((len(typed), -1)).to_list()
    except ReadError as error:
        raise NotOurs(name, str(error)) from error
    rows = (Row(line, cells, list(map(normalise, cells))) for line, cells in enumerate(typed, 1))
    return [row for row in rows if any(row.texts)]


def headings(header: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    """The labels above each column, from the top. One spans the blanks to its right, within its parent."""
    found = []
    current = [""] * len(header)
    for column in zip(*header, strict=True):
        changed = [level for level, text in enumerate(column) if text and text != current[level]]
        if changed:
            current[changed[0] :] = column[changed[0] :]
        found.append(tuple(dict.fromkeys(filter(None, current))))
    return found


def year_of(labels: Iterable[str]) -> int | None:
    """The year of a row that gives it as 民國70年, as 1981, or both ways."""
    try:
        (year,) = {values.year(FOOTNOTE_MARK.sub("", text)) for text in labels if text}
    except ValueError:
        return None
    return year


def age_group_label(text: str) -> str:
    """One spelling: `0`, `15-24` or `65+`. Raises ValueError."""
    group = find_age_group(text)
    if group is None:
        raise ValueError("is not an age group, such as 15-24 or 65+")
    age, width = group
    return f"{age}+" if width is None else f"{age}" if width == 1 else f"{age}-{age + width - 1}"


@dataclass
class Findings:
    """One sheet's figures by the title of their table, and the warnings of what is left out."""

    source: str
    publisher: str
    tables: dict[str, list[Figure]] = field(default_factory=dict)
    notes: list[tuple[str, str]] = field(default_factory=list)

    def leave_out(self, line: int, why: str, what: str, rule: str = "figures_left_out") -> None:
        self.notes.append((rule, f"line {line}: {why}, so {what} is left out"))

    def number(self, row: Row, column: int) -> float | None:
        """None for a cell that is blank or, with a warning, unreadable."""
        try:
            value = values.number(re.sub(r"(?<=[0-9])\s*\([0-9]\)\s*$", "", row.cells[column]))
            if value is not None and value < 0:
                raise ValueError("is negative")
        except ValueError as error:
            self.leave_out(row.line, f"the cell in column {column + 1} {error}", "it")
            return None
        return value

    def adds_up(
        self,
        line: int,
        name: str,
        parts: Sequence[float | None],
        total: float | None,
        what: str = "the row",
        within: float = 0.5,
    ) -> bool:
        """False, with a warning that `what` is left out, if all are given and they disagree."""
        if total is None or not parts or None in parts:
            return True
        summed = sum(filter(None, parts))
        if abs(summed - total) > within:
            why = f"{name} add up to {summed:,.0f} but the table's total is {total:,.0f}"
            self.leave_out(line, why, what, "total_mismatch")
        return abs(summed - total) <= within

    def add(self, title: str, figures: Iterable[Figure]) -> None:
        """Raises ReadError if two cells seem to be one figure, as the table is then misunderstood."""
        seen: dict[Figure, Figure] = {}
        for figure in (*self.tables.get(title, ()), *figures):
            first = seen.setdefault(figure._replace(line=0, value=0), figure)
            if first.value != figure.value:
                raise ReadError(
                    f"it gives another {figure.measure} for {figure.year} than line {first.line}",
                    figure.line,
                )
        self.tables[title] = list(seen.values())

    def extracts(self, name: str) -> list[Extract]:
        """Raises NotOurs if nothing is left. `name` says what the sheet seems to be."""
        frames = [
            pl.DataFrame(figures, Figure._fields, orient="row", infer_schema_length=None)
            .cast({"value": pl.Float64})
            .with_columns(table=pl.lit(title), edition=pl.col("year").max())
            for title, figures in self.tables.items()
            if figures
        ]
        if not frames:
            first = self.notes[0][1] if self.notes else "it has no figure that twmort knows"
            raise NotOurs(name, first.partition(", so ")[0])
        rows = qualified(pl.concat(frames)).with_columns(
            pl.col("value").round(_DECIMALS),
            age=0,
            method=pl.lit("annual"),
            publisher=pl.lit(self.publisher),
            source=pl.lit(self.source),
        )
        notes = []
        for rule in dict(self.notes):
            first, *more = dict.fromkeys(text for each, text in self.notes if each == rule)
            notes.append((rule, f"{first} (and {len(more)} more)" if more else first))
        return [Extract(OFFICIAL_FIGURES, rows, notes=notes)]
