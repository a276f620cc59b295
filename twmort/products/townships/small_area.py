"""Life expectancy for every township, by our estimator and by the established methods."""

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats
from twmort.methods.intervals import normal_quantile
from twmort.methods.small_area import Prior, learn_prior, small_area_rates
from twmort.products.counts import SEXES, Notes
from twmort.products.frames import age_axis, area_axis, long_frame
from twmort.products.life_tables.life_table import (
    LONGEST_LIFE,
    REPORTED_AGES,
    WIDE_INTERVAL,
    too_small,
)
from twmort.products.pooling import deaths_source
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.register_deaths import UNSCALED
from twmort.products.seeds import seeded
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
from twmort.products.townships.township_methods import METHODS, expectancy
from twmort.products.yearly_counts import DEATH_COLUMNS
from twmort.reference.areas import TOWNSHIPS

DEFAULT = "small_area"
# With fewer deaths of its own behind it, a township's figure is mostly its county's.
MOSTLY_BORROWED = 50

_TERMS = ("level", "tilt", "spline", "trend", "turn", "shock")
_REPORTED = np.searchsorted(AGES, REPORTED_AGES)


def compute(inputs: Inputs) -> Result:
    past, result = history(inputs, inputs.year), Result()
    if past is None:
        return Result(
            skipped=[(None, "no township has deaths and exposure in five-year groups to 85")]
        )
    rows = np.flatnonzero(np.isin(TOWNSHIPS, list(past.notes[-1])))
    if len(rows) > len(TOWNSHIPS) / 2:
        result.skipped += [
            (code, "deaths or exposure are missing")
            for code in TOWNSHIPS
            if code not in past.notes[-1]
        ]
    spans = {len(past.years), *(years for _, years in METHODS.values())}
    described = {years: _describe(past, rows, years) for years in spans}
    for position, sex in enumerate(SEXES.tolist()):
        deaths, exposure = past.deaths[:, position], past.exposure[:, position]
        nation = past.national_deaths[position], past.national_exposure[position]
        standards = county_standards(deaths, exposure, national_rates(*nation), rows)
        deaths, exposure = deaths[rows], exposure[rows]
        prior = learn_prior(deaths, exposure, standards, MIDDLES, CLASSES[rows])
        fit = small_area_rates(deaths, exposure, standards, MIDDLES, prior, CLASSES[rows])

        about = described[len(past.years)].with_columns(sex=pl.lit(sex))
        cautions = {
            "disaster_year": fit.disaster[:, -1],
            "mostly_borrowed": deaths.sum(axis=(1, 2)) < MOSTLY_BORROWED,
        }
        ours = _rows(about, DEFAULT, expectancy(fit), cautions)
        result.add("mart.life_expectancy", ours)
        result.skipped += [
            (code, f"sex {sex} has no possible figure")
            for code in sorted(set(about["area_code"]) - set(ours["area_code"]))
        ]
        rates = long_frame(
            [about, age_axis(AGES)], rate=fit.rates, deaths=deaths[:, -1], exposure=exposure[:, -1]
        )
        result.add("mart.small_area_rate", rates.filter(pl.col("rate").is_finite()))
        result.add(
            "mart.small_area_prior",
            _prior_rows(prior).with_columns(year=inputs.year, sex=pl.lit(sex)),
        )

        for name, (method, years) in METHODS.items():
            about = described[years].with_columns(sex=pl.lit(sex))
            cautions = {
                "disaster_year": fit.disaster[:, -years:].any(axis=-1),
                **{
                    why: marks[:, 0]
                    for why, marks in too_small(
                        *(each[:, -years:].sum(axis=1) for each in (deaths, exposure))
                    ).items()
                },
            }
            other = _rows(
                about,
                name,
                method(deaths, exposure, *nation, seeded(DEFAULT, inputs.year, sex, name)),
                cautions,
            )
            result.add(
                "mart.life_expectancy",
                other.join(ours, ["area_code", "age"], "semi", maintain_order="left"),
            )
    return result


def _describe(past: History, rows: np.ndarray, years: int) -> pl.DataFrame:
    codes = [TOWNSHIPS[row] for row in rows]
    held = [
        {
            year: notes[code]
            for year, notes in zip(past.years[-years:], past.notes[-years:], strict=True)
            if code in notes
        }
        for code in codes
    ]
    return area_axis(
        codes, [Notes().union(*each.values()) - {UNSCALED} for each in held]
    ).with_columns(
        source=pl.Series([deaths_source(each.values()) for each in held]),
        first_year=pl.Series([min(each) for each in held]),
        last_year=past.years[-1],
        year=past.years[-1],
    )


def _rows(
    about: pl.DataFrame, method: str, found: tuple[Floats, Floats], cautions: dict[str, np.ndarray]
) -> pl.DataFrame:
    """A method that gives a township no possible figure, as when hardly anybody died, has no row."""
    value, margin = found[0][:, _REPORTED], normal_quantile(0.95) * found[1][:, _REPORTED]
    reasons = {name: marks[:, None] for name, marks in cautions.items()} | {
        "wide_interval": 2 * margin > WIDE_INTERVAL
    }
    rows = long_frame(
        [about, {"age": REPORTED_AGES}],
        life_expectancy=value,
        lower=np.maximum(value - margin, 0.0),
        upper=value + margin,
        reliability=np.select(list(reasons.values()), list(reasons), "reliable"),
    )
    possible = pl.col("upper").is_finite() & (
        pl.col("life_expectancy") + pl.col("age") <= LONGEST_LIFE
    ).all().over("area_code")
    return rows.filter(possible).with_columns(method=pl.lit(method), is_default=method == DEFAULT)


def _prior_rows(prior: Prior) -> pl.DataFrame:
    return pl.DataFrame({"term": _TERMS, "standard_deviation": prior.deviations})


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
        row.get("method", DEFAULT) in (DEFAULT, *METHODS) and row["area_code"] in TOWNSHIPS
    ),
    lineage=lambda row: Lineage(row.get("first_year")),
)
