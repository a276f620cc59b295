"""The interior ministry's tables by sex and age: three rows for each year or area."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from twmort.errors import ReadError
from twmort.methods.arrays import Floats
from twmort.reference.ages import find_age_group, is_unknown_age
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Cell, Sheet, cell_text
from twmort.sources.moi.labels import has_figures, unmarked
from twmort.sources.moi.register_tables import numbers
from twmort.sources.moi.titles import BY_SEX_AND_AGE, is_titled
from twmort.sources.totals import Total, worst_total

# Infant deaths are split by year of birth, and the two columns add up to age 0.
_BIRTH_YEARS = ("本年出生者", "去年出生者")


@dataclass(frozen=True)
class Block:
    """The rows 計, 男 and 女: their all-ages `totals`, `counts` by age, and those of `unknown` age."""

    labels: list[Cell]
    lines: list[int]
    totals: Floats
    counts: Floats
    unknown: Floats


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
            Total(block.lines[row], year, area_code, "the ages", block.totals[row], summed)
            for row, summed in enumerate(np.nansum(block.counts, axis=1) + block.unknown)
        ]
        what = [f"the sexes at age {age}" for age, _ in self.ages]
        sexes = worst_total(
            block.lines[0], year, area_code, what, block.counts[0], block.counts[1:]
        )
        return [*by_age[1:], sexes]

    def rows(self, blocks: Sequence[Block], value: str) -> pl.DataFrame:
        """The blocks of one period, by sex and age. `block` is each row's position among them.

        Older years have coarser groups than the header. Each then sits in its first age's column,
        and the open one is followed by blanks or zeros in every row.
        """
        counts = np.stack([block.counts[1:] for block in blocks])
        filled = np.flatnonzero((np.nan_to_num(counts) != 0).any(axis=(0, 1)))
        if filled.size == 0:
            raise ReadError("these rows hold no counts", blocks[0].lines[0])
        used = [c for c in range(filled[-1] + 1) if c == 0 or not np.isnan(counts[..., c]).all()]
        ages: list[int | None] = [self.ages[column][0] for column in used]
        widths = [self._width(first, after) for first, after in pairwise(used)]
        widths.append(self._last_width(used[-1]))
        counts, unknown = counts[..., used], np.stack([block.unknown[1:] for block in blocks])
        if unknown.any():
            counts, ages, widths = np.dstack([counts, unknown]), [*ages, None], [*widths, None]
        block, sex, position = np.indices(counts.shape).reshape(3, -1)
        return pl.DataFrame(
            {
                "block": block,
                "line": np.array([b.lines for b in blocks])[block, 1 + sex],
                "sex": pl.Series(["male", "female"]).gather(sex),
                "age": pl.Series(ages, dtype=pl.Int16).gather(position),
                "age_width": pl.Series(widths, dtype=pl.Int16).gather(position),
                value: counts.ravel(),
            }
        )

    def _width(self, first: int, after: int) -> int | None:
        widths = [width for _, width in self.ages[first:after]]
        return None if None in widths else sum(width or 0 for width in widths)

    def _last_width(self, column: int) -> int | None:
        """Open, unless the header itself stops at a closed group: then columns have been lost."""
        return None if self.ages[-1][1] is None else self.ages[column][1]


def is_age_table(first_column: str, subject: str, sheet: Sheet) -> bool:
    return (
        is_titled(sheet, subject + BY_SEX_AND_AGE)
        and "年齡" in sheet.title
        and None not in map(sheet.find, (first_column, "性別"))
    )


def basis(sheet: Sheet) -> str:
    return "registration" if "按登記" in sheet.title else "occurrence"


def read_age_table(sheet: Sheet) -> AgeTable:
    """Find the header and the blocks. Subtotal columns are left out."""
    header, sex_column = sheet.find("性別") or (0, 0)
    sexes = [values.sex(unmarked(row[sex_column])) for row in sheet.rows]
    lines = [i for i, sex in enumerate(sexes) if i > header and sex in ("both", "male", "female")]
    if not lines or "總計" not in sheet.head[header]:
        raise ReadError("the table has no 總計 column, or no rows 計, 男 and 女", header + 1)

    labels = [
        next((text for cell in reversed(cells) if (text := normalise(cell_text(cell)))), "")
        for cells in zip(*sheet.rows[header : lines[0]], strict=True)
    ]
    columns = _age_columns(labels, header + 1)
    ages = sorted(columns, key=lambda group: group[0])
    unknown = [column for column, label in enumerate(labels) if is_unknown_age(label)]
    order = [sheet.head[header].index("總計"), *unknown, *(c for age in ages for c in columns[age])]
    starts = np.cumsum([1 + len(unknown), *(len(columns[group]) for group in ages[:-1])])
    # Columns added before the sex's are not part of a block's label.
    first_label = (sheet.find("區域別", "年別") or (0, 0))[1]
    top = [*sheet.head[header], "end"]
    after_label = next(c for c in range(first_label + 1, len(top)) if top[c])
    for index in sorted(set(range(header + 1, len(sexes))) - set(lines)):
        row = sheet.rows[index]
        is_labelled = any(map(unmarked, [*row[first_label:after_label], row[sex_column]]))
        if is_labelled and has_figures(row, order[:1]):
            raise ReadError("this row has figures, but its sex is not 計, 男 or 女", index + 1)

    blocks = []
    for first in range(0, len(lines), 3):
        three = lines[first : first + 3]
        if [sexes[index] for index in three] != ["both", "male", "female"]:
            raise ReadError("the three rows 計, 男 and 女 are expected here", three[0] + 1)
        counts = np.array([numbers(sheet.rows[index], order, index + 1) for index in three])
        blocks.append(
            Block(
                [cell for index in three for cell in sheet.rows[index][first_label:after_label]],
                [index + 1 for index in three],
                counts[:, 0],
                np.add.reduceat(counts, starts, axis=1),
                np.nansum(counts[:, 1 : 1 + len(unknown)], axis=1),
            )
        )
    return AgeTable(ages, blocks)


def _age_columns(labels: list[str], line: int) -> dict[tuple[int, int | None], list[int]]:
    columns: dict[tuple[int, int | None], list[int]] = {}
    for column, label in enumerate(labels):
        if values.looks_like_date(label):
            raise ReadError(
                f"column {column + 1} is headed {label[:10]}; {values.AGE_AS_DATE}", line
            )
        if (
            group := (0, 1)
            if label in _BIRTH_YEARS
            else find_age_group(re.sub(r"\.0+$", "", label))
        ):
            if group not in columns or label in _BIRTH_YEARS:
                columns.setdefault(group, []).append(column)
            elif all(width is not None for _, width in columns):
                # After the open group, it would be one of the sums that follow the ages.
                raise ReadError(f"age {label} heads two columns", line)
    if not columns:
        raise ReadError("the header names no ages", line)
    return {group: found for group, found in columns.items() if not _is_sum(group, columns)}


def _is_sum(group: tuple[int, int | None], groups: Collection[tuple[int, int | None]]) -> bool:
    """Whether finer groups make up this one, as single ages do 15-64 or 65+."""
    age, width = group
    end = age + (width or math.inf)
    reached: set[float] = {age}
    for first, span in sorted(groups, key=lambda each: each[0]):
        if first in reached and (first, span) != group:
            reached.add(first + (span or math.inf))
    return end in reached
