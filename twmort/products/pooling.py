"""Deaths and exposure for life tables, pooled over years as the interior ministry pools them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from twmort.methods.arrays import Ints
from twmort.products.counts import Counts, Notes
from twmort.products.frames import area_axis
from twmort.products.product import Inputs
from twmort.products.register_deaths import SCALED, UNSCALED
from twmort.products.yearly_counts import yearly_counts


@dataclass(frozen=True)
class Pooled:
    """Deaths and exposure for the same areas. `about` describes each area in a life table's columns."""

    deaths: Counts
    exposure: Counts
    about: pl.DataFrame


def pool(
    inputs: Inputs,
    ages: Ints,
    areas: Iterable[str],
    years: Callable[[str], int],
    groups: Mapping[str, Sequence[str]] | None = None,
) -> Pooled | None:
    """Sum each area's last `years(area)` years, or as many of them as run unbroken up to this one.

    `groups` has the members of those of `areas` that are groups.
    """
    groups, areas = groups or {}, list(areas)
    needed = [code for area in areas for code in groups.get(area, [area])]
    latest_first = range(inputs.year, inputs.year - max(map(years, areas)), -1)
    yearly = [
        (d.with_groups(groups), n.with_groups(groups))
        for d, n in yearly_counts(inputs, latest_first, ages, needed).values()
    ]
    deaths, exposure, sources, first_years = [], [], [], []
    for area in areas:
        held = [area in d and area in n for d, n in yearly[: years(area)]]
        span = yearly[: [*held, False].index(False)]
        if not span:
            continue
        each_year, lived = (Counts.stack([pair[i].take([area]) for pair in span]) for i in (0, 1))
        deaths.append(each_year.summed(area))
        exposure.append(lived.summed(area))
        sources.append(deaths_source(each_year.notes))
        first_years.append(inputs.year - len(span) + 1)
    if not deaths:
        return None
    d, n = Counts.stack(deaths), Counts.stack(exposure)
    notes = [(a | b) - {UNSCALED} for a, b in zip(d.notes, n.notes, strict=True)]
    about = area_axis(d.areas, notes).with_columns(
        source=pl.Series(sources),
        first_year=pl.Series(first_years),
        last_year=inputs.year,
        year=inputs.year,
    )
    return Pooled(d, n, about)


def deaths_source(years: Iterable[Notes]) -> str:
    """Whose deaths a table pools, from each year's notes."""
    sources = {
        "mohw" if UNSCALED in notes else "mohw_scaled" if SCALED in notes else "moi"
        for notes in years
    }
    return "+".join(sorted(sources))
