"""Schedules mean what they do in Debian's cron. Prefect reads some otherwise, so it gets them spelt out."""

from calendar import monthrange
from datetime import datetime
from typing import NamedTuple

from cronsim import CronSim, CronSimError


class Spelt(NamedTuple):
    """With `either_day`, a date need match only one of the day of the month and the weekday."""

    expression: str
    either_day: bool


def spelt_out(expression: str) -> Spelt:
    """The same times, in plain lists. Raises ValueError for what Prefect cannot schedule."""
    fields = expression.split()
    try:
        if len(fields) != 5:
            raise CronSimError("it needs five fields")
        cron = CronSim(expression, datetime(2000, 1, 1))
        next(cron)
    except (CronSimError, StopIteration) as error:
        reason = str(error) or "no date matches it"
        raise ValueError(f"{expression!r} is not a cron expression: {reason}") from None
    plain = {day % 7 for day in cron.weekdays if isinstance(day, int)}
    counted = {(day[0] % 7, day[1]) for day in cron.weekdays if isinstance(day, tuple)}
    if CronSim.LAST_WEEKDAY in cron.days:
        raise ValueError(f"{expression!r} cannot be scheduled: Prefect has no LW; use L or 5L")
    if counted and (plain or fields[2] != "*"):
        raise ValueError(
            f"{expression!r} cannot be scheduled: a weekday with # or L allows no other kind of day"
        )
    days = _listed(cron.days, 31).replace(str(CronSim.LAST), "L")
    weekdays = _listed(plain, 7) or ",".join(
        f"L{day}" if nth == CronSim.LAST else f"{day}#{nth}" for day, nth in sorted(counted)
    )
    if not cron.day_and and "*" in (days, weekdays):
        days = weekdays = "*"
    # Prefect searches in vain for 30 February, even if a weekday would do.
    if min(cron.days) > max(monthrange(2000, month)[1] for month in cron.months):
        days = "*"
    times = _listed(cron.minutes, 60), _listed(cron.hours, 24)
    return Spelt(
        " ".join([*times, days, _listed(cron.months, 12), weekdays]),
        either_day=not cron.day_and or "*" in (days, weekdays),
    )


def _listed(values: set[int], of: int) -> str:
    is_all = len(values - {CronSim.LAST}) == of
    return "*" if is_all else ",".join(map(str, sorted(values)))
