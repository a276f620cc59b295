"""Life tables in the interior ministry's workbook layout and in the Human Mortality Database's."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl

from twmort.errors import UsageError
from twmort.questions.release import Row
from twmort.questions.tables import Selection
from twmort.reference.areas import NATION
from twmort.reference.eras import ROC_OFFSET
from twmort.report.export.about import Part
from twmort.report.export.workbooks import put, workbook
from twmort.report.provenance import cautions, stand_ins
from twmort.wording.text import SEMICOLON, join
from twmort.wording.words import SEXES, SYNTHETIC, area_name, cause_name

TABLES = ("mart.life_table", "mart.group_life_table", "mart.cause_deleted_life_table")

_KEYS = ("area_code", "population_group", "cause", "method", "reference")
# Each column's label, symbol and number format in the ministry's workbook.
_COLUMNS = {
    "death_probability": ("死亡機率", "qₓ", "0.00000"),
    "survivors": ("生存數", "lₓ", "0"),
    "deaths": ("死亡數", "dₓ", "0"),
    "person_years": ("定常人口", "Lₓ", "0"),
    "person_years_remaining": ("", "Tₓ", "0"),
    "life_expectancy": ("平均餘命", "eºₓ", "0.00"),
}
_SECOND_PAGE_FROM = 40
_HMD_OPEN_AGE = 110
_HMD_WIDTHS = (11, 8, 5, 7, 7, 7, 8, 6)
_HMD_SEXES = {"both": ("b", "Total"), "male": ("m", "Male"), "female": ("f", "Female")}
_HMD_HEADER = (
    "  Year          Age         mx       qx    ax      lx      dx      Lx       Tx     ex"
)
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def whole_tables(selection: Selection) -> Selection:
    """Unless the filters say otherwise: the nation's default tables, or each group's."""
    if selection.table not in TABLES:
        raise UsageError(f"that layout is for life tables: {', '.join(TABLES)}")
    if cut := set(selection.wanted) - {*_KEYS, "year", "sex", "is_default", "first_year", "source"}:
        raise UsageError(f"that layout holds whole life tables, so it cannot filter on {min(cut)}")
    if selection.area_column == "area_code":
        selection = selection.unless_given("area_code", NATION)
    if "is_default" not in selection.columns:
        # A release from before life tables had that column.
        return selection.unless_given("method", "annual")
    chosen = {"method", "reference"} & set(selection.wanted)
    return selection if chosen else selection.unless_given("is_default", True)


def _split(rows: pl.DataFrame, by: str, keys: Sequence[str] = _KEYS) -> list[pl.DataFrame]:
    return rows.partition_by(*(key for key in keys if key in rows.columns), by)


def _area(row: Row) -> str:
    return row.get("area_code") or row["population_group"]


def _age(row: Row) -> int | str:
    return row["age"] if row["age_width"] else f"{row['age']}+"


def write_ministry(path: Path, selection: Selection, rows: pl.DataFrame, about: list[Part]) -> None:
    """A sheet for each table and year, with two printed pages for each sex."""
    with workbook(path, about) as book:
        styles = {
            "title": {"bold": True, "font_size": 14, "align": "center_across"},
            "centre": {"align": "center_across"},
            "header": {"align": "center_across", "top": 1},
            "symbol": {"align": "center", "bottom": 1, "italic": True},
            "age": {"align": "center"},
            "note": {"font_size": 9, "top": 1},
            **{name: {"num_format": f"{shown}_ "} for name, (_, _, shown) in _COLUMNS.items()},
        }
        formats = {name: book.add_format(style) for name, style in styles.items()}
        for number, table in enumerate(_split(rows, "year"), 1):
            first = table.row(0, named=True)
            label = re.sub(r"\W", "", area_name(_area(first)).zh)[:16]
            sheet = book.add_worksheet(f"表{number} {label} {first['year'] - ROC_OFFSET}")
            _write_sheet(sheet, formats, number, table, selection)


def _write_sheet(
    sheet: Any, formats: dict[str, Any], number: int, table: pl.DataFrame, selection: Selection
) -> None:
    sheet.set_column(0, len(_COLUMNS), 12.5)
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
    sheet.center_horizontally()
    sheet.hide_gridlines(2)
    young = pl.col("age") < _SECOND_PAGE_FROM
    pages = [table.filter(part, sex=sex).to_dicts() for sex in SEXES for part in (young, ~young)]
    line, breaks = 0, []
    for index, page in enumerate(filter(None, pages)):
        top = [
            ([f"表{number} {_title(page[0])}" + (f"(續{index})" if index else "")], "title"),
            ([_period(page[0])], "centre"),
            ([SEXES[page[0]["sex"]].zh], "centre"),
            (["年齡", *(label for label, _, _ in _COLUMNS.values())], "header"),
            (["X", *(symbol for _, symbol, _ in _COLUMNS.values())], "symbol"),
        ]
        for cells, style in top:
            line = _write_line(sheet, line, cells, formats[style])
        for row in page:
            put(sheet, line, 0, _age(row), formats["age"])
            for column, name in enumerate(_COLUMNS, 1):
                put(sheet, line, column, row[name], formats[name])
            line += 1
        line = _write_line(sheet, line, [_footnote(page, selection)], formats["note"]) + 1
        breaks.append(line)
    sheet.set_h_pagebreaks(breaks[:-1])


def _write_line(sheet: Any, line: int, cells: list[str], style: Any) -> int:
    for column in range(len(_COLUMNS) + 1):
        if column < len(cells) and cells[column]:
            put(sheet, line, column, cells[column], style)
        else:
            sheet.write_blank(line, column, None, style)
    return line + 1


def _title(row: Row) -> str:
    without = f"{cause_name(row['cause']).zh}除外" if "cause" in row else ""
    kind = "國民" if row["method"] == "decennial" else "簡易"
    how = f"（{row['method']}，{row['reference']}）" if "reference" in row else ""
    return f"{area_name(_area(row)).zh}{without}{kind}生命表{how}"


def _period(row: Row) -> str:
    ends = dict.fromkeys([row.get("first_year") or row["year"], row["year"]])
    return f"民國{'-'.join(str(end - ROC_OFFSET) for end in ends)}年"


def _footnote(page: list[Row], selection: Selection) -> str:
    release = selection.release
    first = release.with_doubts(selection.table, page[:1])
    made = f"twmort 計算，{release.title.zh}，非內政部發布"
    flagged = [*cautions(first), *stand_ins(first)]
    opening = f"{SYNTHETIC.zh} SYNTHETIC" if release.manifest.synthetic else made
    return f"註：{join([opening, *flagged], SEMICOLON).zh}"


def hmd_files(selection: Selection, rows: pl.DataFrame) -> dict[str, str]:
    """By name, a file for each table and sex with all its years, to the database's precision.

    Its ages run to 110, and ours end sooner. What nobody computed is a dot, its mark for missing.
    """
    release = selection.release
    day = datetime.fromisoformat(release.manifest.published_at)
    stamp = (
        f"Last modified: {day:%d} {_MONTHS[day.month - 1]} {day:%Y};  twmort, {release.title.en}"
    )
    stamp += ";  SYNTHETIC" if release.manifest.synthetic else ";  not from the HMD"
    files = {}
    # An area's default tables are one series, whichever method each year has.
    by_method = "method" in selection.wanted or selection.area_column != "area_code"
    keys = [key for key in _KEYS if by_method or key != "method"]
    for table in _split(rows, "sex", keys):
        records = table.to_dicts()
        first, (letter, sex) = records[0], _HMD_SEXES[records[0]["sex"]]
        kind = [first[key] for key in keys[2:] if first.get(key, "annual") != "annual"]
        code = "TWN" if _area(first) == NATION else re.sub(r"\W", "_", _area(first))
        # Tables of another kind must not be read back as the area's plain one.
        place = area_name(_area(first)).en + (f" ({' '.join(kind)})" if kind else "")
        place = place.replace(" (", " (without ", 1) if "cause" in first else place
        release.with_doubts(selection.table, [row for row in records if not row["age"]])
        flagged = [*cautions(records), *stand_ins(records)]
        notes = f";  in some or all years: {join(flagged).en}" if flagged else ""
        lines = [f"{place}, Life tables (period 1x1), {sex}\t{stamp}{notes}", "", _HMD_HEADER]
        name = ".".join([code, *kind, f"{letter}ltper_1x1.txt"])
        files[name] = "\n".join([*lines, *_hmd_lines(records), ""])
    return files


def _hmd_lines(records: list[Row]) -> Iterator[str]:
    cells = {(row["year"], row["age"]): _hmd_cells(row) for row in records}
    for year in dict.fromkeys(row["year"] for row in records):
        for age in range(_HMD_OPEN_AGE + 1):
            shown = map(str.rjust, cells.get((year, age), "." * len(_HMD_WIDTHS)), _HMD_WIDTHS)
            yield f"{year:>6}{age:>12}{'+' if age == _HMD_OPEN_AGE else ' '} {' '.join(shown)}"


def _hmd_cells(row: Row) -> list[str]:
    """m = d/L, and a is the time lived in the year by those who die in it.

    A group of ages gives l, T and e at its first age, and nothing for any single year.
    """
    alive, dying, lived = row["survivors"], row["deaths"], row["person_years"]
    expectancy = "." if row["life_expectancy"] is None else f"{row['life_expectancy']:.2f}"
    onwards = [f"{row['person_years_remaining']:.0f}", expectancy]
    if row["age_width"] != 1:
        return [".", ".", ".", f"{alive:.0f}", ".", ".", *onwards]
    fraction = (lived - (alive - dying)) / dying if dying > 1e-6 else 0.5
    rates = [f"{dying / lived:.5f}" if lived else ".", f"{row['death_probability']:.5f}"]
    return [*rates, f"{fraction:.2f}", *(f"{each:.0f}" for each in (alive, dying, lived)), *onwards]
