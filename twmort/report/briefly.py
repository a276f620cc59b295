"""An answer's rows as a person reads them: few columns, few digits, and names beside codes."""

import polars as pl

from twmort.questions.tables import with_words

# Columns that say nothing where all rows have this, or nothing.
_USUAL = {"reliability": "reliable", "series_break": False, "share": 1, "smr": 1, "rank": None}
_KEYS = ("first_year", "last_year", "area_code", "sex", "ages", "cause")
_LEFT_TO_NOTES = (
    *("coverage", "estimated_inputs", "years_left_out", "jumps"),
    *(
        "exposure",
        "crude_rate_lower",
        "crude_rate_upper",
        "area_english_name",
        "cause_english_name",
    ),
)
_DECIMALS = {"crude_rate": 1, "sdr": 1, "median_age": 1, "share": 3, "ratio": 3, "contribution": 3}


def briefly(rows: pl.DataFrame) -> pl.DataFrame:
    """Figures become Decimals, which keep their trailing zeros."""
    dull = [
        name
        for name, usual in _USUAL.items()
        if name in rows and _is_always(rows[name].drop_nulls(), usual)
    ]
    dull += ["smr_lower", "smr_upper"] if "smr" in dull else []
    if "first_age" in rows:
        first, last = pl.col("first_age"), pl.col("last_age")
        kinds = pl.when(last.is_null()).then(pl.format("{}+", first)).when(first == last)
        ages = kinds.then(first.cast(pl.String)).otherwise(pl.format("{}-{}", first, last))
        rows = rows.with_columns(first_age=ages).rename({"first_age": "ages"}).drop("last_age")
        # The heading has what all the rows share.
        dull += [key for key in _KEYS if rows[key].n_unique() == 1]
        if "first_year" not in dull:
            rows, dull = rows.rename({"first_year": "year"}), [*dull, "last_year"]
    rows = with_words(rows.drop(dull)).drop(_LEFT_TO_NOTES, strict=False)

    def rounded(name: str) -> pl.Expr:
        stem = name.removesuffix("_lower").removesuffix("_upper")
        # Rare causes and young ages need one more.
        is_small = _DECIMALS.get(stem) == 1 and (rows[stem] < 1).any()
        places = _DECIMALS.get(stem, 2) + is_small
        return pl.col(name).round(places).cast(pl.Decimal(38, places), strict=False)

    return rows.with_columns(map(rounded, rows.select(pl.col(pl.Float64)).columns))


def _is_always(column: pl.Series, usual: object) -> bool:
    return bool(((column.round(9) if column.dtype.is_float() else column).eq_missing(usual)).all())
