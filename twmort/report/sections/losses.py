"""Years of life and earnings lost to each cause."""

from twmort.questions.release import Release, Row
from twmort.reference.areas import NATION
from twmort.report import absence, charts
from twmort.report.blocks import Block, Figure, Section, View, labelled, only
from twmort.report.charts import AMBER, PALETTE, TEAL, Series, points
from twmort.report.sections.common import CAUSE, LIMITS, NAMED_CAUSES, YEAR, dated, looking_ahead
from twmort.report.sections.naming import TOO_FEW, with_enough_behind
from twmort.wording.text import Text, number
from twmort.wording.words import MOHW, MOI, cause_name

_YEARS_LOST, _EARNINGS = "mart.years_lost", "mart.economic_loss"
_SHOWN, _TRACED = 10, 4
# Amounts are in 億, as the agencies give them.
_PER_DOLLAR = 1e-8
_PERSON_YEARS, _MONEY = Text("Person-years", "人年"), Text("NT$ 100 million", "新臺幣億元")
_LIFE, _WORK = Text("Years of life", "預期壽命損失"), Text("Working years", "工作年數損失")
_MEASURES = {"peyll": _LIFE, "wypll": _WORK, "ypll70": Text("Before 70", "70 歲前損失")}
_METHODS = {
    "lifetime": Text("Whole working life", "終身所得法"),
    "published": Text("As published", "不折現簡算法"),
}
_ECONOMY = Text("official statistics of earnings, employment and prices", "薪資、就業及物價統計")


def section(release: Release) -> Section:
    years, earnings = years_lost(release, NATION), _earnings(release)
    lead = None
    if isinstance(years, Figure):
        life, work = (max(years.rows, key=lambda row: row[m]) for m in ("peyll", "wypll"))
        lead = Text(
            "The largest losses in {year}. Years of life: {life}, {lives}. Working years: {work}, {works}.",
            "{year} 年損失壽命最多的死因是{life}（{lives} 人年），損失工作年數最多的是{work}（{works} 人年）。",
        ).fill(
            year=life["year"],
            life=cause_name(life["cause"]),
            lives=number(life["peyll"]),
            work=cause_name(work["cause"]),
            works=number(work["wypll"]),
        )
    return Section(
        "losses", Text("Years lost", "生命損失"), [years, earnings, *_trends(release)], lead
    )


def _largest(rows: list[Row], column: str) -> list[Row]:
    """Those that a view draws. A figure's notes speak of no others."""
    return sorted(rows, key=lambda row: -row[column])[:_SHOWN]


def _top(
    rows: list[Row], column: str, unit: Text, digits: int, colour: str, scale: float = 1
) -> View:
    top = _largest(rows, column)
    drawn = points(top, "cause", column, (f"{column}_lower", f"{column}_upper"), cause_name, scale)
    return charts.bars([Series(unit, drawn, colour)], CAUSE, unit, digits)


def years_lost(release: Release, area: str, half: bool = True) -> Block:
    rows = release.latest(_YEARS_LOST, NAMED_CAUSES, area_code=area, sex="both", basis="observed")
    if not rows:
        what = Text("years of life lost", "生命年數損失")
        needs = absence.CAUSES, absence.POPULATION
        return absence.absent(release, what, _YEARS_LOST, *needs, area=area, half=half)
    named = {
        column: own for column in _MEASURES if (own := with_enough_behind(release, rows, column))
    }
    if not named:
        return TOO_FEW
    return Figure(
        dated(Text("Years lost by cause", "各死因的生命年數損失"), rows[0]["year"]),
        Text(
            "Person-years, both sexes, with 95% intervals", "單位：人年；男女合計，附 95% 信賴區間"
        ),
        Text(
            "Each death counts the life expectancy at its age (PEYLL), the working ages that it "
            "did not reach (WYPLL), or the years short of 70 (YPLL).",
            "每位死亡者分別計入：死亡年齡的平均餘命（PEYLL）、未及度過的工作年數（WYPLL），或距 70 歲的年數（YPLL）。",
        ),
        _YEARS_LOST,
        [row for column, own in named.items() for row in _largest(own, column)],
        [
            labelled(_MEASURES[column], _top(own, column, _PERSON_YEARS, 0, TEAL))
            for column, own in named.items()
        ],
        [MOHW, MOI],
        half=half,
    )


def _earnings(release: Release) -> Block:
    rows = release.latest(_EARNINGS, NAMED_CAUSES, area_code=NATION, sex="both", basis="observed")
    if not rows:
        needs = (
            absence.CAUSES,
            absence.POPULATION,
            absence.EARNINGS,
            absence.EMPLOYMENT,
            absence.PRICES,
        )
        return absence.absent(
            release, Text("earnings lost", "所得損失"), _EARNINGS, *needs, half=True
        )
    by_method = {method: own for method in _METHODS if (own := only(rows, method=method))}
    first = next(iter(by_method.values()))[0]
    return Figure(
        dated(Text("Earnings lost by cause", "各死因的所得損失"), first["year"]),
        Text(
            "NT$ 100 million at {price_year} prices, both sexes",
            "單位：新臺幣億元（{price_year} 年幣值）；男女合計",
        ).fill(price_year=first["price_year"]),
        Text(
            "The human capital method: what the dead would have earned to {age}, discounted at "
            "{discount:g}% with wages growing {growth:g}% a year. The published method of Lin, Liu "
            "and Liu counts 2.5 years in each five, undiscounted. Intervals are for chance alone.",
            "人力資本法：死亡者至 {age} 歲原可獲得的所得，年折現率 {discount:g}%、薪資年增 {growth:g}%。"
            "不折現簡算法依 Lin、Liu 與 Liu 的研究，每五歲組只計 2.5 年且不折現。區間僅反映死亡數的隨機變動。",
        ).fill(
            age=first["retirement_age"],
            discount=100 * first["discount_rate"],
            growth=100 * first["wage_growth"],
        ),
        _EARNINGS,
        [row for own in by_method.values() for row in _largest(own, "loss_ntd")],
        [
            labelled(_METHODS[method], _top(own, "loss_ntd", _MONEY, 1, AMBER, _PER_DOLLAR))
            for method, own in by_method.items()
        ],
        [MOHW, MOI, _ECONOMY],
        half=True,
    )


def _trends(release: Release) -> list[Block]:
    key = {"area_code": NATION, "sex": "both"}
    years = release.rows(_YEARS_LOST, NAMED_CAUSES, basis="standardised", **key)
    money = release.rows(_EARNINGS, NAMED_CAUSES, basis="standardised", method="published", **key)
    measures = [
        ("peyll_per_1000", _LIFE, years, Text("Years per 1,000 people", "每千人損失年數"), 1.0),
        (
            "wypll_per_1000",
            _WORK,
            years,
            Text("Years per 1,000 of working age", "每千名工作年齡人口損失年數"),
            1.0,
        ),
        ("loss_ntd", Text("Earnings", "所得損失"), money, _MONEY, _PER_DOLLAR),
    ]
    views, shown = [], []
    for measure, label, rows, unit, scale in measures:
        rows = [row for row in rows if row[measure] is not None]
        if len({row["year"] for row in rows}) < 2:
            continue
        last = only(rows, year=rows[-1]["year"])
        causes = [r["cause"] for r in sorted(last, key=lambda row: -row[measure])[:_TRACED]]
        ahead = release.rows(
            "mart.loss_forecast", base_year=last[0]["year"], measure=measure, **key
        )
        series = []
        for cause, colour in zip(causes, PALETTE, strict=False):
            past, future = only(rows, cause=cause), looking_ahead(only(ahead, cause=cause))
            name = Text("{cause}, forecast", "{cause}（推估）").fill(cause=cause_name(cause))
            series += [
                Series(cause_name(cause), points(past, "year", measure, scale=scale), colour),
                Series(
                    name,
                    points(future, "year", "value", LIMITS, scale=scale),
                    colour,
                    "dash",
                    False,
                ),
            ]
            shown += [*past, *future]
        views.append(labelled(label, charts.lines(series, YEAR, unit, 1)))
    if not views:
        return []
    return [
        Figure(
            Text("The largest losses over time, and their forecast", "主要死因損失的變化與推估"),
            Text(
                "Standardised, both sexes; dashed lines are forecasts, with 95% prediction intervals",
                "標準化值，男女合計；虛線為推估值，附 95% 預測區間",
            ),
            Text(
                "Each year's death rates applied to Taiwan's population of mid-2000; earnings by the "
                "published method. The coding of causes changed in 2008 and 2019, which can move a series.",
                "將各年死亡率套用於 2000 年年中人口；所得損失採不折現簡算法。"
                "死因分類於 2008 年及 2019 年變更，數列可能因此跳動。",
            ),
            f"{_YEARS_LOST}, {_EARNINGS}, mart.loss_forecast",
            shown,
            views,
            [MOHW, MOI, *[_ECONOMY] * bool(money)],
        )
    ]
