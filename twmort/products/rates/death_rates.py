"""Crude and standardised rates from deaths by cause, as all the tables of rates have them."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from twmort.methods import (
    abridged_ages,
    common_ages,
    regroup,
    standardised_rate,
    standardised_ratio,
)
from twmort.methods.ages import is_coarse
from twmort.methods.arrays import Flags, Floats, ratio
from twmort.methods.intervals import EXACT_BELOW, Estimate
from twmort.methods.standardisation import PER
from twmort.products.believable import too_wide
from twmort.products.counts import SEXES, Counts, by_grid, from_rows, with_both_sexes
from twmort.products.frames import area_axis, long_frame
from twmort.products.product import Inputs, Result
from twmort.reference.areas import NATION
from twmort.reference.causes import ALL, OTHER
from twmort.reference.standards import STANDARDS

AGES = abridged_ages(100)
_WHOLE_DEATHS = pl.col("deaths").round().cast(pl.Int64)


def exposure_of(inputs: Inputs) -> Counts:
    exposure = from_rows(inputs.rows("core.exposure"), "exposure", AGES)
    return exposure.with_groups(inputs.settings.all_groups)


def death_rates(
    inputs: Inputs, deaths: Counts, exposure: Counts, causes: list[str], result: Result
) -> Iterator[pl.DataFrame]:
    """Rows for the areas and their groups. Those without a population are noted in `result`."""
    deaths = deaths.with_groups(inputs.settings.all_groups)
    areas = [area for area in deaths.areas if area in exposure]
    result.skipped += _without_exposure(deaths.areas, areas)
    for frame in _rates(deaths.take(areas), exposure.take(areas), causes):
        result.skipped += [
            (area, "a sex has no population")
            for area in frame.filter(exposure=0)["area_code"].unique().sort()
        ]
        yield frame.filter(pl.col("exposure") > 0).with_columns(_WHOLE_DEATHS, year=inputs.year)


def _without_exposure(counted: list[str], computed: list[str]) -> list[tuple[str | None, str]]:
    """Townships without a population are usually all of them, and are then reported as one."""
    absent = [a for a in counted if a not in computed and not (len(a) == 8 and a.endswith("000"))]
    reason = "a population at the start or the end of the year is missing"
    if any(len(area) == 8 and area.isdigit() for area in computed):
        return [(area, reason) for area in absent]
    townships = [area for area in absent if len(area) == 8 and area.isdigit()]
    others: list[tuple[str | None, str]] = [
        (area, reason) for area in absent if area not in townships
    ]
    return [*others, (None, f"townships: {reason}")] if townships else others


def _rates(deaths: Counts, exposure: Counts, causes: list[str]) -> Iterator[pl.DataFrame]:
    bounds = deaths.bounds & exposure.bounds
    for grid, rows in by_grid(AGES, bounds):
        d, n = (
            with_both_sexes(deaths.on_grid(grid, rows)),
            with_both_sexes(exposure.on_grid(grid, rows))[:, None],
        )
        smr = dict.fromkeys(("smr", "smr_lower", "smr_upper"), np.array(np.nan))
        if NATION in deaths:
            smr = _against_nation(deaths, exposure, d, n, grid)
        total, person_years = d.sum(axis=-1), n.sum(axis=-1)
        notes = [deaths.notes[row] | exposure.notes[row] for row in rows]
        cells = long_frame(
            [
                area_axis([deaths.areas[row] for row in rows], notes),
                {"cause": causes},
                {"sex": SEXES},
            ],
            deaths=total,
            exposure=person_years,
            crude_rate=PER * ratio(total, person_years),
            **smr,
        ).with_columns(pl.col(list(smr)).fill_nan(None), rank=rank_by("deaths"))
        for name, standard in STANDARDS.items():
            shared = common_ages(grid, standard.ages)
            weights, lived = (
                regroup(standard.weights, standard.ages, shared),
                regroup(n, grid, shared),
            )
            sdr = standardised_rate(regroup(d, grid, shared), lived, weights)
            yield cells.with_columns(
                standard=pl.lit(name),
                sdr=sdr.value.ravel(),
                sdr_lower=sdr.lower.ravel(),
                sdr_upper=sdr.upper.ravel(),
                reliability=first_caution(rate_cautions(total, sdr, lived, is_coarse(shared))),
            ).filter(pl.col("deaths").is_not_nan())


def rate_cautions(deaths: Floats, sdr: Estimate, lived: Floats, coarse: bool) -> dict[str, Flags]:
    """Where each applies, the first being the one to give. `lived` is in the standard's groups."""
    reasons = {
        "few_deaths": deaths < EXACT_BELOW,
        "empty_age_group": (lived == 0).any(axis=-1),
        "wide_interval": too_wide(sdr.value, sdr.lower, sdr.upper),
        "coarse_ages": coarse,
    }
    return {name: np.broadcast_to(applies, np.shape(deaths)) for name, applies in reasons.items()}


def first_caution(cautions: dict[str, Flags]) -> pl.Expr:
    """`reliability`, for a frame with a row for each of their cells."""
    given = (pl.when(pl.Series(at.ravel())).then(pl.lit(name)) for name, at in cautions.items())
    return pl.coalesce(*given, pl.lit("reliable"))


def _against_nation(
    deaths: Counts, exposure: Counts, d: Floats, n: Floats, grid: np.ndarray
) -> dict[str, Floats]:
    nation = deaths.index[NATION]
    shared = common_ages(grid, AGES[deaths.bounds[nation] & exposure.bounds[nation]])
    reference = [with_both_sexes(counts.on_grid(shared, nation)) for counts in (deaths, exposure)]
    smr = standardised_ratio(
        regroup(d, grid, shared), regroup(n, grid, shared), reference[0], reference[1]
    )
    return {"smr": smr.value, "smr_lower": smr.lower, "smr_upper": smr.upper}


def rank_by(column: str) -> pl.Expr:
    """Equal figures share a place."""
    figure = pl.col(column).fill_nan(None)
    ranked = pl.when(~pl.col("cause").is_in([ALL, OTHER]) & (figure > 0)).then(figure)
    return ranked.rank("min", descending=True).over("area_code", "sex")
