"""Synthetic people who die at a known hazard, written as TIPD's files might be."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray
from xlsxwriter import Workbook

from twmort.reference.groups import INDIGENOUS

# Four dates of the register, and so three periods, the second of 13 months.
DATES = (date(2008, 12, 31), date(2009, 12, 31), date(2011, 1, 31), date(2012, 1, 31))
# Each group's hazard as a multiple of the base. Regions differ only by chance.
PEOPLES = {"amis": 1.0, "paiwan": 1.3}
REGIONS = ("east", "west")

_SEXES = {"male": 1.0, "female": 0.55}
_CONSTANT, _LEVEL, _SLOPE = 0.0008, 0.00018, 0.08
_OPEN_AGE = 100
_CELL = ("period_start", "period_end", "sex", "age")


def true_hazard(age: ArrayLike, sex: str, people: str = "amis") -> NDArray[np.float64]:
    """Deaths per person-year at an exact age: Makeham's law."""
    base = _CONSTANT + _LEVEL * np.exp(_SLOPE * np.asarray(age))
    return base * _SEXES[sex] * PEOPLES[people]


def simulate(seed: int, size: int = 20_000, dates: Sequence[date] = DATES) -> pl.DataFrame:
    """A row for each of `size` people in each period. Every leaver has died.

    Each period draws its people afresh, from the stationary population of their own hazard.
    """
    random, frames = np.random.default_rng([seed, 4]), []
    for start, end in pairwise(dates):
        sex, people, region = random.integers(2, size=(3, size))
        multiple = np.array([*_SEXES.values()])[sex] * np.array([*PEOPLES.values()])[people]
        age, grid = np.zeros(size), np.linspace(0, 120, 1201)
        for each in np.unique(multiple):
            living = np.exp(-each * _cumulative(grid))
            below = np.cumsum(np.append(0, living[:-1] + living[1:]))
            age[multiple == each] = np.interp(
                random.random((multiple == each).sum()), below / below[-1], grid
            )
        risk = multiple * (_cumulative(age + (end - start).days / 365.25) - _cumulative(age))
        columns = {
            "period_start": start,
            "period_end": end,
            "sex": pl.Series([*_SEXES]).gather(sex),
            "age": np.minimum(age.astype(int), _OPEN_AGE),
            "people": pl.Series([*PEOPLES]).gather(people),
            "region": pl.Series(REGIONS).gather(region),
            "left": random.exponential(size=size) < risk,
        }
        frames.append(pl.DataFrame(columns))
    return pl.concat(frames)


def _cumulative(age: NDArray[np.float64]) -> NDArray[np.float64]:
    return _CONSTANT * age + _LEVEL * np.expm1(_SLOPE * age) / _SLOPE


def for_demo(seed: int, years: range) -> pl.DataFrame:
    """Periods for the last three of the years, the last of them 13 months long."""
    dates = [date(year - 1, 12, 31) for year in years[-3:]]
    return simulate(seed, 60_000, [*dates, date(years[-1] + 1, 1, 31)])


def _counts(persons: pl.DataFrame, *keys: str) -> pl.DataFrame:
    return persons.group_by(keys).agg(population=pl.len(), leavers=pl.col("left").sum()).sort(keys)


def write_tidy(path: Path, persons: pl.DataFrame) -> None:
    """Counts in the tidy layout, which needs no mapping."""
    groups = [pl.lit(INDIGENOUS), *(pl.format(f"{d}:{{}}", d) for d in ("people", "region"))]
    rows = pl.concat(persons.with_columns(population_group=group) for group in groups)
    rows = rows.with_columns(age_width=pl.when(pl.col("age") < _OPEN_AGE).then(1))
    _counts(rows, *_CELL[:2], "population_group", *_CELL[2:], "age_width").write_csv(path)


def write_persons(folder: Path, persons: pl.DataFrame, suffix: str = ".dta") -> str:
    """A Stata or CSV file of coded persons for each period. Returns the mapping, as TOML."""
    periods = []
    for (start, end), rows in persons.group_by(_CELL[:2], maintain_order=True):
        coded = rows.select(
            pid=pl.format("Z{}", pl.int_range(pl.len()) + 100_000_000),
            gender=pl.col("sex").replace_strict({"male": 1, "female": 2}),
            age="age",
            ethnic=pl.col("people").replace_strict({"amis": 1, "paiwan": 3}),
            area=pl.col("region").str.head(1).str.to_uppercase(),
            survive=1 - pl.col("left").cast(pl.Int32),
        )
        path = folder / f"persons_{start}{suffix}"
        if suffix == ".dta":
            labels = {"ethnic": {1: "阿美族", 3: "排灣族"}}
            coded.to_pandas().to_stata(path, write_index=False, version=118, value_labels=labels)
        else:
            coded.write_csv(path)
        periods.append(f'"persons_{start}.*" = [{start}, {end}]')
    amis, paiwan = ("阿美族", "排灣族") if suffix == ".dta" else ("1", "3")
    return f"""
[[tipd.layouts]]
name = "persons"
rows = "persons"
open_age = {_OPEN_AGE}
periods = {{{", ".join(periods)}}}
columns = {{sex = "gender", age = "age", survival = "survive", people = "ethnic", region = "area"}}
codes.sex = {{1 = "male", 2 = "female"}}
codes.survival = {{1 = "survived", 0 = "left"}}
codes.people = {{"{amis}" = "amis", "{paiwan}" = "paiwan"}}
codes.region = {{E = "east", W = "west"}}
"""


def write_counts(folder: Path, persons: pl.DataFrame) -> str:
    """One workbook of counts, in Chinese and with ROC dates. Returns the mapping, as TOML."""
    words = {"male": "男", "female": "女", "amis": "阿美族", "paiwan": "排灣族"}
    words |= {"east": "東部", "west": "西部"}
    rows = _counts(persons, *_CELL, "people", "region").rows()
    with Workbook(folder / "counts.xlsx") as workbook:
        sheet = workbook.add_worksheet("存活")
        sheet.write_row(0, 0, ["SYNTHETIC"])
        sheet.write_row(
            1, 0, ["期初", "期末", "性別", "年齡", "族別", "地區", "期初人數", "除籍人數"]
        )
        for line, (start, end, sex, age, people, region, *counts) in enumerate(rows, 2):
            dates = [f"{day.year - 1911}/{day:%m/%d}" for day in (start, end)]
            label = f"{age}歲{'以上' if age == _OPEN_AGE else ''}"
            cells = [*dates, words[sex], label, words[people], words[region], *counts]
            sheet.write_row(line, 0, cells)
    return """
[[tipd.layouts]]
name = "counts"
rows = "counts"
codes.people = {"阿美族" = "amis", "排灣族" = "paiwan"}
codes.region = {"東部" = "east", "西部" = "west"}
[tipd.layouts.columns]
period_start = "期初"
period_end = "期末"
sex = "性別"
age = "年齡"
people = "族別"
region = "地區"
population = "期初人數"
leavers = "除籍人數"
"""
