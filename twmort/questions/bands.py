"""The ages that a question is about, and how a standard population weighs them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twmort.errors import UsageError
from twmort.methods.arrays import Flags, Floats, Ints
from twmort.reference.ages import find_age_group
from twmort.reference.standards import Standard

# Older than anybody, and so the end of an open band.
END = 131


@dataclass(frozen=True)
class Band:
    """Ages in completed years, which need not run unbroken."""

    ages: frozenset[int]

    @staticmethod
    def of(first: int, end: int = END) -> "Band":
        return Band(frozenset(range(first, min(end, END))))

    @staticmethod
    def named(typed: str) -> "Band":
        group = (0, None) if typed == "all" else find_age_group(typed)
        if group is None or group[0] >= END:
            raise UsageError(f"{typed!r} is not an age or a band of ages, such as 0, 15-24 or 65+")
        return Band.of(group[0], group[0] + (group[1] or END))

    @property
    def first(self) -> int:
        return min(self.ages)

    @property
    def last(self) -> int | None:
        return None if END - 1 in self.ages else max(self.ages)

    @property
    def cuts(self) -> list[int]:
        """The ages at which it starts and stops."""
        return [age for age in range(END) if (age in self.ages) != (age - 1 in self.ages)]

    @property
    def name(self) -> str:
        cuts = [*self.cuts, END]
        return ",".join(
            f"{first}+" if end == END else str(first) if end == first + 1 else f"{first}-{end - 1}"
            for first, end in zip(cuts[::2], cuts[1::2], strict=False)
        )

    def fits(self, axis: Ints, bounds: Flags) -> Flags:
        """Whether counts that can be cut at the `bounds` among the ages `axis` give it."""
        return np.asarray(bounds[..., np.isin(axis, self.cuts)].all(axis=-1))

    def nearest(self, grid: Ints) -> "Band":
        """The band of whole groups that is most like it."""
        groups = in_groups(grid)
        shares = [len(group.ages & self.ages) / len(group.ages) for group in groups]
        if self.last is None or self.last >= grid[-1] + 5:
            shares[-1] = 1.0
        least = min(0.5, max(shares))
        return joined([g for g, share in zip(groups, shares, strict=True) if share >= least])

    def groups(self, axis: Ints, grid: Ints) -> Floats:
        """A matrix that sums counts at the ages `axis` into those groups of `grid` that it reaches."""
        inside = np.isin(axis, list(self.ages))
        group = np.searchsorted(grid, axis, "right") - 1
        return ((group[:, None] == np.unique(group[inside])) & inside[:, None]).astype(float)

    def weights(self, grid: Ints, standard: Standard) -> Floats:
        """For `groups`. Part of a standard's group has its share of the weight, or if it is open all of it."""
        *closed, top = standard.weights
        widths = np.diff(standard.ages)
        single = np.zeros(END)
        single[: standard.ages[-1]] = np.repeat(closed / widths, widths)
        single[min((age for age in self.ages if age >= standard.ages[-1]), default=END - 1)] = top
        return np.asarray(single @ self.groups(np.arange(END), grid))

    def is_coarse(self, grid: Ints) -> bool:
        """Whether its groups are so wide that the ages within them distort a standardised figure."""
        widths = self.groups(np.arange(END), grid).sum(axis=0)
        if self.last is None:
            return bool(max(grid[-1], self.first) < 80 or (widths[:-1] > 10).any())
        return bool((widths > 10).any())


ALL_AGES = Band.of(0)


def joined(bands: Sequence[Band]) -> Band:
    return Band(frozenset().union(*(band.ages for band in bands)))


def in_groups(grid: Ints) -> list[Band]:
    return [Band.of(a, b) for a, b in zip(grid.tolist(), [*grid[1:].tolist(), END], strict=True)]
