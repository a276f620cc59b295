"""Taiwan's daily COVID-19 deaths, by date of report, from Our World in Data."""

import polars as pl

from twmort.datasets.excess import EPIDEMIC_DEATHS
from twmort.reference.areas import NATION
from twmort.reference.text import normalise
from twmort.sources.columns import Header, found, header_with, parsed, split_date
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, NotOurs
from twmort.sources.records import parse, read_records

SOURCE = "owid"

_COLUMNS = ("iso_code", "date", "new_deaths", "total_deaths")
# The newer file has `code` and `country`.
_ALIASES = {"code": "iso_code", **{name.replace("_", ""): name for name in _COLUMNS}}
_WITHOUT_TAIWAN = "Our World in Data's COVID-19 file without Taiwan's deaths"
_ADVICE = (
    "since March 2023 it takes its counts from the WHO, which has none for Taiwan; "
    "docs/excess.md names a source that has them"
)


def _header(sheet: Sheet) -> Header | None:
    telltales = [("iso_code", "new_deaths"), ("iso_code", "total_deaths", "date")]
    return header_with(sheet, *telltales, aliases=_ALIASES)


def _read(sheet: Sheet) -> list[Extract]:
    records = read_records(sheet, found(_header(sheet)), _COLUMNS)
    records = records.filter(
        parse(records, "iso_code", normalise, pl.String).str.starts_with("twn")
    )
    if records.is_empty():
        raise NotOurs(_WITHOUT_TAIWAN, f"no row has the iso_code TWN; {_ADVICE}")
    rows = parsed(records.drop("iso_code")).sort("date")
    new, total = pl.col("new_deaths"), pl.col("total_deaths")
    # Zeros throughout are blanks that some program has filled in.
    if rows.filter((new > 0) | (total > 0)).is_empty():
        raise NotOurs(_WITHOUT_TAIWAN, f"Taiwan's rows have no deaths; {_ADVICE}")
    # A blank is no deaths only where the running totals on either side leave no room for any.
    before_next = (total - new.fill_null(0)).backward_fill()
    none = before_next == total.shift().forward_fill().fill_null(0)
    # So are the days of its first month that the file lacks, if it starts before the first death.
    if rows.select(before_next.first()).item() == 0:
        start = rows["date"][0]
        days = pl.date_range(start.replace(day=1), start, closed="left", eager=True)
        lacking = pl.DataFrame(
            {"date": days, "line": rows["line"][:1].new_from_index(0, len(days))}
        )
        rows = pl.concat([lacking, rows], how="diagonal")
    rows = rows.with_columns(
        covid_deaths=new.fill_null(pl.when(none).then(0.0)),
        area_code=pl.lit(NATION),
        source=pl.lit(SOURCE),
    )
    # As rows, these months would replace what an earlier download has for them.
    is_blank = pl.col("covid_deaths").is_null().all().over(pl.col("date").dt.month_start())
    blank = rows.filter(is_blank)["date"].dt.strftime("%Y-%m").unique(maintain_order=True)
    notes = []
    if len(blank):
        span = " to ".join(dict.fromkeys([blank[0], blank[-1]]))
        text = (
            f"Taiwan's deaths are blank in {len(blank)} of its months ({span}), which are missing"
        )
        notes.append(("blank_months", f"{text}; {_ADVICE}"))
    return [Extract(EPIDEMIC_DEATHS, split_date(rows.filter(~is_blank)), notes=notes)]


LAYOUTS = [
    Layout(SOURCE, lambda sheet: _header(sheet) is not None, _read, r"owid-covid-data.*\.csv")
]
