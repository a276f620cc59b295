"""Weekly excess deaths by sex and age, under the count model."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import polars as pl

from twmort.methods import baselines
from twmort.methods.arrays import Flags, Floats
from twmort.methods.remembered import Memory
from twmort.products.excess.excess_models import CUSTOMARY_YEARS, HARMONICS
from twmort.products.excess.excess_people import AGES, LEAD_YEARS, PEOPLE_COLUMNS, People, people_by
from twmort.products.excess.excess_period import Window, need, years_spanned
from twmort.products.excess.excess_rows import Columns, Rows, baseline_columns, figures, labels
from twmort.products.excess.excess_series import baseline_fits
from twmort.products.product import Inputs, Product, Result
from twmort.settings.excess import FEWEST_MONTHS

WEEKS = "core.weekly_deaths"
# The series' own summary groups. Where the delivered groups cannot be cut so, neighbours merge.
CUTS = (0, 15, 65, 75, 85)

_COLUMNS = ("year", "week", "area_code", "sex", "age", "deaths")
_SEXES = {"male": ["male"], "female": ["female"], "both": ["male", "female"]}
_WEEK = 100 * pl.col("year").cast(pl.Int32) + pl.col("week")
_DAYS_IN_A_YEAR = 365.2425


def compute(inputs: Inputs) -> Result:
    excess, year, rows = inputs.settings.excess, inputs.year, Rows()
    skipped: list[tuple[str | None, str]] = []
    for (area,), deaths in sorted(
        inputs.tables[WEEKS].partition_by("area_code", as_dict=True).items()
    ):
        if year not in deaths["year"]:
            continue
        # A month is reached once the week that holds its last Thursday is there.
        reached = _monday(deaths, _WEEK.max()) + timedelta(days=10)
        window = Window.of(excess, year, 12 * reached.year + reached.month - 2)
        if 12 * year + 11 < window.start():
            skipped.append((area, "the year is before the baseline"))
            continue
        years = years_spanned(excess, window, year)
        population = inputs.tables["core.population"].filter(area_code=area)
        people = people_by(population, "sex", _SEXES, years)
        found = _area_rows(deaths, people, window, year, baseline_fits(inputs))
        for each in found:
            rows.add("mart.excess_weekly", each | {"area_code": area})
        if not found:
            skipped.append((area, f"the baseline needs {FEWEST_MONTHS} months of weekly deaths"))
    return rows.result(skipped)


def _monday(deaths: pl.DataFrame, week: pl.Expr) -> date:
    year, number = divmod(deaths.select(week).item(), 100)
    return date.fromisocalendar(year, number, 1)


def _area_rows(
    deaths: pl.DataFrame, people: dict[str, People], window: Window, year: int, memory: Memory
) -> list[Columns]:
    years = people["both"].years
    deaths = deaths.filter(pl.col("year").is_between(years[0], years[-1]))
    mondays = pl.date_range(
        _monday(deaths, _WEEK.min()), _monday(deaths, _WEEK.max()), "1w", eager=True
    )
    # A week belongs to the month and the year of its Thursday.
    thursdays = mondays.dt.offset_by("3d")
    own_year = thursdays.dt.year().to_numpy()
    months = 12 * own_year + thursdays.dt.month().to_numpy() - 1
    time = own_year + (thursdays.dt.ordinal_day().to_numpy() - 0.5) / _DAYS_IN_A_YEAR
    numbers = thursdays.dt.week().to_numpy()
    named = deaths.select(_WEEK).to_series().to_numpy()
    deaths = deaths.with_columns(at=np.searchsorted(100 * own_year + numbers, named))
    season, in_baseline = baselines.harmonics(time, HARMONICS), window.holds(months)

    rows = []
    for sex, first, end, counts, left_out in _series(deaths, len(time), in_baseline):
        fitted = in_baseline & np.isfinite(counts)
        if fitted.sum() < 52 * FEWEST_MONTHS // 12:
            continue
        group = people[sex].between(first, end)
        risk, notes = group.risk(time, fitted)
        baseline = baselines.count_baseline(counts, risk, time, season, fitted, memory)
        at = np.flatnonzero((own_year == year) & np.isfinite(counts))
        if baseline is None or not len(at):
            continue
        weeks, size = np.arange(len(time)), group.totals()[own_year - years[0]]
        members = weeks == at[:, None]
        so_far = (own_year == year) & (weeks <= at[:, None])
        running = figures(counts, baseline, size, so_far)
        from_the_start = np.where(so_far.sum(axis=-1) == numbers[at], 1, np.nan)
        short = "short_baseline" if fitted.sum() < 52 * CUSTOMARY_YEARS else None
        notes["unknown_age_or_sex_left_out"] = left_out > 0
        found = {
            "year": year,
            "week": numbers[at],
            "week_start": mondays.to_numpy()[at],
            "sex": sex,
            "age_group": _label(first, end),
            **figures(counts, baseline, size, members),
            **{
                f"cumulative_{c}": from_the_start * running[c] for c in ("excess", "lower", "upper")
            },
            "in_baseline": fitted[at],
            **baseline_columns(months, fitted),
            "estimated_inputs": labels(notes, members, [window.note, short]),
        }
        rows.append(found)
    return rows


def _series(
    deaths: pl.DataFrame, length: int, in_baseline: Flags
) -> Iterator[tuple[str, int, int, Floats, Floats]]:
    """Sex, first and end age, deaths by week, and deaths that may belong there but are unplaced.

    A week is NaN if it is not given for that sex, or cannot be cut at those ages.
    """
    at, count = deaths["at"].to_numpy(), deaths["deaths"].to_numpy()
    age = deaths["age"].fill_null(-1).to_numpy()
    sexes = {sex: (deaths["sex"] == sex).to_numpy() for sex in ("male", "female", "unknown")}

    def by_week(where: Flags, values: Floats | None = None) -> Floats:
        return np.bincount(at[where], None if values is None else values[where], length).astype(
            float
        )

    starts = {cut: by_week(age == cut) > 0 for cut in CUTS}
    starts[len(AGES)] = starts[0]
    cuts = [cut for cut, has in starts.items() if has[in_baseline & starts[0]].all()]
    groups = dict.fromkeys([(0, len(AGES)), *pairwise(cuts)])
    for sex in _SEXES:
        own = sexes.get(sex, np.ones(len(at), bool))
        for first, end in groups:
            is_all = (first, end) == (0, len(AGES))
            ages = is_all | ((first <= age) & ((age < end) | (end == len(AGES))))
            given = (by_week(own) > 0) & starts[first] & starts[end]
            maybe = (own | sexes["unknown"]) & (ages | (age < 0)) & ~(own & ages)
            yield (
                sex,
                first,
                end,
                np.where(given, by_week(own & ages, count), np.nan),
                by_week(maybe, count),
            )


def _label(first: int, end: int) -> str:
    if end < len(AGES):
        return f"{first}-{end - 1}"
    return f"{first}+" if first else "all"


PRODUCT = Product(
    name="excess_weekly",
    tables=("mart.excess_weekly",),
    needs=(
        need(WEEKS, required=True, columns=_COLUMNS),
        need("core.population", LEAD_YEARS, columns=PEOPLE_COLUMNS),
    ),
    compute=compute,
    settings=("excess",),
)
