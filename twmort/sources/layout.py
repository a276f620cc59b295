"""What every reader is, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum, auto

import polars as pl

from twmort.datasets.dataset import Dataset
from twmort.sources.formats.sheets import Sheet
from twmort.sources.totals import Total


@dataclass(frozen=True)
class Extract:
    """Rows of one dataset from one sheet, and the totals that the sheet states for them.

    An area, sex or cause that is not known stays as the file wrote it, for the suites to report.
    """

    dataset: Dataset
    rows: pl.DataFrame
    totals: list[Total] = field(default_factory=list)
    # Warnings, as (rule, text).
    notes: list[tuple[str, str]] = field(default_factory=list)


class NotOurs(Exception):
    """A reader's finding that a sheet with its header is another table, which is then left out."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(name, reason)
        self.name, self.reason = name, reason


class Turn(IntEnum):
    """When a layout is tried. The first that recognises a sheet reads it, so the strict go first."""

    # It has one source, whatever the settings map, so no mapping may take its sheets.
    BEFORE_MAPPINGS = auto()
    # A mapping in the settings says what a file is, where the later ones only recognise it.
    MAPPING = auto()
    # Another agency's layout would also recognise its sheets.
    EARLY = auto()
    AGENCY = auto()
    TIDY = auto()
    # It takes so much that the files known to be unsupported are set aside first.
    LAST = auto()


@dataclass(frozen=True)
class Layout:
    """A kind of sheet.

    `file_name` matches the agency's own names for it, which promise the layout. Its first group, if
    it has one, promises the period.
    """

    name: str
    recognises: Callable[[Sheet], bool]
    read: Callable[[Sheet], list[Extract]]
    file_name: str | None = None
    turn: Turn = Turn.AGENCY
