"""The national life table's graduation, and its life expectancies."""

from functools import partial

from twmort.methods.standardisation import PER
from twmort.papers.decennial import Decennial
from twmort.papers.page.drawing import (
    AGE,
    PROBABILITY,
    TWO_SEXES,
    Drawing,
    beside,
    joined,
    points,
    require,
)
from twmort.report import charts
from twmort.report.blocks import View, labelled
from twmort.report.charts import AMBER, BLUE, GREY, INK, Series
from twmort.wording.text import Text
from twmort.wording.words import MOI, SEXES

_YEARS = Text("Years", "歲")
_CURVES = {
    "crude": (Text("Not graduated", "未補整"), GREY, "dots"),
    "whittaker": (Text("Whittaker", "Whittaker 修勻"), BLUE, "dash"),
    "gompertz": (Text("Gompertz", "Gompertz 曲線"), AMBER, "dash"),
    "blended": (Text("The table", "補整後"), INK, "line"),
}


def drawings(paper: Decennial) -> list[Drawing]:
    compared = paper.compared["life_expectancy"]
    return [
        Drawing(
            Text("The probability of dying, 2019–2021", "2019–2021 年的死亡機率"),
            PROBABILITY,
            compared.part.method,
            "mart.graduation",
            [MOI],
            partial(_curves, paper),
            half=True,
        ),
        Drawing(
            Text("Life expectancy by age, 2019–2021", "2019–2021 年各年齡平均餘命"),
            Text("Years; ours and the official table", "單位：歲；本程式與官方生命表"),
            compared.about,
            "mart.life_table",
            [MOI],
            partial(_expectancies, paper),
            half=True,
        ),
    ]


def _curves(paper: Decennial) -> list[View]:
    require(paper.pairs)
    views = []
    for sex in TWO_SEXES:
        rows = paper.curves.filter(sex=sex)
        series = [
            Series(name, points(rows["age"], PER * rows[column].to_numpy()), colour, style)
            for column, (name, colour, style) in _CURVES.items()
        ]
        views.append(labelled(SEXES[sex], charts.lines(series, AGE, PROBABILITY, 1, log=True)))
    return views


def _expectancies(paper: Decennial) -> list[View]:
    views = []
    for sex in TWO_SEXES:
        pairs = [pair for pair in paper.pairs if pair.printed.place[1] == sex]
        series = beside(pairs, lambda pair: int(pair.printed.place[0][1:]))
        views.append(labelled(SEXES[sex], joined(series, AGE, _YEARS, 2)))
    return views
