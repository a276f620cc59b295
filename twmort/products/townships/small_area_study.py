"""The township methods scored on real deaths, by thinning large townships into small ones."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from twmort.methods import chiang_table
from twmort.methods.arrays import Floats, Ints
from twmort.methods.intervals import normal_quantile
from twmort.methods.small_area import learn_prior, small_area_rates
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.seeds import seeded
from twmort.products.townships.estimates import DEFAULT
from twmort.products.townships.history import (
    AGES,
    CLASSES,
    HISTORY_YEARS,
    MIDDLES,
    History,
    county_standards,
    history,
    national_rates,
)
from twmort.products.townships.township_methods import METHODS, Expectancy, expectancy

SIZES = (2000, 5000, 20_000, 50_000)
SCORED_YEARS = 10
# For each sex, so that even the largest sample leaves as many people out.
LARGE = 100_000
REPLICATES = 3


def compute(inputs: Inputs) -> Result:
    past = history(inputs, inputs.year, SCORED_YEARS + HISTORY_YEARS - 1)
    scored = (
        np.flatnonzero(past.exposure[:, :2].sum(axis=-1).min(axis=(1, 2)) >= LARGE)
        if past
        else np.zeros(0, int)
    )
    if past is None or scored.size == 0:
        return Result(
            skipped=[(None, f"no township has {LARGE:,} people of each sex in every year")]
        )
    error, margin = pl.col("error"), normal_quantile(0.95) * pl.col("standard_error")
    found = error.is_finite() & margin.is_finite()
    rows = (
        pl.concat(frame for sex in range(2) for frame in trials(past, sex, scored))
        .group_by("person_years", "method", maintain_order=True)
        .agg(
            pl.col("error", "standard_error").filter(found),
            tables=found.sum(),
            failures=(~found).sum(),
        )
    )
    scores = [_score(row["error"], row["standard_error"]) for row in rows.iter_rows(named=True)]
    rows = rows.hstack(pl.DataFrame(scores)).with_columns(
        is_default=pl.col("method") == DEFAULT,
        townships=scored.size,
        first_year=past.years[-SCORED_YEARS:][0],
        last_year=inputs.year,
    )
    return Result({"mart.small_area_study": [rows]})


def _score(errors: list[float], standard_errors: list[float]) -> dict[str, float]:
    """In NumPy, whose sums come out the same every time."""
    error = np.array(errors)
    covered = np.abs(error) <= normal_quantile(0.95) * np.array(standard_errors)
    return {
        "rmse": float(np.sqrt(np.mean(error**2))),
        "bias": float(error.mean()),
        "coverage": float(covered.mean()),
    }


def trials(past: History, sex: int, scored: Ints) -> Iterator[pl.DataFrame]:
    """Each method's error in e0 against the deaths left out, with the standard error of that difference.

    No method sees those deaths: the scored township is taken out of its county's and the nation's
    rates, and the prior is learnt on the townships that are not scored.
    """
    random = seeded("small_area_study", past.years[-1], sex)
    deaths, exposure = past.deaths[:, sex], past.exposure[:, sex]
    # Scaled deaths are not whole numbers, so they are first rounded at random.
    whole = np.floor(deaths[scored] + random.random(deaths[scored].shape)).astype(int)
    shares = np.array(SIZES)[:, None, None, None, None] / exposure[scored].sum(
        axis=-1, keepdims=True
    )
    kept = random.binomial(
        whole, np.broadcast_to(shares, (len(SIZES), REPLICATES, *whole.shape))
    ).astype(float)
    people = np.broadcast_to(shares * exposure[scored], kept.shape)
    nation = past.national_deaths[sex], past.national_exposure[sex]
    others = np.setdiff1d(np.flatnonzero(exposure.any(axis=(1, 2))), scored)
    rest = [
        np.maximum(nation[0] - deaths[scored], 0.0),
        np.maximum(nation[1] - exposure[scored], 0.0),
    ]

    for end in range(len(past.years))[-SCORED_YEARS:]:
        years = slice(max(end + 1 - HISTORY_YEARS, 0), end + 1)
        d, n, rates = deaths[:, years], exposure[:, years], national_rates(*nation)[years]
        standards = county_standards(past.of(years), sex, np.arange(len(d)))
        prior = learn_prior(d[others], n[others], standards[others], MIDDLES, CLASSES[others])
        own = standards[scored] * national_rates(rest[0], rest[1])[:, years] / rates
        thinned = kept[..., years, :], people[..., years, :]
        kinds = np.where(CLASSES[scored] < len(prior.means), CLASSES[scored], 0)
        results: dict[str, Expectancy] = {
            DEFAULT: expectancy(small_area_rates(*thinned, own, MIDDLES, prior, kinds))
        }
        for name, (method, _) in METHODS.items():
            results[name] = method(*thinned, rest[0][:, years], rest[1][:, years], random)
        left_out = chiang_table(
            (whole - kept)[..., end, :], (exposure[scored] - people)[..., end, :], AGES
        )
        for name, (value, standard_error) in results.items():
            yield _errors(
                name,
                value[..., 0] - left_out.life_expectancy[..., 0],
                np.hypot(standard_error, left_out.standard_error)[..., 0],
            )


def _errors(method: str, error: Floats, standard_error: Floats) -> pl.DataFrame:
    sizes = np.repeat(SIZES, error.size // len(SIZES))
    return pl.DataFrame(
        {
            "person_years": sizes,
            "method": method,
            "error": error.ravel(),
            "standard_error": standard_error.ravel(),
        }
    )


PRODUCT = Product(
    name="small_area_study",
    tables=("mart.small_area_study",),
    needs=tuple(
        Need(table, SCORED_YEARS + HISTORY_YEARS - 2, townships=True)
        for table in ("core.deaths", "core.exposure")
    ),
    compute=compute,
    settings=(),
    is_study=True,
)
