"""Text in English and Traditional Chinese, and numbers as people read them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from html import escape

from twmort.reference.eras import ROC_OFFSET

_MINUS = "\u2212"
# Not the name of the standard population, nor a year that is already in brackets.
_YEARS = re.compile(r"(?<![\d,.–])([12]\d{3})(?:–([12]\d{3}))? 年(?! WHO|[^（]*）)")


@dataclass(frozen=True, slots=True)
class Text:
    """Plain text, never markup. A page holds both languages and shows one."""

    en: str
    zh: str

    def fill(self, **values: object) -> "Text":
        """Fill in the `{fields}`, each language from its own side of any Text."""
        en = {key: value.en if isinstance(value, Text) else value for key, value in values.items()}
        zh = {key: value.zh if isinstance(value, Text) else value for key, value in values.items()}
        return Text(self.en.format_map(en), self.zh.format_map(zh))

    def __html__(self) -> str:
        if self.en == self.zh:
            return escape(self.en)
        return (
            f'<span lang="en">{escape(self.en)}</span><span lang="zh-Hant">{escape(self.zh)}</span>'
        )


COMMA, SEMICOLON, SENTENCES = Text(", ", "、"), Text("; ", "；"), Text(" ", "")
CLAUSES, LINES, SPACE = Text(", ", "，"), Text("\n", "\n"), Text(" ", " ")


def text(value: object) -> Text:
    """A name, a code or a number, which reads the same in both languages."""
    return value if isinstance(value, Text) else Text(str(value), str(value))


def join(parts: Iterable[object], between: Text = COMMA) -> Text:
    kept = [text(part) for part in parts if part]
    return Text(between.en.join(p.en for p in kept), between.zh.join(p.zh for p in kept))


def number(value: float | None, digits: int = 0, signed: bool = False) -> str:
    """Missing is a dash, and what rounds to zero has no sign."""
    if value is None:
        return "–"
    size, rounded = f"{abs(value):,.{digits}f}", round(value, digits)
    return (_MINUS if rounded < 0 else "+" if signed and rounded > 0 else "") + size


def interval(lower: float | None, upper: float | None, digits: int) -> Text:
    if lower is None or upper is None:
        return text("–")
    low, high = number(lower, digits), number(upper, digits)
    return Text(f"{low} to {high}", f"{low} 至 {high}") if lower < 0 else text(f"{low}–{high}")


def years(first: int, last: int | None = None) -> Text:
    span = "–".join(map(str, dict.fromkeys([first, last or first])))
    return Text(span, f"{span} 年")


def with_roc(words: Text) -> Text:
    """In Chinese, its first year or span of years is followed by the Republic's."""

    def era(found: re.Match[str]) -> str:
        ends = [int(end) - ROC_OFFSET for end in found.groups() if end]
        return f"{found[0]}（民國 {'–'.join(map(str, ends))} 年）" if ends[0] > 0 else found[0]

    return (
        words
        if "民國" in words.zh
        else Text(words.en, _YEARS.sub(era, words.zh, count=1).replace("） ", "）"))
    )


def moment(stamp: str) -> Text:
    """Of a time in UTC."""
    local = f"{_in_taiwan(stamp):%Y-%m-%d %H:%M}"
    return Text(f"{local} Taiwan time", f"{local}（臺灣時間）")


def day(stamp: str) -> str:
    return f"{_in_taiwan(stamp):%Y-%m-%d}"


def _in_taiwan(stamp: str) -> datetime:
    return datetime.fromisoformat(stamp[:16]) + timedelta(hours=8)
