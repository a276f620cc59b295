"""Each area's deaths by sex and age in its last twelve months, from their total and the years before."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from twmort.methods.ages import regroup
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.borrowing import GROUPS, middles, model_rates
from twmort.methods.provisional import ALONE, WITHIN_A_NATION, LogRates, followed, with_total
from twmort.products.counts import PARTIAL, SEXES, Notes, by_grid
from twmort.products.life_tables.life_table import FROM_NATION, YOUNGEST_OPEN_AGE
from twmort.products.pooling import deaths_source
from twmort.products.provisional.months import Months, NotKnown, Period, middle
from twmort.products.register_deaths import UNSCALED
from twmort.products.yearly_counts import History, on_one_grid
from twmort.reference.areas import NATION

PROVISIONAL = "provisional"


@dataclass(frozen=True)
class Estimate:
    """Counts by sex (male, female) and `grid`, and the covariance of the errors of the deaths' logs.

    `base_year` is the last year with deaths by age, and `nation` what a county's ages follow.
    """

    area: str
    last_month: int
    grid: Ints
    deaths: Floats
    exposure: Floats
    covariance: Floats
    base_year: int
    source: str
    notes: Notes
    nation: "Estimate | None" = None


def has_counts(history: History, year: int, area: str) -> bool:
    return year in history and all(area in each for each in history[year])


def estimates(
    history: History, months: Months, year: int
) -> tuple[list[Estimate], list[tuple[str | None, str]]]:
    """For each area that has monthly deaths in the year and no counts by age; and why any is left out."""
    periods: dict[int, dict[str, Period]] = {}
    skipped: list[tuple[str | None, str]] = []
    for area in months.areas:
        if not has_counts(history, year, area):
            try:
                period = months.period(area, months.last(area))
                periods.setdefault(period.last, {})[area] = period
            except NotKnown as error:
                skipped.append((area, str(error)))
    before = {each: counts for each, counts in history.items() if each < year}
    found: list[Estimate] = []
    for last, own in periods.items():
        nation = _nation(history, before, months, last)
        found += [nation] if nation and own.pop(NATION, None) else []
        found += _together(before, own, nation)
    done = {each.area for each in found}
    why = f"no earlier year has deaths by age, in groups that go on to {YOUNGEST_OPEN_AGE} or later"
    skipped += [(area, why) for own in periods.values() for area in own if area not in done]
    return found, skipped


def _nation(history: History, before: History, months: Months, last: int) -> Estimate | None:
    """Its own counts for those months if it has them, and otherwise an estimate."""
    year = last // 12
    if last % 12 == 11 and has_counts(history, year, NATION):
        return counted(history, year, NATION)
    try:
        return next(_together(before, {NATION: months.period(NATION, last)}, None), None)
    except NotKnown:
        return None


def counted(history: History, year: int, area: str, nation: Estimate | None = None) -> Estimate:
    """A year's real counts, in the form of an estimate."""
    deaths, exposure = (each.take([area]) for each in history[year])
    grid = GROUPS[deaths.bounds[0] & exposure.bounds[0]]
    return Estimate(
        area,
        12 * year + 11,
        grid,
        deaths.on_grid(grid, 0),
        exposure.on_grid(grid, 0),
        np.zeros((2 * grid.size, 2 * grid.size)),
        year,
        deaths_source(deaths.notes),
        deaths.notes[0] | exposure.notes[0],
        nation,
    )


def _together(
    history: History, periods: dict[str, Period], nation: Estimate | None
) -> Iterator[Estimate]:
    """Areas whose twelve months are the same. With a `nation` they follow it, and need no past of their own."""
    areas, bounds = [], []
    for area, period in periods.items():
        latest = [history[year] for year in history if has_counts(history, year, area)][-1:]
        own = [each.bounds[each.index[area]] for counts in latest for each in counts]
        shared = np.all([period.exposure.bounds[0], *own], axis=0)
        shared &= np.isin(GROUPS, nation.grid) if nation else True
        if (latest or nation) and GROUPS[shared][-1] >= YOUNGEST_OPEN_AGE:
            areas.append(area)
            bounds.append(shared)
    for grid, rows in by_grid(GROUPS, np.array(bounds)):
        yield from _on_grid(
            history, {areas[row]: periods[areas[row]] for row in rows}, nation, grid
        )


def _on_grid(
    history: History, periods: dict[str, Period], nation: Estimate | None, grid: Ints
) -> Iterator[Estimate]:
    areas, years, ages = list(periods), np.array(list(history)), middles(grid)
    last = periods[areas[0]].last
    deaths, exposure = on_one_grid(history, areas, grid)
    if nation:
        standard = _rates(*on_one_grid(history, [NATION], grid))
        now, shared = _as_a_standard(nation, grid)
    else:
        logs = np.log(model_rates(SEXES[:2]))
        standard = now = np.exp([np.interp(ages, middles(GROUPS), each) for each in logs])
        shared = np.zeros((2 * grid.size, 2 * grid.size))
    expected = exposure * standard
    used = np.asarray(expected.any(axis=(-2, -1)))
    first = int(used.any(axis=0).argmax()) if used.any() else len(years)
    ratios = followed(
        (deaths * (expected > 0))[:, first:],
        expected[:, first:],
        np.append(years[first:] + 0.5, middle(last)),
        ages,
        WITHIN_A_NATION if nation else ALONE,
    )
    people = np.array([each.exposure.on_grid(grid, 0) for each in periods.values()])
    rates = with_total(
        LogRates(ratios.value + np.log(now), ratios.covariance + shared),
        people,
        np.array([each.deaths for each in periods.values()]),
        np.array([each.variance for each in periods.values()]),
        ages,
    )
    for row, area in enumerate(areas):
        own = years[used[row]].tolist()
        past = [history[year][0].notes[history[year][0].index[area]] for year in own]
        notes = Notes().union(*past[-1:]) - {PARTIAL, UNSCALED}
        yield Estimate(
            area,
            last,
            grid,
            people[row] * np.exp(rates.value[row]),
            people[row],
            rates.covariance[row],
            own[-1] if own or not nation else nation.base_year,
            deaths_source(past[-1:]) if own or not nation else nation.source,
            notes | periods[area].notes | {PROVISIONAL, *[FROM_NATION] * (not own)},
            nation,
        )


def _rates(deaths: Floats, exposure: Floats) -> Floats:
    """Half a death keeps an age without any from being immortal."""
    return ratio(np.maximum(deaths, 0.5), exposure, 0.0)


def _as_a_standard(nation: Estimate, grid: Ints) -> tuple[Floats, Floats]:
    """Its rates on a county's grid, and the covariance of their logs."""
    deaths, exposure = (
        regroup(each, nation.grid, grid) for each in (nation.deaths, nation.exposure)
    )
    parts = np.kron(np.eye(2), regroup(np.eye(nation.grid.size), nation.grid, grid)).T
    shares = ratio(parts * nation.deaths.ravel(), deaths.reshape(-1, 1), 0.0)
    return np.maximum(_rates(deaths, exposure), 1e-9), shares @ nation.covariance @ shares.T
