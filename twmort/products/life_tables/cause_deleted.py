"""Life tables without each cause, by each method, for the nation and the counties."""

import numpy as np
import polars as pl

from twmort.methods.adjusted_tables import (
    LEAST_PROBABILITY,
    without_cause,
    years_lived,
)
from twmort.methods.annual import graduated_share
from twmort.methods.arrays import Floats
from twmort.methods.borrowing import SINGLE
from twmort.methods.columns import LifeTable
from twmort.methods.decennial import AGES, PERIOD_YEARS, decennial_table, graduate_without_cause
from twmort.products.cause_counts import CauseShares, breaks_between
from twmort.products.counts import SEXES, with_both_sexes
from twmort.products.frames import TABLE_COLUMNS, long_frame, with_note
from twmort.products.life_tables.life_table import LONGEST_LIFE, pooled_years
from twmort.products.life_tables.published import (
    IN_GROUPS,
    KEYS,
    TO_85,
    Published,
    published_tables,
)
from twmort.products.pooling import pool
from twmort.products.product import Inputs, Lineage, Need, Product, Result
from twmort.products.yearly_counts import MAIN_AREAS
from twmort.reference.causes import OTHER

# An annual table closes with one over the rate that remains, which fewer deaths leave to chance.
FEW_IN_OPEN_GROUP = 100
# In years: three times what cancer costs the nation. Only the remainder of a short list can gain more.
LARGEST_GAIN = 12
_ROUNDING = 1e-11
_ENOUGH_DEATHS = ("reliable", "log_scale", "no_gompertz", "coarse_ages")


def compute(inputs: Inputs) -> Result:
    result, shares, made = Result(), CauseShares(inputs), []
    tables = inputs.rows("mart.life_table").filter(pl.col("area_code").is_in(MAIN_AREAS))
    in_groups = tables.filter(method="chiang", age=0)["area_code"]
    result.skipped += [(area, IN_GROUPS) for area in in_groups]
    for methods, without in ((TO_85, _annual), (("decennial",), _decennial)):
        whole = published_tables(tables, *methods)
        if whole is None:
            result.skipped.append((None, f"there is no {methods[0]} life table"))
            continue
        kept, cells = _kept(whole, shares, result)
        if cells.is_empty():
            continue
        table, fallback = without(inputs, whole, kept)
        q = table.death_probability
        gain = (table.life_expectancy[..., 0] - whole.table.life_expectancy[:, :1]).ravel()
        # Graduating again can outweigh a rare cause's deaths.
        fallback = np.where(gain < -_ROUNDING, "few_deaths", fallback.ravel())
        rows = cells.with_columns(
            life_expectancy=table.life_expectancy[..., 0].ravel(),
            gain=np.where(np.abs(gain) < _ROUNDING, 0.0, gain),
            reliability=pl.when(pl.col("reliability") == "reliable")
            .then(pl.Series(fallback))
            .otherwise("reliability"),
            death_probabilities=pl.Series(
                q[..., :-1].reshape(cells.height, -1).astype(np.float32)
            ).arr.to_list(),
            infant_years=years_lived(table)[..., 0].ravel(),
            open_expectancy=table.life_expectancy[..., -1].ravel(),
        ).filter("known")
        made.append(rows)
    if made:
        _add_believable(result, pl.concat(made))
    return result


def _add_believable(result: Result, rows: pl.DataFrame) -> None:
    """Where the default table's figure is withheld, so are those beside it."""
    remainder = (pl.col("cause") == OTHER) & pl.col("reliability").is_in(_ENOUGH_DEATHS)
    possible = pl.col("life_expectancy").is_between(0, LONGEST_LIFE) & (
        (pl.col("gain") < LARGEST_GAIN) | remainder
    )
    believable = possible & (possible | ~pl.col("is_default")).all().over(*KEYS, "cause")
    for area, cause, method in rows.filter(~believable)["area_code", "cause", "method"].rows():
        result.skipped.append(
            (area, f"too few deaths remain without {cause} for the {method} table")
        )
    for name in PRODUCT.tables:
        result.add(name, rows.filter(believable))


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
            kept[row] = 1 - found.steadied[:, SEXES.tolist().index(sex)]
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
    areas = whole.about["area_code"].unique(maintain_order=True)
    pooled = pool(inputs, SINGLE, areas, pooled_years)
    assert pooled is not None
    oldest = with_both_sexes(pooled.deaths.values)[..., -1]
    died = [
        oldest[pooled.deaths.index[area], SEXES.tolist().index(sex)]
        for area, sex in whole.about[KEYS].rows()
    ]
    parent = LifeTable(SINGLE, *(getattr(whole.table, name)[:, None] for name in TABLE_COLUMNS))
    few = np.array(died)[:, None] * kept[..., -1] < FEW_IN_OPEN_GROUP
    return without_cause(parent, graduated_share(parent, kept)), np.where(
        few, "few_deaths", "reliable"
    )


def _decennial(inputs: Inputs, whole: Published, kept: Floats) -> tuple[LifeTable, np.ndarray]:
    rows = whole.about.select(KEYS).join(inputs.rows("mart.graduation"), KEYS).sort(*KEYS, "age")
    crude, people = (
        np.insert(rows[name].to_numpy().reshape(whole.about.height, 1, -1), 0, np.nan, axis=-1)
        for name in ("steadied", "population")
    )
    curves = graduate_without_cause(crude, people, kept[..., : AGES[-1]])
    infants = whole.table.death_probability[:, :1]
    least = np.minimum(infants, LEAST_PROBABILITY)
    table = decennial_table(
        curves, np.maximum(infants * kept[..., 0], least), years_lived(whole.table)[:, :1]
    )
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
