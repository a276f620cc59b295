"""Townships' life expectancy: a map, a ranked plot and a table."""

from statistics import median

from twmort.questions.release import Release, Row
from twmort.reference.areas import AREAS, NATION, TOWNSHIPS
from twmort.report import absence, charts
from twmort.report.blocks import Block, Cell, Figure, Section, Table, View, by_sex, only
from twmort.report.chance import Nation, verdict
from twmort.report.charts import AMBER, BLUE, INTERVAL_95, RED, Point, Series, points
from twmort.report.maps import Atlas
from twmort.report.sections import longevity
from twmort.report.sections.common import (
    AT_BIRTH,
    DEATHS,
    LIMITS,
    YEARS,
    YEARS_WITH_INTERVALS,
    dated,
    main_sex,
    marked,
    pooled,
)
from twmort.wording.text import SENTENCES, Text, interval, join, number
from twmort.wording.words import SEXES, area_name

_TITLE, _TOWNSHIP = Text("Townships", "鄉鎮市區"), Text("Township", "鄉鎮市區")
_TABLE = "mart.life_expectancy"
_HEIGHT = 600
_KINDS = {
    None: (Text("Other townships", "其他鄉鎮市區"), BLUE),
    "plains": (Text("Plains indigenous", "平地原住民鄉鎮市"), AMBER),
    "mountain": (Text("Mountain indigenous", "山地原住民鄉區"), RED),
}
_METHOD = Text(
    "Our small-area estimator, which draws on up to ten years and on similar places. A year of "
    "disaster is pooled with the years before it. Where intervals overlap, "
    "the order is uncertain. Taiwan's figure is from its unsmoothed table, "
    "which is built alike.",
    "小區域估計法：借用至多十年的資料及相似地區的資訊；重大災害年度與之前數年合併估計。信賴區間重疊者，排名先後並不確定。"
    "全國值取自口徑相同的未修勻生命表。",
)


def latest(release: Release, county: str = "") -> list[Row]:
    codes = [code for code in TOWNSHIPS if code.startswith(county)]
    return release.latest(_TABLE, "is_default", area_code=codes, age=0)


def _absent(release: Release) -> Block:
    what = Text("townships' life expectancy", "鄉鎮市區平均壽命")
    needs = absence.TOWNSHIP_DEATHS, absence.TOWNSHIP_POPULATION
    return absence.absent(release, what, "mart.small_area_rate", *needs)


def _points(rows: list[Row]) -> list[Point]:
    return points(rows, "area_code", "life_expectancy", LIMITS, area_name)


def section(release: Release, atlas: Atlas) -> Section:
    rows, nation = latest(release), Nation(release)
    drawn = _map(rows, atlas, nation, bool(rows)) or _map(
        longevity.latest_by_county(release), atlas, nation, bool(rows)
    )
    no_map = absence.absent(
        release, Text("the map of townships", "鄉鎮市區地圖"), "", absence.BOUNDARIES
    )
    missing = [] if any(code in TOWNSHIPS for code in atlas.shapes) else [no_map]
    if not rows:
        return Section("townships", _TITLE, [_absent(release), *drawn, *missing])

    def view(own: list[Row]) -> View:
        series = [
            Series(
                name, _points([r for r in own if AREAS[r["area_code"]].indigenous == kind]), colour
            )
            for kind, (name, colour) in _KINDS.items()
        ]
        gap = nation.gap(own[0])
        line = Point(NATION, area_name(NATION), gap.nation) if gap else None
        return charts.ranked(series, _TOWNSHIP, YEARS, 2, line, height=_HEIGHT)

    title = dated(
        Text("Townships ranked by life expectancy", "鄉鎮市區平均壽命排序"), rows[0]["year"]
    )
    ranked = Figure(
        title, YEARS_WITH_INTERVALS, _METHOD, _TABLE, rows, by_sex(rows, view), half=bool(drawn)
    )
    return Section("townships", _TITLE, [*drawn, ranked, *missing], _lead(rows, nation))


def _lead(rows: list[Row], nation: Nation) -> Text:
    own = main_sex(rows)
    low, high = (pick(own, key=lambda row: row["life_expectancy"]) for pick in (min, max))
    signs = [gap.sign for gap in map(nation.gap, own) if gap]
    spread = Text(
        "In {year}, life expectancy ran from {low} years in {last} to {high} in {first}.",
        "{year} 年平均壽命最低為{last}的 {low} 歲，最高為{first}的 {high} 歲。",
    ).fill(
        year=low["year"],
        low=marked(low, "life_expectancy", 2),
        high=marked(high, "life_expectancy", 2),
        last=area_name(low["area_code"]),
        first=area_name(high["area_code"]),
    )
    beyond = Text(
        "Of {count} townships, {above} lie above Taiwan and {below} below it by more than chance.",
        "{count} 個鄉鎮市區中，{above} 個顯著高於全國，{below} 個顯著低於全國。",
    ).fill(count=len(signs), above=signs.count(1), below=signs.count(-1))
    return join([spread, beyond if signs else None], SENTENCES)


def _map(
    rows: list[Row], atlas: Atlas, nation: Nation, half: bool, height: int = _HEIGHT
) -> list[Block]:
    rows = [row for row in rows if row["area_code"] in atlas.shapes]
    if not rows:
        return []

    def view(own: list[Row]) -> View:
        gap = nation.gap(own[0])
        centre = gap.nation if gap else median(row["life_expectancy"] for row in own)
        return atlas.view(_points(own), SEXES[own[0]["sex"]], YEARS, 2, centre, height)

    of_townships = rows[0]["area_code"] in TOWNSHIPS
    title = Text("Map of life expectancy at birth", "平均壽命地圖")
    colours = (
        Text("Years: green above Taiwan's, orange below", "單位：歲；綠色高於全國，橘色低於全國")
        if nation.gap(rows[0])
        else Text(
            "Years: green above the median, orange below",
            "單位：歲；綠色高於中位數，橘色低於中位數",
        )
    )
    method = [
        Text("Our small-area estimator.", "小區域估計法。")
        if of_townships
        else Text(
            "Counties' annual tables. One with very few deaths borrows from the nation's.",
            "各縣市簡易生命表；死亡人數極少者借用全國的資訊。",
        ),
        Text("Grey has no figure.", "灰色表示沒有數值。"),
        Text("Small townships are not named.", "面積較小的鄉鎮市區未標名稱。")
        if atlas.county
        else Text("Choose a place on the map to see its own page.", "點選地圖可查看該地區的專頁。"),
        Text("Kinmen and Matsu are moved closer.", "金門、馬祖的位置經過平移。")
        if atlas.has_insets
        else None,
    ]
    title = dated(title, rows[0]["year"]) if of_townships else pooled(title, rows[0])
    return [
        Figure(title, colours, join(method, SENTENCES), _TABLE, rows, by_sex(rows, view), half=half)
    ]


def of_county(release: Release, county: str, atlas: Atlas) -> Section:
    rows, nation = latest(release, county), Nation(release)
    if not rows:
        return Section("townships", _TITLE, [_absent(release)])
    year, drawn = rows[0]["year"], _map(rows, atlas, nation, half=False, height=740)
    ranked = Figure(
        dated(Text("Townships ranked by life expectancy", "鄉鎮市區平均壽命排序"), year),
        YEARS_WITH_INTERVALS,
        _METHOD,
        _TABLE,
        rows,
        by_sex(rows, lambda own: longevity.against_the_nation(own, nation, _TOWNSHIP, short=True)),
    )
    blocks = [*drawn, ranked, _listed(release, rows, nation)]
    return Section("townships", _TITLE, blocks, _lead(rows, nation))


def _listed(release: Release, rows: list[Row], nation: Nation) -> Figure:
    rates = release.rows(
        "mart.standardised_rate",
        area_code=sorted({row["area_code"] for row in rows}),
        **{"year": rows[0]["year"], "cause": "all", "source": "mohw", "standard": "mohw"},
    )
    by_key = {(rate["area_code"], rate["sex"]): rate for rate in rates}

    def cells(row: Row) -> list[Cell]:
        gap, rate = nation.gap(row), by_key.get((row["area_code"], row["sex"]))
        return [
            area_name(row["area_code"], short=True),
            marked(row, "life_expectancy", 2),
            interval(row["lower"], row["upper"], 2),
            number(gap.years if gap else None, 2, signed=True),
            verdict(gap.sign if gap else None, higher_is_better=True),
            number(rate["deaths"] if rate else None),
            marked(rate, "smr", 2) if rate else "–",
            interval(rate["smr_lower"], rate["smr_upper"], 2) if rate else "–",
        ]

    def view(own: list[Row]) -> View:
        header = [
            _TOWNSHIP,
            AT_BIRTH,
            INTERVAL_95,
            Text("Gap to Taiwan", "與全國差距"),
            "",
            DEATHS,
            "SMR",
            INTERVAL_95,
        ]
        ordered = sorted(own, key=lambda row: -row["life_expectancy"])
        shown = [*own, *only(rates, sex=own[0]["sex"])]
        return View(Table(header, list(map(cells, ordered)), "lrrrn"), rows=shown)

    return Figure(
        dated(Text("Each township's figures", "各鄉鎮市區數據"), rows[0]["year"]),
        Text(
            "Life expectancy in years; an SMR of 1 is Taiwan's level",
            "平均壽命單位：歲；標準化死亡比（SMR）以全國為 1",
        ),
        Text(
            "Life expectancy is by the small-area estimator. Deaths and the standardised mortality "
            "ratio (SMR) are the year's own, unsmoothed.",
            "平均壽命採小區域估計法；死亡人數與 SMR 為當年實際值，未經平滑。",
        ),
        f"{_TABLE}, mart.standardised_rate",
        [*rows, *rates],
        by_sex(rows, view),
    )
