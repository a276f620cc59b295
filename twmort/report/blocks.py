"""What a page is made of. The template has a macro for each kind of block."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any

from twmort.questions.release import Row
from twmort.report.provenance import agencies, cautions, stand_ins
from twmort.wording.text import Text
from twmort.wording.words import SEXES

# Follows a figure that has a caution.
MARK = "†"


@dataclass(frozen=True)
class Badge:
    """`tone` is good, warn, bad or plain."""

    text: Text
    tone: str = "plain"

    def __html__(self) -> str:
        return f'<span class="badge {self.tone}">{self.text.__html__()}</span>'


@dataclass(frozen=True)
class Link:
    """`to` is a section's name, and after a slash perhaps that of a listing in it."""

    text: Text
    to: str

    def __html__(self) -> str:
        return (
            f'<a href="#{self.to.partition("/")[0]}" data-to="{self.to}">{self.text.__html__()}</a>'
        )


Cell = Text | str | Badge


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: l, r, or w for text that may wrap anywhere."""

    header: Sequence[object]
    rows: Sequence[Sequence[Cell]]
    align: str = "l"


@dataclass(frozen=True)
class View:
    """A chart with its numbers, or a table alone. A figure shows one of its views at a time.

    `rows` are its share of the figure's rows, if it has fewer cautions than they do. `unit` takes the
    place of the figure's.
    """

    table: Table
    chart: dict[str, Any] | None = None
    label: Text | None = None
    rows: list[Row] | None = None
    unit: Text | None = None
    sex: str | None = None


@dataclass(frozen=True)
class Figure:
    """`rows` are the rows of the warehouse's `table` that it shows, and give its notes.

    `sources` are any that those rows do not name.
    """

    title: Text
    unit: Text
    method: Text
    table: str
    rows: list[Row]
    views: list[View]
    sources: Sequence[Text] = ()
    half: bool = False

    @property
    def all_sources(self) -> list[Text]:
        return list(dict.fromkeys([*agencies(self.rows), *self.sources]))

    def cautions(self, view: View) -> list[Text]:
        return cautions(self.rows if view.rows is None else view.rows)

    @property
    def stand_ins(self) -> list[Text]:
        return stand_ins(self.rows)


@dataclass(frozen=True)
class Card:
    label: Text
    value: str
    unit: Text
    lines: Sequence[Cell | None]


@dataclass(frozen=True)
class Cards:
    cards: list[Card]


@dataclass(frozen=True)
class Note:
    """A box of text. `tone` is as for a Badge, or absent."""

    title: Text
    paragraph: Text | None = None
    points: Sequence[Text | Link] = ()
    tone: str = "plain"
    half: bool = False
    footnote: Text | None = None
    links: Sequence[Link] = ()


@dataclass(frozen=True)
class Listing:
    """A table about the data, not of it. A long one starts `folded`. Links know it by its `name`."""

    title: Text
    table: Table
    paragraph: Text | None = None
    folded: bool = False
    name: str | None = None


@dataclass(frozen=True)
class Live:
    """Blocks about the home as it is now, which index.html has afresh after every run."""

    name: str
    blocks: list["Block"]


Block = Figure | Cards | Note | Listing | Live


@dataclass(frozen=True)
class Section:
    name: str
    title: Text
    blocks: list[Block]
    lead: Text | None = None


@dataclass(frozen=True)
class Page:
    """`shapes` is the GeoJSON that the page's maps share, and `places` what `place_views` gives.

    A page `in_views` shows one section at a time.
    """

    title: Text
    subtitle: Text
    sections: list[Section]
    shapes: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Any] | None = None
    in_views: bool = False


def only(rows: Sequence[Row], **equal: object) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in equal.items())]


def grouped(rows: Sequence[Row], *keys: str) -> dict[Any, list[Row]]:
    """By the value of one key, or by the tuple of several."""
    found: dict[Any, list[Row]] = {}
    key_of = itemgetter(*keys)
    for row in rows:
        found.setdefault(key_of(row), []).append(row)
    return found


def labelled(label: Text, view: View, rows: list[Row] | None = None) -> View:
    return replace(view, label=label, rows=view.rows or rows)


def by_sex(rows: list[Row], view: Callable[[list[Row]], View]) -> list[View]:
    """A view for each sex that has rows."""
    return [
        replace(labelled(name, view(own), own), sex=sex)
        for sex, name in SEXES.items()
        if (own := only(rows, sex=sex))
    ]
