"""The checks that rows by ICD code need before they are added up, after which no rule would see them."""

import polars as pl

from twmort.reference.causes import ALL
from twmort.sources import values
from twmort.sources.columns import refuse
from twmort.sources.icd.counting import CELL, ENOUGH_TO_MATCH
from twmort.sources.records import parse
from twmort.sources.totals import Total

KEY = [*CELL, "days", "days_width", "icd"]
ICD_NAMES = dict.fromkeys(
    ("icd_code", "icd9", "icd10", "icd-9", "icd-10", "icd_9", "icd_10", "icd碼", "icd代碼"), "icd"
)
_DEATHS = pl.col("deaths")


def refuse_faulty_counts(rows: pl.DataFrame) -> None:
    refuse(
        rows,
        _DEATHS.is_null(),
        "the count is blank or marked as missing, which is never taken as zero",
    )
    refuse(rows, _DEATHS < 0, "the count {deaths:g} is negative")
    refuse(
        rows.with_columns(_undotted(rows)),
        ~pl.struct(KEY).is_first_distinct(),
        "this row has the same key as an earlier one; remove one of the two, or add them up",
    )


def _undotted(rows: pl.DataFrame) -> pl.Series:
    """C34.9 and c349 are one code."""
    codes = parse(rows, "icd", values.plain, pl.String)
    return codes.str.replace(r"^(e?[0-9]{3}|[a-z][0-9]{2})\.", "${1}")


def set_aside_subtotals(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Total]]:
    """C34 beside C34.1 and C34.9 is a subtotal if nearly all such rows are the sum of their parts."""
    code, cell = pl.col("code"), [*KEY[:-1], "category"]
    coded = rows.with_columns(code=_undotted(rows)).with_columns(
        category=code.str.extract(r"^([a-z][0-9]{2}|[0-9]{3})")
    )
    # ICD-9's E812 is a whole category, where ICD-10's is a part of E81.
    if coded.select(code.str.contains("^[0-9]|^e[89][0-9]{3}$").any()).item():
        coded = coded.with_columns(category=code.str.extract(r"^(e?[0-9]{3})"))
    parts = coded.filter(code != pl.col("category"))
    sums = parts.group_by(cell).agg(summed=_DEATHS.sum())
    stated = coded.filter(code == pl.col("category")).join(
        sums, cell, nulls_equal=True, maintain_order="left"
    )
    matched = float(stated.filter(pl.col("summed") == _DEATHS)["deaths"].sum())
    if matched < max(0.9 * float(parts["deaths"].sum()), ENOUGH_TO_MATCH):
        return rows, []
    counts = coded.join(stated, KEY, "anti", nulls_equal=True, maintain_order="left")
    return counts.select(rows.columns), compared(stated, "the four-character codes")


def set_aside_totals(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Total]]:
    """Rows for both sexes or for all codes are totals to check, not counts to add."""
    is_all = parse(
        rows, "icd", lambda text: values.is_total(text) or values.plain(text) == ALL, pl.Boolean
    )
    rows = rows.with_columns(icd=pl.when(is_all).then(pl.lit(ALL)).otherwise("icd"))
    totals = []
    for column, label, what in (("sex", "both", "the sexes"), ("icd", ALL, "the codes")):
        stated, parts = (rows.filter((pl.col(column) == label) == side) for side in (True, False))
        if stated.height and parts.height:
            cell = [name for name in KEY if name != column]
            sums = parts.group_by(cell).agg(summed=_DEATHS.sum())
            totals += compared(
                stated.join(sums, cell, "left", nulls_equal=True, maintain_order="left"), what
            )
            rows = parts
    refuse(rows, pl.col("sex") == "both", "it has no rows by sex; deliver the two sexes separately")
    return rows, totals


def compared(rows: pl.DataFrame, what: str) -> list[Total]:
    """Of `deaths` as stated and `summed`: those that differ, and the first, to show that it was checked."""
    rows = rows.with_columns(pl.col("summed").fill_null(0))
    rows = rows.filter((pl.col("summed") != _DEATHS) | (pl.int_range(pl.len()) == 0))
    stated = rows.select("line", "year", "area_code", pl.lit(what), "deaths", "summed")
    return [Total(*row) for row in stated.iter_rows()]
