"""The simulation study of Wang, Yue and Wang, on the nation's own rates for men."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats
from twmort.methods.lee_carter import lee_carter_svd
from twmort.methods.reference_graduation import partial_smr, whittaker_ratio
from twmort.products.counts import from_rows
from twmort.products.product import Inputs, Need, Product, Result
from twmort.products.register_deaths import register_deaths
from twmort.products.seeds import seeded
from twmort.reference.areas import NATION

PAPER_YEARS = range(1996, 2016)
MIN_YEARS, MIN_AGE_GROUPS = 3, 4
SMALL, LARGE = 100_000, 2_000_000
DRAWS = 1000
# The ratio to the reference's rates at the youngest, middle and oldest ages. It is linear between.
SCENARIOS = {
    "0.8": (0.8, 0.8, 0.8),
    "1.0": (1.0, 1.0, 1.0),
    "1.2": (1.2, 1.2, 1.2),
    "rising": (0.5, 1.0, 1.5),
    "falling": (1.5, 1.0, 0.5),
    "v": (1.5, 0.5, 1.5),
    "inverted_v": (0.5, 1.5, 0.5),
}

_AGES = np.arange(0, 101, 5)
# Far enough back to reach the paper's years.
_YEARS_BEFORE = 100


def compute(inputs: Inputs) -> Result:
    years, deaths, exposure = _national_men(inputs)
    if len(years) < MIN_YEARS or deaths.shape[-1] < MIN_AGE_GROUPS or not exposure.all():
        reason = f"it needs {MIN_YEARS} years of men's deaths and exposure in every age group"
        return Result(skipped=[(NATION, reason)])
    truth = lee_carter_svd(deaths, exposure).rates
    structure = exposure / exposure.sum(axis=-1, keepdims=True)
    rows = pl.DataFrame(
        [row for scenario in SCENARIOS for row in _errors(scenario, truth, structure)],
        ["scenario", "reference", "method", "mape"],
        orient="row",
    )
    about = {"first_year": years[0], "last_year": years[-1], "draws": DRAWS}
    return Result({"mart.graduation_study": [rows.with_columns(**about)]})


def _national_men(inputs: Inputs) -> tuple[list[int], Floats, Floats]:
    """The paper's years or else the last twenty, with their counts by year and age.

    The groups are 0-4 to 95-99, or as near as every year has them. The last is open in a year whose
    counts stop short of 100.
    """
    died, lived = (
        inputs.tables[table].filter(area_code=NATION) for table in ("core.deaths", "core.exposure")
    )
    held = set(died["year"]) & set(lived["year"])
    years = list(PAPER_YEARS) if held >= set(PAPER_YEARS) else sorted(held)[-len(PAPER_YEARS) :]
    yearly = [
        (
            register_deaths(died.filter(year=year), _AGES),
            from_rows(lived.filter(year=year), "exposure", _AGES),
        )
        for year in years
    ]
    bounds = np.array([d.bounds[0] & n.bounds[0] for d, n in yearly], bool).reshape(-1, _AGES.size)
    grid = _AGES[:-1][bounds[:, :-1].all(axis=0)]
    counts = np.zeros((2, len(years), grid.size))
    for row, pair in enumerate(yearly):
        cuts = np.append(grid, _AGES[-1]) if bounds[row, -1] else grid
        counts[:, row] = [each.on_grid(cuts, 0)[0, : grid.size] for each in pair]
    return years, counts[0], counts[1]


def _errors(
    scenario: str, national: Floats, structure: Floats
) -> Iterator[tuple[str, str, str, float]]:
    random, shape = seeded("graduation_study", scenario), (DRAWS, *national.shape)
    truth = national * np.interp(np.linspace(0, 2, shape[-1]), range(3), SCENARIOS[scenario])
    exposure = SMALL * structure
    deaths = random.poisson(exposure * truth, shape)
    references = {
        "large": random.poisson(LARGE * structure * national, shape) / (LARGE * structure),
        "own_history": deaths.sum(axis=-2, keepdims=True) / exposure.sum(axis=0),
    }
    estimates = {
        ("none", "raw"): deaths / exposure,
        ("none", "lee_carter"): lee_carter_svd(deaths, exposure).rates,
    }
    for reference, rates in references.items():
        estimates[reference, "partial_smr"] = partial_smr(deaths, exposure, rates).rates
        estimates[reference, "whittaker_ratio"] = whittaker_ratio(deaths, exposure, rates).rates
    for (reference, method), rates in estimates.items():
        yield scenario, reference, method, float(100 * np.nanmean(np.abs(rates / truth - 1)))


PRODUCT = Product(
    name="graduation_study",
    tables=("mart.graduation_study",),
    needs=(Need("core.deaths", _YEARS_BEFORE), Need("core.exposure", _YEARS_BEFORE)),
    compute=compute,
    settings=(),
    is_study=True,
)
