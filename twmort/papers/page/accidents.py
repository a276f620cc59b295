"""The charts of Lin, Liu and Liu."""

from functools import partial

import numpy as np

from twmort.methods.standardisation import PER
from twmort.papers.accident_rates import AGES, YEARS, Fit
from twmort.papers.accidents import MEASURES, Accidents
from twmort.papers.comparison import label
from twmort.papers.page.drawing import (
    AGE,
    RATE,
    YEAR,
    Drawing,
    beside,
    by_age_group,
    joined,
    points,
    require,
)
from twmort.products.losses.loss_series import LOSS
from twmort.products.losses.valued_deaths import STANDARD
from twmort.report import charts
from twmort.report.blocks import View, labelled
from twmort.report.charts import AMBER, TEAL, Series
from twmort.wording.text import Text, text
from twmort.wording.words import MOHW, MOI

_SOURCES = MOHW, MOI
_TABLE = "core.deaths_by_cause"


def drawings(paper: Accidents) -> list[Drawing]:
    tables = Text(
        "Standardised to Taiwan's population in mid-2000. The notes are with each table below.",
        "以 2000 年臺灣年中人口標準化，附註見下方各表。",
    )
    both = Text("Ours and the published figures", "本程式與發表值")
    return [
        Drawing(
            Text("Figure 1: The standardised death rate", "圖 1：標準化死亡率"),
            RATE,
            Text(
                "Standardised to Taiwan's population in mid-2000.", "以 2000 年臺灣年中人口標準化。"
            ),
            _TABLE,
            _SOURCES,
            partial(_standardised, paper),
            half=True,
        ),
        Drawing(
            Text("Figures 2 to 4: The Lee-Carter model", "圖 2 至 4：Lee-Carter 模式"),
            Text("Log death rate = a + b × k", "對數死亡率 = a + b × k"),
            Text(
                "Weighted least squares, without 1999 and 2009.",
                "加權最小平方法，不含 1999 與 2009 年。",
            ),
            _TABLE,
            _SOURCES,
            partial(_parameters, paper),
            half=True,
        ),
        Drawing(
            Text("Figure 5: Forecast and actual death rates", "圖 5：死亡率的預測值與實際值"),
            RATE,
            Text(
                "Lee-Carter to 2008, with k from the S-curve.",
                "配適至 2008 年的 Lee-Carter 模式，k 以 S 型曲線預測。",
            ),
            _TABLE,
            _SOURCES,
            partial(_forecasts, paper),
            half=True,
        ),
        Drawing(
            Text("Table 5: Earnings lost", "表 5：經濟損失"),
            Text("NT$ 100 million, in 2009 prices", "新臺幣億元，2009 年物價"),
            paper.compared["table_5"].about,
            "mart.economic_loss",
            (
                *_SOURCES,
                Text("statistics of earnings, employment and prices", "薪資、就業及物價統計"),
            ),
            lambda: [_yearly(paper, "table_5", (), MEASURES[LOSS])],
            half=True,
        ),
        Drawing(
            Text("Tables 2 and 3: Years lost", "表 2、表 3：生命與工作年數損失"),
            both,
            tables,
            "mart.years_lost",
            _SOURCES,
            partial(_years_lost, paper),
        ),
    ]


def _standardised(paper: Accidents) -> list[View]:
    years = [year for year in YEARS if year in paper.counts.years]
    if not years:
        raise paper.without_counts(YEARS)
    rates = [PER * np.average(paper.counts.rates(year), weights=STANDARD[-1]) for year in years]
    return [charts.lines([Series(RATE, points(years, rates))], YEAR, RATE, 1)]


def _fit(paper: Accidents) -> Fit:
    if paper.fit is None:
        raise paper.without_counts(YEARS)
    return paper.fit


def _parameters(paper: Accidents) -> list[View]:
    fit = _fit(paper)
    a, b, k = (
        Text("Level by age (a)", "年齡別基數（a）"),
        Text("Change by age (b)", "年齡別變化（b）"),
        Text("Index (k)", "水平指數（k）"),
    )
    calendar = range(fit.years[0], fit.years[-1] + 1)
    return [
        labelled(k, charts.lines([Series(k, points(calendar, fit.model.kt))], YEAR, k, 2)),
        labelled(a, joined([Series(a, by_age_group(AGES, fit.model.ax))], AGE, a, 2)),
        labelled(b, joined([Series(b, by_age_group(AGES, fit.model.bx))], AGE, b, 3)),
    ]


def _forecasts(paper: Accidents) -> list[View]:
    scored = [pair for pair in paper.compared["s_curve"].pairs if pair.printed.place[0].isdigit()]
    require(scored)
    forecast, views = _fit(paper).by_curve(), []
    for year in (int(pair.printed.place[0]) for pair in scored if pair.ours is not None):
        series = [
            Series(Text("Forecast", "預測值"), by_age_group(AGES, PER * forecast[year]), TEAL),
            Series(
                Text("Actual", "實際值"), by_age_group(AGES, PER * paper.counts.rates(year)), AMBER
            ),
        ]
        views.append(labelled(text(year), joined(series, AGE, RATE, 1, log=True)))
    return views


def _years_lost(paper: Accidents) -> list[View]:
    views = []
    for name in ("table_3", "table_2"):
        compared = paper.compared[name]
        for column in dict.fromkeys(pair.printed.place[1] for pair in compared.pairs):
            unit = MEASURES.get(column, MEASURES["peyll"])
            views.append(
                labelled(label(compared.part, column), _yearly(paper, name, (column,), unit))
            )
    return views


def _yearly(paper: Accidents, part: str, column: tuple[str, ...], unit: Text) -> View:
    pairs = [pair for pair in paper.compared[part].pairs if pair.printed.place[1:] == column]
    series = beside(pairs, lambda pair: int(pair.printed.place[0]))
    return charts.lines(series, YEAR, unit, pairs[0].printed.digits)
