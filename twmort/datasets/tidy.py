"""What a dataset declares about the plain table in which it can be delivered and printed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

Step = Callable[[pl.DataFrame], pl.DataFrame]


@dataclass(frozen=True, eq=False)
class Tidy:
    """By default the table has the dataset's keys and values, under their own names."""

    # The module of sources/tidy/ that reads it, or `own` for a layout written for it. By default
    # `counts` for counts by area, and else `series`.
    reader: Literal["counts", "national", "series", "own"] | None = None
    # A header with any one of these sets of names is this dataset's, and is refused if it lacks
    # another column. By default it must have them all, but for those with a default.
    telltales: tuple[tuple[str, ...], ...] = ()
    # A header with one of these names is not.
    unless: tuple[str, ...] = ()
    # Columns that the table calls otherwise.
    names: Mapping[str, str] = field(default_factory=dict)
    # Other headings, and the columns that they stand for.
    aliases: Mapping[str, str] = field(default_factory=dict)
    # Columns that a file may leave out, and what they then hold.
    defaults: Mapping[str, str | None] = field(default_factory=dict)
    # A label in `source` that makes rows another dataset's, and that dataset's name.
    moves: tuple[str, str] | None = None
    # Completes the rows as read, with any column of the scope that is no key.
    finish: Step = lambda rows: rows
    # Rows that would look sound once printed, by the reason to refuse them.
    unprintable: Mapping[str, pl.Expr] = field(default_factory=dict)
    # From the rows to the table that `twmort read` prints, where sorting them is not enough.
    printed: Step | None = None
