"""The figures that the agencies have published, which ours are compared with."""

import polars as pl

from twmort.datasets.dataset import Dataset, Label, Source, Wording
from twmort.datasets.precedence import AGENCY_FIRST, LATER_FILE, Precedence, Tolerance
from twmort.datasets.tidy import Tidy
from twmort.reference.causes import ALL

# Empty where a figure is for no cancer site, and for all ages.
_PARTS = ("site", "age_group")
_FIGURE = ("measure", "year", "area_code", "sex", "cause", "method", "publisher", *_PARTS)
_FIGURE_WORDS = "{measure} for {area_code} in {year}"
# Probabilities are printed to five decimals.
_LAST_DECIMAL = 1e-5


def qualified(rows: pl.DataFrame) -> pl.DataFrame:
    """A site's or an age group's figure gets a measure of its own, so none passes for a cause's."""
    site, ages = pl.col("site") != "", pl.col("age_group") != ""
    bare = pl.col("measure").str.strip_prefix("site_").str.strip_prefix("age_group_")
    return rows.with_columns(
        measure=pl.concat_str(
            pl.when(site).then(pl.lit("site_")),
            pl.when(ages).then(pl.lit("age_group_")),
            pl.when(site | ages).then(bare).otherwise("measure"),
            ignore_nulls=True,
        ),
        cause=pl.when(site).then(pl.lit("cancer")).otherwise("cause"),
    )


def undated(rows: pl.DataFrame) -> pl.DataFrame:
    """Figures that are from no yearly edition."""
    return rows.with_columns(edition=0, table=pl.lit(""))


def _latest_edition(rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each source's figure. Within an edition, some tables round what others do not."""
    rounded = pl.col("value") == pl.col("value").round(2)
    best = rows.sort(-pl.col("edition"), rounded, "table", maintain_order=True)
    return best.unique(["source", *_FIGURE, "age"], keep="first", maintain_order=True)


def _printed(rows: pl.DataFrame) -> pl.DataFrame:
    keys = [key for key in (*_FIGURE, "age") if key not in _PARTS or (rows[key] != "").any()]
    # A tidy file's repeated key is a fault, which printing must not hide.
    rows = _latest_edition(rows) if rows["edition"].sum() else rows
    return rows.select(*keys, "value").sort(keys)


OFFICIAL_FIGURES = Dataset(
    "official_figures",
    Label("Official figures", "官方數字"),
    keys=(*_FIGURE, "age"),
    values=("value",),
    scope=(*_FIGURE, "edition", "table"),
    about=(
        "An `edition` is the last year of a printed `table`. "
        "Of one source's editions the latest counts, whenever it was delivered."
    ),
    types={
        **dict.fromkeys(("method", "publisher", "table", *_PARTS), pl.String),
        "edition": pl.Int16,
    },
    every=None,
    sources=dict.fromkeys(("moi_life_table", "moi_totals", "mohw_summary"), Source()),
    tidy=Tidy(
        reader="counts",
        telltales=(("measure", "value"),),
        defaults={
            "age": "0",
            "cause": ALL,
            "method": "annual",
            **dict.fromkeys(("publisher", *_PARTS), ""),
        },
        finish=lambda rows: undated(qualified(rows)),
        printed=_printed,
    ),
    precedence=Precedence(
        (AGENCY_FIRST, LATER_FILE),
        unit=(*_FIGURE, "age"),
        offered=_latest_edition,
        tolerance=Tolerance(amount=_LAST_DECIMAL),
    ),
    wording=Wording(
        row=_FIGURE_WORDS,
        scope=_FIGURE_WORDS,
        unit=_FIGURE_WORDS + ", sex {sex}, age {age}",
        value=_FIGURE_WORDS,
    ),
)
