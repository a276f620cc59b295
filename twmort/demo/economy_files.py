"""The synthetic country's prices and employment in the statistics office's layouts, and its earnings."""

from pathlib import Path

import numpy as np
import polars as pl

from twmort.demo.country import Country
from twmort.demo.moi_files import Rows, save_workbook
from twmort.products.frames import age_axis
from twmort.reference.eras import ROC_OFFSET
from twmort.settings.losses import Losses

_AGES = np.arange(15, 70, 5)
_PARTICIPATION = np.array([0.1, 0.52, 0.86, 0.84, 0.82, 0.8, 0.75, 0.65, 0.5, 0.31, 0.08])
_UNEMPLOYMENT = np.array([10.0, 11.0, 6.5, 4.0, 3.3, 3.0, 2.8, 2.5, 2.2, 1.5, 0.3])
_PAY = np.array([0.4, 0.6, 0.85, 1.0, 1.1, 1.15, 1.2, 1.2, 1.15, 1.1, 0.9])


def write(folder: Path, country: Country) -> None:
    random, years = np.random.default_rng([country.seed, 7]), country.years
    base = Losses().price_year
    priced = np.arange(min(years[0], base), max(years[-1], base) + 1)
    index = 90 * np.cumprod(1 + random.normal(0.012, 0.008, priced.size))
    prices: Rows = [["", "消費者物價基本分類指數"], ["統計期", "總指數"]]
    prices += [[f"{y - ROC_OFFSET}年", round(i, 2)] for y, i in zip(priced, index, strict=True)]
    save_workbook(folder / "cpi.xlsx", {"Sheet1": prices})

    employed: Rows = [
        ["就業者按年齡分"],
        ["單位：千人"],
        ["年月別", "總計", *(f"{age} ～" for age in _AGES[:-1]), "65歲"],
        ["", "", *(f"{age + 4} 歲" for age in _AGES[:-1]), "以上"],
    ]
    groups = [*(f"age_{age}-{age + 4}" for age in _AGES[:-1]), "age_65_over"]
    rates = [",".join(["項目別_Iterm", "總計_Total", *groups])]
    for year in years:
        people = np.add.reduceat(country.population[year].sum(axis=(0, 1)), _AGES)
        unemployed = _UNEMPLOYMENT * random.lognormal(0, 0.1)
        thousands = np.round(people * _PARTICIPATION * (1 - unemployed / 100) / 1000)
        employed.append([f"{year - ROC_OFFSET}年平均", thousands.sum(), *thousands])
        overall = np.average(unemployed, weights=people * _PARTICIPATION)
        rates.append(",".join([str(year), *(f"{rate:.2f}" for rate in (overall, *unemployed))]))
    save_workbook(folder / "就業者按年齡分.xlsx", {"table09": employed})
    (folder / "人力資源調查失業率.csv").write_text("\n".join([*rates, ""]), encoding="utf-8")

    mean = np.round(500_000 * np.cumprod(1 + random.normal(0.015, 0.01, len(years))))
    means = pl.DataFrame({"year": list(years), "annual_earnings": mean})
    profile = age_axis(_AGES).select(
        pl.lit(years[-1]).alias("year"), pl.all(), annual_earnings=np.round(mean[-1] * _PAY)
    )
    earnings = pl.concat([means, profile], how="diagonal_relaxed").select(profile.columns)
    earnings.cast(pl.Int64).write_csv(folder / "earnings.csv")
