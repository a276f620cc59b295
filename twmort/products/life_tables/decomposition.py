"""The change in life expectancy from the year before, and each county's gap to the nation."""

from typing import Any

import numpy as np
import polars as pl

from twmort.methods import abridged_ages, regroup
from twmort.methods.adjusted_tables import mean_table
from twmort.methods.arrays import Floats
from twmort.methods.columns import LifeTable
from twmort.methods.decomposition import arriaga_by_cause
from twmort.products.cause_counts import CauseShares, breaks_between
from twmort.products.counts import SEXES
from twmort.products.frames import TABLE_COLUMNS, age_axis, long_frame
from twmort.products.life_tables.life_table import POOLED_YEARS
from twmort.products.life_tables.published import IN_GROUPS, TO_85, Published, published_tables
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.yearly_counts import MAIN_AREAS
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL, OTHER

Row = dict[str, Any]


def compute(inputs: Inputs) -> Result:
    result, shares = Result(), CauseShares(inputs)
    tables = inputs.tables["mart.life_table"].filter(
        "is_default", pl.col("area_code").is_in(MAIN_AREAS)
    )
    now, before = (
        published_tables(tables.filter(year=year), *TO_85)
        for year in (inputs.year, inputs.year - 1)
    )
    in_groups = tables.filter(year=inputs.year, method="chiang", age=0)["area_code"]
    result.skipped += [(area, IN_GROUPS) for area in in_groups]
    if now is None:
        result.skipped.append((None, "there is no annual life table"))
        return result

    def shares_of(row: Row) -> Floats | None:
        found = shares.of(row["area_code"], row["first_year"], row["last_year"], now.table.ages)
        return found.values[:, SEXES.tolist().index(row["sex"])] if found else None

    for comparison, base in (("previous_year", before), ("nation", _like_years(tables, now))):
        pairs = _pairs(now, base, comparison, result)
        if base is None or not pairs:
            continue
        causes = [*(cause for cause in shares.causes if cause != OTHER), OTHER, ALL]
        split = np.stack(
            [
                _comparable(shares.causes, shares_of(old), shares_of(new), now.table.ages.size)
                for old, new in pairs
            ],
            axis=1,
        )
        first, second = (
            base.take([old["index"] for old, _ in pairs]),
            now.take([new["index"] for _, new in pairs]),
        )
        parts = regroup(
            arriaga_by_cause(first, second, split[0], split[1]), first.ages, abridged_ages()
        )
        breaks = [
            breaks_between(causes, min(old["first_year"], new["first_year"]), inputs.year)
            for old, new in pairs
        ]
        rows = long_frame(
            [_describe(pairs), {"cause": causes}, age_axis(abridged_ages())],
            contribution_years=parts,
            series_break=np.array(breaks)[..., None],
            occurs=regroup(split.sum(axis=0), first.ages, abridged_ages()) > 0,
        )
        result.add(
            "mart.decomposition",
            rows.filter("occurs").with_columns(year=inputs.year, comparison=pl.lit(comparison)),
        )
    return result


def _like_years(tables: pl.DataFrame, now: Published) -> Published | None:
    """The nation over each span of years that a county pools: the mean of those years' tables."""
    about, means = [], []
    for first, last in sorted(set(now.about["first_year", "last_year"].rows())):
        span = tables.filter(pl.col("year").is_between(first, last), area_code=NATION)
        for _, rows in span.group_by("sex", maintain_order=True):
            years = published_tables(rows, *TO_85)
            if years is None or years.about.height <= last - first:
                continue
            about.append(years.about.row(-1, named=True) | _weakest(years.about.to_dicts()))
            about[-1]["first_year"] = first
            means.append(mean_table(years.table))
    if not means:
        return None
    columns = (np.stack([getattr(each, name) for each in means]) for name in TABLE_COLUMNS)
    return Published(pl.DataFrame(about, now.about.schema), LifeTable(now.table.ages, *columns))


def _pairs(
    now: Published, base: Published | None, comparison: str, result: Result
) -> list[tuple[Row, Row]]:
    """Each of this year's tables after the one that it is compared with."""
    shared = "first_year" if comparison == "nation" else "area_code"
    rows = base.about.with_row_index().to_dicts() if base else []
    bases = {(row[shared], row["sex"]): row for row in rows}
    pairs = []
    for row in now.about.with_row_index().to_dicts():
        if comparison == "nation" and row["area_code"] == NATION:
            continue
        if other := bases.get((row[shared], row["sex"])):
            pairs.append((other, row))
        else:
            result.skipped.append(
                (row["area_code"], f"there is no life table for the comparison {comparison}")
            )
    return pairs


def _comparable(
    causes: list[str], first: Floats | None, second: Floats | None, ages: int
) -> Floats:
    """Two tables' shares for the named causes, then `other`, then `all`, each adding up to one.

    A cause that only one side lists counts among the others. Without causes on both, all is `all`.
    """
    named = [position for position, cause in enumerate(causes) if cause != OTHER]
    split = np.zeros((2, len(named) + 2, ages))
    if first is None or second is None:
        split[:, -1] = 1.0
        return split
    both = np.stack([first, second])[:, named]
    split[:, :-2] = np.where(np.isnan(both).any(axis=0), 0.0, both)
    # Shares pooled over different years can add up to a little over one.
    split /= np.maximum(split.sum(axis=1, keepdims=True), 1.0)
    split[:, -2] = np.round(1 - split.sum(axis=1), 14).clip(0)
    return split


def _describe(pairs: list[tuple[Row, Row]]) -> pl.DataFrame:
    columns = ["area_code", "sex", "method", "reliability", "coverage", "estimated_inputs"]
    rows = [new | _weakest([new, old]) for old, new in pairs]
    return pl.DataFrame(rows, dict.fromkeys(columns, pl.String))


def _weakest(tables: list[Row]) -> Row:
    """What is made of several tables is as sound as the weakest, and has all their stand-ins."""
    notes = {note for row in tables for note in (row["estimated_inputs"] or "").split(",") if note}
    cautions = (row["reliability"] for row in tables if row["reliability"] != "reliable")
    return {
        "reliability": next(cautions, "reliable"),
        "coverage": max(row["coverage"] for row in tables),
        "estimated_inputs": ",".join(sorted(notes)) or None,
    }


PRODUCT = Product(
    name="decomposition",
    tables=("mart.decomposition",),
    needs=(
        Need("mart.life_table", 1, made_by="life_table", areas=MAIN_AREAS),
        Need(
            "mart.life_table",
            required=False,
            lag=POOLED_YEARS - 1,
            made_by="life_table",
            areas=(NATION,),
        ),
        Need("core.deaths", POOLED_YEARS, required=False, areas=MAIN_AREAS),
        Need("core.deaths_by_cause", POOLED_YEARS, required=False, areas=MAIN_AREAS),
    ),
    compute=compute,
    settings=(),
)
