"""The order in which layouts are tried."""

import pytest

from tests.support import shared, to_xlsx
from twmort.sources import read_file
from twmort.sources.layout import Turn
from twmort.sources.layouts import layouts
from twmort.sources.reading import filled_sheets


def rivals(paths):
    """Each sheet that several agencies' layouts recognise, or None for one that has just one."""
    agencies = [layout for layout in layouts() if layout.turn == Turn.AGENCY]
    found = set()
    for path in filter(lambda each: each.is_file() and each.suffix != ".zip", paths):
        for sheet in filled_sheets(path.read_bytes(), path.name):
            names = [each.name for each in agencies if sheet.head and each.recognises(sheet)]
            found |= {(path.name, *names) if names[1:] else None} if names else set()
    return found


def test_no_sheet_of_the_demo_depends_on_the_order_of_modules(demo_inbox):
    assert rivals(demo_inbox[0].rglob("*")) == {None}


@pytest.mark.slow
def test_no_real_sheet_depends_on_the_order_of_modules():
    assert rivals(shared("extracts").rglob("*")) == {None}


def test_the_code_book_comes_before_the_cause_files_whose_header_it_has():
    from twmort.sources.mohw.causes import CHINESE_COLUMNS, COLUMNS

    assert read_file(to_xlsx(cover=[COLUMNS, CHINESE_COLUMNS])).layout == "mohw_code_book"


def test_a_stricter_tidy_table_comes_before_the_table_of_counts():
    weeks = "year,week,area_code,sex,age,age_width,deaths\n2020,1,TW,both,0,,5\n"
    assert set(read_file(weeks.encode()).rows) == {"weekly_deaths"}
