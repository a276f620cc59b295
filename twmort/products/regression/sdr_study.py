"""The county regressions over the whole period of Yue, Wang and Lu."""

from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.regression import sdr_counties
from twmort.products.regression.sdr_models import (
    coefficient_rows,
    diagnostic_rows,
    fit_models,
    undetermined,
)
from twmort.products.regression.sdr_panel import county_panel

PUBLISHED_YEARS = range(2000, 2021)

_YEARS_BEFORE = 100


def compute(inputs: Inputs) -> Result:
    result = Result()
    panel = county_panel(inputs.tables[sdr_counties.TABLE], inputs.tables["core.covariates"])
    base = panel.of([year for year in panel.years if year in PUBLISHED_YEARS] or panel.years)
    if base is None:
        return Result(skipped=[(None, f"no year has {sdr_counties.FEWEST_COUNTIES} counties")])
    for fit in fit_models(base):
        result.skipped += undetermined(fit)
        result.add("mart.regression_study", coefficient_rows(fit))
        result.add("mart.regression_diagnostic_study", diagnostic_rows(fit))
    return result


PRODUCT = Product(
    name="sdr_study",
    tables=("mart.regression_study", "mart.regression_diagnostic_study"),
    needs=(
        Need(sdr_counties.TABLE, _YEARS_BEFORE),
        Need("core.covariates", _YEARS_BEFORE, required=False),
    ),
    compute=compute,
    settings=(),
    is_study=True,
)
