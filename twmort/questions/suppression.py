"""Blanking small counts, and those from which a small one could be worked out."""

from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np
import polars as pl
import scipy

from twmort.errors import UsageError
from twmort.methods.arrays import Flags, Ints
from twmort.reference.areas import NATION

SUPPRESSED = "suppressed"
# The sums that are solved together, which takes the cube of their number in time.
_MOST_SUMS = 4000

# By column: what each of its values is made of.
Members = Mapping[str, Mapping[Any, Set[Hashable]]]


def suppressed(
    rows: pl.DataFrame, least: int, members: Members, figures: Sequence[str]
) -> pl.DataFrame:
    """Rows with fewer `deaths` than `least` lose their `figures`, and so do enough others to hide them.

    A row can be the sum of others along any of the columns in `members`. A share also tells the
    deaths of the `whole`, and a ratio to the nation can tell the `national` ones.
    """
    rows = rows.with_row_index("row")
    keys, deaths = ["first_year", *members], rows["deaths"].to_numpy()
    sums: list[list[int]] = []
    # What a total leaves over beyond its rows is a cell too, if it is small.
    remainders = 0
    for column, made_of in members.items():
        others = [key for key in keys if key != column]
        for parts, left in _sums(rows, column, others, made_of):
            if left < least:
                sums.append([*parts, *[rows.height + remainders] * (left > 0)])
                remainders += left > 0
    blank = np.append(deaths < least, np.ones(remainders, bool))
    if sums:
        places = np.repeat(np.arange(len(sums)), list(map(len, sums)))
        signed = np.concatenate(sums)
        matrix = scipy.sparse.csr_array(
            (np.where(signed < 0, -1.0, 1.0), (places, np.where(signed < 0, ~signed, signed))),
            shape=(len(sums), blank.size),
        )
        blank = _hidden(matrix, np.append(deaths, np.zeros(remainders, np.int64)), blank)

    rows = rows.with_columns(blank=blank[: rows.height])
    gone = pl.col("blank")

    def tells_of(column: str, implied: str, *totals: str) -> pl.Expr:
        """Whether a row's `implied` deaths are those of a blank total beside it."""
        others = [key for key in keys if key != column]
        hidden = (pl.col("deaths").filter(gone, pl.col(column) == t).max() for t in totals)
        return pl.any_horizontal(each.over(others).eq_missing(pl.col(implied)) for each in hidden)

    tells = {"share": tells_of("cause", "whole", "all", "all_cancers", "cancer")}
    tells |= {f: tells_of("area_code", "national", NATION) for f in figures if f.startswith("smr")}
    return rows.with_columns(
        *(pl.when(~(gone | tells.get(name, False))).then(name).alias(name) for name in figures),
        reliability=pl.when(gone).then(pl.lit(SUPPRESSED)).otherwise("reliability"),
    ).sort(
        # Among the blank rows, their order would tell their ranks.
        "cell",
        pl.col("row").min().over("cell", "sex"),
        "band",
        pl.when(~gone).then("row"),
        "order",
        nulls_last=True,
    )


def _sums(
    rows: pl.DataFrame, column: str, others: list[str], made_of: Mapping[Any, Set[Hashable]]
) -> Iterator[tuple[list[int], int]]:
    """Rows that add up along a column, with the total's as ~row if it has one, and the deaths left over."""
    holder = _holders({value: made_of[value] for value in rows[column].unique(maintain_order=True)})
    held = pl.col(column).replace_strict(holder, default=None, return_dtype=rows.schema[column])
    parts = rows.with_columns(held.alias("holder"))
    totals = rows.select(*others, holder=column, total="deaths", own="row")
    lines = (
        parts.join(totals, [*others, "holder"], maintain_order="left")
        .group_by("own", maintain_order=True)
        .agg("row", left=pl.col("total").first() - pl.col("deaths").sum())
    )
    for own, found, left in lines.rows():
        yield [~own, *found], left
    if implied := {"cause": "whole", "area_code": "national"}.get(column):
        free = parts.filter(pl.col("holder").is_null()).group_by(
            *others, implied, maintain_order=True
        )
        found = free.agg("row", pl.col("deaths").sum()).filter(pl.col("deaths") == pl.col(implied))
        yield from ((each, 0) for each in found["row"].to_list() if len(each) > 1)


def _holders(made_of: Mapping[Any, Set[Hashable]]) -> dict[Any, Any]:
    """For each value, the smallest other that holds it."""
    rising, holders = sorted(made_of, key=lambda value: len(made_of[value])), dict[Any, Any]()
    for place, value in enumerate(rising):
        for other in rising[place + 1 :]:
            if made_of[value] <= made_of[other]:
                holders.setdefault(value, other)
            elif not made_of[value].isdisjoint(made_of[other]):
                raise UsageError(
                    "--min-count cannot guard rows that partly overlap; select areas, ages and "
                    "causes that are apart or hold one another"
                )
    return holders


def _hidden(sums: Any, deaths: Ints, blank: Flags) -> Flags:
    """With more blanks, each the least that a sum still shows, until the sums give none away."""
    used = abs(sums)
    while True:
        blanks = used @ blank
        telling = np.flatnonzero(blanks == 1)
        open_sums = telling if _shows(used[telling], blank).any() else _solving(sums, blank)
        if not _shows(used[open_sums], blank).any():
            return blank
        for cells in np.split(used[open_sums].indices, used[open_sums].indptr[1:-1]):
            shown = cells[~blank[cells]]
            # An earlier pick of this round may have hidden it already.
            if shown.size and (open_sums is not telling or shown.size == cells.size - 1):
                blank[shown[deaths[shown].argmin()]] = True


def _shows(used: Any, blank: Flags) -> Flags:
    """By sum, whether it has a cell that is not blank."""
    return np.asarray(used @ ~blank > 0)


def _solving(sums: Any, blank: Flags) -> Ints:
    """In each set of linked sums that together give a blank cell away, one that can hide it."""
    cells = np.flatnonzero(blank)
    on_blanks = sums[:, cells]
    links = abs(on_blanks) @ abs(on_blanks).T
    labels = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
    shows, picked = _shows(abs(sums), blank), []
    sizes, showing = np.bincount(labels), np.bincount(labels, shows)
    for label in np.flatnonzero((sizes > 1) & (showing > 0)):
        own = np.flatnonzero(labels == label)
        if own.size > _MOST_SUMS:
            raise UsageError("--min-count cannot guard so many totals at once; split --by less")
        part = on_blanks[own]
        # A cell is determined just where the projection on the sums' rows keeps all of it.
        inverse = np.linalg.pinv((part @ part.T).toarray(), rtol=1e-10, hermitian=True)
        weights = part.T @ inverse
        given = np.flatnonzero(part.T.multiply(weights).sum(axis=1) > 1 - 1e-6)
        # Of the sums that go into such a cell, the one with the most weight and a cell to spare.
        picked += [own[(np.abs(weights[cell]) * shows[own]).argmax()] for cell in given[:1]]
    return np.array(picked, np.int64)
