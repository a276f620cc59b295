"""A place's life expectancy: its latest, its ranks, and its course beside its county's and the nation's."""

from collections.abc import Iterator

from twmort.questions.profiles import ranks
from twmort.questions.release import Release, Row
from twmort.reference.areas import AREAS, COUNTIES, NATION, TOWNSHIPS
from twmort.report.blocks import Card, Cell
from twmort.report.chance import Nation, verdict
from twmort.report.charts import AMBER, INK, TEAL
from twmort.report.places.sheets import Book, Line, Sheet
from twmort.report.provenance import agencies
from twmort.report.sections.common import (
    LOWER,
    UPPER,
    YEAR,
    YEARS,
    YEARS_WITH_INTERVALS,
    marked,
)
from twmort.report.sections.headline import EXPECTANCIES, INTERVAL, flag
from twmort.wording.text import Text, interval, number, years
from twmort.wording.words import SEXES, area_name

_TABLE, _OF_PEOPLE = "mart.life_expectancy", "mart.group_life_table"
_TOWNSHIPS, _COUNTIES = frozenset(TOWNSHIPS), frozenset(COUNTIES)
_TITLE = Text("Life expectancy at birth over time", "歷年平均壽命")
_METHODS = {
    "township": Text(
        "The township's figure is by the small-area estimator, which draws on up to ten years, its "
        "neighbours and like places. A county's pools three years, and Taiwan's is of one.",
        "鄉鎮市區採小區域估計法，參考至多十年的資料及相鄰、相似的地區；縣市合併三年，全國為單一年度。",
    ),
    "area": Text(
        "Annual life tables on the deaths of the year and up to two before it. Taiwan's are of one year.",
        "簡易生命表，合併當年及前兩年的死亡數；全國為單一年度。",
    ),
    "people": Text(
        "The group's default table, on up to three years. TIPD infers deaths from those who leave the "
        "register, which overstates young deaths.",
        "該群體的預設生命表，合併至多三年。TIPD 以戶籍中消失者推定死亡，會高估年輕人的死亡數。",
    ),
}
_IN_TAIWAN = Text("Rank among townships", "全國鄉鎮市區排名")
_IN_COUNTY = Text("Rank in its county", "縣市內排名")
_OF_COUNTIES = Text("Rank among counties", "縣市排名")

# By area and sex, and then by year.
Series = dict[tuple[str, str], dict[int, Row]]


def add(book: Book, release: Release) -> None:
    series: Series = {}
    for row in release.rows(_TABLE, "is_default", age=0):
        series.setdefault((row["area_code"], row["sex"]), {})[row["year"]] = row
    for row in release.rows(_OF_PEOPLE, "is_default", age=0, source="tipd"):
        series.setdefault((row["population_group"], row["sex"]), {})[row["year"]] = row
    nation, ranked = Nation(release), {sex: _ranked(series, sex) for sex in SEXES}
    for code in book.codes:
        for sex in (sex for sex in SEXES if (code, sex) in series):
            own = series[code, sex]
            book.card(code, sex, _latest(own[max(own)], nation))
            for card in ranked[sex].get(code, ()):
                book.card(code, sex, card)
            _over_time(book, code, sex, series)


def _period(row: Row) -> Text:
    of_the_year = row["method"] in ("small_area", "county_standard")
    return years(row["year"] if of_the_year else row["first_year"], row["year"])


def _latest(row: Row, nation: Nation) -> Card:
    gap = nation.gap(row) if "area_code" in row else None
    lines: list[Cell | None] = [
        _period(row),
        INTERVAL.fill(limits=interval(row["lower"], row["upper"], 2)),
        verdict(gap.sign, higher_is_better=True) if gap else None,
        flag(row),
    ]
    return Card(
        EXPECTANCIES[row["sex"]], marked(row, "life_expectancy", 2), Text("years", "歲"), lines
    )


def _ranked(series: Series, sex: str) -> dict[str, list[Card]]:
    """Each level in its last year. A place that lacks that year has no rank."""
    found: dict[str, list[Card]] = {}
    for title, rows in _rivals(series, sex):
        ranked = ranks(rows).values() if len(rows) > 1 else ()
        for row, (place, best, worst) in zip(rows, ranked, strict=False):
            likely = Text("95% interval {best}–{worst}", "95% 區間 第 {best}–{worst} 名")
            among = Text("of {count}", "／{count}").fill(count=len(rows))
            lines = [
                Text("{years}, longest lives first", "{years}，由長至短").fill(years=_period(row)),
                likely.fill(best=best, worst=worst),
                flag(row),
            ]
            shown = marked(row | {"rank": place}, "rank", 0)
            found.setdefault(row["area_code"], []).append(Card(title, shown, among, lines))
    return found


def _rivals(series: Series, sex: str) -> Iterator[tuple[Text, list[Row]]]:
    for title, level in ((_OF_COUNTIES, _COUNTIES), (_IN_TAIWAN, _TOWNSHIPS)):
        held = [own for (code, its_sex), own in series.items() if code in level and its_sex == sex]
        last = max(map(max, held), default=0)
        rows = [own[last] for own in held if last in own]
        yield title, rows
    for county in COUNTIES:
        yield _IN_COUNTY, [row for row in rows if row["area_code"].startswith(county)]


def _over_time(book: Book, code: str, sex: str, series: Series) -> None:
    own = series[code, sex]
    others = [
        (area, colour)
        for area, colour in ((code[:5] * (code in _TOWNSHIPS), AMBER), (NATION, INK))
        if (area, sex) in series
    ]
    beside = [series[area, sex] for area, _ in others]
    cells = [
        [
            str(year),
            marked(row, "life_expectancy", 2),
            number(row["lower"], 2),
            number(row["upper"], 2),
            *(marked(each[year], "life_expectancy", 2) if year in each else "–" for each in beside),
        ]
        for year, row in own.items()
    ]
    rows = [*own.values(), *(each[year] for each in beside for year in own if year in each)]
    last = own[max(own)]
    kind = "township" if code in _TOWNSHIPS else "people" if last["source"] == "tipd" else "area"
    name = (
        Text("This township", "本鄉鎮市區")
        if code in AREAS and kind == "township"
        else area_name(code)
    )
    sheet = Sheet(
        "life-expectancy",
        _TITLE,
        YEARS_WITH_INTERVALS,
        _METHODS[kind],
        _OF_PEOPLE if kind == "people" else _TABLE,
        tuple(agencies(own.values())),
        (YEAR, name, LOWER, UPPER, *(area_name(area) for area, _ in others)),
        "n",
        "lines",
        YEARS,
        (
            Line(1, TEAL, limits=(2, 3)),
            *(Line(4 + i, c, "dash") for i, (_, c) in enumerate(others)),
        ),
    )
    book.figure(code, sex, sheet, cells, rows)
