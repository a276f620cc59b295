from datetime import date

import pytest

from twmort.products.excess.excess_series import registered_days
from twmort.reference.office_days import are_office_days

CLOSED = "1998-01-02 1998-12-25 1999-03-29 1999-10-25 1999-11-12 2000-12-25 1999-10-09 1999-10-23"
OPEN = "1999-10-02 1999-10-16 1999-10-30 1999-10-26 2000-04-08 2000-10-25 2001-10-25 2014-12-27"


@pytest.mark.parametrize(("days", "is_open"), [(CLOSED, False), (OPEN, True)])
def test_days_off_and_alternate_saturdays(days, is_open):
    assert are_office_days([date.fromisoformat(day) for day in days.split()]) == [is_open] * 8


def test_a_day_off_late_in_a_month_moves_deaths_to_the_next():
    """Each office day registers 40% of the queue, to which each day adds one."""

    def queue_after(year, month, closed):
        queue = 2.0
        for day in range(1, 32):
            is_open = day not in closed and date(year, month, day).weekday() != 6
            queue = (queue + 1) * (0.6 if is_open else 1)
        return queue

    # October 1999 had two free Saturdays and Retrocession Day; December, Saturdays alone.
    left = queue_after(1999, 10, {9, 23, 25}) - queue_after(1999, 12, {11, 25})
    assert registered_days(1999)[10:].sum() == pytest.approx(61 + left, abs=0.002)
