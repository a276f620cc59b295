"""Ways to spoil a real delivery's rows, and the tallies that spoiled rows would give."""

import polars as pl

from twmort.datasets import DATASETS
from twmort.validation.belief.tallies import tallies

AGE, SEX, CAUSE, COUNT = (pl.col(name) for name in ("age", "sex", "cause", "count"))
KEYS = ["area_code", "sex", "age", "age_width", "cause"]


def _changed(rows, where, **columns):
    """The spoiled rows, and the count in those that were touched."""
    changes = {name: pl.when(where).then(new).otherwise(name) for name, new in columns.items()}
    return rows.with_columns(**changes), rows.filter(where)["count"].sum()


def swap_sexes(rows, where, random):
    return _changed(rows, where, sex=SEX.replace({"male": "female", "female": "male"}))


def swap_causes(rows, where, random):
    """Any two of the fifteen leading causes there."""
    leading = rows.filter(where).group_by("cause").agg(COUNT.sum()).sort("count", "cause")
    first, second = random.choice(leading["cause"].to_list()[-15:], 2, replace=False).tolist()
    swapped = CAUSE.replace({first: second, second: first})
    return _changed(rows, where & CAUSE.is_in([first, second]), cause=swapped)


def displace_ages(rows, where, random):
    """From age five, by one or two groups. The youngest and the oldest group keep what they had."""
    years = int(random.choice([-10, -5, 5, 10]))
    top = rows["age"].max()
    age = (AGE // 5 * 5 + years).clip(5, top)
    return _changed(rows, where & (AGE >= 5), age=age, age_width=pl.when(age < top).then(5))


def multiply(rows, where, random):
    return _changed(rows, where, count=COUNT * float(random.choice([0.5, 1.5, 2, 3, 10])))


def in_thousands(rows, where, random):
    return _changed(rows, where, count=COUNT / 1000)


def repeat(rows, where, before):
    return pl.concat([rows.filter(~where), before.filter(where)]), rows.filter(where)["count"].sum()


def retallied(tallied, dataset, year, month, rows):
    """The dataset's tallies, with these rows in place of that period's, summed as staging would."""
    old = tallied[dataset]
    code = pl.col("area_code")
    period = (pl.col("year") == year) & pl.col("month").eq_missing(month)
    own = period & (pl.col("summed") | code.is_in(rows["area_code"].unique().implode()))
    arrays = [name for name in ("total", "by_age", "sudden", "bounds", "by_cause") if name in old]
    units = old.filter(own).drop(arrays).with_row_index("unit")
    wholes = (
        rows.with_columns(area) for area in (code.str.head(5), pl.lit("TW").alias("area_code"))
    )
    sums = [each.join(units.filter("summed"), "area_code", "semi") for each in wholes]
    cells = pl.concat([rows, *sums])
    if dataset == "deaths_by_cause":
        cells = pl.concat([cells, cells.with_columns(cause=pl.lit("all"))])
    cells = cells.join(units.select("area_code", "unit"), "area_code")
    return pl.concat([old.filter(~own), tallies(DATASETS[dataset], units, cells)])
