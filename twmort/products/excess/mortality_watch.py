"""Each month's deaths against an expectation that adapts, for the nation and the counties."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from twmort.methods.arrays import Flags
from twmort.methods.intervals import EXACT_BELOW
from twmort.methods.watch import RUN_IN, against_earlier_years, watch
from twmort.products.excess import excess_series
from twmort.products.excess.excess_models import weather_notes
from twmort.products.excess.excess_period import Window
from twmort.products.excess.excess_rows import Rows, labels
from twmort.products.product import Inputs, Product, Result
from twmort.products.yearly_counts import MAIN_AREAS
from twmort.reference.areas import COUNTIES, NATION
from twmort.settings import Settings
from twmort.settings.excess import month_number
from twmort.warehouse.frames import empty_frame

# The counties share the nation's chance of a false signal among them.
NATIONAL, LOCAL = 0.95, 1 - 0.05 / len(COUNTIES)

_UNUSED = ("core.older_population", "core.epidemic_deaths")


def compute(inputs: Inputs) -> Result:
    excess, year, rows = inputs.settings.excess, inputs.year, Rows()
    counted = inputs.tables[excess_series.EVENTS].drop_nulls("deaths")["year"].unique().sort()
    if year not in counted:
        return Result(skipped=[(None, "no monthly deaths")])
    inputs = replace(inputs, tables=inputs.tables | {t: empty_frame(t) for t in _UNUSED})
    window = Window(12 * counted[0], 12 * year - 1)
    areas = excess_series.area_series(inputs, window, range(counted[0], year + 1), {}, _merit)
    months, weather = areas[0].months, areas[0].weather
    own, is_nation = months // 12 == year, np.array([each.area == NATION for each in areas])
    risks = [each.people.risk(each.time, np.ones_like(own)) for each in areas]
    cold = against_earlier_years(weather.stress[0]) * excess.weather
    confidence = np.where(is_nation, NATIONAL, LOCAL)
    found = watch(
        np.array([each.deaths for each in areas]),
        np.array([risk for risk, _ in risks]) * areas[0].days,
        months,
        np.where([[each.basis == "registration"] for each in areas], areas[0].office, np.nan),
        cold,
        confidence,
        is_nation,
        np.isin(months, [month_number(month) for month in excess.exclude]),
    )
    reported = set(inputs.rows(excess_series.EVENTS).drop_nulls("deaths")["area_code"])
    skipped: list[tuple[str | None, str]] = []
    for at, (series, (_, notes)) in enumerate(zip(areas, risks, strict=True)):
        if cold.any():
            notes |= weather_notes(series) | {"normal_weather": np.isnan(weather.stress[0])}
        columns = {
            "year": year,
            "month": months[own] % 12 + 1,
            "area_code": series.area,
            "observed": series.deaths[own],
            "expected": found.expected[at, own],
            "lower": found.lower[at, own],
            "upper": found.upper[at, own],
            "signal": (series.deaths > found.upper[at])[own],
            "confidence": float(confidence[at]),
            "basis": series.basis,
            "reliability": np.where(
                found.expected[at, own] < EXACT_BELOW, "few_deaths", "reliable"
            ),
            "coverage": np.where(series.partial[own], "partial", "complete"),
            "estimated_inputs": labels(notes, months[own][:, None] == months, []),
        }
        rows.add("mart.mortality_watch", columns, found.judged[at, own])
        if series.area in reported and not np.isfinite(series.deaths[own]).any():
            skipped.append((series.area, f"no monthly deaths by {series.basis}"))
        elif (np.isfinite(series.deaths) & ~found.judged[at])[own].any():
            skipped.append((series.area, f"a month needs the deaths of {RUN_IN} earlier ones"))
    return rows.result(skipped)


def _merit(held: Flags, earlier: Flags) -> tuple[int, int]:
    """It must reach the year that is judged, and needs no more earlier months than the run-in."""
    return int(held[~earlier].any()), min(int(held[earlier].sum()), RUN_IN)


def _earlier_years(year: int, held: Collection[int], settings: Settings) -> list[int]:
    return [each for each in held if each <= year]


PRODUCT = Product(
    name="mortality_watch",
    tables=("mart.mortality_watch",),
    needs=tuple(
        replace(
            need, also=_earlier_years, areas=None if need.table == "core.weather" else MAIN_AREAS
        )
        for need in excess_series.needs()
        if need.table not in _UNUSED
    ),
    compute=compute,
    settings=("excess",),
)
