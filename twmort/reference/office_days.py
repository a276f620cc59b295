"""The days on which government offices, and so the household registries, are open."""

from collections.abc import Sequence
from datetime import date

# Days off by statute in mid-week, which that year's office calendar gave up for the free Saturdays.
_WORKED = {date(2000, 3, 29), date(2000, 9, 28), date(2000, 10, 25), date(2000, 10, 31)}


def are_office_days(days: Sequence[date]) -> list[bool]:
    """Holidays are known from 1998. Until 2000, offices had more of them than the public."""
    import holidays

    years = {day.year for day in days}
    calendar = holidays.country_holidays("TW", years=years, categories=("public", "government"))
    return [day in _WORKED or calendar.is_working_day(day) for day in days]
