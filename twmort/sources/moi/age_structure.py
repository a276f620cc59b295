"""The counties' monthly population, in all and at 65 and over (m0s9)."""

from twmort.datasets.counts import OLDER_POPULATION
from twmort.errors import ReadError
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.moi.register_tables import read_county_rows
from twmort.sources.moi.titles import is_titled

_SOURCE = "moi_age_structure"


def _read(sheet: Sheet) -> list[Extract]:
    everyone, older = sheet.find("總人口數", "總計"), sheet.find("65歲以上")
    if everyone is None or older is None or everyone[0] != older[0]:
        raise ReadError("the header has no column 總人口數 or no column 65歲以上", 1)
    row, column = older
    below = [cells[column : column + 1] for cells in sheet.head[row + 1 :] if any(cells)][:1]
    if below not in ([["計"]], [["實數"]]):
        raise ReadError(
            "65歲以上 does not stand above the count for both sexes (計 or 實數)", row + 1
        )
    return [read_county_rows(sheet, _SOURCE, OLDER_POPULATION, [everyone[1], column])]


def _recognises(sheet: Sheet) -> bool:
    return is_titled(sheet, "各縣市人口年齡結構") and bool(sheet.find("區域別"))


LAYOUTS = [Layout(_SOURCE, _recognises, _read, r"m0s9-([0-9]+)\.")]
