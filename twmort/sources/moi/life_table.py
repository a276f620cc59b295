"""The interior ministry's published life tables: a block for each sex, over printed pages."""

import re

import polars as pl

from twmort.datasets.official import OFFICIAL_FIGURES, undated
from twmort.errors import ReadError
from twmort.reference.ages import find_age_group
from twmort.reference.areas import find_area
from twmort.reference.causes import ALL
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.formats.sheets import Sheet, cell_text
from twmort.sources.layout import Extract, Layout, NotOurs
from twmort.sources.moi.register_tables import numbers

_SOURCE = "moi_life_table"
_TITLE = re.compile(r"(?:表[0-9-]+)?(.*?)(簡易|國民)生命表")
_YEAR = re.compile(r"(?:中華)?(?:民國|西元)?(?:[0-9]+年?[-~至])?([0-9]{2,4})年")
_SEXES = {"全體": "both", "兩性": "both", "男性": "male", "女性": "female"}
# The header's labels, with how many columns to their right each measure stands.
_MEASURES = {
    "death_probability": ("死亡機率", 0),
    "survivors": ("生存數", 0),
    "table_deaths": ("死亡數", 0),
    "person_years": ("定常人口", 0),
    "person_years_remaining": ("定常人口", 1),
    "life_expectancy": ("平均餘命", 0),
}
_LAST_AGE = "an open age group, such as 85+"


def _recognises(sheet: Sheet) -> bool:
    """Any life table has these columns. The ministry's have a title above them."""
    is_titled = any("生命表" in "".join(row) for row in sheet.head)
    return is_titled and None not in map(sheet.find, ("死亡機率", "平均餘命"))


def _read(sheet: Sheet) -> list[Extract]:
    """Titles repeat on each page, and hold until the next. Rows for months under one are left out."""
    about: dict[str, object] = {}
    columns, records, age_column = [], [], 0
    for line, row in enumerate(sheet.rows, 1):
        labels = [normalise(cell_text(cell)) for cell in row]
        text = "".join(labels)
        if "死亡機率" in labels:
            if absent := [label for label, _ in _MEASURES.values() if label not in labels]:
                raise ReadError(f"the header has no column {absent[0]}", line)
            columns = [labels.index(label) + offset for label, offset in _MEASURES.values()]
            age_column = next((i for i, x in enumerate(labels) if x.startswith("年齡")), 0)
        elif values.is_note(text):
            continue
        elif columns and values.looks_like_date(labels[age_column]):
            raise ReadError(f"the age is {labels[age_column][:10]}; {values.AGE_AS_DATE}", line)
        elif columns and (group := find_age_group(re.sub(r"\.0+$", "", labels[age_column]))):
            if set(about) != {"area_code", "method", "year", "sex"}:
                raise ReadError("the titles above do not give the area, the year and the sex", line)
            figures = dict(zip(_MEASURES, numbers(row, columns, line), strict=True))
            _refuse_other_columns(figures, line)
            for measure, value in figures.items():
                records.append(
                    {
                        **about,
                        "line": line,
                        "age": group[0],
                        "width": group[1],
                        "measure": measure,
                        "value": value,
                    }
                )
        elif title := _TITLE.match(text):
            # A cause-deleted or indigenous table would otherwise pass for the area's own.
            if (area := find_area(title[1])) is None:
                raise NotOurs(f"the life table {title[0]}", "it is not for the nation or a county")
            about |= {"area_code": area, "method": "annual" if title[2] == "簡易" else "decennial"}
        elif year := _YEAR.fullmatch(text):
            try:
                about["year"] = values.year(year[1])
            except ValueError as error:
                raise ReadError(f"{text} {error}", line) from error
        elif text in _SEXES:
            about["sex"] = _SEXES[text]
    if not records:
        raise ReadError("there is a header but no data", 1)
    rows = pl.DataFrame(records, infer_schema_length=None).with_columns(
        cause=pl.lit(ALL),
        site=pl.lit(""),
        age_group=pl.lit(""),
        publisher=pl.lit("MOI"),
        source=pl.lit(_SOURCE),
    )
    _refuse_missing_ages(rows.filter(measure="life_expectancy"))
    return [Extract(OFFICIAL_FIGURES, undated(rows))]


def _refuse_other_columns(figures: dict[str, float], line: int) -> None:
    """L and T share a heading, so only their figures show that they are where they should be."""
    remaining, survivors = figures["person_years_remaining"], figures["survivors"]
    # Printed tables round the survivors to persons, and life expectancy to a tenth at worst.
    rounding = 0.051 * survivors + figures["life_expectancy"] + 1
    gap = abs(remaining - survivors * figures["life_expectancy"])
    if gap > rounding or figures["person_years"] > remaining + 1:
        raise ReadError(
            "the two columns under 定常人口 are not L and then T, with T = l × e; "
            "a column has been moved or a figure changed",
            line,
        )


def _refuse_missing_ages(rows: pl.DataFrame) -> None:
    table, width = ("year", "area_code", "sex", "method"), pl.col("width").cast(pl.Int64)
    ends = rows.group_by(table).agg(width.is_null().any(), pl.col("line").max())
    for line in ends.filter(~pl.col("width"))["line"].sort():
        raise ReadError(f"the table stops short of {_LAST_AGE}; it may be cut", line)
    # Where only the lower bounds of five-year groups are printed, a step is no gap.
    step = pl.col("step")
    gaps = rows.with_columns(step=pl.col("age").diff().over(table)).filter(
        step > width.shift().over(table), (step == 1).mean().over(table) > 0.5
    )
    for line, age in gaps.select("line", "age").head(1).rows():
        raise ReadError(f"the row before age {age} is missing", line)


LAYOUTS = [Layout(_SOURCE, _recognises, _read)]
