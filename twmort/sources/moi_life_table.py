"""The interior ministry's published life tables: a block for each sex, over printed pages."""

import re

import polars as pl

from twmort.errors import ReadError
from twmort.reference.ages import find_age_group
from twmort.reference.areas import find_area
from twmort.reference.causes import ALL
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.datasets import OFFICIAL_FIGURES
from twmort.sources.layout import Extract, Layout
from twmort.sources.register_tables import numbers
from twmort.sources.sheets import Sheet, cell_text

_SOURCE = "moi_life_table"
_TITLE = re.compile(r"(?:表[0-9-]+)?(.*?)(簡易|國民)生命表")
_YEAR = re.compile(r"(?:中華)?民國(?:[0-9]+年?[-~至])?([0-9]+)年")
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
    return None not in map(sheet.find, ("死亡機率", "平均餘命"))


def _read(sheet: Sheet) -> list[Extract]:
    """Titles repeat on each page, and hold until the next. Rows for months under one are left out."""
    about: dict[str, object] = {}
    columns, records = [], []
    for line, row in enumerate(sheet.rows, 1):
        labels = [normalise(cell_text(cell)) for cell in row]
        text = "".join(labels)
        if "死亡機率" in labels:
            if absent := [label for label, _ in _MEASURES.values() if label not in labels]:
                raise ReadError(f"the header has no column {absent[0]}", line)
            columns = [labels.index(label) + offset for label, offset in _MEASURES.values()]
        elif columns and (group := find_age_group(labels[0])):
            if set(about) != {"area_code", "method", "year", "sex"}:
                raise ReadError("the titles above do not give the area, the year and the sex", line)
            for measure, value in zip(_MEASURES, numbers(row, columns, line), strict=True):
                records.append(
                    {
                        **about,
                        "line": line,
                        "age": group[0],
                        "open": group[1] is None,
                        "measure": measure,
                        "value": value,
                    }
                )
        elif title := _TITLE.match(text):
            # A cause-deleted or indigenous table would otherwise pass for the area's own.
            if (area := find_area(title[1])) is None:
                raise ReadError(f"{title[1]!r} in the title is not the nation or a county", line)
            about |= {"area_code": area, "method": "annual" if title[2] == "簡易" else "decennial"}
        elif year := _YEAR.fullmatch(text):
            about["year"] = values.year(year[1])
        elif text in _SEXES:
            about["sex"] = _SEXES[text]
    if not records:
        raise ReadError("there is a header but no data", 1)
    rows = pl.DataFrame(records).with_columns(
        cause=pl.lit(ALL), publisher=pl.lit("MOI"), source=pl.lit(_SOURCE)
    )
    ends = rows.group_by("year", "area_code", "sex").agg(pl.col("open").any(), pl.col("line").max())
    for line in ends.filter(~pl.col("open"))["line"].sort():
        raise ReadError(f"the table stops short of {_LAST_AGE}; it may be cut", line)
    return [Extract(OFFICIAL_FIGURES, rows)]


LAYOUTS = [Layout(_SOURCE, _recognises, _read)]
