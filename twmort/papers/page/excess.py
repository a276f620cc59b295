"""The health ministry's chart of excess and COVID-19 deaths by month."""

from functools import partial

import polars as pl

from twmort.papers.comparison import label
from twmort.papers.excess import AS_PRINTED, REFITTED, Excess
from twmort.papers.page.drawing import Drawing, require
from twmort.report import charts
from twmort.report.blocks import View, labelled
from twmort.report.charts import INK, PURPLE, TEAL, Series
from twmort.settings.excess import month_text
from twmort.wording.text import Text, text
from twmort.wording.words import MOI

_DEATHS = Text("Deaths", "死亡人數")
_MODELS = {"refitted": REFITTED, "as_printed": AS_PRINTED}


def drawings(paper: Excess) -> list[Drawing]:
    method = Text(
        "Expected deaths are by table 1's model. The notes on the totals below apply here too.",
        "預期死亡數依表 1 的模型計算；下方期間合計的附註同樣適用。",
    )
    sources = [
        MOI,
        Text("daily temperatures", "每日氣溫"),
        Text("reported COVID-19 deaths", "COVID-19 死亡通報數"),
    ]
    charted = {
        Text("Excess and COVID-19 deaths by month", "每月超額死亡與 COVID-19 死亡"): {
            "excess": (Text("Excess", "超額死亡"), TEAL),
            "covid_deaths": (Text("COVID-19", "COVID-19 死亡"), PURPLE),
        },
        Text("Deaths and expected deaths by month", "每月實際與預期死亡數"): {
            "observed": (Text("Actual", "實際死亡數"), INK),
            "expected": (Text("Expected", "預期死亡數"), TEAL),
        },
    }
    return [
        Drawing(
            title,
            _DEATHS,
            method,
            "mart.excess_deaths",
            sources,
            partial(_months, paper, columns),
            half=True,
        )
        for title, columns in charted.items()
    ]


def _months(paper: Excess, columns: dict[str, tuple[Text, str]]) -> list[View]:
    totals, views = paper.compared["totals"], []
    require(totals.pairs)
    for word, model in _MODELS.items():
        rows = paper.months(model).select("period", pl.col(*columns)).sort("period").to_dicts()
        series = [
            Series(
                name,
                charts.points(rows, "period", column, label=lambda m: text(month_text(m))),
                colour,
            )
            for column, (name, colour) in columns.items()
        ]
        if rows:
            view = charts.lines(series, Text("Month", "年月"), _DEATHS, 0, months=True)
            views.append(labelled(label(totals.part, word), view))
    return views
