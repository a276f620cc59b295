"""What a dataset declares about sources that give the same figure."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl


class Criterion(NamedTuple):
    """`order` is SQL for a whole number or a truth value. The smallest wins, and false before true.

    Every offer has `source`, `delivery` and `file_id`. Counts by area also have `basis`, `partial`,
    `built_from` and `fineness`.
    """

    words: str
    order: str


AGENCY_FIRST = Criterion("an agency's file before a tidy one", "source like 'tidy%'")
LATER_DELIVERY = Criterion("the later delivery", "-delivery")
LATER_FILE = Criterion("the file taken in later", "-file_id")
EARLIER_FILE = Criterion("the file taken in earlier", "file_id")

BY_OCCURRENCE = Criterion(
    "occurrence before registration", "basis is not distinct from 'registration'"
)
WHOLE_COUNTRY = Criterion("the whole country before one without Kinmen and Lienchiang", "partial")
AGENCY_AT_THAT_LEVEL = Criterion(
    "an agency's table for that very level", "source like 'tidy%' or built_from != 'own'"
)
FINER_AGES = Criterion("finer ages", "-fineness")
OWN_ROWS = Criterion("an area's own rows before a sum of smaller areas", "built_from != 'own'")
FOR_COUNTS = (
    BY_OCCURRENCE,
    WHOLE_COUNTRY,
    AGENCY_AT_THAT_LEVEL,
    FINER_AGES,
    AGENCY_FIRST,
    OWN_ROWS,
    LATER_DELIVERY,
)


def first(source: str) -> Criterion:
    return Criterion(f"`{source}` first", f"source != '{source}'")


def last(source: str) -> Criterion:
    return Criterion(f"`{source}` last", f"source = '{source}'")


@dataclass(frozen=True, eq=False)
class Tolerance:
    """Two sources disagree if they are further apart than both `share` of the figure and `amount`."""

    share: float = 0.001
    amount: float = 0.0
    # Values that are compared as sums over a unit, as sources may divide it differently. Without
    # any, each value is compared in each row that both sources have.
    sums: tuple[str, ...] = ()
    # The rows in which sources are meant to agree.
    where: pl.Expr = field(default_factory=lambda: pl.lit(True))
    # Sources that are known to count something else.
    without: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Precedence:
    """`sources.prefer` decides first, then each criterion in turn, then the source's name.

    Counts by area are offered and summed in sql/staging/, and compared in sql/checks/overlaps.sql.
    Only `criteria` and a tolerance's `without` apply to them.
    """

    # By default FOR_COUNTS for counts by area, and else the file taken in later.
    criteria: tuple[Criterion, ...] = ()
    # The columns of what one source wins as a whole. By default the dataset's scope.
    unit: tuple[str, ...] = ()
    # From the rows in force to those that may win, for a source that can fill a unit only in part.
    offered: Callable[[pl.DataFrame], pl.DataFrame] = lambda rows: rows
    # None where there is one source, or where sources differ by design.
    tolerance: Tolerance | None = field(default_factory=Tolerance)
