"""Made-up areas whose true rates are known, as tidy files."""

import numpy as np

from tests.support import GROUPS, SEXES, to_csv

AGES = np.array([age for age, _ in GROUPS])
PEOPLE = 200_000 * np.array([width or 3 for _, width in GROUPS]) / 5 * np.exp(-((AGES / 85) ** 4))


def rates(year, level=1.0):
    """By sex and age. They fall by 2% a year at 40, and less at older ages."""
    adults = 3e-4 + 3e-5 * np.exp(0.095 * (AGES + 2.5)) + 0.004 * (AGES == 0)
    fall = np.exp(-0.02 * (year - 2010) * np.interp(AGES, [40, 90], [1, 0.5]))
    return level * np.array([[1.3], [0.75]]) * adults * fall


def counts(year, level=1.0, size=1.0):
    return np.round(size * PEOPLE * rates(year, level))


def by_age(value, cells):
    """`cells` has an array by sex and age for each year and area."""
    rows = [
        (year, area, sex, *group, int(count))
        for (year, area), values in cells.items()
        for sex, own in zip(SEXES, np.broadcast_to(values, (2, len(AGES))), strict=True)
        for group, count in zip(GROUPS, own, strict=True)
    ]
    return to_csv(f"year,area_code,sex,age,age_width,{value}", rows)


def population(years, sizes=None):
    sizes = sizes or {"TW": 1.0}
    return by_age("population", {(y, a): s * PEOPLE for y in years for a, s in sizes.items()})


def deaths(years, sizes=None, levels=None):
    sizes, levels = sizes or {"TW": 1.0}, levels or {}
    cells = {(y, a): counts(y, levels.get(a, 1.0), s) for y in years for a, s in sizes.items()}
    return by_age("deaths", cells)


def months(totals, basis="occurrence", last=None):
    """Each year's total, by year and area, in twelve even months up to `last`."""
    rows = [
        (year, month, area, basis, "", int(total * month // 12 - total * (month - 1) // 12))
        for (year, area), total in totals.items()
        for month in range(1, 13)
        if last is None or (year, month) <= last
    ]
    return to_csv("year,month,area_code,basis,births,deaths", rows)
