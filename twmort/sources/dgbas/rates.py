"""The manpower survey's rates by age, in per cent. The header does not say which rate it is."""

import re

import polars as pl

from twmort.datasets.economy import EMPLOYMENT_RATES, PARTICIPATION_RATES
from twmort.errors import ReadError
from twmort.reference.text import normalise
from twmort.sources.dgbas.periods import whole_years
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, NotOurs
from twmort.sources.records import parse_counts, read_records

_GROUP = re.compile(r"age_?([0-9]+)(?:[-_]([0-9]+)|_?over)")
_IN_TWO_LANGUAGES = re.compile(r"(項目別|總計)[_a-z]*")
# The overall rate has been between 1 and 6%, and participation near 58%.
_MOST_UNEMPLOYED = 20
_FEWEST_PER_CENT = 0.2
_NAME_IT = "a file of participation rates must have 參與率 or participation in its name"


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    for index, row in enumerate(sheet.head):
        names = [match[1] if (match := _IN_TWO_LANGUAGES.fullmatch(t)) else t for t in row]
        if "項目別" in names and any(map(_GROUP.fullmatch, names)):
            return index, names
    return None


def _read(sheet: Sheet) -> list[Extract]:
    header = _header(sheet) or (0, [])
    groups = {
        name: (int(match[1]), int(match[2]) - int(match[1]) + 1 if match[2] else None)
        for name in header[1]
        if (match := _GROUP.fullmatch(name))
    }
    years = whole_years(read_records(sheet, header, ["項目別", "總計", *groups]), "項目別")
    # The current year has an empty row.
    years = years.filter(pl.any_horizontal(pl.col("總計", *groups).str.strip_chars() != ""))
    if years.is_empty():
        raise ReadError("no year's row has figures", header[0] + 1)
    rows = pl.concat(
        # A dash stands where the sample had nobody to count.
        years.select(
            "line",
            "year",
            age=age,
            age_width=pl.lit(width, pl.Int16),
            rate=parse_counts(years, name) / 100,
        ).filter(years[name].map_elements(normalise, pl.String) != "-")
        for name, (age, width) in groups.items()
    ).sort("line", "age")

    if re.search("參與率|participation", normalise(sheet.file_name)):
        source = pl.lit("dgbas_participation")
        return [
            Extract(
                PARTICIPATION_RATES, rows.with_columns(participation_rate="rate", source=source)
            )
        ]
    overall = years.select("line", total=parse_counts(years, "總計"))
    unlikely = ~pl.col("total").is_between(_FEWEST_PER_CENT, _MOST_UNEMPLOYED)
    for line, total in overall.filter(unlikely).iter_rows():
        if overall.filter(~unlikely).is_empty() and total > _MOST_UNEMPLOYED:
            raise NotOurs(
                "another of the manpower survey's tables by age",
                f"a total of {total:g} is no unemployment rate; {_NAME_IT}",
            )
        raise ReadError(
            f"a total of {total:g} is no unemployment rate in per cent; {_NAME_IT}",
            line,
        )
    rows = rows.with_columns(
        employment_rate=(1 - pl.col("rate")).round(10), source=pl.lit("dgbas_unemployment")
    )
    return [Extract(EMPLOYMENT_RATES, rows)]


LAYOUTS = [Layout("dgbas_rates", lambda sheet: _header(sheet) is not None, _read)]
