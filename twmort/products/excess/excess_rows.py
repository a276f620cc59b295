"""A fit's figures as rows of the excess tables."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
import polars as pl
import scipy

from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.methods.baselines import Baseline, sum_of
from twmort.methods.intervals import EXACT_BELOW, Estimate, normal_quantile
from twmort.methods.regression import least_squares
from twmort.methods.stepwise import variance_inflation
from twmort.products.believable import too_wide
from twmort.products.excess.excess_models import CUSTOMARY_YEARS, DEFAULT, Fit
from twmort.products.excess.excess_period import (
    Window,
    cumulative_start,
    first_day,
    first_days,
    named_periods,
)
from twmort.products.excess.excess_series import Series
from twmort.products.product import Result
from twmort.settings.excess import Excess
from twmort.warehouse.tables import tables

# By name, an array or a list with a value for each row, or one value that all the rows share.
Columns = dict[str, Any]
# First and last month.
Period = tuple[int, int]


class Rows(dict[str, list[tuple[Columns, Flags]]]):
    """Rows by table. They become frames only at the end, as a frame for each fit would be slow."""

    def add(self, table: str, columns: Columns, kept: Flags | None = None) -> None:
        if kept is None:
            sizes = (len(each) for each in columns.values() if isinstance(each, np.ndarray | list))
            kept = np.ones(next(sizes, 1), bool)
        if columns and kept.any():
            self.setdefault(table, []).append((columns, kept))

    def result(self, skipped: list[tuple[str | None, str]]) -> Result:
        frames = {}
        for table, parts in self.items():
            part_of = pl.Series(np.repeat(range(len(parts)), [len(kept) for _, kept in parts]))
            frame = pl.DataFrame(
                _joined([each[column.name] for each, _ in parts], part_of).alias(column.name)
                for column in tables()[table].columns
            )
            frames[table] = [frame.filter(np.concatenate([k for _, k in parts])).fill_nan(None)]
        return Result(frames, skipped)


def _joined(parts: list[Any], part_of: pl.Series) -> pl.Series:
    if isinstance(parts[0], np.ndarray):
        return pl.Series(np.concatenate(parts))
    if isinstance(parts[0], list):
        return pl.Series([value for part in parts for value in part])
    return pl.Series(parts).gather(part_of)


def figures(deaths: Floats, baseline: Baseline, population: Floats, members: Flags) -> Columns:
    """The columns that every table has, for each sum of periods."""
    observed, expected = sum_of(deaths, members), _as_a_count(baseline.limits(members))
    excess = observed - expected.value
    cautions = {
        "few_deaths": expected.value < EXACT_BELOW,
        "wide_interval": too_wide(expected.value, expected.lower, expected.upper),
    }
    return {
        "observed": observed,
        "expected": expected.value,
        "excess": excess,
        "lower": observed - expected.upper,
        "upper": observed - expected.lower,
        "p_score": 100 * ratio(excess, np.where(expected.value > 1e-9, expected.value, 0)),
        "excess_per_100k": 1e5 * ratio(excess * members.sum(axis=-1), sum_of(population, members)),
        "reliability": np.select(list(cautions.values()), list(cautions), "reliable"),
    }


def _as_a_count(expected: Estimate) -> Estimate:
    """A line's limits can pass zero. Around a few deaths they can also miss what chance alone does."""
    root, half = np.sqrt(expected.value), normal_quantile(0.95) / 2
    few = expected.value < EXACT_BELOW
    fewest = np.where(few, np.floor(np.maximum(root - half, 0.0) ** 2), np.inf)
    most = np.where(few, (root + half) ** 2, 0.0)
    return Estimate(
        expected.value, np.clip(expected.lower, 0.0, fewest), np.maximum(expected.upper, most)
    )


def labels(
    notes: Mapping[str, Flags], members: Flags, always: Sequence[str | None]
) -> list[str | None]:
    """`estimated_inputs` for each sum of periods."""
    touched = {name: (members @ where).tolist() for name, where in notes.items() if where.any()}
    touched |= {name: [True] * len(members) for name in always if name}
    names = sorted(touched)
    if not names:
        return [None] * len(members)
    marks = list(zip(*(touched[name] for name in names), strict=True))
    texts = {mark: ",".join(compress(names, mark)) or None for mark in set(marks)}
    return [texts[mark] for mark in marks]


def baseline_columns(months: Ints, fitted: Flags) -> Columns:
    ends = [first_day(int(m)) for m in months[fitted][[0, -1]]] if fitted.any() else [None, None]
    return {"baseline_first": ends[0], "baseline_last": ends[1]}


def baseline_notes(fit: Fit, window: Window) -> list[str | None]:
    short = 0 < fit.fitted.sum() < 12 * CUSTOMARY_YEARS
    return [window.note, "short_baseline" if short else None]


def period_rows(
    series: Series, model: str, fit: Fit, window: Window, periods: Sequence[Period]
) -> Columns:
    """A row for each `period` that has observed and expected deaths in all its months."""
    first, last = np.array(periods, int).reshape(-1, 2).T
    members = (first[:, None] <= series.months) & (series.months <= last[:, None])
    whole = ~(members @ np.isnan(series.deaths + fit.baseline.expected))
    if not whole.any():
        return {}
    members, first, last = members[whole], first[whole], last[whole]
    columns = figures(series.deaths, fit.baseline, series.population, members)
    covid = sum_of(series.covid_deaths, members)
    return columns | {
        "area_code": series.area,
        "model": model,
        "is_default": model == DEFAULT,
        "basis": series.basis,
        **baseline_columns(series.months, fit.fitted),
        "period": list(compress(periods, whole)),
        "year": last // 12,
        "month": last % 12 + 1,
        "first_month": first_days(first),
        "last_month": first_days(last),
        "months": last - first + 1,
        "covid_deaths": covid,
        "indirect_deaths": columns["excess"] - covid,
        "in_baseline": members @ fit.fitted,
        "coverage": ["partial" if each else "complete" for each in members @ series.partial],
        "estimated_inputs": labels(fit.notes | series.notes, members, baseline_notes(fit, window)),
    }


def running_periods(year: int, window: Window, excess: Excess) -> list[Period]:
    start = cumulative_start(excess, window)
    return [(start, last) for last in range(max(start, 12 * year), 12 * year + 12)]


def add_model(
    rows: Rows, series: Series, model: str, fit: Fit, window: Window, excess: Excess, year: int
) -> None:
    """A year's months, the totals that end in it, and the coefficients if they are filed under it."""
    months = [(month, month) for month in range(12 * year, 12 * year + 12)]
    own = series.months[np.isfinite(series.deaths) & (series.months // 12 == year)]
    calendar_year = [(12 * year, int(own[-1]))] if len(own) else []
    running = running_periods(year, window, excess)
    # A rolling baseline serves one year, so a longer total would not be the sum of its months.
    named = [p for p in named_periods(excess, year) if not window.is_rolling or p[0] > window.last]
    totals = [*calendar_year, *running, *named]
    if found := period_rows(series, model, fit, window, list(dict.fromkeys([*months, *totals]))):
        is_month, is_total, found["is_year"], found["is_cumulative"] = np.array(
            [
                [p in kind for p in found["period"]]
                for kind in (months, totals, calendar_year, running)
            ]
        )
        rows.add("mart.excess_deaths", found, is_month)
        rows.add("mart.excess_totals", found, is_total)

    if fit.terms and (window.is_rolling or series.months[fit.fitted][-1] // 12 == year):
        about = {"year": year, "area_code": series.area, "model": model}
        rows.add("mart.excess_coefficient", about | _coefficients(series, fit, window))


def _coefficients(series: Series, fit: Fit, window: Window) -> Columns:
    baseline, daily = fit.baseline, (series.deaths / series.days)[fit.fitted]
    errors, inflation = baseline.standard_errors, np.full(len(fit.terms), np.nan)
    if fit.regressors is not None:
        errors = least_squares(fit.regressors[fit.fitted], daily).standard_errors
        inflation[1:] = variance_inflation(fit.regressors[fit.fitted])
    t = ratio(baseline.coefficients, errors)
    unexplained = np.mean((daily - (baseline.expected / series.days)[fit.fitted]) ** 2)
    return {
        "r_squared": float(1 - ratio(unexplained, daily.var())),
        "range_threshold": fit.range_threshold,
        "months": int(fit.fitted.sum()),
        "estimated_inputs": labels(fit.notes, fit.fitted[None], baseline_notes(fit, window))[0],
        **baseline_columns(series.months, fit.fitted),
        "term": list(fit.terms),
        "coefficient": baseline.coefficients,
        "standard_error": errors,
        "t": t,
        "p_value": 2 * scipy.special.stdtr(baseline.freedom, -np.abs(t)),
        "vif": inflation,
    }
