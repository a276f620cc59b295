"""Whether a gap to an official figure is within its rounding, and if not, what is known to cause it.

A reason holds only for a gap as small as it can cause, so that it hides no larger fault.
"""

import polars as pl

from twmort.products.frames import TABLE_COLUMNS
from twmort.reference.causes import ALL
from twmort.reference.icd import FIRST_ICD10_YEAR

_MEASURE, _YEAR, _CAUSE = pl.col("measure"), pl.col("year"), pl.col("cause")
_GAP, _SHARE = pl.col("gap").abs(), pl.col("relative_gap").abs()
_BY_REGISTER = pl.col("counted_by") == "moi"
_IS_RATE = _MEASURE.str.contains("(rate|sdr)$")
_IN_YEARS = _MEASURE.str.contains("(life_expectancy|gain)$")
_OF_LIFE_TABLE = _IN_YEARS | _MEASURE.is_in([*{*TABLE_COLUMNS, "table_deaths"} - {"deaths"}])

_NEW_RULES_YEAR = 2019
# The new rules choose among diseases, and leave these counts as they were.
_NOT_RESTATED = (ALL, "accidents", "suicide")
# MOHW counts Kinmen and Lienchiang from the first, and MOI's national ages from the end of the second.
_ISLANDS_IN_CAUSES, _ISLANDS_IN_POPULATION = 1994, 1972


def agrees() -> pl.Expr:
    """A workbook's cell may hold more digits than the ministry prints. Only the printed ones count."""
    typed_to_hundredths = pl.col("edition").is_null() & (
        pl.col("official") != pl.col("official").round(1)
    )
    last_digit = (
        pl.when(_MEASURE == "death_probability")
        .then(1e-5)
        .when(_IN_YEARS)
        .then(pl.when(pl.col("official") == pl.col("official").round(1)).then(0.1).otherwise(0.01))
        .when(~_IS_RATE)
        .then(1.0)
        # Printed per thousand, to two decimals.
        .when(_BY_REGISTER & _MEASURE.str.ends_with("crude_rate"))
        .then(1.0)
        # Printed per 100,000 births, to one.
        .when((_MEASURE == "infant_mortality_rate") & (_CAUSE != ALL))
        .then(0.001)
        .when(typed_to_hundredths)
        .then(0.01)
        .otherwise(0.1)
    )
    return last_digit / 2 + 1e-9 >= _GAP


def known_reason() -> pl.Expr:
    """For a figure that does not agree."""
    is_site = pl.col("site").fill_null(ALL) != ALL
    lacks_islands = (
        ((pl.col("coverage") == "partial") & _BY_REGISTER)
        | (_IS_RATE & ~_BY_REGISTER & (_YEAR < _ISLANDS_IN_CAUSES))
        | (_IS_RATE & _BY_REGISTER & (_YEAR == _ISLANDS_IN_POPULATION))
    )
    restated = (
        _YEAR.is_between(FIRST_ICD10_YEAR, _NEW_RULES_YEAR - 1)
        & (pl.col("edition") >= _NEW_RULES_YEAR)
        & ~_CAUSE.is_in(_NOT_RESTATED)
    )
    moved = pl.when(is_site).then(0.1).when(_CAUSE == "cancer").then(0.02).otherwise(0.5)
    reasons = {
        "method": _OF_LIFE_TABLE & (~_IN_YEARS | (_GAP <= 2)),
        "coverage": lacks_islands & (_SHARE <= 0.02),
        "registration": (pl.col("basis") == "registration") & (_SHARE <= 0.02),
        "selection_rules": restated & (moved >= _SHARE),
        "icd_revision": is_site & (_YEAR < FIRST_ICD10_YEAR) & (_SHARE <= 0.1),
        # In these years the ministry's open data have one boy more than its tables.
        "one_infant": _MEASURE.is_in(["infant_deaths", "neonatal_deaths"])
        & _YEAR.is_between(2001, 2004)
        & (_GAP <= 1),
    }
    return pl.coalesce(pl.when(holds).then(pl.lit(name)) for name, holds in reasons.items())
