"""A year's excess deaths by age, and why their sum is not the months'."""

from twmort.questions.release import Release, Row
from twmort.report import charts
from twmort.report.blocks import Block, Figure, View, labelled, only
from twmort.report.charts import TEAL, Series, points
from twmort.report.sections.common import AGE, LIMITS
from twmort.wording.text import SENTENCES, Text, join, number, text
from twmort.wording.words import age_group

_TABLE = "mart.excess_by_age"
_EXCESS = Text("Excess deaths", "超額死亡")
_YEARS_SHOWN = 4


def by_age(release: Release, area: str) -> list[Block]:
    rows = release.rows(_TABLE, "not in_baseline", area_code=area, sex="both")
    years = sorted({row["year"] for row in rows}, reverse=True)[:_YEARS_SHOWN]
    if not years:
        return []
    rows = [row for row in rows if row["year"] in years]

    def view(own: list[Row]) -> View:
        names = {row["age"]: text(age_group(row["age"], row["age_width"])) for row in own}
        series = Series(_EXCESS, points(own, "age", "excess", LIMITS, names.__getitem__), TEAL)
        return charts.columns([series], AGE, _EXCESS, 0)

    latest = only(rows, year=years[0])
    method = Text(
        "Each sex and age is set against a line through its death rates of {first} to {last}.",
        "各性別與年齡組分別以 {first} 至 {last} 年死亡率的趨勢線為預期值。",
    ).fill(first=latest[0]["baseline_first"].year, last=latest[0]["baseline_last"].year)
    return [
        Figure(
            Text("Excess deaths by age", "年齡別超額死亡"),
            Text("Deaths, with 95% intervals", "單位：人；附 95% 區間"),
            join([method, *_against_the_months(release, latest)], SENTENCES),
            _TABLE,
            rows,
            [labelled(text(y), view(own), own) for y in years if (own := only(rows, year=y))],
        )
    ]


def _against_the_months(release: Release, rows: list[Row]) -> list[Text]:
    key = {name: rows[0][name] for name in ("year", "area_code")}
    observed, expected = (sum(row[name] for row in rows) for name in ("observed", "expected"))
    words = Text(
        "In {year} the ages add up to {ages} and the months to {months}. Of the difference, {counted} "
        "is in the deaths counted, as the months may be by registration, and {model} is in those "
        "expected, as the months have one trend for all ages.",
        "{year} 年各年齡合計為 {ages} 人，各月合計為 {months} 人。差額中 {counted} 人來自死亡數"
        "（每月資料可能按登記日期），{model} 人來自預期值（每月模型各年齡共用一個趨勢）。",
    )
    return [
        words.fill(
            year=key["year"],
            ages=number(observed - expected),
            months=number(total["excess"]),
            counted=number(observed - total["observed"], signed=True),
            model=number(total["expected"] - expected, signed=True),
        )
        for total in release.rows("mart.excess_totals", "is_default and is_year", months=12, **key)
    ]
