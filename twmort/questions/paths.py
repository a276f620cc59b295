"""The simulated futures behind the projected life table's limits, made again from a release."""

import numpy as np
import polars as pl

from twmort.errors import UsageError
from twmort.methods.projection import SINGLE_AGES
from twmort.products.forecasts.projected_life_table import PRODUCT, TABLE, projections
from twmort.products.frames import long_frame
from twmort.products.product import Inputs
from twmort.questions.asking import Answer
from twmort.questions.release import Release
from twmort.questions.tables import Filters, select
from twmort.reference.areas import NATION
from twmort.settings import Settings

USUAL_COUNT, MOST_ROWS = 100, 20_000_000


def paths(release: Release, filters: Filters, count: int | None = None) -> Answer:
    """Of the table's rows that the filters pick: by default, those of its latest base year within the horizon."""
    if not release.has(TABLE):
        raise UsageError(
            f"paths are those of {TABLE}, which this release lacks; twmort status says why"
        )
    settings = Settings.model_validate({"forecast": release.manifest.settings["forecast"]})
    (latest,) = release.query(f"select max(base_year) as year from {TABLE}")
    selection = select(release, TABLE, filters).unless_given("base_year", latest["year"])
    if len(bases := set(selection.wanted["base_year"])) > 1:
        raise UsageError("paths are from one base year at a time")
    base, cells = bases.pop(), selection.rows()
    if "year" not in selection.wanted:
        cells = cells.filter(pl.col("year") <= base + settings.forecast.horizon)
    count = USUAL_COUNT if count is None else count
    if count * len(cells) > MOST_ROWS:
        raise UsageError(
            f"{count:,} paths of {len(cells):,} rows are more than {MOST_ROWS:,}; filter them, or ask for fewer"
        )
    counts = {
        need.table: release.frame(
            f"from {need.table} where area_code = ? and year <= ?", NATION, base
        )
        for need in PRODUCT.needs
    }
    found = []
    for each in projections(Inputs(base, counts, settings)):
        if not 1 <= count <= len(each.draws):
            raise UsageError(f"there are {len(each.draws):,} paths; ask for 1 to that many")
        own = cells.filter(sex=each.labels["sex"])
        at = (own["year"] - base - 1).to_numpy(), np.searchsorted(SINGLE_AGES, own["age"])
        if not np.allclose(each.probabilities[at], own["death_probability"], rtol=1e-6, atol=0):
            raise UsageError(
                f"this version would not give {TABLE} as the release has it; run twmort run first"
            )
        axes = [
            pl.DataFrame({"path": np.arange(1, count + 1)}),
            own.drop("death_probability", "lower", "upper"),
        ]
        found.append(long_frame(axes, death_probability=each.draws[:count, *at].astype(float)))
    keys = ("path", "base_year", "year", "area_code", "sex", "age")
    rows = pl.concat(found).select(
        *keys, "death_probability", pl.exclude(*keys, "death_probability")
    )
    about = f"{count:,} simulated paths of {TABLE}; {selection.in_words()}"
    return Answer(rows.sort("path", "sex", "year", "age"), about, selection.warnings(cells))
