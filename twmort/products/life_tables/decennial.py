"""Decennial life tables for every three-year window, for the nation and the counties."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from twmort.methods import chiang_table, common_ages, regroup, ungroup_deaths, ungroup_population
from twmort.methods.adjusted_tables import with_both_between
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats, Ints, ratio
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
from twmort.products.counts import SEXES, Counts, from_rows, with_both_sexes
from twmort.products.frames import age_axis, area_axis, long_frame, table_columns, with_note
from twmort.products.life_tables.infant_inputs import InfantInputs, Infants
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
from twmort.products.pooling import deaths_source
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.register_deaths import UNSCALED, register_deaths
from twmort.products.yearly_counts import DEATH_COLUMNS, MAIN_AREAS
from twmort.reference.areas import NATION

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


@dataclass(frozen=True)
class _SingleAges:
    """By area, SEXES and age. `deaths` and `people` are NaN within the delivered open group.

    `died` and `lived` are the window's deaths and person-years closed at 85: a few centenarians
    would swamp the standard error, and the table does not use them.
    """

    deaths: Floats
    people: Floats
    died: Floats
    lived: Floats


def compute(inputs: Inputs) -> Result:
    result, by_grids = Result(), dict[tuple[bool, bytes, bytes], list[_Window]]()
    for window in _windows(inputs, result):
        key = window.area != NATION, window.death_ages.tobytes(), window.population_ages.tobytes()
        by_grids.setdefault(key, []).append(window)
    reference = None
    for (is_county, *_), windows in sorted(by_grids.items(), key=lambda each: each[0][0]):
        counts = _single_ages(windows)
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


def _single_ages(windows: list[_Window]) -> _SingleAges:
    ages, population_ages = windows[0].death_ages, windows[0].population_ages
    grouped = with_both_sexes(np.stack([w.deaths for w in windows]))
    closing = with_both_sexes(np.stack([w.population for w in windows]))
    people = ungroup_population(closing[..., :-1], population_ages)
    deaths = np.concatenate(
        [grouped[..., :1], ungroup_deaths(grouped[..., 1:-1], ages[1:], people[..., 1:])], axis=-1
    )
    counted = (
        np.concatenate([single, whole[..., -1:]], axis=-1)
        for single, whole in ((deaths, grouped), (people, closing))
    )
    died, alive = (regroup(each, np.arange(ages[-1] + 1), SINGLE) for each in counted)
    beyond = [(0, 0), (0, 0), (0, AGES[-1] - ages[-1])]
    deaths, people = (np.pad(each, beyond, constant_values=np.nan) for each in (deaths, people))
    return _SingleAges(deaths, people, died, PERIOD_YEARS * alive)


def _steadied(counts: _SingleAges, reference: Floats | None) -> tuple[Steadied, Floats]:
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
    windows: list[_Window],
    counts: _SingleAges,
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
    born_and_died = np.where(
        np.isnan(hazard[..., 0]), deaths[..., 0], hazard[..., 0] * counts.lived[..., 0]
    )
    windows = [
        replace(w, infants=w.infants.with_total(total))
        for w, total in zip(windows, born_and_died, strict=True)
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
        usable=(e0 >= PLAUSIBLE[0]) & (e0 <= PLAUSIBLE[1]),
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
