"""What rows say about themselves: whose counts they rest on, their stand-ins and their cautions."""

from collections.abc import Iterable

from twmort.questions.release import Row
from twmort.warehouse.doubts import Doubt
from twmort.wording.text import SEMICOLON, Text, join
from twmort.wording.words import CAUTIONS, DEATH_SOURCES, STAND_INS, area_name, word

_DOUBTS_SHOWN = 3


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
        *map(_in_words, latest[:_DOUBTS_SHOWN]),
        *[more][: len(latest) > _DOUBTS_SHOWN],
    ]


def _in_words(doubt: Doubt) -> Text:
    return Text("{problem}", "{area} {year} 年（{problem}）").fill(
        area=area_name(doubt.area_code), year=doubt.year, problem=doubt.problem
    )


def warned(warning: Row) -> str:
    """One that `Behind.warnings` found."""
    return f"{warning['message']} [{warning['rule']}]"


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
