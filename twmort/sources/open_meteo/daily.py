"""Daily temperatures from Open-Meteo's reanalysis, as its site or its R client writes them.

The site stacks tables in one file: the places, any current and hourly weather, and then the days.
"""

import polars as pl

from twmort.datasets.excess import OPEN_METEO, TEMPERATURES, WEATHER
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.sources.columns import Header, parsed
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, NotOurs
from twmort.sources.records import find_header, header_names, parse, read_records

_ID = "location_id"
_ALIASES = {
    "time": "date",
    _ID: _ID,
    **{
        f"{prefix}temperature2m{kind}{unit}": f"{kind}_temperature"
        for prefix in ("", "daily")
        for kind in ("mean", "max", "min")
        for unit in ("", "(°c)")
    },
}
_DAILY = "temperature2mm"


def _is_export(sheet: Sheet) -> bool:
    """The days can come after years of hours, and then only the table of places is in sight."""
    return any(_DAILY in folded for _, texts in sheet.words for folded in texts.values()) or bool(
        find_header(sheet, ("latitude", "longitude", "utc_offset_seconds", "timezone_abbreviation"))
    )


def _header(rows: pl.Series) -> Header:
    text = rows.list.join("|").str.normalize("NFKC").str.to_lowercase()
    found = text.str.replace_all(r"[\s_.-]", "").str.contains(_DAILY).arg_true()
    if found.is_empty():
        raise NotOurs(
            "an Open-Meteo export without daily temperatures",
            "export the daily temperature_2m_mean, _max and _min",
        )
    return found[0], header_names([normalise(cell) for cell in rows[found[0]]], _ALIASES)


def _stations(above: pl.Series, sheet: Sheet) -> dict[int | None, str]:
    """By `location_id`. Places are told apart by their coordinates, as ids differ between files."""
    header = find_header(sheet, ("latitude", "longitude"), _ALIASES)
    if header is None:
        return {}
    stations: dict[int | None, str] = {}
    for row in above[header[0] + 1 :]:
        place = dict(zip(header[1], map(normalise, row), strict=False))
        if not any(place.values()):
            continue
        point = [place.get(name, "").replace(",", ".") for name in ("latitude", "longitude")]
        if not all(map(values.is_number, point)):
            break
        number = values.whole_number(place[_ID]) if _ID in place else None
        name = "_".join([OPEN_METEO, *point])
        # Places that are close together get the coordinates of one grid cell.
        stations[number] = f"{name}_{number}" if name in stations.values() else name
    return stations


def _read(sheet: Sheet) -> list[Extract]:
    cells = sheet.cells()["cells"]
    header = _header(cells)
    stations = _stations(cells[: header[0]], sheet)

    def station_of(text: str) -> str:
        number = values.whole_number(text)
        if stations and number not in stations:
            raise ValueError("is not in the table of places above")
        return stations.get(number, f"{OPEN_METEO}_{number}")

    records = read_records(sheet, header, ("date", *TEMPERATURES), (_ID,))
    station = (
        parse(records, _ID, station_of, pl.String)
        if _ID in records.columns
        else pl.lit(next(iter(stations.values()), OPEN_METEO))
    )
    rows = parsed(records.drop(_ID, strict=False))
    return [
        Extract(WEATHER, rows.with_columns(source=pl.lit(OPEN_METEO), station=station, weight=None))
    ]


LAYOUTS = [Layout(OPEN_METEO, _is_export, _read)]
