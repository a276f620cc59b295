"""The interior ministry's tables by sex and age: three rows for each year or area."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from twmort.errors import ReadError
from twmort.methods.arrays import Floats
from twmort.reference.ages import find_age_group
from twmort.sources import values
from twmort.sources.register_tables import numbers
from twmort.sources.sheets import Cell, Sheet
from twmort.sources.totals import Total, worst_total

# Infant deaths are split by year of birth, and the two columns add up to age 0.
_BIRTH_YEARS = ("本年出生者", "去年出生者")


@dataclass(frozen=True)
class Block:
    """The rows 計, 男 and 女 from `line` on: their all-ages `totals`, and `counts` by age."""

    labels: list[Cell]
    line: int
    totals: Floats
    counts: Floats


@dataclass(frozen=True)
class AgeTable:
    """Blocks, and the lower bound and width that the header gives each column of their counts."""

    ages: list[tuple[int, int | None]]
    blocks: list[Block]

    @property
    def single_ages(self) -> bool:
        return sum(width == 1 for _, width in self.ages) > len(self.ages) / 2

    def own_totals(self, block: Block, year: int, area_code: str) -> list[Total]:
        """Each sex's total over ages, and the both-sexes row."""
        by_age = [
            Total(block.line + row, year, area_code, "the ages", block.totals[row], summed)
            for row, summed in enumerate(np.nansum(block.counts, axis=1))
        ]
        what = [f"the sexes at age {age}" for age, _ in self.ages]
        sexes = worst_total(block.line, year, area_code, what, block.counts[0], block.counts[1:])
        return [*by_age[1:], sexes]

    def rows(self, blocks: Sequence[Block], value: str) -> pl.DataFrame:
        """The blocks of one period, by sex and age. `block` is each row's position among them.

        Older years have coarser groups than the header. Each then sits in its first age's column,
        and the open one is followed by blanks or zeros in every row.
        """
        counts = np.stack([block.counts[1:] for block in blocks])
        filled = np.flatnonzero((np.nan_to_num(counts) != 0).any(axis=(0, 1)))
        if filled.size == 0:
            raise ReadError("these rows hold no counts", blocks[0].line)
        used = [c for c in range(filled[-1] + 1) if c == 0 or not np.isnan(counts[..., c]).all()]
        ages = np.array([self.ages[column][0] for column in used])
        widths = [self._width(first, after) for first, after in pairwise(used)]
        block, sex, position = np.indices((len(blocks), 2, len(used))).reshape(3, -1)
        return pl.DataFrame(
            {
                "block": block,
                "line": np.array([b.line for b in blocks])[block] + 1 + sex,
                "sex": pl.Series(["male", "female"]).gather(sex),
                "age": ages[position],
                "age_width": pl.Series(
                    [*widths, self._last_width(used[-1])], dtype=pl.Int16
                ).gather(position),
                value: counts[..., used].ravel(),
            }
        )

    def _width(self, first: int, after: int) -> int | None:
        widths = [width for _, width in self.ages[first:after]]
        return None if None in widths else sum(width or 0 for width in widths)

    def _last_width(self, column: int) -> int | None:
        """Open, unless the header itself stops at a closed group: then columns have been lost."""
        return None if self.ages[-1][1] is None else self.ages[column][1]


def read_age_table(sheet: Sheet) -> AgeTable:
    """Find the header and the blocks. Subtotal columns are left out."""
    header, sex_column = sheet.find("性別") or (0, 0)
    sexes = [values.sex(row[sex_column]) for row in sheet.rows]
    lines = [i for i, sex in enumerate(sexes) if i > header and sex in ("both", "male", "female")]
    if not lines or "總計" not in sheet.head[header]:
        raise ReadError("the table has no 總計 column, or no rows 計, 男 and 女", header + 1)

    columns: dict[tuple[int, int | None], list[int]] = {}
    for column in range(sex_column + 1, len(sheet.rows[header])):
        labels = [row[column] for row in sheet.head[header : lines[0]] if row[column : column + 1]]
        label = next((text for text in reversed(labels) if text), "")
        if group := (0, 1) if label in _BIRTH_YEARS else find_age_group(label):
            if group in columns and label not in _BIRTH_YEARS:
                raise ReadError(f"age {label} heads two columns", header + 1)
            columns.setdefault(group, []).append(column)
    if not columns:
        raise ReadError("the header names no ages", header + 1)
    ages = sorted(columns, key=lambda group: group[0])
    order = [sheet.head[header].index("總計"), *(c for group in ages for c in columns[group])]
    starts = np.cumsum([1, *(len(columns[group]) for group in ages[:-1])])

    blocks = []
    for first in lines[::3]:
        if sexes[first : first + 3] != ["both", "male", "female"]:
            raise ReadError("the three rows 計, 男 and 女 are expected here", first + 1)
        rows = sheet.rows[first : first + 3]
        counts = np.array([numbers(row, order, first + 1 + i) for i, row in enumerate(rows)])
        names = [cell for row in rows for cell in row[:sex_column]]
        blocks.append(
            Block(names, first + 1, counts[:, 0], np.add.reduceat(counts, starts, axis=1))
        )
    return AgeTable(ages, blocks)
