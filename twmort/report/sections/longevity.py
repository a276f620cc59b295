"""Life expectancy over time, and by county."""

from twmort.questions.release import Release, Row
from twmort.reference.areas import COUNTIES, NATION
from twmort.report import absence, charts
from twmort.report.blocks import Block, Figure, Section, View, by_sex, labelled, only
from twmort.report.chance import HIGHER, LOWER, NO_DIFFERENCE, Nation
from twmort.report.charts import GREY, RED, SEX_COLOURS, TEAL, Point, Series, points
from twmort.report.sections.common import (
    AGES,
    AT_BIRTH,
    LIMITS,
    YEAR,
    YEARS,
    YEARS_AT,
    YEARS_WITH_INTERVALS,
    main_sex,
    pooled,
)
from twmort.wording.text import Text, number
from twmort.wording.words import SEXES, area_name

TABLE = "mart.life_expectancy"

_TITLE = Text("Life expectancy", "平均壽命")


def section(release: Release) -> Section:
    rows = release.rows(TABLE, "is_default", area_code=NATION, age=list(AGES))
    trend = [_over_time(release, rows)] if rows else [_absent(release, NATION)]
    return Section("life-expectancy", _TITLE, [*trend, *_counties(release)], _lead(rows))


def _absent(release: Release, area: str) -> Block:
    what = Text("life expectancy for {area}", "{area}平均壽命").fill(area=area_name(area))
    needs = absence.DEATHS, absence.POPULATION
    return absence.absent(release, what, "mart.life_table", *needs, area=area)


def _lead(rows: list[Row]) -> Text | None:
    own = only(rows, age=0, sex="both")
    if len(own) < 2:
        return None
    first, last = own[0], own[-1]
    return Text(
        "Life expectancy at birth went from {old} years in {first} to {new} in {last}.",
        "平均壽命由 {first} 年的 {old} 歲，變為 {last} 年的 {new} 歲。",
    ).fill(
        first=first["year"],
        last=last["year"],
        old=number(first["life_expectancy"], 2),
        new=number(last["life_expectancy"], 2),
    )


def _over_time(release: Release, rows: list[Row]) -> Figure:
    official = release.rows(
        "mart.reconciliation", area_code=NATION, measure="life_expectancy", method="annual"
    )

    def view(age: int) -> View:
        series = []
        for sex, name in SEXES.items():
            ours = points(only(rows, age=age, sex=sex), "year", "life_expectancy", LIMITS)
            theirs = points(only(official, age=age, sex=sex), "year", "official")
            label = Text("{sex}, official", "{sex}（官方）").fill(sex=name)
            colour = SEX_COLOURS[sex]
            series += [Series(name, ours, colour), Series(label, theirs, colour, "crosses")]
        return charts.lines(series, YEAR, YEARS_AT[age], 2)

    return Figure(
        Text("Life expectancy in Taiwan", "全國平均壽命的變化"),
        YEARS_WITH_INTERVALS,
        Text(
            "Period life tables by the interior ministry's annual method, closed at 85, with "
            "Chiang's intervals.",
            "依內政部簡易生命表的方法編算（85 歲以上為一組），信賴區間採 Chiang 法。",
        ),
        TABLE,
        rows,
        [labelled(label, view(age)) for age, label in AGES.items() if only(rows, age=age)],
    )


def against_the_nation(
    rows: list[Row], nation: Nation, category: Text, short: bool = False
) -> View:
    """A ranked plot, coloured by whether each gap exceeds chance."""
    gaps = [nation.gap(row) for row in rows]
    kinds = [(1, HIGHER, TEAL), (0, NO_DIFFERENCE, GREY), (-1, LOWER, RED), (None, category, GREY)]
    series = [
        Series(
            name,
            points(
                [row for row, gap in zip(rows, gaps, strict=True) if (gap and gap.sign) == sign],
                *("area_code", "life_expectancy", LIMITS),
                label=lambda code: area_name(code, short),
            ),
            colour,
        )
        for sign, name, colour in kinds
    ]
    line = next((Point(NATION, area_name(NATION), gap.nation) for gap in gaps if gap), None)
    return charts.ranked(series, category, YEARS, 2, line)


def latest_by_county(release: Release) -> list[Row]:
    return release.latest(TABLE, "is_default", area_code=COUNTIES, age=0)


def _counties(release: Release) -> list[Block]:
    rows, nation = latest_by_county(release), Nation(release)
    if not rows:
        return []
    county = Text("County or city", "縣市")
    return [
        Figure(
            pooled(Text("Life expectancy at birth by county", "各縣市平均壽命"), main_sex(rows)[0]),
            YEARS_WITH_INTERVALS,
            Text(
                "Annual tables on up to three years' deaths. Each is compared with the mean of "
                "Taiwan's figures for the same years.",
                "簡易生命表，合併至多三年的死亡數；與全國同期間各年的平均值比較。",
            ),
            TABLE,
            rows,
            by_sex(rows, lambda own: against_the_nation(own, nation, county)),
        )
    ]


def county_trend(release: Release, county: str) -> Block:
    rows, nation = release.rows(TABLE, "is_default", area_code=county, age=0), Nation(release)
    if not rows:
        return _absent(release, county)

    def view(own: list[Row]) -> View:
        gaps = [(row["year"], nation.gap(row)) for row in own]
        theirs = [{"year": year, "nation": gap.nation} for year, gap in gaps if gap]
        series = [
            Series(area_name(county), points(own, "year", "life_expectancy", LIMITS), TEAL),
            Series(area_name(NATION), points(theirs, "year", "nation"), charts.INK, "dash"),
        ]
        return charts.lines(
            series, Text("Last of the years pooled", "合併期間的最後一年"), YEARS, 2
        )

    return Figure(
        Text("{what} over time", "歷年{what}").fill(what=AT_BIRTH),
        YEARS_WITH_INTERVALS,
        Text(
            "Annual tables on the deaths of the year and up to two before it, with Chiang's "
            "intervals. With very few deaths, a table and its interval borrow from the nation's. "
            "Taiwan's line is the mean of its figures for the same years.",
            "簡易生命表，合併當年及前兩年的死亡數，信賴區間採 Chiang 法；"
            "死亡人數極少者借用全國的資訊；全國為同期間各年的平均值。",
        ),
        TABLE,
        rows,
        by_sex(rows, view),
    )
