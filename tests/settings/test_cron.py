"""Prefect must schedule the very times that the settings, and the making up of missed runs, mean."""

import asyncio
from datetime import datetime
from itertools import islice, product
from zoneinfo import ZoneInfo

import pytest
from cronsim import CronSim
from prefect.server.schemas.schedules import CronSchedule

from flows.deployments import prefect_schedule
from twmort.settings.operations import Schedule

START = datetime(2025, 1, 1, tzinfo=ZoneInfo("Asia/Taipei"))
DAYS = ["*", "*/2", "*/1", "1-31", "1-31/2", "2-31", "13", "l", "15,L", "20/5"]
WEEKDAYS = ["*", "*/2", "0-7", "1-7", "1", "7", "mon-fri", "5/1"]
COUNTED = ["5L", "7L", "1#2", "SUN#1,5L", "2#5", "1#1,1#3"]


def in_prefect(expression, count):
    given = prefect_schedule(expression, "Asia/Taipei")
    schedule = CronSchedule(cron=given.cron, timezone=given.timezone, day_or=given.day_or)
    return asyncio.run(schedule.get_dates(count, start=START))


@pytest.mark.parametrize(
    ("expression", "days"),
    [("0 6 * * 5L", ["01-31", "02-28"]), ("0 6 */2 * 1", ["01-13", "01-27"])],
)
def test_the_last_friday_and_odd_mondays(expression, days):
    assert [f"{time:%m-%d}" for time in in_prefect(expression, 2)] == days


def test_every_kind_of_expression_has_one_meaning():
    days = [*product(DAYS, WEEKDAYS), *product("*", COUNTED)]
    times = ["5/20 1-1/2 * * *", "0 */7 1 feb-nov/3 *", "59 23 29 2 *", "0 6 30 2 1"]
    for expression in [*times, *(f"0 6 {day} * {weekday}" for day, weekday in days)]:
        assert Schedule(annual=expression).annual == expression
        meant = list(islice(CronSim(expression, START), 12))
        assert in_prefect(expression, 12) == meant, expression


@pytest.mark.parametrize(
    "expression", ["0 6 LW * *", "0 6 * * 1,5L", "0 6 1 * 1#2", "0 6 30 2 *", "0 6 * *", "@daily"]
)
def test_what_prefect_cannot_schedule_is_refused(expression):
    with pytest.raises(ValueError, match=r"cannot be scheduled|not a cron expression"):
        Schedule(annual=expression)
