"""The strongest township methods on most townships, by kind, net of the noise of the deaths left out."""

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats, ratio
from twmort.methods.intervals import normal_quantile
from twmort.methods.rate_tables import expectancy_of
from twmort.methods.small_area import NEIGHBOURLY, Prior, small_area_rates
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.townships.estimates import DEFAULT
from twmort.products.townships.history import AGES, MIDDLES
from twmort.products.townships.thinning import NEEDS, SCORED_YEARS, Trial, counted_history, trials
from twmort.reference.areas import TOWNSHIPS
from twmort.reference.places import kind_of

TABLE = "mart.small_area_kind_study"
SIZES = (2000, 5000)
# For each sex, so that even the largest sample leaves as many people out.
FEWEST = 10_000

# A level, a tilt and a slight spline, with no change over the years.
_SMOOTH = Prior(np.array([0.2, 0.2, 0.05, 1e-3, 1e-3, 1e-3]), NEIGHBOURLY.means)
_STEP = 1e-5


def compute(inputs: Inputs) -> Result:
    past = counted_history(inputs)
    closing = inputs.rows("core.population").filter(month=12).group_by("area_code", "sex")
    shrunk = closing.agg(pl.col("population").sum()).filter(
        pl.col("population") < FEWEST, pl.col("sex") != "unknown"
    )
    sizes = past.exposure[:, :2].sum(axis=-1).min(axis=(1, 2)) if past else 0
    scored = np.flatnonzero((sizes >= FEWEST) & ~np.isin(TOWNSHIPS, shrunk["area_code"].to_list()))
    if past is None or scored.size == 0:
        return Result(
            skipped=[(None, f"it needs two townships, one with {FEWEST:,} people of each sex")]
        )
    by_method: dict[str, list[Floats]] = {}
    for trial in trials(past, scored, SIZES, ["topals_3_years"]):
        truth, noise = _left_out(trial)
        for name, (value, error) in trial.results.items():
            by_method.setdefault(name, []).append(
                np.stack([value - truth, error**2, noise], axis=1)
            )
    kinds, rows = np.array([kind_of(TOWNSHIPS[row]) for row in scored]), []
    for name, years in by_method.items():
        for size, figures in zip(SIZES, np.stack(years, axis=2), strict=True):
            for kind in ("all", *sorted(set(kinds.tolist()))):
                own = (kinds == kind) | (kind == "all")
                about = {"person_years": size, "kind": kind, "method": name, "townships": own.sum()}
                rows.append(about | _scores(figures[..., own, :].reshape(3, -1)))
    table = pl.DataFrame(rows).with_columns(
        pl.col("net_rmse").fill_nan(None),
        is_default=pl.col("method") == DEFAULT,
        first_year=past.years[-SCORED_YEARS:][0],
        last_year=inputs.year,
    )
    return Result({TABLE: [table]})


def _left_out(trial: Trial) -> tuple[Floats, Floats]:
    """Life expectancy from the deaths left out, and its variance.

    It is taken as linear in them, about a smooth fit to all their years. Then neither is biased, as
    Chiang's figure and error are among a few thousand people.
    """
    smooth = small_area_rates(
        *trial.left_out, trial.standard, MIDDLES, _SMOOTH, disaster=False
    ).rates
    deaths, exposure = (each[..., -1, :] for each in trial.left_out)
    nudged = smooth[..., None, :] * np.exp(_STEP * np.eye(AGES.size + 1, AGES.size))
    values = expectancy_of(nudged, AGES, "both")[..., 0]
    worth = ratio((values[..., :-1] - values[..., -1:]) / _STEP, exposure * smooth, 0.0)
    value = values[..., -1] + (worth * (deaths - exposure * smooth)).sum(axis=-1)
    return value, (worth**2 * deaths).sum(axis=-1)


def _scores(figures: Floats) -> dict[str, float]:
    error, variance, noise = figures[:, np.isfinite(figures).all(axis=0)]
    net = np.mean(error**2 - noise)
    return {
        "net_rmse": np.sqrt(net) if net > 0 else np.nan,
        "rmse": np.sqrt(np.mean(error**2)),
        "bias": error.mean(),
        "coverage": np.mean(np.abs(error) <= normal_quantile(0.95) * np.sqrt(variance + noise)),
        "tables": error.size,
    }


PRODUCT = Product(
    name="small_area_kind_study",
    tables=(TABLE,),
    needs=(*NEEDS, Need("core.population", required=False, shapes_only=True)),
    compute=compute,
    is_study=True,
)
