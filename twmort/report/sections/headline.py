"""The latest figures for the nation or a county."""

from twmort.questions.profiles import FEWEST_NAMED
from twmort.questions.release import Release, Row
from twmort.reference.areas import NATION
from twmort.report import absence
from twmort.report.blocks import (
    MARK,
    Badge,
    Block,
    Card,
    Cards,
    Cell,
    Figure,
    Table,
    View,
    by_sex,
    only,
)
from twmort.report.chance import Nation, verdict
from twmort.report.provenance import caution
from twmort.report.sections.common import AT_BIRTH, CAUSE, DEATHS, dated, marked
from twmort.wording.text import SPACE, Text, interval, join, number, years
from twmort.wording.words import MOHW, SEXES, cause_name

LEADING = 10

_RATES = "mart.standardised_rate"
INTERVAL = Text("95% interval {limits}", "95% 區間 {limits}")
_CHANGE = Text("{change} on {year}", "較 {year} 年 {change}")
_AGAINST = Text("Taiwan {nation}; gap {gap}", "全國 {nation}，差距 {gap}")
_COUNTED = {
    "moi": Text("Household register, by date of death", "戶籍統計，按發生日期"),
    "mohw": Text("Cause-of-death files", "死因統計"),
}
EXPECTANCIES = {
    "both": AT_BIRTH,
    "male": Text("Life expectancy, men", "男性平均壽命"),
    "female": Text("Life expectancy, women", "女性平均壽命"),
}
SDR = Text("Standardised rate", "標準化死亡率")
RATE_METHOD = Text(
    "Directly standardised to the health ministry's version of the WHO 2000 population.",
    "以衛福部採用的 2000 年 WHO 世界標準人口直接標準化。",
)


def cards(release: Release, area: str = NATION) -> list[Block]:
    found = [*_expectancies(release, area), *_deaths(release, area)]
    if found:
        return [Cards(found)]
    what = Text("headline figures", "重點數字")
    return [absence.absent(release, what, _RATES, absence.DEATHS, absence.POPULATION, area=area)]


def flag(row: Row) -> Badge | None:
    why = caution(row)
    return Badge(join([MARK, why], SPACE), "warn") if why else None


def _expectancies(release: Release, area: str) -> list[Card]:
    rows = release.rows("mart.life_expectancy", "is_default", area_code=area, age=0)
    nation, found = Nation(release), []
    for sex in SEXES:
        for row in only(rows, sex=sex)[-1:]:
            lines: list[Cell | None] = [
                years(row["first_year"], row["last_year"]),
                INTERVAL.fill(limits=interval(row["lower"], row["upper"], 2)),
            ]
            if area == NATION:
                for old in only(rows, sex=sex, year=row["year"] - 1):
                    change = number(row["life_expectancy"] - old["life_expectancy"], 2, signed=True)
                    lines.append(_CHANGE.fill(change=change, year=old["year"]))
            elif gap := nation.gap(row):
                against = _AGAINST.fill(
                    nation=number(gap.nation, 2), gap=number(gap.years, 2, True)
                )
                lines += [against, verdict(gap.sign, higher_is_better=True)]
            label = EXPECTANCIES[sex]
            value = marked(row, "life_expectancy", 2)
            found.append(Card(label, value, Text("years", "歲"), [*lines, flag(row)]))
    return found


def _deaths(release: Release, area: str) -> list[Card]:
    """The latest year's, by the register if both ministries have it."""
    rows = release.rows(_RATES, area_code=[area, NATION], sex="both", cause="all", standard="mohw")
    own = only(rows, area_code=area)
    if not own:
        return []
    row = max(own, key=lambda each: (each["year"], each["source"] == "moi"))
    period = years(row["year"])
    counts: list[Cell | None] = [period, _COUNTED.get(row["source"])]
    rates: list[Cell | None] = [
        period,
        INTERVAL.fill(limits=interval(row["sdr_lower"], row["sdr_upper"], 1)),
    ]
    for old in only(own, year=row["year"] - 1, source=row["source"]):
        for lines, column in [(counts, "deaths"), *[(rates, "sdr")] * (area == NATION)]:
            if old[column]:
                change = number(100 * (row[column] / old[column] - 1), 1, signed=True) + "%"
                lines.append(_CHANGE.fill(change=change, year=old["year"]))
    for nation in only(rows, area_code=NATION, year=row["year"], source=row["source"]):
        if area != NATION:
            gap = number(row["sdr"] - nation["sdr"], 1, signed=True)
            against = _AGAINST.fill(nation=number(nation["sdr"], 1), gap=gap)
            sign = (row["sdr_lower"] > nation["sdr"]) - (row["sdr_upper"] < nation["sdr"])
            rates += [against, verdict(sign, higher_is_better=False)]
    doubted = "doubts" in row
    return [
        Card(
            DEATHS,
            number(row["deaths"]) + MARK * doubted,
            Text("", "人"),
            [*counts, *[flag(row)] * doubted],
        ),
        Card(SDR, marked(row, "sdr", 1), Text("per 100,000", "／十萬人"), [*rates, flag(row)]),
    ]


def cause_rates(release: Release, area: str) -> list[Row]:
    """Every cause's rates as the health ministry publishes them, in the last year that has causes."""
    key = {"area_code": area, "source": "mohw", "standard": "mohw"}
    ranked = release.latest(_RATES, "rank = 1", **key)
    return release.rows(_RATES, year=ranked[0]["year"], **key) if ranked else []


def leading(rows: list[Row], most: int = LEADING) -> list[Row]:
    """Those that may be named."""
    kept = (r for r in rows if r["rank"] and r["rank"] <= most and r["deaths"] >= FEWEST_NAMED)
    return sorted(kept, key=lambda row: row["rank"])


def leading_causes(release: Release) -> list[Block]:
    rows = leading(cause_rates(release, NATION))
    if not rows:
        return []
    year = rows[0]["year"]
    earlier = release.rows(_RATES, year=year - 1, area_code=NATION, source="mohw", standard="mohw")
    before = {(row["sex"], row["cause"]): row["sdr"] for row in earlier}
    broken = {row["cause"] for row in release.rows("core.cause_breaks", year=year)}

    def change(row: Row) -> Cell:
        if row["cause"] in broken:
            return Text("coding changed", "分類變更")
        old = before.get((row["sex"], row["cause"]))
        return number(100 * (row["sdr"] / old - 1), 1, signed=True) + "%" if old else "–"

    def view(own: list[Row]) -> View:
        header = ["", CAUSE, DEATHS, SDR, Text("Change", "較上年")]
        cells: list[list[Cell]] = [
            [
                str(r["rank"]),
                cause_name(r["cause"]),
                number(r["deaths"]),
                marked(r, "sdr", 1),
                change(r),
            ]
            for r in own
        ]
        return View(Table(header, cells, "rl"))

    return [
        Figure(
            dated(Text("Leading causes of death", "十大死因"), year),
            Text(
                "Rates per 100,000, and their change on the year before",
                "死亡率單位：每十萬人口；增減為標準化死亡率的變動",
            ),
            RATE_METHOD,
            _RATES,
            rows,
            by_sex(rows, view),
            [MOHW],
        )
    ]
