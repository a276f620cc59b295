"""Where the nation's death rates turned, and the sites of its deaths from cancer."""

import polars as pl

from twmort.errors import UsageError
from twmort.questions.release import Release, Row
from twmort.questions.trends import trend
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL
from twmort.report import absence, charts
from twmort.report.blocks import (
    Block,
    Cell,
    Figure,
    Note,
    Section,
    Table,
    View,
    by_sex,
    labelled,
    only,
)
from twmort.report.charts import INK, INTERVAL_95, TEAL, Series, points
from twmort.report.sections import headline
from twmort.report.sections.common import CAUSE, DEATHS, LIMITS, YEAR, dated, marked
from twmort.wording.text import Text, interval, number, years
from twmort.wording.words import MOHW, MOI, cause_name, site_name

_TITLE = Text("Trends", "趨勢")
_FOLLOWED = 7
_RATE = Text("Standardised rate per 100,000", "標準化死亡率（每十萬人口）")
_METHOD = Text(
    "Joinpoint regression on the log of the standardised rate. The line may jump where the coding of "
    "causes changed, and years of disaster are left out of it.",
    "以標準化死亡率的對數進行轉折點（joinpoint）迴歸；死因分類變更處容許跳動，重大災害年度不列入配適。",
)
_SITES = "mart.cancer_rate"
SITE_FILES = absence.Supply(
    "core.cancer_deaths",
    Text(
        "Deaths by cancer site: the health ministry's cancer108.txt and the like",
        "癌症部位別死亡數：衛生福利部的 cancer108.txt 等檔案",
    ),
)


def section(release: Release) -> Section:
    leading = headline.leading(only(headline.cause_rates(release, NATION), sex="both"), _FOLLOWED)
    blocks = _trends(release, leading) if leading else []
    what = Text("trends", "死因趨勢")
    if not leading:
        needs = absence.CAUSES, absence.POPULATION
        blocks = [absence.absent(release, what, "mart.standardised_rate", *needs)]
    why = Text("A trend needs four years of causes.", "趨勢至少需要四年的死因統計。")
    return Section("trends", _TITLE, blocks or [Note(absence.title(what), why, tone="absent")])


def _trends(release: Release, leading: list[Row]) -> list[Block]:
    causes = [ALL, *(row["cause"] for row in leading)]
    held = release.rows(
        "mart.standardised_rate", area_code=NATION, sex="both", cause=causes[1], standard="mohw"
    )
    try:
        found = trend(
            release, {"cause": causes, "by": "cause", "year": [row["year"] for row in held]}
        )
    except UsageError:
        return []
    rows = [row | {"coverage": None} for row in found.rows.to_dicts()]
    causes = [cause for cause in causes if only(rows, cause=cause)]

    def view(cause: str) -> View:
        own = found.points.filter(series=cause)
        series = [
            Series(
                Text("Observed", "實際值"),
                points(own.to_dicts(), "year", "value", LIMITS),
                INK,
                "dots",
            )
        ]
        series += [
            Series(
                Text("Fitted, from {year}", "配適值，{year} 年起").fill(year=era["year"][0])
                if at
                else Text("Fitted", "配適值"),
                points(era.to_dicts(), "year", "fitted"),
                TEAL,
                keyed=not at,
            )
            for at, era in enumerate(own.filter(pl.col("fitted").is_not_null()).partition_by("era"))
        ]
        return labelled(
            cause_name(cause), charts.lines(series, YEAR, _RATE, 1), only(rows, cause=cause)
        )

    def change(row: Row) -> list[Cell]:
        period = years(row["first_year"], row["last_year"])
        whole = Text("{period}, on average", "{period}，全期平均").fill(period=period)
        return [
            cause_name(row["cause"]),
            whole if row["segment"] == "all" else period,
            number(row["annual_change"], 1, signed=True),
            interval(row["lower"], row["upper"], 1),
        ]

    header = [
        CAUSE,
        Text("Period", "期間"),
        Text("Change a year (%)", "年變化率（%）"),
        INTERVAL_95,
    ]
    both = Text("Both sexes, with 95% intervals", "男女合計；附 95% 區間")
    # One segment is its own average.
    told = [r for r in rows if r["segment"] != "all" or only(rows, cause=r["cause"], segment="2")]
    changes = View(Table(header, list(map(change, told)), "ln"))
    return [
        Figure(title, both, _METHOD, "twmort trend", rows, views, [MOHW, MOI])
        for title, views in (
            (Text("Trends in the leading causes", "主要死因的趨勢"), list(map(view, causes))),
            (Text("Each period's yearly change", "各期間的年變化率"), [changes]),
        )
    ]


def cancer_sites(release: Release, area: str = NATION) -> list[Block]:
    rows = headline.leading(release.latest(_SITES, area_code=area, standard="mohw"))
    if not rows:
        what = Text("deaths by cancer site", "癌症部位別死亡")
        return [absence.absent(release, what, _SITES, SITE_FILES, absence.POPULATION, area=area)]
    header = [
        "",
        Text("Site", "部位"),
        DEATHS,
        Text("Crude rate", "粗死亡率"),
        headline.SDR,
        INTERVAL_95,
    ]

    def cells(row: Row) -> list[Cell]:
        return [
            str(row["rank"]),
            site_name(row["site"]),
            number(row["deaths"]),
            number(row["crude_rate"], 1),
            marked(row, "sdr", 1),
            interval(row["sdr_lower"], row["sdr_upper"], 1),
        ]

    method = Text(
        "{standard} Sites are ranked by crude rate, and a site of one sex has that sex's rates.",
        "{standard}依粗死亡率排序；單一性別的部位以該性別人口計算。",
    ).fill(standard=headline.RATE_METHOD)
    return [
        Figure(
            dated(Text("Leading cancers", "十大癌症死因"), rows[0]["year"]),
            Text("Rates per 100,000", "死亡率單位：每十萬人口"),
            method,
            _SITES,
            rows,
            by_sex(rows, lambda own: View(Table(header, list(map(cells, own)), "rl"))),
        )
    ]
