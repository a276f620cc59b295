"""Daily temperatures from Open-Meteo's reanalysis, as its site or its R client writes them."""

import polars as pl

from twmort.datasets.excess import OPEN_METEO, TEMPERATURES, WEATHER
from twmort.sources.columns import Header, found, header_with, parsed
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.records import read_records

_ALIASES = {
    "time": "date",
    **{
        f"{prefix}temperature2m{kind}{unit}": f"{kind}_temperature"
        for prefix in ("", "daily")
        for kind in ("mean", "max", "min")
        for unit in ("", "(°c)")
    },
}


def _header(sheet: Sheet) -> Header | None:
    for index, row in enumerate(sheet.head):
        if any("temperature2mm" in text.replace("_", "") for text in row):
            return header_with(sheet, ("date",), aliases=_ALIASES) or (index, row)
    return None


def _station(sheet: Sheet) -> str:
    """Places are told apart by the coordinates above the table, if the file has them."""
    at = sheet.find("latitude")
    place = sheet.head[at[0] + 1][at[1] : at[1] + 2] if at else []
    return "_".join([OPEN_METEO, *place])


def _read(sheet: Sheet) -> list[Extract]:
    rows = parsed(read_records(sheet, found(_header(sheet)), ("date", *TEMPERATURES)))
    about = {"source": pl.lit(OPEN_METEO), "station": pl.lit(_station(sheet)), "weight": None}
    return [Extract(WEATHER, rows.with_columns(**about))]


LAYOUTS = [Layout(OPEN_METEO, lambda sheet: _header(sheet) is not None, _read)]
