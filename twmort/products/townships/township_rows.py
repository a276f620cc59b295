"""Townships' life expectancies as table rows."""

import numpy as np
import polars as pl

from twmort.methods.arrays import Flags, Floats, Ints
from twmort.methods.intervals import normal_quantile
from twmort.products.counts import SEXES, Notes
from twmort.products.frames import area_axis, long_frame
from twmort.products.life_tables.life_table import LONGEST_LIFE, REPORTED_AGES, WIDE_INTERVAL
from twmort.products.pooling import deaths_source
from twmort.products.register_deaths import UNSCALED
from twmort.products.townships.history import AGES, History
from twmort.reference.areas import TOWNSHIPS

# With fewer deaths of its own behind it, a township's figure is mostly its county's.
MOSTLY_BORROWED = 50
REPORTED = np.searchsorted(AGES, REPORTED_AGES)
CELL = ["area_code", "sex", "age"]


def describe(past: History, rows: Ints, years: int) -> pl.DataFrame:
    """Of figures that rest on the last of these `years`."""
    codes = [TOWNSHIPS[row] for row in rows]
    held = [
        {
            year: notes[code]
            for year, notes in zip(past.years[-years:], past.notes[-years:], strict=True)
            if code in notes
        }
        for code in codes
    ]
    return area_axis(
        codes, [Notes().union(*each.values()) - {UNSCALED} for each in held]
    ).with_columns(
        source=pl.Series([deaths_source(each.values()) for each in held]),
        first_year=pl.Series([min(each) for each in held]),
        last_year=past.years[-1],
        year=past.years[-1],
    )


def rows_of(
    about: pl.DataFrame, value: Floats, standard_error: Floats, cautions: dict[str, Flags]
) -> pl.DataFrame:
    """The arrays are by township, sex and age. The limits stop where a life expectancy does."""
    value, margin = value[..., REPORTED], normal_quantile(0.95) * standard_error[..., REPORTED]
    reasons = cautions | {"wide_interval": 2 * margin > WIDE_INTERVAL}
    return long_frame(
        [about, {"sex": SEXES}, {"age": REPORTED_AGES}],
        life_expectancy=value,
        lower=np.maximum(value - margin, 0.0),
        upper=np.minimum(value + margin, LONGEST_LIFE - np.array(REPORTED_AGES)),
        reliability=np.select(list(reasons.values()), list(reasons), "reliable"),
    )


def possible(rows: pl.DataFrame) -> pl.DataFrame:
    """A method has no row where it gives no possible figure, or no measure of the figure's error."""
    measured = pl.col("upper").is_finite() & (pl.col("upper") - pl.col("lower") > 1e-6)
    lifelike = (pl.col("life_expectancy") + pl.col("age") <= LONGEST_LIFE).all().over(CELL[:2])
    return rows.filter(measured & lifelike)
