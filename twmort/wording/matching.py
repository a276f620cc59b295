"""Reading a line of English as the catalogue's templates, and writing it in Chinese."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from twmort.wording.catalogue import Template, tables
from twmort.wording.fields import KINDS, ONE_WORD

# A line is tried as each in turn, so that a file's name is never read as the start of a remark.
_LINES = ("finding", "remark")
# The pieces that may stay in English while the rest of their line is translated.
_SEPARABLE = frozenset(
    {"clause", "advice", "skip", "mistake", "came", "against", "due"}
    | {"kind", "key", "total", "figure"}
)
# Bounds on one line, far above what our own messages need. Past them it stays in English.
_LONGEST, _MOST_STEPS, _DEEPEST = 4000, 5000, 40


class _Reading(NamedTuple):
    """Of the ways to read a text, the one that accounts for the most English `letters` is taken."""

    letters: int
    chinese: str


class _TooInvolved(Exception):
    pass


def in_chinese(line: str) -> str:
    """A reading of the whole line goes before any that leaves a piece in English."""
    if len(line) > _LONGEST:
        return line
    try:
        for in_part in (False, True):
            matcher = _Matcher(in_part)
            for kind in _LINES:
                if found := matcher.read(kind, line):
                    return found.chinese if found.letters else line
    except _TooInvolved:
        pass
    return line


class _Matcher:
    """For one line. It reads no stretch of it twice as the same kind."""

    def __init__(self, in_part: bool) -> None:
        self._in_part, self._tables = in_part, tables()
        self._read: dict[tuple[str, str], _Reading | None] = {}
        self._steps = self._depth = 0

    def read(self, kind: str, text: str) -> _Reading | None:
        key = kind, text
        if key not in self._read:
            self._depth += 1
            if self._depth > _DEEPEST:
                raise _TooInvolved
            self._read[key] = self._best(kind, text)
            self._depth -= 1
        return self._read[key]

    def _best(self, kind: str, text: str) -> _Reading | None:
        best = None
        if table := self._tables.get(kind):
            if text in table.fixed:
                return _Reading(sum(map(str.isalpha, text)), table.fixed[text])
            for template in table.candidates(text):
                first, last = template.literals[0], template.literals[-1]
                if not (text.startswith(first) and text.endswith(last)):
                    continue
                for values in self._fields(template, text[len(first) : len(text) - len(last)], 0):
                    letters = template.letters + sum(value.letters for value in values)
                    if best is None or letters > best.letters:
                        best = _Reading(letters, _filled(template, values))
        if best is None and kind in KINDS and (chinese := KINDS[kind](text)):
            return _Reading(int(chinese != text), chinese)
        if self._in_part and kind in _SEPARABLE and not (best and best.letters):
            return _Reading(0, text)
        return best

    def _fields(self, template: Template, text: str, field: int) -> Iterator[tuple[_Reading, ...]]:
        """Each way to read `text` as the template's fields from this one on."""
        kind = template.kinds[field]
        if field + 1 == len(template.kinds):
            if text and (value := self.read(kind, text)):
                yield (value,)
            return
        literal, end = template.literals[field + 1], 0
        limit = text.find(" ") if kind in ONE_WORD and " " in text else len(text)
        while 0 < (end := text.find(literal, end + 1)) <= limit:
            self._steps += 1
            if self._steps > _MOST_STEPS:
                raise _TooInvolved
            if value := self.read(kind, text[:end]):
                for rest in self._fields(template, text[end + len(literal) :], field + 1):
                    yield (value, *rest)


def _filled(template: Template, values: Sequence[_Reading]) -> str:
    written = ""
    for piece in template.chinese:
        part = piece if isinstance(piece, str) else values[piece].chinese
        written += " " + part if written and _are_set_apart(written[-1], part[0]) else part
    return written


def _are_set_apart(left: str, right: str) -> bool:
    """A space stands between a Chinese character and a number or a Latin word."""
    low, high = (left, right) if left < right else (right, left)
    return "!" <= low <= "~" and "\u4e00" <= high <= "\u9fff"
