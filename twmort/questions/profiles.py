"""The same few questions about every place at once: its ranks, its leading causes, and what makes its gap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from twmort.methods.ages import regroup
from twmort.methods.arrays import Floats, ratio
from twmort.methods.decomposition import arriaga, arriaga_by_cause
from twmort.methods.intervals import normal_quantile
from twmort.methods.rate_tables import table_from_rates
from twmort.products.cause_counts import PRIOR_DEATHS
from twmort.products.counts import SEXES, with_both_sexes
from twmort.products.frames import long_frame
from twmort.products.seeds import seeded
from twmort.products.townships.history import AGES
from twmort.questions.asking import Asking, Unanswerable
from twmort.questions.causes import ALL_CAUSES
from twmort.questions.comparisons import cause_shares
from twmort.questions.places import Place, Places
from twmort.questions.pools import LIFE_TABLES, Pool
from twmort.questions.rates import NO_RATES, rates_from
from twmort.questions.release import Release, Row
from twmort.questions.selection import select
from twmort.reference.areas import AREAS, NATION, TOWNSHIPS
from twmort.reference.causes import OTHER

POOLED_YEARS = 5
# A cause with fewer deaths in an area is not named, as it might tell who died of it.
FEWEST_NAMED = 5
LEADING, GAP_CAUSES = 10, 8
BANDS = np.array([0, 15, 30, 45, 65, 75])

_DRAWS = 2000


@dataclass(frozen=True)
class Profiles:
    """Of some places over the same `years`.

    `causes` are rows of `rates`, with the nation's `national_sdr`. `by_age` and `by_cause` have each
    `contribution` to the gap in life expectancy between a place and the nation.
    """

    years: list[int]
    causes: pl.DataFrame
    by_age: pl.DataFrame
    by_cause: pl.DataFrame


def profiles(release: Release, codes: Sequence[str]) -> Iterator[Profiles]:
    """Each place's last years that have causes, or else deaths."""
    known = Places(release)
    for (years, has_causes), own in _periods(release, codes).items():
        places = [Place.of(code) if code in AREAS else known.named(code) for code in own]
        flags = select(release, {"year": years, "sex": SEXES.tolist(), "by": "sex"}, has_causes)
        selection = replace(flags, places=[*places, Place.of(NATION)], by=flags.by | {"area"})
        asking = Asking(release, selection)
        try:
            causes = rates_from(asking).rows if has_causes else NO_RATES
        except Unanswerable:
            causes = NO_RATES
        named = causes.filter(pl.col("deaths") >= FEWEST_NAMED, pl.col("cause") != OTHER)
        nation = causes.filter(area_code=NATION).select("sex", "cause", national_sdr="sdr")
        leading = named.filter(pl.col("rank") <= LEADING, pl.col("area_code") != NATION)
        by_age, by_cause = _gaps(asking)
        yield Profiles(
            list(years),
            leading.join(nation, ["sex", "cause"], "left", maintain_order="left"),
            by_age,
            _largest(by_cause, named),
        )


def ranks(rows: Sequence[Row]) -> dict[str, tuple[int, int, int]]:
    """By area: its place by life expectancy, highest first, and the 95% limits of that.

    The limits are from draws within each row's own interval.
    """
    value, width = np.array([(r["life_expectancy"], r["upper"] - r["lower"]) for r in rows]).T
    errors = seeded("ranks", len(rows)).standard_normal((_DRAWS, len(rows)))
    drawn = np.vstack([value, value + errors * width / (2 * normal_quantile(0.95))])
    places = (-drawn).argsort(axis=1).argsort(axis=1) + 1
    best, worst = np.quantile(places[1:], [0.025, 0.975], axis=0, method="nearest")
    limits = np.minimum(best, places[0]), np.maximum(worst, places[0])
    found = np.column_stack([places[0], *limits]).tolist()
    return {row["area_code"]: tuple(each) for row, each in zip(rows, found, strict=True)}


def _periods(
    release: Release, codes: Sequence[str]
) -> dict[tuple[tuple[int, ...], bool], list[str]]:
    """A year in which nobody died counts like any other."""
    held = release.query(
        """select area_code, has_causes, list(distinct year order by year) as years from (
            select area_code, bool_or(cause != 'all') as has_causes, year from mart.standardised_rate
            where sex = 'both' and standard = 'mohw'
            group by area_code, year, source having bool_or(cause = 'all')
            union all select population_group, false, year from core.group_counts where age = 0
        ) where year <= coalesce(?, year) group by all order by has_causes""",
        release.until,
    )
    latest = {row["area_code"]: (tuple(row["years"]), row["has_causes"]) for row in held}
    periods: dict[tuple[tuple[int, ...], bool], list[str]] = {}
    for code in (code for code in codes if code in latest):
        years, has_causes = latest[code]
        recent = tuple(year for year in years if year > years[-1] - POOLED_YEARS)
        periods.setdefault((recent, has_causes), []).append(code)
    return periods


def _gaps(asking: Asking) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Arriaga's parts, on the pooled years' rates. The last of the selection's places is the nation."""
    release, selection = asking.release, asking.selection
    cells = [(selection.years, place) for place in selection.places]
    names, pool = [place.name for place in selection.places], asking.counted.pool(cells)
    lives = Asking(release, replace(selection, listing=None), source=LIFE_TABLES)
    rates = _rates(release, lives.counted.pool(cells), names, selection.years)
    usable = np.isfinite(rates).all(axis=-1) & (rates[..., -1] > 0)
    usable &= usable[-1]
    tables = table_from_rates(np.where(usable[..., None], rates, 1.0), AGES, SEXES)
    nation = table_from_rates(np.where(usable[-1, :, None], rates[-1], 1.0), AGES, SEXES)
    axes = [pl.DataFrame({"area_code": names}), pl.DataFrame({"sex": SEXES})]
    by_age = long_frame(
        [*axes, {"age": BANDS}],
        contribution=regroup(arriaga(nation, tables), AGES, BANDS),
        usable=usable[..., None],
    )
    causes = [cause for cause in asking.causes if selection.listing and pool.knows(cause)[-1]]
    parts = np.zeros((*usable.shape, len(causes)))
    if causes:
        died = np.stack([_by_group(pool, pool.of(cause)) for cause in causes], axis=-2)
        usable = usable & np.isfinite(died).any(axis=(-2, -1))
        died = np.nan_to_num(died)
        usual = cause_shares(died[-1] + 1e-9)
        # A township's rates borrow, and so its causes lean on the nation's.
        lean = np.where(np.isin(names, TOWNSHIPS), PRIOR_DEATHS, 1e-9)[:, None, None, None]
        parts = arriaga_by_cause(nation, tables, usual, cause_shares(died + lean * usual)).sum(
            axis=-1
        )
    by_cause = long_frame(
        [*axes, pl.DataFrame({"cause": [cause.name for cause in causes]}, {"cause": pl.String})],
        contribution=parts,
        usable=usable[..., None],
    )
    own = pl.col("usable") & (pl.col("area_code") != NATION)
    return by_age.filter(own).drop("usable"), by_cause.filter(own).drop("usable")


def _by_group(pool: Pool, counts: Floats) -> Floats:
    """By cell, sex (SEXES) and AGES; NaN where the cell's ages do not fit."""
    fits = pool.bounds[:, None, np.isin(pool.ages, AGES)].all(axis=-1, keepdims=True)
    return np.where(fits, regroup(with_both_sexes(counts), pool.ages, AGES), np.nan)


def _rates(release: Release, pool: Pool, names: list[str], years: list[int]) -> Floats:
    """A township's are the small-area estimator's, and any other place's are as counted."""
    rates = ratio(_by_group(pool, pool.of(ALL_CAUSES)), _by_group(pool, pool.exposure))
    rates[np.isin(names, TOWNSHIPS)] = np.nan
    estimated = release.frame(
        """select list_position($1, area_code) - 1, list_position($2, sex) - 1, age // 5,
            sum(rate * (exposure + 1) order by year) / sum(exposure + 1 order by year)
        from mart.small_area_rate where list_contains($3, year) and list_contains($1, area_code)
        group by area_code, sex, age having count(*) = len($3)""",
        names,
        SEXES.tolist(),
        years,
    )
    *cells, values = (column.to_numpy() for column in estimated)
    rates[tuple(cells)] = values
    return rates


def _largest(parts: pl.DataFrame, named: pl.DataFrame) -> pl.DataFrame:
    """Of the causes that may be named, and then the rest as one. Those that go with the whole come first."""
    cell, size = ["area_code", "sex"], pl.col("contribution")
    rows = parts.join(
        named.select(*cell, "cause", named=True), [*cell, "cause"], "left", maintain_order="left"
    )
    is_large = (
        pl.when("named").then(size.abs()).rank("ordinal", descending=True).over(cell) <= GAP_CAUSES
    )
    merged = rows.with_columns(cause=pl.when(is_large).then("cause").otherwise(pl.lit(OTHER)))
    summed = merged.group_by(*cell, "cause", maintain_order=True).agg(size.cum_sum().last())
    return summed.sort(*cell, pl.col("cause") == OTHER, -size * size.sum().over(cell).sign())
