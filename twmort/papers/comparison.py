"""What each paper declares, and how its printed figures are set beside ours."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from twmort.papers.evidence import Evidence
from twmort.reference.papers import WORKS, Printed, Work
from twmort.wording.text import SENTENCES, Text, join, number, text, years
from twmort.wording.words import SEXES

DOT = text(" · ")

_UNDETERMINED = Text(
    "The release's counts are too few, or too much alike, to give this figure.",
    "本版資料過少或彼此過於相近，無法得出此數字。",
)


class Missing(Exception):
    """The release lacks an input. `why` names it."""

    def __init__(self, why: Text) -> None:
        super().__init__(why.en)
        self.why = why


@dataclass(frozen=True)
class Ours:
    """`notes` name its stand-ins, and say why it should differ from the paper's."""

    value: float | None
    notes: Sequence[Text] = ()


@dataclass(frozen=True)
class Part:
    """A table of a paper, or some figures from its text.

    `name` is its key in papers.toml. `ours` is called with a figure's row and the words of its
    column, which `words` label.
    """

    name: str
    title: Text
    method: Text
    ours: Callable[..., Ours]
    words: Mapping[str, Text] = field(default_factory=dict)


@dataclass(frozen=True)
class Pair:
    """A printed figure and ours. Without ours, the one note says what is missing."""

    printed: Printed
    label: Text
    ours: float | None
    notes: tuple[Text, ...]

    @property
    def published(self) -> float:
        return float(self.printed.value)

    @property
    def gap(self) -> float | None:
        return None if self.ours is None else self.ours - self.published

    @property
    def gap_percent(self) -> float | None:
        """Of the published figure's size, so it has the gap's sign."""
        return (
            100 * self.gap / abs(self.published)
            if self.gap is not None and self.published
            else None
        )

    def shown(self) -> list[str]:
        """Published, ours and the gap. One more digit shows what the paper's rounding may hide."""
        digits = self.printed.digits
        finer = digits + (len(self.printed.value.as_tuple().digits) < 3 and not self._is_whole)
        return [
            number(self.published, digits),
            "" if self.ours is None else number(self.ours, finer),
            "" if self.gap is None else number(self.gap, finer, signed=True),
        ]

    @property
    def _is_whole(self) -> bool:
        return self.ours is not None and self.ours.is_integer()


@dataclass(frozen=True)
class Compared:
    part: Part
    pairs: list[Pair]

    @property
    def shared_notes(self) -> list[Text]:
        """Those on all of our figures, or on every row if we have none."""
        pairs = [pair for pair in self.pairs if pair.ours is not None] or self.pairs
        return [note for note in pairs[0].notes if all(note in each.notes for each in pairs)]

    @property
    def about(self) -> Text:
        return join([self.part.method, *self.shared_notes], SENTENCES)


class Paper(ABC):
    """One work, on one release. `subject` is what it is about, in our words."""

    name: ClassVar[str]
    subject: ClassVar[Text]

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence

    @property
    def work(self) -> Work:
        return WORKS[self.name]

    @abstractmethod
    def parts(self) -> list[Part]:
        """In the paper's order."""

    @cached_property
    def compared(self) -> dict[str, Compared]:
        return {
            part.name: Compared(part, [_pair(part, each) for each in self.work.parts[part.name]])
            for part in self.parts()
        }

    @property
    def pairs(self) -> list[Pair]:
        return [pair for each in self.compared.values() for pair in each.pairs]


def tally(pairs: Sequence[Pair]) -> Text:
    return Text("{have} of {all} figures compared", "{all} 項數字中已比較 {have} 項").fill(
        have=sum(pair.ours is not None for pair in pairs), all=len(pairs)
    )


def label(part: Part, word: str) -> Text:
    """The part's own, or else that of a sex, a year, a band of ages or a life expectancy."""
    if known := part.words.get(word) or SEXES.get(word):
        return known
    if word.isdigit():
        return years(int(word))
    if word == "e0":
        return Text("Life expectancy at birth", "平均壽命")
    if re.fullmatch("e[0-9]+", word):
        return Text("Life expectancy at {age}", "{age} 歲平均餘命").fill(age=word[1:])
    if re.fullmatch("[0-9]+[-+][0-9]*", word):
        return Text(
            f"Ages {word}".replace("-", "–"),
            f"{word} 歲".replace("-", "–").replace("+ 歲", " 歲以上"),
        )
    return text(word)


def _pair(part: Part, printed: Printed) -> Pair:
    row, *column = (label(part, word) for word in printed.place)
    name = join([*column, row], DOT)
    try:
        ours = part.ours(*printed.place)
    except Missing as missing:
        return Pair(printed, name, None, (missing.why,))
    if ours.value is None or not math.isfinite(ours.value):
        return Pair(printed, name, None, (_UNDETERMINED,))
    return Pair(printed, name, float(ours.value), tuple(dict.fromkeys(ours.notes)))
