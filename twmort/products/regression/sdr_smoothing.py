"""Townships' counts over the last years, and their rates smoothed before an SDR is taken."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from twmort.methods.annual import OPEN_AGE
from twmort.methods.arrays import Floats
from twmort.methods.lee_carter_likelihood import lee_carter_partial_smr
from twmort.methods.reference_graduation import partial_smr
from twmort.products.counts import Notes, with_both_sexes
from twmort.products.frames import area_axis
from twmort.products.life_tables.life_table import POOLED_YEARS
from twmort.products.pooling import deaths_source
from twmort.products.product import Inputs, Result
from twmort.products.register_deaths import UNSCALED
from twmort.products.regression.sdr_counties import GRID
from twmort.products.yearly_counts import yearly_counts

LEE_CARTER_YEARS = 5


@dataclass(frozen=True)
class Smoothed:
    """By area, sex and age, over the years pooled. `about` describes each area."""

    about: pl.DataFrame
    deaths: Floats
    exposure: Floats
    rates: Floats


def smoothed_townships(
    inputs: Inputs, areas: list[str], reference_rates: Floats, result: Result
) -> Smoothed | None:
    """Lee-Carter and then the partial SMR; the latter alone without five years or a Lee-Carter fit."""
    # By deaths and exposure, area, sex, years back and age.
    counts = np.zeros((2, len(areas), 2, LEE_CARTER_YEARS, GRID.size))
    notes: list[list[Notes]] = [[] for _ in areas]
    latest_first = range(inputs.year, inputs.year - LEE_CARTER_YEARS, -1)
    for back, (d, n) in enumerate(yearly_counts(inputs, latest_first, GRID).values()):
        held = d.on_whole_grid() & n.on_whole_grid()
        unbroken = [i for i, area in enumerate(areas) if area in held and len(notes[i]) == back]
        d, n = (each.take([areas[i] for i in unbroken]) for each in (d, n))
        counts[0, unbroken, :, back], counts[1, unbroken, :, back] = d.values, n.values
        for i, of_deaths, of_exposure in zip(unbroken, d.notes, n.notes, strict=True):
            notes[i].append(of_deaths | of_exposure)

    reason = f"it needs deaths and exposure in five-year age groups up to {OPEN_AGE}"
    result.skipped += [(area, reason) for area, own in zip(areas, notes, strict=True) if not own]
    kept = [i for i, own in enumerate(notes) if own]
    if not kept:
        return None
    years, pooled = np.array([len(notes[i]) for i in kept]), [notes[i][:POOLED_YEARS] for i in kept]
    yearly = with_both_sexes(counts[:, kept, :, ::-1].swapaxes(-3, -2)).swapaxes(-3, -2)
    deaths, exposure = yearly[..., -POOLED_YEARS:, :].sum(axis=-2)
    rates = partial_smr(deaths, exposure, reference_rates).rates
    if (long := years == LEE_CARTER_YEARS).any():
        fit = lee_carter_partial_smr(
            yearly[0, long], yearly[1, long], reference_rates, POOLED_YEARS
        )
        rates[long] = np.where(np.isnan(fit.rates), rates[long], fit.rates)
    about = area_axis(
        [areas[i] for i in kept], [Notes().union(*own) - {UNSCALED} for own in pooled]
    ).with_columns(
        source=pl.Series([deaths_source(own) for own in pooled]),
        first_year=pl.Series(inputs.year - np.minimum(years, POOLED_YEARS) + 1),
        last_year=inputs.year,
        year=inputs.year,
    )
    return Smoothed(about, deaths, exposure, rates)
