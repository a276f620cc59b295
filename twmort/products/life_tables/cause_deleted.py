"""Life tables without each cause, by both methods, for the nation and the counties."""

import numpy as np
import polars as pl

from twmort.methods import annual_table
from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats, ratio
from twmort.methods.columns import LifeTable
from twmort.methods.decennial import AGES, PERIOD_YEARS, decennial_table, graduate_without_cause
from twmort.products.cause_counts import CauseShares, breaks_between
from twmort.products.counts import SEXES, with_both_sexes
from twmort.products.frames import long_frame, with_note
from twmort.products.life_tables.life_table import LONGEST_LIFE, pooled_years
from twmort.products.life_tables.published import KEYS, Published, published_tables
from twmort.products.pooling import pool
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.yearly_counts import MAIN_AREAS

# An annual table closes with one over the rate that remains, which fewer deaths leave to chance.
FEW_IN_OPEN_GROUP = 100


def compute(inputs: Inputs) -> Result:
    result, shares = Result(), CauseShares(inputs)
    tables = inputs.rows("mart.life_table").filter(pl.col("area_code").is_in(MAIN_AREAS))
    for method, without in (("annual", _annual), ("decennial", _decennial)):
        whole = published_tables(tables, method)
        if whole is None:
            result.skipped.append((None, f"there is no {method} life table"))
            continue
        kept, cells = _kept(whole, shares, result)
        if cells.is_empty():
            continue
        table, fallback = without(inputs, whole, kept)
        q = table.death_probability
        rows = cells.with_columns(
            life_expectancy=table.life_expectancy[..., 0].ravel(),
            gain=(table.life_expectancy[..., 0] - whole.table.life_expectancy[:, :1]).ravel(),
            reliability=pl.when(pl.col("reliability") == "reliable")
            .then(pl.Series(fallback.ravel()))
            .otherwise("reliability"),
            death_probabilities=pl.Series(
                q[..., :-1].reshape(cells.height, -1).astype(np.float32)
            ).arr.to_list(),
            infant_years=ratio(
                table.person_years[..., 0] - table.survivors[..., 1], table.deaths[..., 0], 0.0
            ).ravel(),
            open_expectancy=table.life_expectancy[..., -1].ravel(),
        ).filter("known")
        possible = pl.col("life_expectancy").is_between(0, LONGEST_LIFE)
        for area, cause in rows.filter(~possible)["area_code", "cause"].rows():
            result.skipped.append(
                (area, f"too few deaths remain without {cause} for the {method} table")
            )
        for name in PRODUCT.tables:
            result.add(name, rows.filter(possible))
    return result


def _kept(whole: Published, shares: CauseShares, result: Result) -> tuple[Floats, pl.DataFrame]:
    """The share of deaths left without each cause, by table, cause and age; and a row for each pair."""
    ages = whole.table.ages
    kept = np.full((whole.about.height, len(shares.causes), ages.size), np.nan)
    breaks, fewer_years = np.zeros(kept.shape[:2], bool), np.zeros(kept.shape[:2], bool)
    for (area, first, last), rows in whole.about.with_row_index().group_by(
        "area_code", "first_year", "last_year", maintain_order=True
    ):
        found = shares.of(area, first, last, ages)
        if found is None:
            result.skipped.append((area, "it has no deaths by cause with their total"))
            continue
        for row, sex in rows["index", "sex"].rows():
            kept[row] = 1 - found.values[:, SEXES.tolist().index(sex)]
            breaks[row], fewer_years[row] = (
                breaks_between(shares.causes, first, last),
                found.fewer_years,
            )
    axes: list[pl.DataFrame] = [
        whole.about,
        pl.DataFrame({"cause": shares.causes}, {"cause": pl.String}),
    ]
    cells = long_frame(
        axes, known=~np.isnan(kept[..., 0]), series_break=breaks, fewer_years=fewer_years
    )
    return np.nan_to_num(kept, nan=1.0), cells.with_columns(
        with_note("causes_from_fewer_years", pl.col("fewer_years"))
    )


def _annual(inputs: Inputs, whole: Published, kept: Floats) -> tuple[LifeTable, np.ndarray]:
    ages = np.arange(OPEN_AGE + 1)
    pooled = pool(inputs, ages, whole.about["area_code"].unique(maintain_order=True), pooled_years)
    assert pooled is not None
    # Area by area: a batch would move the last digits, which are all there is of a gain near zero.
    parts, remaining = [], []
    for (area,), rows in whole.about.with_row_index().group_by("area_code", maintain_order=True):
        at = pooled.deaths.index[area]
        grid = ages[pooled.deaths.bounds[at] & pooled.exposure.bounds[at]]
        sexes = [SEXES.tolist().index(sex) for sex in rows["sex"]]
        deaths, exposure = (
            with_both_sexes(c.on_grid(grid, at))[sexes, None]
            for c in (pooled.deaths, pooled.exposure)
        )
        remaining.append(deaths[..., -1] * kept[rows["index"].to_list(), :, -1])
        parts.append(
            annual_table(deaths, exposure, grid, SEXES[sexes, None], kept[rows["index"].to_list()])
        )
    columns = [
        np.concatenate([vars(part)[name] for part in parts]) for name in list(vars(whole.table))[1:]
    ]
    return LifeTable(ages, *columns), np.where(
        np.concatenate(remaining) < FEW_IN_OPEN_GROUP, "few_deaths", "reliable"
    )


def _decennial(inputs: Inputs, whole: Published, kept: Floats) -> tuple[LifeTable, np.ndarray]:
    rows = whole.about.select(KEYS).join(inputs.rows("mart.graduation"), KEYS).sort(*KEYS, "age")
    crude, people = (
        np.insert(rows[name].to_numpy().reshape(whole.about.height, 1, -1), 0, np.nan, axis=-1)
        for name in ("crude", "population")
    )
    curves = graduate_without_cause(crude, people, kept[..., : AGES[-1]])
    parent = whole.table
    infant_years = ratio(
        parent.person_years[:, :1] - parent.survivors[:, 1:2], parent.deaths[:, :1], 0.0
    )
    table = decennial_table(curves, parent.death_probability[:, :1] * kept[..., 0], infant_years)
    return table, np.select(
        [curves.no_gompertz, curves.log_scale], ["no_gompertz", "log_scale"], "reliable"
    )


PRODUCT = Product(
    name="cause_deleted",
    tables=("mart.cause_deleted", "mart.cause_deleted_curve"),
    needs=(
        Need("core.deaths_by_cause", PERIOD_YEARS - 1, areas=MAIN_AREAS),
        Need("core.deaths", PERIOD_YEARS - 1, areas=MAIN_AREAS),
        Need("core.exposure", PERIOD_YEARS - 1, required=False, areas=MAIN_AREAS),
        Need("mart.life_table", areas=MAIN_AREAS),
        Need("mart.graduation", required=False),
    ),
    compute=compute,
    settings=(),
    lineage=lambda row: Lineage(row.get("first_year")),
)
