"""Where Our World in Data has nothing for Taiwan, its deaths are missing and never zero."""

import pytest

from tests.products.excess.inputs import core_of
from twmort.datasets.excess import EPIDEMIC_DEATHS
from twmort.errors import TwmortError
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.sources.reading import examine
from twmort.warehouse import raw
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import Entry

HEADER = "iso_code,date,total_deaths,new_deaths\nJPN,2023-02-01,9,9\n"
FEBRUARY = "".join(f"TWN,2023-02-{day:02},{2 * day},2\n" for day in range(1, 29))


def march(cells):
    return "".join(f"TWN,2023-03-{day:02},{cells(day)}\n" for day in range(1, 32))


BLANK = march(lambda day: ",")


@pytest.mark.parametrize("rows", ["", BLANK, march(lambda day: "0,0"), march(lambda day: "0,")])
def test_a_file_without_taiwans_deaths_is_left_out(rows):
    found = examine((HEADER + rows).encode(), "owid-covid-data.csv")
    assert found.rule == "unsupported_layout" and "docs/excess.md names a source" in found.text


def test_blank_months_are_missing_and_replace_nothing():
    later = HEADER + FEBRUARY + BLANK
    ((rule, words),) = read_file(later.encode()).notes
    assert rule == "blank_months" and "(2023-03)" in words
    earlier = HEADER + FEBRUARY + march(lambda day: f"{56 + day},1")
    for texts, months in [([later], [(2, 56)]), ([earlier, later], [(2, 56), (3, 31)])]:
        core = core_of(*texts, deliveries=[1, 2][: len(texts)])
        assert core["core.epidemic_deaths"]["month", "covid_deaths"].rows() == months


def test_blanks_have_no_total():
    rows = read_file(b"year,month,area_code,covid_deaths\n2023,3,TW,\n").rows["epidemic_deaths"]
    assert EPIDEMIC_DEATHS.count(rows) is None


def test_a_home_that_once_took_such_a_file_still_opens(home):
    home = Home(home)
    home.scratch.mkdir(parents=True)
    sha256 = raw.store(home, (HEADER + BLANK).encode())
    assert raw.read_raw(home, Entry(1, sha256, "a.csv", 0, "owid", ""), Settings()).rows == {}
    with pytest.raises(TwmortError, match="put the mapping back"):
        raw.read_raw(home, Entry(1, sha256, "a.csv", 0, "tipd:mine", ""), Settings())
