"""The charts of Yue, Wang and Lu."""

from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, ratio
from twmort.papers import sdr_countries
from twmort.papers.comparison import DOT
from twmort.papers.page.drawing import (
    ERROR,
    OURS,
    PUBLISHED,
    TWO_SEXES,
    YEAR,
    Drawing,
    joined,
    points,
    require,
)
from twmort.papers.sdr import Sdr
from twmort.products.regression.sdr_counties import FITTED_COUNTIES
from twmort.products.regression.sdr_panel import sdr
from twmort.products.regression.sdr_regression import BACKCAST_BASE_YEARS, BASE_YEARS
from twmort.report import charts
from twmort.report.blocks import Table, View, labelled
from twmort.report.charts import BLUE, GREY, INK, PALETTE, RED, Point, Series
from twmort.wording.text import SENTENCES, Text, join, number, text
from twmort.wording.words import MOHW, MOI, SEXES, area_name

_SDR = Text("SDR per 100,000", "SDR（每十萬人）")
_AT_BIRTH = Text("Life expectancy at birth (years)", "平均壽命（歲）")
_HMD = Text("Human Mortality Database", "人類死亡資料庫（HMD）")
_STRAIGHT, _PIECEWISE = Text("Straight line", "簡單迴歸"), Text("Three knots", "三個分段點")


def drawings(paper: Sdr) -> list[Drawing]:
    def method(part: str) -> Text:
        return paper.compared[part].about

    rounded = Text(
        "The published line is drawn from its rounded coefficients.",
        "原文的直線依其四捨五入後的係數繪製。",
    )
    return [
        Drawing(
            Text(
                "Figure 4: Counties' life expectancy at birth and SDR",
                "圖 4：各縣市的平均壽命與 SDR",
            ),
            Text("A dot for each county and year", "每點為一個縣市的一年"),
            join([method("table_2"), rounded], SENTENCES),
            "mart.regression_input",
            [MOI, MOHW],
            partial(_counties, paper),
            half=True,
        ),
        Drawing(
            Text("Figures 5 and 6: Backcast error by years ahead", "圖 5、6：各推估年數的回測誤差"),
            ERROR,
            Text(
                "Life expectancy at birth, from each fit on 3, 5 or 7 years within 2000–2020.",
                "在 2000–2020 年內，以每 3、5 或 7 年的資料配適，再估計平均壽命。",
            ),
            "mart.regression_backcast",
            [MOI, MOHW],
            partial(_backcasts, paper),
            half=True,
        ),
        Drawing(
            Text(
                "Figures 7 to 9: Countries' life expectancy at birth and SDR",
                "圖 7 至 9：各國的平均壽命與 SDR",
            ),
            Text("A dot for each country and year", "每點為一個國家的一年"),
            method("table_5"),
            "core.hmd",
            [_HMD],
            partial(_countries, paper),
            half=True,
        ),
        Drawing(
            Text("Figures 10 and 11: Error across countries", "圖 10、11：各國資料的估計誤差"),
            ERROR,
            Text(
                "Each year's lines are fitted on the three years before. The knots are table 5's.",
                "各年皆以前三年的資料配適，分段點固定為表 5 的位置。",
            ),
            "core.hmd",
            [_HMD],
            partial(_country_errors, paper),
            half=True,
        ),
    ]


def _scatter(names: list[Text], x: Floats, y: Floats, lines: list[Series]) -> View:
    dots = [Point(*each) for each in zip(x.tolist(), names, y.tolist(), strict=True)]
    observed = Series(Text("Observed", "觀察值"), dots, GREY, "dots")
    table = Table(
        [Text("Place and year", "地區與年份"), _SDR, _AT_BIRTH],
        [[dot.label, number(dot.x, 1), number(dot.y, 2)] for dot in dots],
    )
    return replace(joined([observed, *lines], _SDR, _AT_BIRTH, 2), table=table)


def _line(name: Text, x: Floats, y: Floats, colour: str, style: str = "line") -> Series:
    vertices = [
        Point(a, text(f"SDR {a:.0f}"), b) for a, b in zip(x.tolist(), y.tolist(), strict=True)
    ]
    return Series(name, vertices, colour, style)


def _counties(paper: Sdr) -> list[View]:
    panel, views = paper.panel, []
    for at, sex in enumerate(TWO_SEXES):
        intercept, slope = (
            next(
                p for p in paper.compared["table_2"].pairs if p.printed.place == (term, "sdr", sex)
            )
            for term in ("intercept", "slope")
        )
        require([slope])
        x = sdr(ratio(panel.deaths, panel.exposure))[:, at, 0]
        y = panel.life_expectancy[:, at, 0]
        known = np.isfinite(x + y)
        names = [
            join([area_name(code), year], DOT) for year in panel.years for code in FITTED_COUNTIES
        ]
        ends = np.array([x[known].min(), x[known].max()])
        lines = [
            _line(OURS, ends, np.polyval(np.array([slope.ours, intercept.ours]), ends), RED),
            _line(PUBLISHED, ends, intercept.published + slope.published * ends, INK, "dash"),
        ]
        view = _scatter([names[i] for i in np.flatnonzero(known)], x[known], y[known], lines)
        views.append(labelled(SEXES[sex], view))
    return views


def _backcasts(paper: Sdr) -> list[View]:
    require(paper.compared["backcasts"].pairs)
    name, views = Text("{index}, {n} base years", "{index}，基底 {n} 年"), []
    fits = [*(("sdr", n) for n in BACKCAST_BASE_YEARS), ("smr", BASE_YEARS)]
    for sex in TWO_SEXES:
        series = []
        for (index, n), colour in zip(fits, PALETTE, strict=False):
            rows = paper.backcasts.filter(
                method=f"{index}_regression", base_years=n, sex=sex, age=0
            )
            means = rows.group_by("horizon").agg(pl.mean("mape")).sort("horizon")
            drawn = points(means["horizon"], means["mape"].to_numpy())
            series.append(Series(name.fill(index=index.upper(), n=n), drawn, colour))
        views.append(
            labelled(SEXES[sex], charts.lines(series, Text("Years ahead", "推估年數"), ERROR, 3))
        )
    return views


def _countries(paper: Sdr) -> list[View]:
    views = []
    for sex in TWO_SEXES:
        rows, _ = paper.countries(sex)
        x, y = rows["sdr"].to_numpy(), rows["life_expectancy"].to_numpy()
        straight, *_, piecewise = sdr_countries.lines(rows)
        lines = []
        for name, line, colour in ((_STRAIGHT, straight, BLUE), (_PIECEWISE, piecewise, RED)):
            vertices = np.array([x.min(), *line.knots[0], x.max()])
            segment = np.searchsorted(line.knots[0], vertices)
            heights = line.intercepts[0, segment] + line.slopes[0, segment] * vertices
            lines.append(_line(name, vertices, heights, colour))
        names = [join(each, DOT) for each in rows["country", "year"].rows()]
        views.append(labelled(SEXES[sex], _scatter(names, x, y, lines)))
    return views


def _country_errors(paper: Sdr) -> list[View]:
    require([p for p in paper.compared["countries"].pairs if p.printed.place[0] == "next_year"])
    views = []
    for sex in TWO_SEXES:
        errors = sdr_countries.backcasts(paper.countries(sex)[0], sdr_countries.YEARS, 1)
        series = [
            Series(name, points(errors["year"], errors[column].to_numpy()), colour)
            for name, column, colour in (
                (_STRAIGHT, "straight", BLUE),
                (_PIECEWISE, "piecewise", RED),
            )
        ]
        views.append(labelled(SEXES[sex], charts.lines(series, YEAR, ERROR, 3)))
    return views
