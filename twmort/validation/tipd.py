"""The views of TIPD's counts. They hold sums only, since their rows are published with a failure."""

from collections.abc import Callable

import polars as pl

from twmort.datasets.group_periods import with_periods
from twmort.datasets.tipd import COUNTS, TIPD, repeats
from twmort.reference.areas import NATION
from twmort.reference.groups import INDIGENOUS
from twmort.warehouse.deliveries import Delivered

_PERIOD = ("file_id", "source", "year", "area_code", "period")
_POPULATION, _LEAVERS = map(pl.col, COUNTS)
_IS_WHOLE = pl.col("population_group") == INDIGENOUS
_END = pl.col("age") + pl.col("age_width").fill_null(1000)
# Rates mean little in fewer person-years than this.
_ENOUGH_FOR_RATES = 2000


def _dated(rows: pl.DataFrame) -> pl.DataFrame:
    return with_periods(rows).with_columns(
        area_code=pl.lit(NATION), period=pl.format("{} to {}", *TIPD.scope)
    )


def _lines(delivered: Delivered) -> pl.DataFrame:
    """What is wrong at a line, without the sex, age or group of whoever is on it."""
    return _dated(delivered.rows).select(
        *_PERIOD,
        "sheet",
        "line",
        "unknown_code",
        complete=_POPULATION.is_not_null() & _LEAVERS.is_not_null(),
        negative=pl.min_horizontal(COUNTS) < 0,
        too_many_leavers=(_LEAVERS > _POPULATION) & (_POPULATION >= 0),
        repeats=repeats("file_id"),
    )


def _periods(delivered: Delivered) -> pl.DataFrame:
    """The whole population of each file and period."""
    sex, age = pl.col("sex"), pl.col("age")

    def people(*conditions: pl.Expr) -> pl.Expr:
        return _POPULATION.filter(_IS_WHOLE, *conditions).sum()

    def having(condition: pl.Expr) -> pl.Expr:
        return people(condition) > 0

    everyone, years = pl.col("everyone"), pl.col("period_years")
    exposure = years * (everyone - pl.col("left") / 2)
    return (
        _dated(delivered.rows)
        .group_by(*_PERIOD, "period_years")
        .agg(
            everyone=people(),
            left=_LEAVERS.filter(_IS_WHOLE).sum(),
            unknown=people(age.is_null() | (sex == "unknown")),
            has_whole=_IS_WHOLE.any(),
            absent_sex=pl.when(~having((sex == "male") & age.is_not_null()))
            .then(pl.lit("male"))
            .when(~having((sex == "female") & age.is_not_null()))
            .then(pl.lit("female")),
            has_all_ages=having(age < 15) & having(_END > 65),
        )
        .with_columns(
            absent_sex=pl.when("has_whole").then("absent_sex"),
            has_all_ages=pl.col("has_all_ages") | ~pl.col("has_whole"),
            rate=pl.when(exposure >= _ENOUGH_FOR_RATES).then(1000 * pl.col("left") / exposure),
            unknown_share=pl.when(everyone > 0).then(pl.col("unknown") / everyone),
        )
        .sort(_PERIOD)
    )


def _ages(delivered: Delivered) -> pl.DataFrame:
    """Each age group that a period uses, against the one before."""
    return (
        _dated(delivered.rows)
        .select(*_PERIOD, "age", "age_width")
        .drop_nulls("age")
        .unique()
        .sort(*_PERIOD, "age", "age_width", nulls_last=True)
        .with_columns(overlaps=(pl.col("age") < _END.shift().over(_PERIOD)).fill_null(False))
    )


def _breakdowns(delivered: Delivered) -> pl.DataFrame:
    """Each dimension's sums against the whole's."""
    dimension = pl.col("population_group").str.split(":").list.first()
    sums = _dated(delivered.rows).group_by(*_PERIOD, dimension=dimension).agg(pl.col(COUNTS).sum())
    is_whole = pl.col("dimension") == INDIGENOUS
    return (
        sums.filter(~is_whole)
        .join(sums.filter(is_whole).drop("dimension"), _PERIOD, suffix="_in_all")
        .with_columns(excess=pl.max_horizontal(pl.col(c) - pl.col(f"{c}_in_all") for c in COUNTS))
        .sort(*_PERIOD, "dimension")
    )


def _pairs(delivered: Delivered) -> pl.DataFrame:
    """Each period of a latest delivery against every other. The newer file answers for a clash."""
    latest = _dated(delivered.slices.filter("latest"))
    start, end = map(pl.col, TIPD.scope)
    same = pl.col("period") == pl.col("period_other")
    return (
        latest.join(latest, how="cross", suffix="_other")
        .filter(pl.col("delivery") >= pl.col("delivery_other"))
        .select(
            *_PERIOD,
            other_period="period_other",
            other_file="file_id_other",
            overlaps=~same
            & (start < pl.col("period_end_other"))
            & (pl.col("period_start_other") < end),
            agrees=~same | (pl.col("digest") == pl.col("digest_other")),
        )
        .sort(*_PERIOD, "other_period", "other_file")
    )


def _replacements(delivered: Delivered) -> pl.DataFrame:
    slices = _dated(delivered.slices)
    replaced = slices.filter(~pl.col("latest")).sort("file_id").unique("period", keep="last")
    return (
        slices.filter("in_force")
        .join(replaced, "period", suffix="_before")
        .select(
            *_PERIOD,
            "total",
            earlier_total="total_before",
            other_file="file_id_before",
            change=(pl.col("total") - pl.col("total_before")).round(3),
        )
        .sort(_PERIOD)
    )


VIEWS: dict[str, Callable[[Delivered], pl.DataFrame]] = {
    "tipd_lines": _lines,
    "tipd_periods": _periods,
    "tipd_ages": _ages,
    "tipd_breakdowns": _breakdowns,
    "tipd_pairs": _pairs,
    "tipd_replacements": _replacements,
}
