"""Mortality now: the provisional figures and the monthly watch, beside the last final year."""

from math import ceil, floor

from twmort.questions.release import Release, Row
from twmort.reference.areas import COUNTIES, NATION
from twmort.report import charts
from twmort.report.blocks import Badge, Block, Card, Cards, Cell, Figure, Table, View, by_sex, only
from twmort.report.charts import INK, RED, TEAL, Series, points
from twmort.report.provenance import caution
from twmort.report.sections.common import (
    AT_BIRTH,
    DEATHS,
    LIMITS,
    UPPER,
    YEAR,
    YEARS,
    marked,
    month_label,
)
from twmort.report.sections.headline import EXPECTANCIES, INTERVAL, SDR
from twmort.wording.text import SENTENCES, Text, interval, join, number, text, years
from twmort.wording.words import MOI, SEXES, area_name

_PROVISIONAL, _WATCH = "mart.provisional", "mart.mortality_watch"
_LABEL = Text("Provisional", "暫估")
_FINAL = Text("Final for {years}: {value}", "最近確定值（{years}）：{value}")
_ENDED = Text("Provisional for {years}: {value}", "全年暫估值（{years}）：{value}")
EXPECTED, MONTH = Text("Expected", "預期死亡數"), Text("Month", "年月")
SIGNAL, _USUAL = Text("Signal", "警訊"), Text("Usual range", "常態範圍")
OBSERVED, WATCH = Text("Observed", "實際死亡數"), Text("The monthly watch", "每月死亡監測")
WATCH_UNIT = Text("Deaths, with the usual range", "單位：人；附常態範圍")
_YEARS_SHOWN, MONTHS_SHOWN = 12, 60


def cards(release: Release, area: str = NATION) -> list[Block]:
    """The latest provisional year, unless a final one is later, and the newest month."""
    rows, final = _provisional(release, area)
    latest = only(rows, year=rows[-1]["year"]) if rows else []
    # A running year does not hide the whole one before it.
    ended = (
        only(rows, year=rows[-1]["year"] - 1) if rows and rows[-1]["last_month"].month < 12 else []
    )
    found = [
        card(EXPECTANCIES[sex], row, ("life_expectancy", *LIMITS), only(final, sex=sex)[-1:], ended)
        for sex in SEXES
        for row in only(latest, sex=sex)
    ]
    key = {"area_code": area, "sex": "both", "cause": "all", "standard": "mohw"}
    rates = sorted(release.latest("mart.standardised_rate", **key), key=lambda r: r["source"])
    found += [newest_month(release, row) for row in release.latest(_WATCH, area_code=area)[-1:]]
    found += [
        card(SDR, row, ("sdr", "sdr_lower", "sdr_upper"), rates[-1:], ended)
        for row in only(latest, sex="both")
    ]
    return [Cards(found)] if found else []


def figures(release: Release, area: str = NATION) -> list[Block]:
    (rows, final), months = _provisional(release, area), release.rows(_WATCH, area_code=area)
    half = bool(rows and months)
    return [
        *([_expectancy(rows, final, area, half)] if rows else []),
        *([_watch(months[-MONTHS_SHOWN:], half)] if months else []),
        *(_signals(release, months[-1]) if months and area == NATION else []),
    ]


def _provisional(release: Release, area: str) -> tuple[list[Row], list[Row]]:
    """The provisional rows that follow the final ones, and those."""
    final = release.rows("mart.life_expectancy", "is_default", area_code=area, age=0)
    last = final[-1]["year"] if final else 0
    return [r for r in release.rows(_PROVISIONAL, area_code=area) if r["year"] > last], final


def _period(row: Row) -> Text:
    if row["last_month"].month == 12:
        return years(row["year"])
    return Text("Twelve months to {month}", "至 {month} 的十二個月").fill(
        month=f"{row['last_month']:%Y-%m}"
    )


def card(
    label: Text, row: Row, columns: tuple[str, str, str], final: list[Row], ended: list[Row]
) -> Card:
    value, lower, upper = (row[name] for name in columns)
    is_rate = columns[0] == "sdr"
    lines: list[Cell | None] = [
        _period(row),
        INTERVAL.fill(limits=interval(lower, upper, 1)),
        *(
            _ENDED.fill(years=_period(old), value=number(old[columns[0]], 1))
            for old in only(ended, sex=row["sex"])
        ),
        *(
            _FINAL.fill(
                years=years(old.get("first_year") or old["year"], old["year"]),
                value=marked(old, columns[0], 1),
            )
            for old in final
        ),
        Badge(_LABEL, "warn"),
        _other_caution(row),
    ]
    unit = Text("per 100,000", "／十萬人") if is_rate else Text("years", "歲")
    title = Text("{label}, provisional", "{label}（暫估）").fill(label=label)
    return Card(title, number(value, 1), unit, lines)


def _other_caution(row: Row) -> Badge | None:
    why = caution(row | ({"reliability": None} if row["reliability"] == "provisional" else {}))
    return Badge(why, "warn") if why else None


def newest_month(release: Release, row: Row) -> Card:
    verdict = (
        Badge(Text("Signal: more than is usual", "警訊：高於常態範圍"), "bad")
        if row["signal"]
        else Badge(Text("Fewer than is usual", "低於常態範圍"))
        if row["observed"] < row["lower"]
        else Badge(Text("In the usual range", "在常態範圍內"), "good")
    )
    lines: list[Cell | None] = [
        Text("Expected {expected}", "預期 {expected}").fill(expected=number(row["expected"])),
        Text("Usual range {limits}", "常態範圍 {limits}").fill(
            limits=interval(ceil(row["lower"]), floor(row["upper"]), 0)
        ),
        verdict,
        _other_caution(row),
    ]
    if row["area_code"] == NATION and (counties := _of_counties(release, row)):
        count = Text(
            "{signals} of {counties} counties signal", "{counties} 縣市中 {signals} 個有警訊"
        )
        lines.insert(
            2, count.fill(signals=len(only(counties, signal=True)), counties=len(counties))
        )
    title = (
        Text("Deaths registered in {year}-{month:02}", "{year} 年 {month} 月死亡登記數")
        if row["basis"] == "registration"
        else Text("Deaths in {year}-{month:02}", "{year} 年 {month} 月死亡人數")
    ).fill(**row)
    return Card(title, number(row["observed"]), Text("", "人"), lines)


def _of_counties(release: Release, month: Row) -> list[Row]:
    return release.rows(_WATCH, year=month["year"], month=month["month"], area_code=list(COUNTIES))


def _index(row: Row) -> int:
    return int(12 * row["year"] + row["month"] - 1)


def _expectancy(rows: list[Row], final: list[Row], area: str, half: bool) -> Figure:
    final = [row for row in final if row["year"] > rows[-1]["year"] - _YEARS_SHOWN]
    periods = {row["year"]: _period(row) for row in rows if row["last_month"].month != 12}

    def view(own: list[Row]) -> View:
        before = only(final, sex=own[0]["sex"])
        ahead = points(own, "year", "life_expectancy", LIMITS, lambda y: periods.get(y, text(y)))
        series = [
            Series(Text("Final", "確定值"), points(before, "year", "life_expectancy", LIMITS), INK),
            Series(_LABEL, ahead, TEAL, "dash"),
        ]
        return charts.lines(series, YEAR, YEARS, 2)

    method = [
        Text(
            "A provisional year has only its monthly totals. They are corrected for the delay in "
            "registering, and shared among the sexes and ages as earlier years lead one to expect.",
            "暫估年份僅有每月死亡總數；先校正登記時間差，再依以往年份的型態分配至各性別與年齡。",
        ),
        Text(
            "A final figure pools three years, and a provisional one is for twelve months.",
            "確定值合併三年資料，暫估值則為十二個月。",
        )
        if area != NATION
        else None,
    ]
    return Figure(
        Text("{title}, final and provisional", "{title}：確定值與暫估值").fill(title=AT_BIRTH),
        Text("Years, with 95% intervals", "單位：歲；附 95% 區間"),
        join(method, SENTENCES),
        _PROVISIONAL,
        rows,
        by_sex(rows, view),
        [MOI],
        half,
    )


def watch_method(area: str) -> Text:
    method = [
        Text(
            "Each month is expected from the months before it, allowing for season, ageing, office "
            "days and cold. A month above the band is a signal, and is not learnt as normal.",
            "各月預期值僅依之前月份推算，並考量季節、人口老化、上班日數與低溫；"
            "高於區間者為警訊，不會被當成常態。",
        ),
        Text(
            "A county's band is wider than 95%, as 22 counties are watched at once.",
            "因同時監測 22 縣市，縣市的區間寬於 95%。",
        )
        if area != NATION
        else None,
    ]
    return join(method, SENTENCES)


def _watch(months: list[Row], half: bool) -> Figure:
    rows = [row | {"index": _index(row)} for row in months]

    def of(
        own: list[Row], column: str, limits: tuple[str, str] | None = None
    ) -> list[charts.Point]:
        return points(own, "index", column, limits, month_label)

    series = [
        Series(OBSERVED, of(rows, "observed"), INK),
        Series(EXPECTED, of(rows, "expected", LIMITS), TEAL, "dash", band=_USUAL),
        Series(SIGNAL, of(only(rows, signal=True), "observed"), RED, "dots"),
    ]
    return Figure(
        WATCH,
        WATCH_UNIT,
        watch_method(months[0]["area_code"]),
        _WATCH,
        rows,
        [charts.lines(series, MONTH, DEATHS, 0, months=True)],
        [MOI],
        half,
    )


def _signals(release: Release, month: Row) -> list[Block]:
    rows = only(_of_counties(release, month), signal=True)
    cells: list[list[Cell]] = [
        [
            area_name(r["area_code"]),
            marked(r, "observed", 0),
            number(r["expected"]),
            number(floor(r["upper"])),
        ]
        for r in rows
    ]
    header = [Text("County", "縣市"), DEATHS, EXPECTED, UPPER]
    title = Text("Counties that signal in {month}", "{month} 出現警訊的縣市")
    method = Text(
        "The limits allow for 22 counties being watched at once.", "上限已考量同時監測 22 縣市。"
    )
    figure = Figure(
        title.fill(month=month_label(_index(month))),
        Text("Deaths", "單位：人"),
        method,
        _WATCH,
        rows,
        [View(Table(header, cells))],
        [MOI],
    )
    return [figure] if rows else []
