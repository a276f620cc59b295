"""Yearly excess deaths by sex and age, for the nation and the counties."""

from collections.abc import Collection, Iterable

import numpy as np
import polars as pl

from twmort.methods.age_baseline import departure_variance, lines
from twmort.methods.ages import abridged_ages
from twmort.methods.arrays import Floats, ratio
from twmort.methods.borrowing import middles
from twmort.methods.intervals import EXACT_BELOW, normal_quantile
from twmort.products.believable import too_wide
from twmort.products.counts import SEXES, Notes, with_both_sexes
from twmort.products.excess.excess_models import CUSTOMARY_YEARS
from twmort.products.excess.excess_period import USUAL_YEARS, Window, first_day
from twmort.products.frames import age_axis, area_axis, long_frame
from twmort.products.pooling import deaths_source
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.register_deaths import UNSCALED
from twmort.products.yearly_counts import (
    DEATH_COLUMNS,
    MAIN_AREAS,
    History,
    on_one_grid,
    yearly_counts,
)
from twmort.reference.areas import NATION
from twmort.settings import Settings

AGES = abridged_ages(85)
FEWEST_YEARS = 3


def compute(inputs: Inputs) -> Result:
    year, result = inputs.year, Result()
    if inputs.rows("core.deaths").is_empty():
        return result
    latest = 12 * max(inputs.tables["core.deaths"]["year"]) + 11
    window = Window.of(inputs.settings.excess, year, latest)
    # A year is fitted only if all its months are.
    start, end = -(-window.start() // 12), (window.last + 1) // 12
    baseline = [y for y in range(start, end) if window.holds(12 * y + np.arange(12)).all()]
    if year < start:
        return Result(skipped=[(None, "the year is before the baseline")])
    history = yearly_counts(inputs, sorted({*baseline, year}), AGES, MAIN_AREAS)
    deaths, exposure = history[year]
    for area in (area for area in MAIN_AREAS if area in deaths and area in exposure):
        if (rows := _rows(history, area, year, baseline, window)) is None:
            why = f"the baseline needs {FEWEST_YEARS} years of deaths by age from {start} to {end - 1}"
            result.skipped.append((area, why))
        else:
            result.add("mart.excess_by_age", rows)
    return result


def _rows(
    history: History, area: str, year: int, baseline: list[int], window: Window
) -> pl.DataFrame | None:
    own = {y: pair for y, pair in history.items() if all(area in each for each in pair)}
    grid = AGES[np.all([each.bounds[each.index[area]] for p in own.values() for each in p], axis=0)]
    years = np.array(list(own))
    fitted, at = np.isin(years, baseline), int(np.searchsorted(years, year))
    (deaths, national), (exposure, people) = on_one_grid(own, [area, NATION], grid)
    if fitted.sum() < FEWEST_YEARS or not deaths[fitted].any():
        return None
    time, ages, used = years - years[fitted].mean(), middles(grid), fitted[:, None, None]
    borrows = area != NATION and bool(people[fitted].all())
    # A rough course over the ages is all that a population with lines of its own needs.
    standard = np.broadcast_to(1e-4 * np.exp(0.08 * ages), deaths.shape)
    variance = departure_variance(year - years[fitted][-1], ages)
    if borrows:
        whole = lines(national, people * standard * used, time, ages, borrows=False)
        standard = standard * np.exp(whole.logs)
    line = lines(deaths, exposure * standard * used, time, ages, borrows)
    expected = (exposure * standard * np.exp(line.logs))[at]
    # Beyond chance the two sexes err together.
    spread = with_both_sexes(expected * np.sqrt(variance + line.variance[at]))
    observed, expected = with_both_sexes(deaths[at]), with_both_sexes(expected)
    fewest, most = _limits(expected, spread)

    each_year = [own[y][0].notes[own[y][0].index[area]] for y in (*years[fitted], year)]
    flaws = {
        window.note or "unfinished_baseline": window.note or years[fitted][-1] < baseline[-1],
        "short_baseline": fitted.sum() < CUSTOMARY_YEARS,
    }
    notes = Notes(filter(flaws.get, flaws)).union(*each_year) - {UNSCALED}
    cautions = {
        "few_deaths": expected < EXACT_BELOW,
        "wide_interval": too_wide(expected, fewest, most),
    }
    return long_frame(
        [area_axis([area], [notes]), {"sex": SEXES}, age_axis(grid)],
        observed=observed,
        expected=expected,
        excess=observed - expected,
        lower=observed - most,
        upper=observed - fewest,
        p_score=100 * ratio(observed - expected, expected),
        reliability=np.select(list(cautions.values()), list(cautions), "reliable"),
    ).with_columns(
        pl.col("p_score").fill_nan(None),
        year=year,
        in_baseline=bool(fitted[at]),
        baseline_first=first_day(12 * int(years[fitted][0])),
        baseline_last=first_day(12 * int(years[fitted][-1]) + 11),
        source=pl.lit(deaths_source(each_year)),
    )


def _limits(expected: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """Of the count, with chance, on the square-root scale as for months."""
    root = np.sqrt(expected)
    half = normal_quantile(0.95) / 2 * np.sqrt(1 + ratio(spread**2, expected, 0.0))
    fewest = np.maximum(root - half, 0.0) ** 2
    return np.where(expected < EXACT_BELOW, np.floor(fewest), fewest), (root + half) ** 2


def _years(held: Collection[int], settings: Settings) -> Iterable[int]:
    """Those from the baseline's start. If the deaths end sooner, their last years have rolling ones."""
    start = Window.of(settings.excess, 0, settings.excess.last_month).start() // 12
    return [year for year in held if year >= start or year > max(held) - USUAL_YEARS]


def _baseline_years(year: int, held: Collection[int], settings: Settings) -> list[int]:
    """Those of either baseline, as only the deaths can tell whether it has to roll."""
    windows = [
        Window.of(settings.excess, year, latest) for latest in (0, settings.excess.last_month)
    ]
    return [y for y in held if any(w.start() // 12 <= y <= w.last // 12 for w in windows)]


def _years_read(year: int, held: Collection[int], settings: Settings) -> list[int]:
    """Its baseline's, and the first that shows the fixed one to be over. A rolling one reads no later year."""
    over = [each for each in sorted(held) if 12 * each + 11 >= settings.excess.last_month][:1]
    window = Window.of(settings.excess, year, 12 * max(held, default=0) + 11)
    return [y for y in held if window.start() // 12 <= y <= window.last // 12] + over


PRODUCT = Product(
    name="excess_by_age",
    tables=("mart.excess_by_age",),
    needs=(
        Need(
            "core.deaths",
            also=_years_read,
            areas=MAIN_AREAS,
            columns=DEATH_COLUMNS,
            register_first=True,
        ),
        Need("core.exposure", also=_baseline_years, areas=MAIN_AREAS),
    ),
    compute=compute,
    settings=("excess",),
    only_years=_years,
)
