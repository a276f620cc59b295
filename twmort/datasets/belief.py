"""What a dataset of counts declares, so that a delivery can be compared with what is expected of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import polars as pl

# `twmort status` imports the datasets, and needs no NumPy.
if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Limits(NamedTuple):
    """How many times more, or less, than expected a count may be, beyond what chance allows."""

    doubtful: "ArrayLike"
    held: "ArrayLike"


@dataclass(frozen=True)
class Belief:
    """By default each value is compared with its own past, and with every value of the same name."""

    # What a value counts, where that is not what others of its name count.
    subjects: Mapping[str, str] = field(default_factory=dict)
    # For a value's total against its past. By default, those for people, for a month or for a year.
    limits: Mapping[str, Limits] = field(default_factory=dict)
    # Whether `age` is in years.
    has_ages: bool = True
    # For a dataset that is not by area: from its rows in force to rows of file_id, source, year,
    # area_code, sex, age, age_width and a column for each value, with events at a whole year's rate.
    as_counts: Callable[[pl.DataFrame], pl.DataFrame] | None = None
    # Those of its values that count people at a date.
    stocks: tuple[str, ...] = ()
    # False if its files always give another dataset, which is judged in its place.
    is_judged: bool = True
