"""The counties' births and deaths by month of registration (m0s2)."""

from twmort.datasets.counts import MONTHLY_EVENTS
from twmort.errors import ReadError
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.moi.register_tables import read_county_rows

_SOURCE = "moi_monthly_events"


def _read(sheet: Sheet) -> list[Extract]:
    births, deaths = sheet.find("出生數"), sheet.find("死亡數")
    if births is None or deaths is None:
        raise ReadError("the header has no column 出生數 or no column 死亡數", 1)
    return [read_county_rows(sheet, _SOURCE, MONTHLY_EVENTS, [births[1], deaths[1]])]


LAYOUTS = [
    Layout(_SOURCE, lambda sheet: "自然增加、出生、死亡" in sheet.title, _read, r"m0s2-([0-9]+)\.")
]
