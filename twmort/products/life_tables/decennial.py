"""Decennial life tables for every three-year window, for the nation and the counties."""

from dataclasses import replace

import numpy as np
import polars as pl

from twmort.methods import chiang_table, regroup
from twmort.methods.adjusted_tables import LEAST_PROBABILITY, with_both_between
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats, ratio
from twmort.methods.borrowing import (
    GROUP_OF,
    GROUPS,
    SINGLE,
    Steadied,
    steadied_rates,
    within_groups,
)
from twmort.methods.chiang import ObservedTable
from twmort.methods.columns import RADIX, LifeTable
from twmort.methods.decennial import (
    AGES,
    PERIOD_YEARS,
    crude_probabilities,
    decennial_table,
    graduate,
)
from twmort.methods.decennial_tests import CURVES, curve_tests
from twmort.methods.infants import INFANT_BOUNDS_YEARS, INFANT_DAYS
from twmort.methods.intervals import normal_quantile
from twmort.products.counts import SEXES
from twmort.products.frames import age_axis, area_axis, long_frame, table_columns, with_note
from twmort.products.life_tables.life_table import (
    PLAUSIBLE,
    REPORTED_AGES,
    SHAPE_COLUMNS,
    TOO_MANY_DEATHS,
    TOPPED_UP,
    YOUNG_FROM_NATION,
    deaths_lineage,
    possible_limit,
    too_small,
)
from twmort.products.life_tables.nation import reference_from
from twmort.products.life_tables.windows import SingleAges, Window, single_ages, windows_of
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.yearly_counts import DEATH_COLUMNS, MAIN_AREAS
from twmort.reference.areas import NATION

METHOD = "decennial"

_PEOPLE = ("year", "area_code", "sex", "age", "age_width", "population", "coverage")
_BIRTHS = ("year", "area_code", "basis", "births")


def compute(inputs: Inputs) -> Result:
    result, by_grids = Result(), dict[tuple[bool, bytes, bytes], list[Window]]()
    for window in windows_of(inputs, result):
        key = window.area != NATION, window.death_ages.tobytes(), window.population_ages.tobytes()
        by_grids.setdefault(key, []).append(window)
    reference = None
    for (is_county, *_), windows in sorted(by_grids.items(), key=lambda each: each[0][0]):
        counts = single_ages(windows)
        try:
            observed = chiang_table(counts.died, counts.lived, SINGLE)
        except ValueError:
            result.skipped += [(window.area, TOO_MANY_DEATHS) for window in windows]
            continue
        _add_tables(inputs, result, windows, counts, observed, reference)
        if not is_county:
            nation = reference_from(counts.died[0], counts.lived[0], SINGLE)
            reference = nation.rates if nation else None
    return result


def _steadied(counts: SingleAges, reference: Floats | None) -> tuple[Steadied, Floats]:
    """The groups' rates, and the hazard at ages 0 to 99 that replaces the observed one, or NaN."""
    # Splitting and merging again must not turn ten deaths into a hair under ten.
    died, lived = (regroup(each, SINGLE, GROUPS).round(9) for each in (counts.died, counts.lived))
    steadied = steadied_rates(died, lived, SEXES, reference)
    hazard = np.full((*died.shape[:-1], AGES[-1]), np.nan)
    hazard[..., :OPEN_AGE] = np.where(
        steadied.own[..., GROUP_OF] < 1, within_groups(steadied.rates), np.nan
    )[..., :OPEN_AGE]
    return steadied, hazard


def _add_tables(
    inputs: Inputs,
    result: Result,
    windows: list[Window],
    counts: SingleAges,
    observed: ObservedTable,
    reference: Floats | None,
) -> None:
    deaths, people = counts.deaths, counts.people
    crude = crude_probabilities(
        np.where(np.isnan(observed.standard_error[..., :1]), np.nan, deaths), people
    )
    steadied, hazard = _steadied(counts, reference)
    lent = ~np.isnan(hazard) & (AGES[:-1] > 0)
    curves = graduate(np.where(lent, -np.expm1(-np.minimum(hazard, 30.0)), crude), people)
    infant_deaths = np.where(
        np.isnan(hazard[..., 0]), deaths[..., 0], hazard[..., 0] * counts.lived[..., 0]
    )
    windows = [
        replace(w, infants=w.infants.with_total(total))
        for w, total in zip(windows, infant_deaths, strict=True)
    ]
    q0, a0 = (
        np.stack([getattr(w.infants.table, name) for w in windows])
        for name in ("death_probability", "years_lived")
    )
    table = with_both_between(decennial_table(curves, q0, a0))
    curves = replace(curves, blended=table.death_probability[..., :-1])

    about = area_axis([w.area for w in windows], [w.notes for w in windows]).with_columns(
        source=pl.Series([w.source for w in windows]),
        year=inputs.year,
        first_year=inputs.year - 2,
        last_year=inputs.year,
    )
    reasons = {
        **too_small(counts.died, counts.lived),
        "no_gompertz": curves.no_gompertz[..., None],
        "log_scale": curves.log_scale[..., None],
    }
    e0 = table.life_expectancy[..., 0]
    tables = long_frame(
        [about, {"sex": SEXES}],
        reliability=np.select(list(reasons.values()), list(reasons), "reliable")[..., 0],
        usable=(e0 >= PLAUSIBLE[0]) & (e0 <= PLAUSIBLE[1]) & (q0.round(12) >= LEAST_PROBABILITY),
        topped_up=steadied.topped_up,
    )
    tables = tables.with_columns(with_note(YOUNG_FROM_NATION, pl.lit(reference is not None)))
    tables = tables.with_columns(with_note(TOPPED_UP, pl.col("topped_up")), is_default=False)
    for area, sex in tables.filter(~pl.col("usable"))["area_code", "sex"].rows():
        result.skipped.append(
            (area, f"sex {sex} has too few deaths or people for a possible table")
        )

    def add(name: str, axis: pl.DataFrame, **values: Floats) -> None:
        flat = {key: value.reshape(tables.height, -1) for key, value in values.items()}
        result.add(
            name,
            long_frame([tables, axis], **flat)
            .filter("usable")
            .with_columns(method=pl.lit(METHOD))
            .fill_nan(None),
        )

    add("mart.life_table", age_axis(AGES), **table_columns(table))
    add(
        "mart.graduation",
        pl.DataFrame({"age": AGES[1:-1]}),
        deaths=deaths[..., 1:],
        population=people[..., 1:],
        crude=crude[..., 1:],
        steadied=curves.crude[..., 1:],
        **{name: getattr(curves, name)[..., 1:] for name in CURVES},
    )
    intervals, columns = _infant_rows(windows)
    add("mart.infant_life_table", intervals, **columns)
    tested = curve_tests(curves, deaths, people, windows[0].death_ages, steadied.own)
    for curve, tests in tested.items():
        add("mart.graduation_test", pl.DataFrame({"curve": [curve]}), **vars(tests))
    add(
        "mart.life_expectancy",
        pl.DataFrame({"age": REPORTED_AGES}),
        **_expectancies(table, observed.standard_error),
    )
    # Only beside the default, so that no cell is left without one.
    beside = inputs.rows("mart.life_expectancy").filter("is_default")
    rows = result.tables["mart.life_expectancy"].pop().with_columns(pl.col("age").cast(pl.Int16))
    result.add(
        "mart.life_expectancy",
        rows.join(beside, ["area_code", "sex", "age"], "semi", maintain_order="left"),
    )


def _expectancies(table: LifeTable, standard_error: Floats) -> dict[str, Floats]:
    value, margin = (
        table.life_expectancy[..., REPORTED_AGES],
        normal_quantile(0.95) * standard_error[..., REPORTED_AGES],
    )
    return {
        "life_expectancy": value,
        "lower": np.maximum(value - margin, 0.0),
        "upper": possible_limit(value + margin, value, np.array(REPORTED_AGES)),
    }


def _infant_rows(windows: list[Window]) -> tuple[pl.DataFrame, dict[str, Floats]]:
    end = RADIX * np.stack([w.infants.table.survival for w in windows])
    start = np.insert(end[..., :-1], 0, RADIX, axis=-1)
    return pl.DataFrame(
        {"age_days": INFANT_DAYS, "width_days": np.diff(INFANT_DAYS, append=365)}
    ), {
        "infant_deaths": np.stack([w.infants.deaths for w in windows]),
        "births": np.stack([w.infants.table.denominators for w in windows]),
        "death_probability": 1 - ratio(end, start, empty=0.0),
        "survivors": start,
        "person_years": (start + end) / 2 * np.diff(INFANT_BOUNDS_YEARS),
    }


PRODUCT = Product(
    name=METHOD,
    tables=(
        "mart.life_table",
        "mart.life_expectancy",
        "mart.graduation",
        "mart.graduation_test",
        "mart.infant_life_table",
    ),
    needs=(
        Need("core.deaths", PERIOD_YEARS - 1, areas=MAIN_AREAS, columns=DEATH_COLUMNS),
        Need(
            "core.population",
            lag=1,
            alternative="core.census_population",
            areas=MAIN_AREAS,
            columns=(*_PEOPLE, "month"),
        ),
        Need("core.census_population", lag=1, required=False, columns=_PEOPLE),
        Need("core.infant_deaths", PERIOD_YEARS - 1, required=False),
        Need("core.births", PERIOD_YEARS, required=False, columns=(*_BIRTHS, "sex")),
        Need("core.monthly_events", PERIOD_YEARS, required=False, columns=(*_BIRTHS, "month")),
        Need(
            "mart.life_expectancy",
            required=False,
            made_by="life_table",
            shapes_only=True,
            columns=SHAPE_COLUMNS,
        ),
    ),
    compute=compute,
    settings=(),
    owns=lambda row: row.get("method", METHOD) == METHOD,
    lineage=deaths_lineage,
)
