"""Months, as users write them and as the register's addresses do."""

import re
from collections.abc import Iterator
from typing import NamedTuple, Self

from twmort.errors import UsageError
from twmort.reference.eras import ROC_OFFSET
from twmort.sources import values

_PERIOD = re.compile(r"([0-9]{2,4})(?:[-/]([0-9]{1,2}))?|([0-9]{3,4})([0-9]{2})")


class Month(NamedTuple):
    year: int
    month: int

    @classmethod
    def parse(cls, text: str, default_month: int = 1) -> Self:
        """`2024-06`, `113-06` or `11306`. A year alone stands for its `default_month`."""
        try:
            if not (match := _PERIOD.fullmatch(text.strip())):
                raise ValueError(text)
            month = match[2] or match[4] or default_month
            return cls(values.year(match[1] or match[3]), values.month(month))
        except ValueError:
            raise UsageError(
                f"{text!r} is not a month or a year, such as 2024-06, 11306 or 2024"
            ) from None

    @property
    def roc(self) -> str:
        return f"{self.year - ROC_OFFSET:03}{self.month:02}"

    def plus(self, months: int) -> "Month":
        year, index = divmod(12 * self.year + self.month - 1 + months, 12)
        return Month(year, index + 1)

    def through(self, last: "Month") -> Iterator["Month"]:
        month = self
        while month <= last:
            yield month
            month = month.plus(1)

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}"
