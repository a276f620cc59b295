"""The indigenous life tables, and those of groups of areas."""

from typing import Any

from twmort.questions.release import Release, Row
from twmort.reference.areas import NATION
from twmort.reference.groups import INDIGENOUS
from twmort.report import absence, charts
from twmort.report.blocks import Block, Cell, Figure, Section, Table, View, by_sex, only
from twmort.report.charts import INK, INTERVAL_95, PALETTE, Series, points
from twmort.report.sections.common import AGE, DEATHS, marked
from twmort.wording.text import Text, interval, number, years
from twmort.wording.words import METHODS, area_name, word

_TABLE = "mart.group_life_table"
_AGES = (0, 65, 75, 85)
_PER = 100_000
_GROUP = Text("Group", "群體")
# The groups whose curves are drawn, and the first of them whose methods are compared.
_MAIN = (INDIGENOUS, "mountain_townships", "east")


def section(release: Release) -> Section:
    """Each group in its own last year, as TIPD and the townships' files end in different ones."""
    until = f"where year <= {release.until}" if release.until else ""
    last = f"select population_group, max(year) as year from {_TABLE} {until} group by all"
    rows = (
        release.query(
            f"select * from {_TABLE} inner join ({last}) using (population_group, year) order by all"
        )
        if release.has(_TABLE)
        else []
    )
    release.with_doubts(_TABLE, rows)
    rows.sort(key=lambda row: (row["source"] != "tipd", row["population_group"] != INDIGENOUS))
    blocks: list[Block] = []
    if not only(rows, source="tipd"):
        what = Text("life tables of indigenous people themselves", "原住民族本身的生命表")
        blocks.append(absence.absent(release, what, _TABLE, absence.TIPD))
    lead = None
    if defaults := only(rows, is_default=True):
        ratios = release.query(
            f"select * from mart.group_smr inner join ({last}) using (population_group, year)"
        )
        blocks += [
            _overview(defaults, ratios),
            *_curves(release, defaults),
            *_methods(rows, ratios),
        ]
        if any(row["source"] != "tipd" for row in defaults):
            lead = Text(
                "A group of areas, such as the mountain townships, counts all its residents, indigenous or not.",
                "山地原住民鄉（區）等地區群體涵蓋當地所有居民，不限於原住民。",
            )
    return Section("indigenous", Text("Indigenous", "原住民"), blocks, lead)


def _tables(rows: list[Row], *keys: str) -> list[dict[int, Row]]:
    """Each life table's rows by age."""
    found: dict[Any, dict[int, Row]] = {}
    for row in rows:
        found.setdefault(tuple(row[key] for key in keys), {})[row["age"]] = row
    return list(found.values())


def _figures(table: dict[int, Row], ratios: list[Row]) -> list[Cell]:
    """A group without children has no figure at birth."""
    first = next(iter(table.values()))
    key = {name: first[name] for name in ("population_group", "sex", "reference")}
    ratio: Row = next(iter(only(ratios, **key)), {})
    shown: list[Cell] = [
        marked(table[a], "life_expectancy", 2) if a in table else "–" for a in _AGES
    ]
    shown.insert(1, interval(table[0]["lower"], table[0]["upper"], 2) if 0 in table else "–")
    return [
        *shown,
        number(ratio.get("deaths")),
        number(ratio.get("smr"), 2),
        number(ratio.get("heterogeneity"), 3),
    ]


_COLUMNS: list[Text | str] = [
    Text("At birth", "平均壽命"),
    INTERVAL_95,
    *(Text(f"At {age}", f"{age} 歲餘命") for age in _AGES[1:]),
    DEATHS,
    "SMR",
    "h²",
]
_UNIT = Text("Life expectancy in years", "單位：歲")


def _overview(rows: list[Row], ratios: list[Row]) -> Figure:
    def view(own: list[Row]) -> View:
        cells: list[list[Cell]] = [
            [
                area_name(first["population_group"]),
                years(first["first_year"], first["last_year"]),
                *_figures(table, ratios),
                area_name(first["reference"]),
            ]
            for table in _tables(own, "population_group")
            for first in [next(iter(table.values()))]
        ]
        header = [_GROUP, Text("Years", "期間"), *_COLUMNS, Text("Reference", "參考人口")]
        return View(Table(header, cells, "ln" + "r" * len(_COLUMNS) + "l"))

    method = Text(
        "Each group's default table, graduated against the reference. The SMR is its deaths over "
        "those expected at the reference's rates; h² is 0 where the two age patterns are alike.",
        "各群體的預設生命表，依參考人口修勻。SMR 為實際死亡數除以按參考人口死亡率計算的預期數；"
        "兩者年齡型態相同時 h² 為 0。",
    )
    if only(rows, source="tipd"):
        method = Text(
            "{method} TIPD infers deaths from those who leave the register, which overstates young deaths.",
            "{method}TIPD 以戶籍中消失者推定死亡，會高估年輕人的死亡數。",
        ).fill(method=method)
    title = Text("Life expectancy by group", "各群體的平均壽命與平均餘命")
    return Figure(title, _UNIT, method, f"{_TABLE}, mart.group_smr", rows, by_sex(rows, view))


def _curves(release: Release, defaults: list[Row]) -> list[Block]:
    rows = [r for r in defaults if r["population_group"] in _MAIN and r["age_width"]]
    if not rows:
        return []
    # The nation is drawn for the years of the first of these groups.
    year = min(rows, key=lambda row: _MAIN.index(row["population_group"]))["year"]
    nation = release.rows(
        "mart.life_table", "age_width = 1", area_code=NATION, year=year, method="decennial"
    )

    def curve(code: str, own: list[Row], colour: str, style: str = "line") -> Series:
        name = Text("{name}, {years}", "{name}（{years}）").fill(
            name=area_name(code), years=years(own[0]["first_year"], own[0]["last_year"])
        )
        return Series(name, points(own, "age", "death_probability", scale=_PER), colour, style)

    def view(own: list[Row]) -> View:
        series = [
            curve(code, each, colour)
            for code, colour in zip(_MAIN, PALETTE, strict=False)
            if (each := only(own, population_group=code))
        ]
        if theirs := only(nation, sex=own[0]["sex"]):
            series.append(curve(NATION, theirs, INK, "dash"))
        return charts.lines(series, AGE, Text("Deaths per 100,000", "每十萬人死亡數"), 1, log=True)

    return [
        Figure(
            Text("Probability of dying, by age", "各年齡的死亡機率"),
            Text(
                "Deaths within a year per 100,000 alive at each age, on a log scale",
                "各年齡每十萬名生存者在一年內的死亡數；對數刻度",
            ),
            Text(
                "Each group's default table, and the nation's decennial one.",
                "各群體的預設生命表，以及全國的國民生命表。",
            ),
            _TABLE,
            [*rows, *nation],
            by_sex(rows, view),
        )
    ]


def _methods(rows: list[Row], ratios: list[Row]) -> list[Block]:
    group = next((code for code in _MAIN if only(rows, population_group=code)), None)
    if group is None:
        return []
    rows = [row for row in only(rows, population_group=group) if row["age"] in _AGES]
    rows.sort(key=lambda row: not row["is_default"])

    def view(own: list[Row]) -> View:
        cells: list[list[Cell]] = [
            [
                word(METHODS, first["method"]),
                area_name(first["reference"]),
                *_figures(table, ratios),
            ]
            for table in _tables(own, "method", "reference")
            for first in [next(iter(table.values()))]
        ]
        return View(
            Table(
                [Text("Method", "修勻方法"), Text("Reference", "參考人口"), *_COLUMNS], cells, "ll"
            )
        )

    return [
        Figure(
            Text(
                "{group}, by method and reference, {years}",
                "{group}：各修勻方法與參考人口，{years}",
            ).fill(
                group=area_name(group),
                years=years(rows[0]["first_year"], rows[0]["last_year"]),
            ),
            _UNIT,
            Text(
                "The first row is the default. Where h² is large, that reference fits badly.",
                "第一列為預設方法。h² 偏大表示該參考人口並不合適。",
            ),
            f"{_TABLE}, mart.group_smr",
            rows,
            by_sex(rows, view),
        )
    ]
