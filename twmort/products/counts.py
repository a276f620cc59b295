"""Core rows as arrays, for areas whose age grids differ."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from twmort.methods.ages import regroup
from twmort.methods.arrays import Flags, Floats, Ints, ratio

SEXES = np.array(["male", "female", "both"])
_SEXES_GIVEN = ["male", "female", "unknown"]
PARTIAL = "partial"
Notes = frozenset[str]


@dataclass(frozen=True)
class Counts:
    """`values` by area, [cause,] sex (male, female) and age.

    All areas share the axis `ages`. A count sits at its group's lower bound, and `bounds` marks, for
    each area, the ages at which its counts can be cut. `notes` has each area's stand-ins, and
    PARTIAL if it lacks Kinmen and Lienchiang.
    """

    areas: list[str]
    ages: Ints
    values: Floats
    bounds: Flags
    notes: list[Notes]

    @cached_property
    def index(self) -> dict[str, int]:
        return {area: position for position, area in enumerate(self.areas)}

    def __contains__(self, area: str) -> bool:
        return area in self.index

    def take(self, areas: Sequence[str]) -> "Counts":
        rows = [self.index[area] for area in areas]
        return Counts(
            list(areas),
            self.ages,
            self.values[rows],
            self.bounds[rows],
            [self.notes[r] for r in rows],
        )

    @staticmethod
    def stack(parts: Sequence["Counts"]) -> "Counts":
        """The parts' areas, one after another."""
        return Counts(
            [area for part in parts for area in part.areas],
            parts[0].ages,
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.bounds for part in parts]),
            [notes for part in parts for notes in part.notes],
        )

    def summed(self, name: str) -> "Counts":
        """All the areas as one."""
        values, bounds = (
            self.values.sum(axis=0, keepdims=True),
            np.all(self.bounds, axis=0)[None],
        )
        return Counts([name], self.ages, values, bounds, [Notes().union(*self.notes)])

    def with_groups(self, groups: Mapping[str, Sequence[str]]) -> "Counts":
        """Add each group that has all its members. One with a member missing is missing."""
        whole = {
            name: members
            for name, members in groups.items()
            if all(member in self for member in members)
        }
        return Counts.stack(
            [self, *(self.take(members).summed(name) for name, members in whole.items())]
        )

    def on_whole_grid(self) -> set[str]:
        """The areas whose counts can be cut at every one of `ages`."""
        return {self.areas[row] for row in np.flatnonzero(np.all(self.bounds, axis=1))}

    def on_grid(self, grid: Ints, rows: Ints | int) -> Floats:
        """The values of some areas, merged into a grid that they have."""
        return regroup(self.values[rows], self.ages, grid)


def from_rows(
    rows: pl.DataFrame, value: str, ages: Ints, causes: Sequence[str] | None = None
) -> Counts:
    """One year's rows. Counts of unknown age or sex are spread in proportion to the known ones."""
    areas = sorted(rows["area_code"].unique())
    labels = {
        "area_code": areas,
        **({} if causes is None else {"cause": causes}),
        "sex": _SEXES_GIVEN,
    }
    marks = {
        PARTIAL: pl.col("coverage") == "partial",
        "unknown_age_or_sex_spread": pl.col("age").is_null() | (pl.col("sex") == "unknown"),
        **({"fractional_deaths": pl.col(value) % 1 != 0} if value == "deaths" else {}),
        **({"registered_deaths": pl.col("basis") == "registration"} if "basis" in rows else {}),
    }
    # One query, as each costs more than the arithmetic on a year's rows.
    selected = rows.select(
        *(pl.col(name).cast(pl.Enum(each)).to_physical() for name, each in labels.items()),
        pl.col("age").fill_null(-1),
        value,
        end=(pl.col("age") + pl.col("age_width")).fill_null(999),
        **marks,
    )
    columns = {column.name: column.to_numpy() for column in selected}
    area, age = columns["area_code"], columns["age"]
    # Unknown sex and unknown age each have a last place of their own.
    group = np.where(age < 0, len(ages), np.searchsorted(ages, age, side="right") - 1)
    shape = (*map(len, labels.values()), len(ages) + 1)
    flat = (
        np.ravel_multi_index([*(columns[name] for name in labels), group], shape)
        if areas
        else np.zeros(0, int)
    )
    values = np.bincount(flat, columns[value], int(np.prod(shape))).reshape(shape).astype(float)

    # An age is a bound unless some row's group has begun before it and has not ended.
    row, width = area[age >= 0].astype(int) * (len(ages) + 1), len(areas) * (len(ages) + 1)
    begun = np.bincount(row + group[age >= 0] + 1, minlength=width)
    ended = np.bincount(row + np.searchsorted(ages, columns["end"][age >= 0]), minlength=width)
    bounds = (begun - ended).reshape(len(areas), len(ages) + 1).cumsum(axis=1)[:, :-1] == 0

    marked = {note: np.bincount(area[columns[note]], minlength=len(areas)) for note in marks}
    notes = [Notes(note for note in marks if marked[note][i]) for i in range(len(areas))]
    return Counts(areas, ages, _spread(values), bounds, notes)


def positions(column: pl.Series, labels: Sequence[str]) -> Ints:
    return column.cast(pl.Enum(labels)).to_physical().to_numpy().astype(np.int64)


def _spread(values: Floats) -> Floats:
    """Follow the cell's own known counts; if it has none, its area's, and then all areas'."""
    known = values[..., :2, :-1]
    no_age, no_sex, neither = values[..., :2, -1:], values[..., 2:, :-1], values[..., 2:, -1:]
    result = known.copy()
    for unknown, axes in ((no_age, (-1,)), (no_sex, (-2,)), (neither, (-2, -1))):
        if not unknown.any():
            continue
        pattern = np.ones(known.shape)
        for pooled in (range(known.ndim - 2), range(1, known.ndim - 2), range(0)):
            guide = known.sum(axis=tuple(pooled), keepdims=True)
            pattern = np.where(guide.sum(axis=axes, keepdims=True) > 0, guide, pattern)
        result += unknown * ratio(pattern, pattern.sum(axis=axes, keepdims=True))
    return result


def by_grid(ages: Ints, bounds: Flags) -> Iterator[tuple[Ints, Ints]]:
    """(grid, positions) for each set of areas that share a grid."""
    sharing: dict[bytes, list[int]] = {}
    for position, row in enumerate(bounds):
        sharing.setdefault(row.tobytes(), []).append(position)
    for _, rows in sorted(sharing.items()):
        yield ages[bounds[rows[0]]], np.array(rows)


def with_both_sexes(values: Floats) -> Floats:
    """Extend the sex axis to SEXES."""
    return np.concatenate([values, values.sum(axis=-2, keepdims=True)], axis=-2)
