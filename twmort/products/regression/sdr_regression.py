"""Life expectancy from the SDR or the SMR (Yue, Wang and Lu): fits, backcasts and townships."""

from itertools import product
from typing import Any

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, ratio
from twmort.products.frames import long_frame
from twmort.products.life_tables.life_table import POOLED_YEARS, SHAPE_COLUMNS
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.regression import sdr_counties
from twmort.products.regression.sdr_models import (
    CELLS,
    INDICES,
    Fit,
    by_cell,
    coefficient_rows,
    diagnostic_rows,
    fit_models,
    undetermined,
)
from twmort.products.regression.sdr_panel import Panel, county_panel
from twmort.products.regression.sdr_smoothing import LEE_CARTER_YEARS
from twmort.products.regression.sdr_townships import add_townships
from twmort.products.yearly_counts import DEATH_COLUMNS

BASE_YEARS = 3
BACKCAST_BASE_YEARS = (3, 5, 7)
HORIZONS = range(1, 11)

_YEARS_BEFORE = max(BACKCAST_BASE_YEARS) + max(HORIZONS) - 1


def compute(inputs: Inputs) -> Result:
    result, year = Result(), inputs.year
    if inputs.rows(sdr_counties.TABLE).is_empty():
        return result
    panel = county_panel(inputs.tables[sdr_counties.TABLE], inputs.tables["core.covariates"])
    current, base = panel.of([year]), panel.of(range(year - BASE_YEARS, year))
    if current is None:
        return result
    if (backcasts := _backcasts(inputs, panel, current)) is not None:
        result.add("mart.regression_backcast", backcasts.with_columns(year=year))
    if base is None:
        result.skipped.append((None, f"it needs the counties in the {BASE_YEARS} years before"))
        return result
    result.skipped += [
        (None, f"covariate {name} is left out: a county lacks it in one of the years fitted")
        for name in base.shares
        if name not in base.covariates
    ]
    fits = _fits(inputs, base)
    for fit in fits:
        result.skipped += undetermined(fit)
        result.add("mart.regression", coefficient_rows(fit).with_columns(year=year))
        result.add("mart.regression_diagnostic", diagnostic_rows(fit).with_columns(year=year))
    add_townships(inputs, result, fits, current.rates)
    return result


def _fits(inputs: Inputs, base: Panel) -> list[Fit]:
    """Each of the next ten years is backcast from the same fits."""
    return inputs.stage("county fits", base.years, lambda: fit_models(base))


def _backcasts(inputs: Inputs, panel: Panel, current: Panel) -> pl.DataFrame | None:
    """This year's counties, from every window of earlier years."""
    keys: list[tuple[int, int, str]] = []
    predictions: list[Floats] = []
    for length, horizon in product(BACKCAST_BASE_YEARS, HORIZONS):
        end = current.years[0] - horizon + 1
        base = panel.of(range(end - length, end))
        for fit in _fits(inputs, base) if base else []:
            keys.append((length, horizon, fit.model.method))
            predictions.append(fit.line.predict(fit.model.county_terms(current)).value)
    if not keys:
        return None
    observed = by_cell(current.life_expectancy)
    errors = np.array(predictions) - observed
    counties = (~np.isnan(errors)).sum(axis=-1)

    def mean(values: Floats) -> Floats:
        return ratio(np.nansum(values, axis=-1), counties)

    return long_frame(
        [pl.DataFrame(keys, ["base_years", "horizon", "method"], orient="row"), *CELLS],
        counties=counties,
        mape=100 * mean(np.abs(errors) / observed),
        rmse=np.sqrt(mean(errors**2)),
        bias=mean(errors),
    ).filter(pl.col("counties") > 0)


def _lineage(row: dict[str, Any]) -> Lineage:
    """A township's figure rests on the base years' pooled counts. Only the backcast reads further."""
    return Lineage(row["year"] - BASE_YEARS - POOLED_YEARS + 1 if "is_default" in row else None)


PRODUCT = Product(
    name="sdr_regression",
    tables=(
        "mart.regression",
        "mart.regression_diagnostic",
        "mart.regression_backcast",
        "mart.life_expectancy",
    ),
    needs=(
        Need(sdr_counties.TABLE, _YEARS_BEFORE),
        Need("core.covariates", _YEARS_BEFORE, required=False),
        Need("core.deaths", LEE_CARTER_YEARS - 1, required=False, columns=DEATH_COLUMNS),
        Need("core.exposure", LEE_CARTER_YEARS - 1, required=False),
        Need(
            "mart.life_expectancy",
            required=False,
            made_by="small_area",
            shapes_only=True,
            columns=SHAPE_COLUMNS,
        ),
    ),
    compute=compute,
    settings=(),
    owns=lambda row: row["method"].startswith(tuple(f"{index}_regression" for index in INDICES)),
    lineage=_lineage,
)
