"""The health ministry's epidemic model, for the areas whose inpatient volume is delivered."""

from dataclasses import replace

import numpy as np

from twmort.methods.arrays import Floats
from twmort.methods.ministry_excess import inpatient_level
from twmort.methods.weather import anomalies
from twmort.products.excess import excess_models, excess_series
from twmort.products.excess.excess_deaths import EPIDEMIC_PREFIX, TABLES
from twmort.products.excess.excess_period import Window, epidemic_end, need, years_spanned
from twmort.products.excess.excess_rows import Rows, add_model
from twmort.products.excess.excess_series import Series
from twmort.products.product import Inputs, Product, Result
from twmort.reference.areas import NATION
from twmort.settings.excess import FEWEST_MONTHS, Excess

VOLUME = "core.inpatient_volume"

_FEWEST_LOW_MONTHS = 3


def compute(inputs: Inputs) -> Result:
    excess, year = inputs.settings.excess, inputs.year
    latest = excess_series.latest_month(inputs)
    if latest is None or inputs.rows(excess_series.EVENTS)["deaths"].is_null().all():
        return Result(skipped=[(None, "no monthly deaths")])
    window, rows = Window.of(excess, year, latest), Rows()
    years = years_spanned(excess, window, year)
    if not window.is_rolling:
        years = range(years[0], max(years[-1], epidemic_end(excess) // 12) + 1)
    all_series = excess_series.area_series(inputs, window, years, inputs.settings.all_groups)
    members = {
        each.area: inputs.settings.all_groups.get(each.area, [each.area]) for each in all_series
    }
    volumes = excess_series.by_area(
        inputs.tables[VOLUME], ("inpatient_cases", "normal_cases"), members, all_series[0].months
    )
    skipped: list[tuple[str | None, str]] = []
    for series in (each for each in all_series if np.isfinite(volumes[each.area][0]).any()):
        cases, stated = volumes[series.area]
        daily = cases / series.days
        usual = daily - anomalies(daily, series.months % 12, window.holds(series.months), 1)
        level = inpatient_level(cases, np.where(np.isnan(stated), usual * series.days, stated))
        longer = _fitting_window(series, level, window, excess)
        fits = {"": excess_models.mohw(series, longer, excess, level)}
        if series.area == NATION:
            fits["_stepwise"] = excess_models.mohw_stepwise(series, longer, excess, level)
            fits["_published"] = excess_models.mohw_published(series, window, excess, level)
        for suffix, fit in fits.items():
            if fit:
                fit = replace(
                    fit, notes=fit.notes | {"normal_volume_from_baseline": np.isnan(stated)}
                )
                # Running totals start where the other models' do.
                add_model(rows, series, EPIDEMIC_PREFIX + suffix, fit, window, excess, year)
        if not fits[""]:
            why = f"the fit needs {FEWEST_MONTHS} months with all its variables, some of low volume"
            skipped.append((series.area, why))
    return rows.result(skipped)


def _fitting_window(series: Series, level: Floats, window: Window, excess: Excess) -> Window:
    """The baseline, if volume fell in it. Otherwise it runs on into the epidemic, as the ministry's did."""
    low_months = (level[window.holds(series.months)] < 0).sum()
    if window.is_rolling or (low_months >= _FEWEST_LOW_MONTHS and not excess.epidemic_end):
        return window
    return replace(window, first=window.start(), last=epidemic_end(excess))


PRODUCT = Product(
    name="excess_epidemic",
    tables=TABLES,
    needs=(need(VOLUME, required=True, epidemic=True), *excess_series.needs(epidemic=True)),
    compute=compute,
    settings=("groups", "excess"),
    owns=lambda row: row["model"].startswith(EPIDEMIC_PREFIX),
)
