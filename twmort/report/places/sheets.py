"""The compact form of a place's cards and figures. What many places share is stored once.

Every number is already text, as it is to be shown. The script draws a chart from its table's columns.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from twmort.questions.release import Row
from twmort.report.blocks import Badge, Card, Cell
from twmort.report.provenance import cautions, stand_ins
from twmort.wording.text import SEMICOLON, Text, join, with_roc
from twmort.wording.words import SYNTHETIC_FILES

# The sex of a figure that shows whichever is chosen.
ANY_SEX = "any"


class Line(NamedTuple):
    """Positions of columns. `style` is line or dash; marks for dots on the rows whose `limits[0]` is not empty."""

    column: int
    colour: str
    style: str = "line"
    limits: tuple[int, ...] = ()


@dataclass(frozen=True)
class Sheet:
    """A figure without its rows. `chart` is lines, bars, ratios or none, and `axis` names its values."""

    name: str
    title: Text
    unit: Text
    method: Text
    table: str
    sources: tuple[Text, ...]
    header: tuple[Text | str, ...]
    align: str = "l"
    chart: str | None = None
    axis: Text | None = None
    lines: tuple[Line, ...] = ()
    half: bool = False


class Book:
    """`views` has each place's `cards` and `figures` by sex. A whole number in them points into `shared`."""

    def __init__(self, codes: Sequence[str], synthetic: bool) -> None:
        self.codes, self._synthetic = codes, synthetic
        self.views: dict[str, dict[str, dict[str, list[Any]]]] = {code: {} for code in codes}
        self._words: dict[Text | Badge, int] = {}
        self._sheets: dict[Sheet, int] = {}
        self._notes: dict[Hashable, tuple[int | None, int | None]] = {}

    def card(self, code: str, sex: str, card: Card) -> None:
        first, *rest = filter(None, card.lines)
        period = with_roc(first) if isinstance(first, Text) else first
        cells = [with_roc(card.label), card.value, card.unit, period, *rest]
        self._part(code, sex, "cards").append(self._cells(cells))

    def figure(
        self,
        code: str,
        sex: str,
        sheet: Sheet,
        cells: Sequence[Sequence[Cell]],
        rows: Sequence[Row],
    ) -> None:
        """`rows` give its cautions and stand-ins."""
        if cells:
            index = self._sheets.setdefault(sheet, len(self._sheets))
            table = [self._cells(row) for row in cells]
            self._part(code, sex, "figures").append([index, *self._noted(rows), table])

    def shared(self) -> dict[str, Any]:
        sheets = [
            vars(sheet)
            | {
                "title": with_roc(sheet.title),
                "sources": SYNTHETIC_FILES if self._synthetic else join(sheet.sources, SEMICOLON),
                "lines": [line._asdict() for line in sheet.lines],
            }
            for sheet in self._sheets
        ]
        words = [
            [word.text.en, word.text.zh, word.tone]
            if isinstance(word, Badge)
            else [word.en, word.zh]
            for word in self._words
        ]
        return {"sheets": sheets, "words": words}

    def _part(self, code: str, sex: str, kind: str) -> list[Any]:
        return self.views[code].setdefault(sex, {}).setdefault(kind, [])

    def _word(self, word: Text | Badge) -> int:
        return self._words.setdefault(word, len(self._words))

    def _cells(self, cells: Sequence[Cell]) -> list[str | int]:
        return [cell if isinstance(cell, str) else self._word(cell) for cell in cells]

    def _noted(self, rows: Sequence[Row]) -> tuple[int | None, int | None]:
        flags = ("reliability", "coverage", "series_break", "estimated_inputs")
        distinct = {(*map(row.get, flags), *row.get("doubts", ())): row for row in rows}
        key = frozenset(distinct)
        if key not in self._notes:
            warned, used = (
                self._word(join(found, SEMICOLON)) if found else None
                for found in (cautions(distinct.values()), stand_ins(distinct.values()))
            )
            self._notes[key] = warned, used
        return self._notes[key]
