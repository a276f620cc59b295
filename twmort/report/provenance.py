"""What rows say about themselves: whose counts they rest on, their stand-ins and their cautions."""

from collections.abc import Iterable

import polars as pl

from twmort.questions.release import Row
from twmort.wording.messages import in_both
from twmort.wording.text import SEMICOLON, Text, join
from twmort.wording.words import CAUTIONS, DEATH_SOURCES, STAND_INS, word

_DOUBTS_SHOWN = 3
_FLAGS = ("source", "estimated_inputs", "reliability", "coverage", "series_break")


def flags_of(rows: pl.DataFrame) -> list[Row]:
    """Each combination of the columns that qualify a figure."""
    present = [column for column in _FLAGS if column in rows.columns]
    return rows.select(present).unique().to_dicts() if present else []


def flagged(rows: list[Row]) -> list[Text]:
    """A line for each caution and each stand-in."""
    caution = Text("Caution in some rows: {why}", "部分資料列須注意：{why}")
    stand_in = Text("Stand-in: {what}", "推估或代用的資料：{what}")
    return [
        *(caution.fill(why=each) for each in cautions(rows)),
        *(stand_in.fill(what=each) for each in stand_ins(rows)),
    ]


def caution(row: Row) -> Text | None:
    """Why the row's figure is unreliable or not comparable, if it is."""
    reasons = _reasons(row)
    return join(reasons, SEMICOLON) if reasons else None


def cautions(rows: Iterable[Row]) -> list[Text]:
    """With what is doubted, and why."""
    rows = list(rows)
    reasons = sorted({reason for row in rows for reason in _reasons(row)}, key=lambda each: each.en)
    doubts = {doubt.problem: doubt for row in rows for doubt in row.get("doubts", ())}
    latest = sorted(doubts.values(), key=lambda doubt: -doubt.year)
    more = Text("and {n:,} more doubts", "另有 {n:,} 項疑義").fill(n=len(latest) - _DOUBTS_SHOWN)
    return [
        *reasons,
        *(in_both(doubt.problem) for doubt in latest[:_DOUBTS_SHOWN]),
        *[more][: len(latest) > _DOUBTS_SHOWN],
    ]


def _reasons(row: Row) -> list[Text]:
    codes = [
        row.get("reliability") or "reliable",
        row.get("coverage") if row.get("coverage") == "partial" else None,
        "series_break" if row.get("series_break") else None,
    ]
    return [word(CAUTIONS, code) for code in codes if code and code != "reliable"]


def agencies(rows: Iterable[Row]) -> list[Text]:
    parts = sorted({part for row in rows for part in (row.get("source") or "").split("+")})
    return list(dict.fromkeys(name for part in parts for name in DEATH_SOURCES.get(part, ())))


def stand_ins(rows: Iterable[Row]) -> list[Text]:
    lists = {row.get("estimated_inputs") or "" for row in rows}
    codes = sorted({code.strip() for each in lists for code in each.split(",") if code})
    return [word(STAND_INS, code) for code in codes]
