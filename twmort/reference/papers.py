"""The five source works, and the figures that they print."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from twmort.reference.files import read_toml


@dataclass(frozen=True)
class Printed:
    """A figure, at its row and the words of its column. A Decimal keeps the digits as printed."""

    place: tuple[str, ...]
    value: Decimal

    @property
    def digits(self) -> int:
        return len(str(self.value).partition(".")[2])


@dataclass(frozen=True)
class Work:
    """Titles and authors are in English and in Chinese, or twice in Chinese if that is all there is."""

    title: tuple[str, str]
    authors: tuple[str, str] | None
    parts: dict[str, list[Printed]]


def _figures(part: dict[str, Any]) -> Iterator[Printed]:
    """Column by column, as a column is usually one measure."""
    columns = part.pop("columns", None)
    for at, column in enumerate(columns or [""]):
        for row, values in part.items():
            value = Decimal(values[at] if columns else values)
            if not value.is_nan():
                yield Printed((row, *column.split()), value)


def _work(given: dict[str, Any]) -> Work:
    title, authors = given.pop("title"), given.pop("authors", None)
    parts = {name: list(_figures(part)) for name, part in given.items()}
    return Work((title[0], title[1]), authors and (authors[0], authors[1]), parts)


WORKS = {name: _work(given) for name, given in read_toml("papers.toml", Decimal).items()}
