"""The nation's headline figures, and how far a release moves them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from twmort.settings.operations import Revisions
from twmort.warehouse.contents import load_contents
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import release_folder
from twmort.warehouse.releases import reading
from twmort.warehouse.tables import read_sql


class Figure(NamedTuple):
    measure: str
    detail: str
    year: int
    value: float
    threshold: str | None


@dataclass(frozen=True)
class Move:
    """`after` is None if the figure is gone. `excess` is the move as a multiple of its threshold."""

    measure: str
    detail: str
    year: int
    before: float
    after: float | None
    excess: float

    def __str__(self) -> str:
        digits = 3 if self.before < 10_000 else 0
        after = (
            "no figure"
            if self.after is None
            else f"{self.after:,.{digits}f} ({self.after / self.before - 1:+.2%})"
        )
        return f"{self.measure} ({self.detail}), {self.year}: {self.before:,.{digits}f} to {after}"


def headlines(database: DuckDBPyConnection) -> list[Figure]:
    return [Figure(*row) for row in database.execute(read_sql("headline_figures")).fetchall()]


def headlines_of(home: Home, release_id: int | str) -> list[Figure]:
    """Of a release that is kept."""
    if contents := load_contents(release_folder(home, release_id)):
        return [Figure(*figure) for figure in contents.headlines]
    with reading(home, release_id) as database:
        return headlines(database)


def latest(figures: list[Figure]) -> list[Figure]:
    """All but single causes, each in its last year."""
    main = (figure for figure in figures if figure.threshold in ("life_expectancy", "rate"))
    return sorted({figure[:2]: figure for figure in main}.values())


def moved(before: list[Figure], after: list[Figure], thresholds: Revisions) -> list[Move]:
    """The headline figures that changed or went, furthest past its threshold first. A new year is no move."""
    now = {figure[:3]: figure for figure in after}
    moves = []
    for old in before:
        new = now.get(old[:3])
        threshold = old.threshold or (new and new.threshold)
        if not threshold or (new and math.isclose(old.value, new.value, rel_tol=1e-9)):
            continue
        allowed = getattr(thresholds, threshold) * (
            1 if threshold == "life_expectancy" else old.value
        )
        excess = abs(new.value - old.value) / allowed if new and allowed else math.inf
        moves.append(Move(*old[:3], old.value, new.value if new else None, excess))
    return sorted(moves, key=lambda move: -move.excess)
