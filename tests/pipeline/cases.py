"""Five years of deaths for the nation and Taipei, and files that revise them."""

from tests.support import deaths_csv, deliver, population_csv, value

AREAS = ["TW", "63000"]
YEARS = range(2006, 2011)
CORRECTED = deaths_csv([2007], AREAS, people=10_100)
UPHEAVAL = deaths_csv([2007], AREAS, people=10_800)
NEGATIVE = deaths_csv([2011], AREAS).replace(",male,5,5,3", ",male,5,5,-3")
PEOPLE = population_csv(range(2005, 2013), AREAS)


def fill_inbox(home, years=YEARS):
    files = {f"d{year}_csv": deaths_csv([year], AREAS) for year in years}
    return deliver(home / "inbox", people_csv=PEOPLE, notes_txt="hello\n", **files)


def deaths_in(home, year):
    return value(
        home, f"select sum(deaths) from core.deaths where year = {year} and area_code = 'TW'"
    )
