"""The nation's population, births and deaths by year. They have no ages, so they only check ours."""

import re
from collections.abc import Iterator, Sequence

from twmort.errors import ReadError
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, NotOurs, Turn
from twmort.sources.printed_figures import Figure, Findings, Row, filled_rows, headings, year_of

_SOURCE = "moi_totals"
_NAME = "a table of MOI's yearly totals"
_TITLE = re.compile("人口總數、年增加、自然增加、出生、死亡數及其比率|死亡數按性別及粗死亡率")
_GROWTH = "各縣市人口年增加率"
_ABOUT = re.compile(r"歷年|全國|臺[灣閩]地區|按(登記|發生)日期(統計|分)?|單位.*|^表[0-9-]+|[()]")
# By heading, the measure and the sex.
_COLUMNS = {
    "年底人口總數": ("population", "both"),
    "出生人口數": ("births", "both"),
    "死亡人口數": ("deaths", "both"),
    "死亡粗死亡率": ("crude_rate", "both"),
    "死亡數計": ("deaths", "both"),
    "死亡數男": ("deaths", "male"),
    "死亡數女": ("deaths", "female"),
    "粗死亡率": ("crude_rate", "both"),
}
_INCREASE = "自然增加人口數"
# Its rates are per thousand, and ours per 100,000.
_TO_OUR_UNIT = 100


def _recognises(sheet: Sheet) -> bool:
    return _GROWTH in sheet.title or (bool(_TITLE.search(sheet.title)) and bool(sheet.find("年別")))


def _read(sheet: Sheet) -> list[Extract]:
    if _GROWTH in sheet.title:
        raise NotOurs("MOI's growth rates of the counties", "they follow from the populations")
    rows, findings = filled_rows(sheet, _NAME), Findings(_SOURCE, "MOI")
    start = next((index for index, row in enumerate(rows) if _TITLE.search(row.text)), 0)
    try:
        findings.add(rows[start].text, _figures(rows[start:], findings))
    except ReadError as error:
        raise NotOurs(_NAME, str(error)) from error
    return findings.extracts(_NAME)


def _figures(rows: Sequence[Row], findings: Findings) -> Iterator[Figure]:
    at = next((index for index, row in enumerate(rows) if "年別" in row.texts), 0)
    corner = rows[at].texts.index("年別") if at else 0
    first = next((i for i, row in enumerate(rows) if i > at and row.has_numbers), 0)
    if not at or not first:
        raise ReadError("it has no header with 年別 and rows below it", rows[0].line)
    # One of the tables has the groups of its columns above the row with 年別.
    start = at - ("死亡" in rows[at - 1].texts)
    area, basis = _prefixes(rows[:start], rows[first:])
    names = ["".join(path).strip("(‰)") for path in headings([r.texts for r in rows[start:first]])]
    # A heading also spans the empty columns to its right.
    columns = {name: names.index(name) for name in (*_COLUMNS, _INCREASE) if name in names}
    edge = next((c for c, name in enumerate(names) if c > corner and name != "年別"), corner + 1)
    for row in rows[first:]:
        year = year_of(row.texts[:edge])
        if year is None and values.is_note(row.text):
            return
        if year is None:
            if row.has_numbers:
                findings.leave_out(row.line, "the label is not one year", "the row")
            continue
        # The first year's row has zeros for what was not counted.
        cells = {n: findings.number(row, c) or None for n, c in columns.items() if n in _COLUMNS}
        if _is_sound(row, cells, columns.get(_INCREASE), findings):
            for (measure, sex), value in ((_COLUMNS[n], v) for n, v in cells.items() if v):
                name = area + ("" if measure == "population" else basis) + measure
                scale = _TO_OUR_UNIT if measure == "crude_rate" else 1
                yield Figure(row.line, name, year, scale * value, sex=sex)


def _prefixes(title: Sequence[Row], body: Sequence[Row]) -> tuple[str, str]:
    """What a measure's name says of its coverage and of its basis."""
    for row in title:
        if rest := "".join(_ABOUT.sub("", _TITLE.sub("", text)) for text in row.texts):
            raise ReadError(f"{rest[:20]!r} in the title is not understood", row.line)
    above, below = ("".join(row.text for row in rows) for rows in (title, body))
    stated = set(re.findall("按(登記|發生)", above) or re.findall("按(登記|發生)", below))
    if len(stated) != 1:
        raise ReadError("it says neither 按登記 nor 按發生", title[0].line)
    return "taiwan_area_" * ("臺灣地區" in above), "registered_" * (stated == {"登記"})


def _is_sound(
    row: Row, cells: dict[str, float | None], increase: int | None, findings: Findings
) -> bool:
    sexes = [cells.get("死亡數男"), cells.get("死亡數女")]
    if increase is None or not values.is_number(row.texts[increase]):
        return findings.adds_up(row.line, "the sexes", sexes, cells.get("死亡數計"))
    parts = [cells.get("死亡人口數"), values.number(row.texts[increase])]
    return findings.adds_up(row.line, "deaths and natural increase", parts, cells.get("出生人口數"))


LAYOUTS = [Layout(_SOURCE, _recognises, _read, turn=Turn.EARLY)]
