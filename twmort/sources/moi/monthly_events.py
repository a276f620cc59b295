"""The counties' births and deaths by month of registration (m0s2)."""

from twmort.datasets.counts import MONTHLY_EVENTS
from twmort.errors import ReadError
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.moi.register_tables import read_county_rows
from twmort.sources.moi.titles import is_titled

_SOURCE = "moi_monthly_events"


def _read(sheet: Sheet) -> list[Extract]:
    births, deaths = sheet.find("出生數"), sheet.find("死亡數")
    if births is None or deaths is None:
        raise ReadError("the header has no column 出生數 or no column 死亡數", 1)
    return [read_county_rows(sheet, _SOURCE, MONTHLY_EVENTS, [births[1], deaths[1]])]


def _recognises(sheet: Sheet) -> bool:
    """The same title also heads tables by year, and tables of rates alone."""
    return (
        is_titled(sheet, "(總?增加、)?自然增加、出生、死亡")
        and bool(sheet.find("區域別"))
        and bool(sheet.find("出生數", "死亡數"))
    )


LAYOUTS = [Layout(_SOURCE, _recognises, _read, r"m0s2-([0-9]+)\.")]
