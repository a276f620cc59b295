"""Life expectancy for every township, by our estimator and by the established methods."""

import numpy as np
import polars as pl

from twmort.methods.arrays import Flags, Ints
from twmort.methods.small_area import TERMS
from twmort.products.counts import SEXES
from twmort.products.frames import age_axis, long_frame
from twmort.products.life_tables.life_table import (
    too_small,
)
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.seeds import seeded
from twmort.products.townships.estimates import (
    DEFAULT,
    POOLED,
    STANDARD,
    Estimate,
    Estimator,
)
from twmort.products.townships.history import AGES, HISTORY_YEARS, History, history, year_of
from twmort.products.townships.township_methods import METHODS
from twmort.products.townships.township_rows import (
    CELL,
    MOSTLY_BORROWED,
    REPORTED,
    describe,
    possible,
    rows_of,
)
from twmort.products.yearly_counts import DEATH_COLUMNS
from twmort.reference.areas import TOWNSHIPS


def compute(inputs: Inputs) -> Result:
    past = history(inputs, inputs.year)
    result = Result(skipped=[*year_of(inputs, inputs.year).left_out.items()])
    if past is None:
        reason = "no township has deaths and exposure in five-year groups to 85"
        return Result(skipped=[(None, reason)])
    rows = np.flatnonzero(np.isin(TOWNSHIPS, list(past.notes[-1])))
    spans = {len(past.years), *(years for _, years in METHODS.values())}
    described = {years: describe(past, rows, years) for years in spans}
    ours = _add_ours(result, past, rows, described[len(past.years)])
    deaths, exposure = past.deaths[rows], past.exposure[rows]
    for name, (method, years) in METHODS.items():
        found = [
            method(
                deaths[:, position],
                exposure[:, position],
                past.national_deaths[position],
                past.national_exposure[position],
                seeded(DEFAULT, inputs.year, sex, name),
            )
            for position, sex in enumerate(SEXES.tolist())
        ]
        cautions = {
            "disaster_year": np.any(past.disaster[rows, None, -years:], axis=-1, keepdims=True),
            **too_small(*(each[..., -years:, :].sum(axis=-2) for each in (deaths, exposure))),
        }
        value, error = np.stack(found, axis=2)
        other = possible(rows_of(described[years], value, error, cautions))
        result.add(
            "mart.life_expectancy",
            other.join(ours, CELL, "semi", maintain_order="left").with_columns(
                method=pl.lit(name), is_default=False
            ),
        )
    return result


def _add_ours(result: Result, past: History, rows: Ints, about: pl.DataFrame) -> pl.DataFrame:
    """Our estimator's rows, and those that take its place as the default. Gives the defaults."""
    estimator = Estimator(past, rows)
    peopled = past.exposure[rows, :, -1].sum(axis=-1) > 0
    struck = past.disaster[rows, -1]
    few = past.deaths[rows].sum(axis=(-2, -1)) < MOSTLY_BORROWED
    estimates = {DEFAULT: estimator.of_the_year()}
    chosen = np.full(len(rows), DEFAULT, object)
    wanting = struck | ~estimates[DEFAULT].believable(peopled)
    for name, suits, estimate in (
        (POOLED, struck, estimator.pooled),
        (STANDARD, True, estimator.of_the_standard),
    ):
        if (wanting & suits).any():
            estimates[name] = estimate()
            taken = wanting & suits & estimates[name].believable(peopled)
            chosen[taken], wanting = name, wanting & ~taken

    frames = []
    for name, each in estimates.items():
        cautions = {
            "disaster_year": struck[:, None, None],
            "implausible": ~each.believable(peopled)[:, None, None],
            "mostly_borrowed": (few | (name == STANDARD))[..., None],
        }
        own = about.with_columns(method=pl.lit(name), is_default=pl.Series(chosen == name))
        shown = peopled & ((chosen == name) | (name == DEFAULT))[:, None]
        found = rows_of(own, each.life_expectancy, each.standard_error, cautions)
        frames.append(possible(found.filter(np.repeat(shown, REPORTED.size))))
        if name == DEFAULT:
            _add_rates(result, past, rows, about, each, cautions, peopled)
    ours = pl.concat(frames)
    defaults = ours.filter("is_default")
    result.add("mart.life_expectancy", ours.join(defaults, CELL, "semi", maintain_order="left"))
    lacking = long_frame([about, {"sex": SEXES}], peopled=peopled).join(
        defaults, CELL[:2], "anti", maintain_order="left"
    )
    result.skipped += [
        (code, f"sex {sex} has no {'possible figure' if has_people else 'population'}")
        for code, sex, has_people in lacking["area_code", "sex", "peopled"].rows()
    ]
    prior = long_frame(
        [{"sex": SEXES}, {"term": TERMS}], standard_deviation=estimator.prior.by_sex()
    )
    result.add("mart.small_area_prior", prior.with_columns(year=past.years[-1]))
    return defaults


def _add_rates(
    result: Result,
    past: History,
    rows: Ints,
    about: pl.DataFrame,
    estimate: Estimate,
    cautions: dict[str, Flags],
    peopled: Flags,
) -> None:
    rates = long_frame(
        [about, {"sex": SEXES}, age_axis(AGES)],
        rate=np.where(peopled[..., None], estimate.rates, np.nan),
        deaths=past.deaths[rows, :, -1],
        exposure=past.exposure[rows, :, -1],
        reliability=np.select(list(cautions.values()), list(cautions), "reliable"),
    )
    result.add("mart.small_area_rate", rates.filter(pl.col("rate").is_finite()))


PRODUCT = Product(
    name=DEFAULT,
    tables=("mart.life_expectancy", "mart.small_area_rate", "mart.small_area_prior"),
    needs=(
        Need("core.deaths", HISTORY_YEARS - 1, townships=True, columns=DEATH_COLUMNS),
        Need("core.exposure", HISTORY_YEARS - 1, townships=True),
    ),
    compute=compute,
    settings=(),
    owns=lambda row: (
        row.get("method", DEFAULT) in (DEFAULT, POOLED, STANDARD, *METHODS)
        and row["area_code"] in TOWNSHIPS
    ),
    lineage=lambda row: Lineage(row.get("first_year")),
)
