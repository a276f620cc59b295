"""What a county's monthly deaths give: its provisional life expectancy, its watch and its excess deaths."""

from dataclasses import replace
from math import ceil, floor

from twmort.questions.release import Release, Row
from twmort.reference.areas import TOWNSHIPS
from twmort.report.blocks import Badge, Cell, Figure, grouped
from twmort.report.charts import INK, RED, TEAL
from twmort.report.places.sheets import ANY_SEX, Book, Line, Sheet
from twmort.report.sections import excess, now
from twmort.report.sections.common import DEATHS, LIMITS, LOWER, UPPER, marked
from twmort.report.sections.headline import EXPECTANCIES
from twmort.wording.text import Text, number, text
from twmort.wording.words import MOI

_SIGNAL = Badge(now.SIGNAL, "bad")


def add(book: Book, release: Release) -> None:
    codes = [code for code in book.codes if code not in TOWNSHIPS]
    provisional, watched, totals = (
        grouped(release.rows(table, where, area_code=codes), "area_code")
        for table, where in (
            ("mart.provisional", "true"),
            ("mart.mortality_watch", "true"),
            ("mart.excess_totals", "is_default and is_year"),
        )
    )
    for code, rows in provisional.items():
        for row in (row for row in rows if row["year"] == rows[-1]["year"]):
            card = now.card(EXPECTANCIES[row["sex"]], row, ("life_expectancy", *LIMITS), [], [])
            book.card(code, row["sex"], card)
    for code, rows in watched.items():
        card = now.newest_month(release, rows[-1])
        book.card(code, ANY_SEX, replace(card, lines=[Text("Both sexes", "男女合計"), *card.lines]))
        _watch(book, code, rows[-now.MONTHS_SHOWN :])
    for code, rows in totals.items():
        for figure in excess.of_years(rows):
            _table(book, code, "excess", figure)


def _both_sexes(unit: Text) -> Text:
    return Text("Both sexes. {unit}", "男女合計。{unit}").fill(unit=unit)


def _watch(book: Book, code: str, rows: list[Row]) -> None:
    sheet = Sheet(
        "watch",
        now.WATCH,
        _both_sexes(now.WATCH_UNIT),
        now.watch_method(code),
        "mart.mortality_watch",
        (MOI,),
        (now.MONTH, now.OBSERVED, now.EXPECTED, LOWER, UPPER, now.SIGNAL),
        "nrrrrn",
        "lines",
        DEATHS,
        (Line(1, INK), Line(2, TEAL, "dash", (3, 4)), Line(1, RED, "marks", (5,))),
    )
    cells: list[list[Cell]] = [
        [
            f"{row['year']}-{row['month']:02}",
            marked(row, "observed", 0),
            number(row["expected"]),
            number(ceil(row["lower"])),
            number(floor(row["upper"])),
            _SIGNAL if row["signal"] else "",
        ]
        for row in rows
    ]
    book.figure(code, ANY_SEX, sheet, cells, rows)


def _table(book: Book, code: str, name: str, figure: Figure) -> None:
    table = figure.views[0].table
    sheet = Sheet(
        name,
        figure.title,
        _both_sexes(figure.unit),
        figure.method,
        figure.table,
        tuple(figure.all_sources),
        tuple(map(text, table.header)),
        table.align,
    )
    book.figure(code, ANY_SEX, sheet, table.rows, figure.rows)
