"""Decennial life tables for every three-year window, for the nation and the counties."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods import chiang_table, common_ages, regroup, ungroup_deaths, ungroup_population
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats, Ints, ratio
from twmort.methods.columns import RADIX, LifeTable
from twmort.methods.decennial import (
    AGES,
    GOMPERTZ_SHARE,
    PERIOD_YEARS,
    DecennialCurves,
    crude_probabilities,
    decennial_table,
    graduate,
    smoother_freedom,
)
from twmort.methods.graduation_tests import fit_tests
from twmort.methods.infants import INFANT_BOUNDS_YEARS, INFANT_DAYS
from twmort.methods.intervals import normal_quantile
from twmort.products.counts import SEXES, Counts, from_rows, with_both_sexes
from twmort.products.frames import age_axis, area_axis, long_frame, table_columns
from twmort.products.life_tables.infant_inputs import InfantInputs, Infants
from twmort.products.life_tables.life_table import (
    PLAUSIBLE,
    REPORTED_AGES,
    SHAPE_COLUMNS,
    deaths_lineage,
    too_small,
)
from twmort.products.pooling import deaths_source
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.register_deaths import UNSCALED, register_deaths
from twmort.products.yearly_counts import DEATH_COLUMNS, MAIN_AREAS

METHOD = "decennial"

_PEOPLE = ("year", "area_code", "sex", "age", "age_width", "population", "coverage")
_BIRTHS = ("year", "area_code", "basis", "births")


@dataclass(frozen=True)
class _Window:
    """One area's counts on the finest grids that it has, and how to describe them."""

    area: str
    deaths: Floats
    death_ages: Ints
    population: Floats
    population_ages: Ints
    infants: Infants
    notes: frozenset[str]
    source: str


def compute(inputs: Inputs) -> Result:
    result, by_grids = Result(), dict[tuple[bytes, bytes], list[_Window]]()
    for window in _windows(inputs, result):
        by_grids.setdefault(
            (window.death_ages.tobytes(), window.population_ages.tobytes()), []
        ).append(window)
    for windows in by_grids.values():
        _add_tables(inputs, result, windows)
    return result


def _windows(inputs: Inputs, result: Result) -> Iterator[_Window]:
    areas, middle = MAIN_AREAS, inputs.year - 1

    def rows(table: str, year: int) -> pl.DataFrame:
        return inputs.rows(table, year).filter(pl.col("area_code").is_in(areas))

    def deaths_of(year: int) -> Counts:
        return inputs.stage(
            "deaths", year, lambda: register_deaths(rows("core.deaths", year), AGES)
        )

    years = [deaths_of(year) for year in range(middle - 1, middle + 2)]
    register = from_rows(rows("core.population", middle).filter(month=12), "population", AGES)
    census = from_rows(rows("core.census_population", middle), "population", AGES)
    infants = InfantInputs(inputs)
    for area in (area for area in areas if area in years[-1]):
        people = census if area in census else register
        if area not in people or not all(area in year for year in years):
            result.skipped.append(
                (area, "it needs three years of deaths and the middle year's closing population")
            )
            continue
        each_year = Counts.stack([year.take([area]) for year in years])
        deaths, people = each_year.summed(area), people.take([area])
        top = min(AGES[deaths.bounds[0]][-1], AGES[people.bounds[0]][-1])
        death_ages, population_ages = (AGES[c.bounds[0] & (top >= AGES)] for c in (deaths, people))
        if (
            top < OPEN_AGE
            or death_ages[1] != 1
            or top not in common_ages(death_ages, population_ages)
        ):
            result.skipped.append(
                (
                    area,
                    f"it needs infant deaths apart, and an oldest age group of {OPEN_AGE} or over",
                )
            )
            continue
        d, p = deaths.on_grid(death_ages, 0), people.on_grid(population_ages, 0)
        by_age = p if population_ages[1] == 1 else ungroup_population(p[:, :-1], population_ages)
        first_year = infants.of(area, d[:, 0], by_age[:, 0])
        marks = {
            "ungrouped_deaths": death_ages.size <= top,
            "ungrouped_population": population_ages.size <= top,
            f"ages_end_at_{top}": top < AGES[-1],
            "census_population": area in census,
        }
        notes = (
            deaths.notes[0] | people.notes[0] | first_year.notes | {m for m in marks if marks[m]}
        ) - {UNSCALED}
        yield _Window(
            area,
            d,
            death_ages,
            p,
            population_ages,
            first_year,
            notes,
            deaths_source(each_year.notes),
        )


def _add_tables(inputs: Inputs, result: Result, windows: list[_Window]) -> None:
    ages, population_ages = windows[0].death_ages, windows[0].population_ages
    grouped = with_both_sexes(np.stack([w.deaths for w in windows]))
    closing = with_both_sexes(np.stack([w.population for w in windows]))
    people = ungroup_population(closing[..., :-1], population_ages)
    deaths = np.concatenate(
        [grouped[..., :1], ungroup_deaths(grouped[..., 1:-1], ages[1:], people[..., 1:])], axis=-1
    )
    # Closed at 85: a few centenarians would swamp the standard error, and the table does not use them.
    counted = (
        np.concatenate([single, whole[..., -1:]], axis=-1)
        for single, whole in ((deaths, grouped), (people, closing))
    )
    died, alive = (regroup(each, np.arange(ages[-1] + 1), AGES[: OPEN_AGE + 1]) for each in counted)
    observed = chiang_table(died, PERIOD_YEARS * alive, AGES[: OPEN_AGE + 1])
    beyond = [(0, 0), (0, 0), (0, AGES[-1] - ages[-1])]
    deaths, people = (np.pad(each, beyond, constant_values=np.nan) for each in (deaths, people))
    curves = graduate(crude_probabilities(deaths, people), people)
    q0, a0 = (
        np.stack([getattr(w.infants.table, name) for w in windows])
        for name in ("death_probability", "years_lived")
    )
    table = decennial_table(curves, q0, a0)

    about = area_axis([w.area for w in windows], [w.notes for w in windows]).with_columns(
        source=pl.Series([w.source for w in windows]),
        year=inputs.year,
        first_year=inputs.year - 2,
        last_year=inputs.year,
    )
    reasons = {
        **too_small(grouped, PERIOD_YEARS * closing),
        "no_gompertz": curves.no_gompertz[..., None],
        "log_scale": curves.log_scale[..., None],
    }
    e0 = table.life_expectancy[..., 0]
    tables = long_frame(
        [about, {"sex": SEXES}],
        reliability=np.select(list(reasons.values()), list(reasons), "reliable")[..., 0],
        usable=(e0 >= PLAUSIBLE[0]) & (e0 <= PLAUSIBLE[1]),
    )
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
        **{
            name: getattr(curves, name)[..., 1:]
            for name in ("crude", "whittaker", "gompertz", "blended")
        },
    )
    intervals, columns = _infant_rows(windows)
    add("mart.infant_life_table", intervals, **columns)
    for curve, tests in _tests(curves, deaths, people, ages).items():
        add("mart.graduation_test", pl.DataFrame({"curve": [curve]}), **tests)
    add(
        "mart.life_expectancy",
        pl.DataFrame({"age": REPORTED_AGES}),
        **_expectancies(table, observed.standard_error),
    )
    # Only beside the default, so that no cell is left without one.
    beside = inputs.rows("mart.life_expectancy").filter("is_default")
    rows = (
        result.tables["mart.life_expectancy"]
        .pop()
        .with_columns(pl.col("age").cast(pl.Int16), is_default=False)
    )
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
        "upper": value + margin,
    }


def _infant_rows(windows: list[_Window]) -> tuple[pl.DataFrame, dict[str, Floats]]:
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


def _tests(
    curves: DecennialCurves, deaths: Floats, people: Floats, ages: Ints
) -> dict[str, dict[str, Floats]]:
    """On the delivered age groups. Ungrouping has already smoothed within those, so no freedom is deducted."""
    freedom = smoother_freedom(curves.crude, people)
    parameters = {
        "whittaker": freedom.sum(axis=-1),
        "gompertz": 2.0,
        "blended": freedom @ (1 - GOMPERTZ_SHARE) + 2,
    }
    tests = {}
    for name, fitted in parameters.items():
        expected = -np.log1p(-np.minimum(getattr(curves, name), 1 - 1e-12)) * PERIOD_YEARS * people
        both = ~np.isnan(expected + curves.crude)
        o, e = (
            regroup(np.where(both, each, 0.0), AGES[:-1], ages[:-1]) for each in (deaths, expected)
        )
        tests[name] = vars(fit_tests(o, e, fitted if ages.size > ages[-1] else 0.0))
    return tests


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
