"""Declared corrections to known faults in the agencies' files."""

from dataclasses import dataclass
from typing import Literal

import polars as pl

from twmort.reference.files import read_toml

_AREA = pl.col("area_code")


@dataclass(frozen=True)
class Correction:
    """One entry of data/corrections.toml, which explains the actions."""

    source: str | None
    years: list[int]
    action: Literal["drop", "partial", "basis", "county", "accept"]
    reason: str
    areas: list[str] | None = None
    rule: str | None = None

    def covers(self, area: pl.Expr = _AREA) -> pl.Expr:
        """Whether a row, with its source, year and area code, falls under this correction."""
        first, last = self.years
        covered = pl.col("year").is_between(first, last)
        if self.source:
            covered &= pl.col("source") == self.source
        return covered & area.is_in(self.areas) if self.areas else covered


CORRECTIONS = [Correction(**entry) for entry in read_toml("corrections.toml")["correction"]]
