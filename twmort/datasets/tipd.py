"""Those in the indigenous register at a period's start, by their age then, and those gone by its end."""

import polars as pl

from twmort.datasets.belief import Belief, Limits
from twmort.datasets.dataset import Dataset, Label, Source
from twmort.datasets.group_periods import KEYS, MIDPOINT, PERIOD, group_periods, with_periods
from twmort.datasets.precedence import Precedence
from twmort.datasets.tidy import Tidy
from twmort.reference.areas import NATION
from twmort.reference.groups import INDIGENOUS

# Every layout is the one source, so that any of them replaces a period delivered in another.
SOURCE = "tipd"
COUNTS = ("population", "leavers")
_IS_WHOLE = pl.col("population_group") == INDIGENOUS


class _Register(Dataset):
    """Its breakdowns repeat the whole, which alone is counted."""

    def total(self) -> pl.Expr:
        return pl.col("population").filter(_IS_WHOLE).sum()

    def span(self, rows: pl.DataFrame) -> str:
        return f"{rows['period_start'].min()!s} to {rows['period_end'].max()!s}"

    def count(self, rows: pl.DataFrame) -> float | None:
        return super().count(rows.filter(_IS_WHOLE))


def repeats(*within: str) -> pl.Expr:
    """Whether a sheet has given the row's key before. A workbook's sheets add up."""
    return ~pl.struct(*within, "sheet", "part", "unknown_code", *KEYS).is_first_distinct()


def _summed(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by(KEYS).agg(pl.col(COUNTS).sum()).sort(KEYS, nulls_last=True)


def _as_counts(rows: pl.DataFrame) -> pl.DataFrame:
    """The whole group, in each year's first period."""
    start = pl.col("period_start")
    return (
        with_periods(rows.filter(_IS_WHOLE))
        .filter(start == start.min().over("year"))
        .with_columns(pl.col("leavers") / pl.col("period_years"), area_code=pl.lit(NATION))
    )


TIPD = _Register(
    "tipd",
    Label("TIPD's indigenous register", "TIPD 原住民人口"),
    keys=KEYS,
    # `unknown_code` has words for a value that a row's layout gives no meaning, or else is null.
    values=(*COUNTS, "unknown_code"),
    scope=PERIOD,
    about="A period is filed under the year that holds its midpoint.",
    types={
        **dict.fromkeys(PERIOD, pl.Date),
        "population_group": pl.String,
        "unknown_code": pl.String,
    },
    day=MIDPOINT,
    every=None,
    sources={SOURCE: Source()},
    tidy=Tidy(
        reader="own",
        telltales=(("population_group", "leavers"),),
        defaults={"unknown_code": None},
        unprintable={
            "{unknown_code} is not a known code": pl.col("unknown_code").is_not_null(),
            "a count is blank or marked as missing": pl.any_horizontal(pl.col(COUNTS).is_null()),
            "a count is negative": pl.any_horizontal(pl.col(COUNTS) < 0),
            "there are more leavers than people": pl.col("leavers") > pl.col("population"),
            "the row has the same key as an earlier one": repeats(),
        },
        printed=_summed,
    ),
    precedence=Precedence(tolerance=None),
    counted="leavers",
    # People also join and leave the register as the law on indigenous status changes.
    belief=Belief(
        {"population": "indigenous people", "leavers": "indigenous leavers a year"},
        {"population": Limits(1.15, 1.4), "leavers": Limits(1.4, 1.7)},
        as_counts=_as_counts,
        stocks=("population",),
    ),
    tables=("group_counts",),
    for_core=lambda rows, settings: group_periods(
        rows, settings["tipd"]["leavers_not_dead"], settings["tipd"]["min_cell_size"]
    ),
)
