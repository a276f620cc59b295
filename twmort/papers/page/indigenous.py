"""The charts of Wang, Yue and Wang."""

from contextlib import suppress
from functools import partial

from twmort.methods.standardisation import PER
from twmort.papers.comparison import DOT, Missing
from twmort.papers.indigenous import WORDS, Indigenous
from twmort.papers.indigenous_tables import EAST, GROUPS, YEARS
from twmort.papers.page.drawing import (
    AGE,
    ERROR,
    OURS,
    PROBABILITY,
    PUBLISHED,
    RATE,
    TWO_SEXES,
    Drawing,
    by_age_group,
    joined,
    points,
    require,
)
from twmort.reference.groups import INDIGENOUS
from twmort.report import charts
from twmort.report.blocks import View, labelled
from twmort.report.charts import GREY, PALETTE, TEAL, Point, Series
from twmort.wording.text import Text, join
from twmort.wording.words import DEATH_SOURCES, MOI, SEXES


def drawings(paper: Indigenous) -> list[Drawing]:
    tipd = DEATH_SOURCES["tipd"]
    return [
        Drawing(
            Text("Figure 5: Death rates by age, 2015", "圖 5：2015 年的年齡別死亡率"),
            RATE,
            Text(
                "Not graduated. Indigenous people are drawn only if the release has TIPD.",
                "未經修勻。本版有 TIPD 資料時才繪出原住民。",
            ),
            "core.deaths",
            [MOI, *tipd[: paper.evidence.release.has("core.group_counts")]],
            partial(_rates, paper),
            half=True,
        ),
        Drawing(
            Text(
                "Figures 16 and 17: Graduated tables by people", "圖 16、17：各族修勻後的死亡機率"
            ),
            PROBABILITY,
            paper.compared["table_9"].part.method,
            "core.group_counts",
            tipd,
            partial(_graduated, paper),
            half=True,
        ),
        Drawing(
            Text("Table 4: Errors of graduation", "表 4：修勻誤差"),
            ERROR,
            paper.compared["table_4"].part.method,
            "mart.graduation_study",
            [MOI],
            partial(_study, paper),
        ),
    ]


def _rates(paper: Indigenous) -> list[View]:
    year = YEARS[-1:]
    pools = {"nation": paper.populations.pool("nation", year)}
    for name in (EAST, INDIGENOUS):
        with suppress(Missing):
            pools[name] = paper.populations.pool(name, year)
    views = []
    for at, sex in enumerate(TWO_SEXES):
        series = [
            Series(WORDS[name], by_age_group(pool.ages, PER * pool.rates(pool.ages)[at]), colour)
            for (name, pool), colour in zip(pools.items(), PALETTE, strict=False)
        ]
        views.append(labelled(SEXES[sex], joined(series, AGE, RATE, 1, log=True)))
    return views


def _graduated(paper: Indigenous) -> list[View]:
    require(paper.compared["table_9"].pairs)
    tables = {}
    for group in GROUPS:
        with suppress(Missing):
            tables[group], _ = paper.table(group, "whittaker_ratio", True)
    views = []
    for at, sex in enumerate(TWO_SEXES):
        series = [
            Series(
                WORDS[group],
                points(table.ages[:-1], PER * table.death_probability[0, at, :-1]),
                colour,
            )
            for (group, table), colour in zip(tables.items(), PALETTE, strict=False)
        ]
        views.append(labelled(SEXES[sex], charts.lines(series, AGE, PROBABILITY, 1, log=True)))
    return views


def _study(paper: Indigenous) -> list[View]:
    pairs, views = paper.compared["table_4"].pairs, []
    require(pairs)
    for scenario in dict.fromkeys(pair.printed.place[0] for pair in pairs):
        named = [
            (join((WORDS[word] for word in pair.printed.place[1:]), DOT), pair)
            for pair in pairs
            if pair.printed.place[0] == scenario
        ]
        series = [
            Series(
                OURS, [Point(n, n, pair.ours) for n, pair in named if pair.ours is not None], TEAL
            ),
            Series(PUBLISHED, [Point(n, n, pair.published) for n, pair in named], GREY),
        ]
        views.append(
            labelled(WORDS[scenario], charts.bars(series, Text("Method", "方法"), ERROR, 2))
        )
    return views
