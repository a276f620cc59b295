"""Counties' life expectancy against their standardised death rates, and the line through them."""

from dataclasses import replace

import numpy as np

from twmort.products.regression.sdr_panel import sdr
from twmort.questions.release import Release, Row
from twmort.report import absence
from twmort.report.blocks import Block, Figure, View, by_sex, only
from twmort.report.scatter import scatter
from twmort.report.sections.common import YEARS
from twmort.wording.text import Text, number, years
from twmort.wording.words import area_name

_FITS, _INPUTS = "mart.regression", "mart.regression_input"
_SDR = Text("Standardised rate per 100,000", "標準化死亡率（每十萬人口）")


def blocks(release: Release) -> list[Block]:
    fits = release.latest(_FITS, age=0, method="sdr_regression")
    if not fits:
        what = Text("the regression on the standardised rate", "平均壽命對標準化死亡率的迴歸")
        return [absence.absent(release, what, _FITS, absence.DEATHS, absence.POPULATION)]
    first, last = fits[0]["first_year"], fits[0]["last_year"]
    rows = release.rows(
        _INPUTS, year=list(range(first, last + 1)), sex=[fit["sex"] for fit in fits]
    )

    def view(own: list[Row]) -> View:
        counties: dict[tuple[str, int], list[Row]] = {}
        for row in own:
            counties.setdefault((row["area_code"], row["year"]), []).append(row)
        named = [
            (
                Text("{area}, {year}", "{area}，{year} 年").fill(area=area_name(code), year=year),
                float(sdr(np.array([age["deaths"] / age["exposure"] for age in ages]))[0]),
                ages[0]["life_expectancy"],
            )
            for (code, year), ages in counties.items()
            if ages[0]["life_expectancy"] is not None and all(age["exposure"] for age in ages)
        ]
        (level,), (slope,) = (only(fits, sex=own[0]["sex"], term=t) for t in ("intercept", "sdr"))
        line = Text(
            "Life expectancy = {level} {slope} × SDR; R² {fit}",
            "平均壽命 = {level} {slope} × 標準化死亡率；R² {fit}",
        ).fill(
            level=number(level["estimate"], 2),
            slope=number(slope["estimate"], 4, signed=True),
            fit=number(slope["r_squared"], 3),
        )
        drawn = scatter(
            named,
            (level["estimate"], slope["estimate"]),
            Text("County and year", "縣市與年份"),
            _SDR,
            YEARS,
        )
        return replace(drawn, unit=line)

    return [
        Figure(
            Text(
                "Life expectancy against the standardised rate, {years}",
                "平均壽命與標準化死亡率的關係，{years}",
            ).fill(years=years(first, last)),
            _SDR,
            Text(
                "Least squares on the counties, without Kinmen and Lienchiang, as in Yue, Wang and Lu. Each "
                "point pools three years, on the WHO 2000 standard. The line gives a life expectancy "
                "to any township that has a standardised rate.",
                "依余清祥等人的方法，以縣市（不含金門、連江）配適最小平方迴歸；"
                "每點合併三年，採 2000 年 WHO 世界標準人口。"
                "有了這條直線，即可由鄉鎮市區的標準化死亡率推算其平均壽命。",
            ),
            f"{_FITS}, {_INPUTS}",
            rows,
            by_sex(rows, view),
        )
    ]
