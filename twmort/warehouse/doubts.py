"""A count that is published though it is in doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any


@dataclass(frozen=True)
class Doubt:
    """`sex` and `causes` narrow it. It is about the area's parts too if it was summed `with_parts`,
    and about the larger areas up to the one that it is still `felt_in`.

    `registered_to` is the smallest level of area whose deaths the register counts in that year.
    Two doubts are equal if they mark the same figures.
    """

    dataset: str
    year: int
    month: int | None
    area_code: str
    sex: str | None
    causes: str | None
    with_parts: bool
    felt_in: str
    registered_to: str | None
    grade: str = field(default="", compare=False)
    sha256: str | None = field(default=None, compare=False)
    problem: str = field(default="", compare=False)
    message: str = field(default="", compare=False)

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Doubt":
        return cls(**{each.name: row[each.name] for each in fields(cls) if each.name in row})

    @property
    def count(self) -> tuple[str, int, int | None, str]:
        """Which count it is about."""
        return self.dataset, self.year, self.month, self.area_code

    @property
    def reach(self) -> list[Any]:
        """All that decides which figures it marks."""
        return [getattr(self, each.name) for each in fields(self) if each.compare]
