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
# Along a column, the deaths that a share or a ratio to the nation is of.
_IMPLIED = {"cause": "whole", "area_code": "national"}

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
    remainders, nearly_all = 0, dict[str, list[int]]()
    for column, made_of in members.items():
        others = [key for key in keys if key != column]
        parts = _with_holders(rows, column, made_of)
        for found, left in _sums(parts, column, others):
            if left < least:
                sums.append([*found, *[rows.height + remainders] * (left > 0)])
                remainders += left > 0
        for found, left in _implied_sums(parts, column, others):
            sums += [found] if left == 0 and len(found) > 1 else []
            nearly_all.setdefault(column, []).extend(found if 0 < left < least else ())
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

    def tells(column: str, *totals: str) -> pl.Expr:
        """Whether the total that a row implies is a blank beside it, or leaves a small remainder."""
        others, implied = [key for key in keys if key != column], pl.col(_IMPLIED[column])
        hidden = (pl.col("deaths").filter(gone, pl.col(column) == t).max() for t in totals)
        is_blank = pl.any_horizontal(each.over(others).eq_missing(implied) for each in hidden)
        return is_blank | pl.col("row").is_in(nearly_all.get(column, []))

    # A figure that weighs the ages is one more equation in the counts of a band's parts.
    bands, line = members["band"], [key for key in keys if key != "band"]
    weighs = pl.any_horizontal(
        False,
        *(
            (pl.col("band") == band) & (gone & pl.col("band").is_in(inner)).any().over(line)
            for band in bands
            if (inner := [other for other in bands if bands[other] < bands[band]])
        ),
    )
    telling = {
        "share": tells("cause", "all", "all_cancers", "cancer"),
        "smr": tells("area_code", NATION) | weighs,
        "sdr": weighs,
        "median": weighs,
    }
    return rows.with_columns(
        *(
            pl.when(~(gone | telling.get(name.partition("_")[0], False))).then(name).alias(name)
            for name in figures
        ),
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


def _with_holders(
    rows: pl.DataFrame, column: str, made_of: Mapping[Any, Set[Hashable]]
) -> pl.DataFrame:
    holder = _holders({value: made_of[value] for value in rows[column].unique(maintain_order=True)})
    held = pl.col(column).replace_strict(holder, default=None, return_dtype=rows.schema[column])
    return rows.with_columns(holder=held)


def _sums(parts: pl.DataFrame, column: str, others: list[str]) -> Iterator[tuple[list[int], int]]:
    """Each total along a column, as ~row, with the rows that it holds and the deaths left over."""
    totals = parts.select(*others, holder=column, total="deaths", own="row")
    lines = (
        parts.join(totals, [*others, "holder"], maintain_order="left")
        .group_by("own", maintain_order=True)
        .agg("row", left=pl.col("total").first() - pl.col("deaths").sum())
    )
    return (([~own, *found], left) for own, found, left in lines.rows())


def _implied_sums(
    parts: pl.DataFrame, column: str, others: list[str]
) -> list[tuple[list[int], int]]:
    """Likewise the rows of each total that is in no row, but that their figures tell."""
    if not (implied := _IMPLIED.get(column)):
        return []
    free = parts.filter(pl.col("holder").is_null()).drop_nulls(implied)
    lines = free.group_by(*others, implied, maintain_order=True).agg("row", pl.col("deaths").sum())
    return lines.select("row", pl.col(implied) - pl.col("deaths")).rows()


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
