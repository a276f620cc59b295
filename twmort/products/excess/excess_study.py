"""Each model of expected deaths, one year ahead."""

import numpy as np

from twmort.methods.arrays import Floats, ratio
from twmort.products.excess import excess_models, excess_series
from twmort.products.excess.excess_models import DEFAULT, Fit
from twmort.products.excess.excess_period import USUAL_YEARS, Window
from twmort.products.excess.excess_rows import (
    Columns,
    Rows,
    baseline_columns,
    baseline_notes,
    figures,
    labels,
)
from twmort.products.excess.excess_series import Series
from twmort.products.product import Inputs, Need, Product, Result
from twmort.reference.areas import COUNTIES, NATION
from twmort.settings.excess import Excess, month_number

# The last years before COVID-19.
LAST_YEAR, YEARS = 2019, 7

_YEARS_BEFORE = 100


def compute(inputs: Inputs) -> Result:
    excess, rows = inputs.settings.excess, Rows()
    latest = excess_series.latest_month(inputs) or 0
    last = min(LAST_YEAR, (latest + 1) // 12 - 1)
    for year in range(last - YEARS + 1, last + 1) if latest else ():
        window = Window(None, 12 * year - 1, tuple(map(month_number, excess.exclude)))
        areas = excess_series.area_series(inputs, window, range(year - USUAL_YEARS, year + 1), {})
        fits = {each.area: (each, _fits(each, window, excess)) for each in areas}
        if NATION not in fits:
            continue
        nation, models = fits[NATION]
        for name, fit in models.items():
            counties = [
                _outcomes(series, own[name])[..., :12]
                for series, own in fits.values()
                if series.area in COUNTIES and name in own
            ]
            rows.add("mart.excess_study", _score(nation, name, fit, window, counties))
    why = (
        f"the nation has no whole year of monthly deaths up to {LAST_YEAR} with two years before it"
    )
    return rows.result([] if rows else [(None, why)])


def _fits(series: Series, window: Window, excess: Excess) -> dict[str, Fit]:
    """The models that have all of the series' last year."""
    fits = {
        n: model(series, window, excess)
        for n, model in excess_models.models_for(series, window, window.last // 12 + 1).items()
    }
    without = excess.model_copy(update={"weather": False})
    fits["count_without_weather"] = excess_models.count(series, window, without)
    return {
        name: fit
        for name, fit in fits.items()
        if fit and np.isfinite((series.deaths + fit.baseline.expected)[-12:]).all()
    }


def _outcomes(series: Series, fit: Fit) -> Floats:
    """Observed deaths, the error and whether it is covered, for each month and then for the year."""
    months = np.eye(len(series.months), dtype=bool)[-12:]
    members = np.vstack([months, months.any(axis=0)])
    found = figures(series.deaths, fit.baseline, series.population, members)
    covered = (found["lower"] <= 0) & (found["upper"] >= 0)
    return np.stack([found["observed"], -found["excess"], covered])


def _score(nation: Series, name: str, fit: Fit, window: Window, counties: list[Floats]) -> Columns:
    observed, error, covered = _outcomes(nation, fit)
    local = np.concatenate([np.zeros((3, 0)), *counties], axis=-1)
    year = nation.months > window.last
    return {
        "year": int(nation.months[-1] // 12),
        "model": name,
        "is_default": name == DEFAULT,
        "mape": 100 * float(np.mean(np.abs(error[:12]) / np.maximum(observed[:12], 1))),
        "coverage": float(covered[:12].mean()),
        "year_error": 100 * float(error[12] / max(observed[12], 1)),
        "year_is_covered": bool(covered[12]),
        "counties": len(counties),
        "county_mape": 100 * float(ratio(np.abs(local[1]).sum(), local[0].sum())),
        "county_coverage": float(ratio(local[2].sum(), local.shape[-1])),
        "estimated_inputs": labels(fit.notes, year[None], baseline_notes(fit, window))[0],
        **baseline_columns(nation.months, fit.fitted),
    }


PRODUCT = Product(
    name="excess_study",
    tables=("mart.excess_study",),
    needs=tuple(
        Need(each.table, _YEARS_BEFORE, required=each.required, columns=each.columns)
        for each in excess_series.needs()
    ),
    compute=compute,
    settings=("excess",),
    is_study=True,
)
