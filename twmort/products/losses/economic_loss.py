"""Earnings lost to each cause, by the human capital method."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import product

import numpy as np
import polars as pl

from twmort.methods.arrays import Floats
from twmort.methods.years_lost import (
    lifetime_earnings_lost,
    published_earnings_lost,
    weighted_deaths,
)
from twmort.products.frames import long_frame, with_note
from twmort.products.losses import earnings, valued_deaths
from twmort.products.losses.earnings import CannotValue, yearly_earnings
from twmort.products.losses.valued_deaths import AGES, STANDARD, ValuedDeaths
from twmort.products.product import Inputs, Product, Result
from twmort.reference.areas import NATION

DISCOUNT_RATES = (0.0, 0.01, 0.03, 0.05, 0.08)
WAGE_GROWTHS = (0.0, 0.01, 0.02, 0.03)
WORKING_AGES = ((15, 60), (15, 65), (15, 70), (20, 65))


def compute(inputs: Inputs) -> Result:
    result, settings = Result(), inputs.settings.losses
    valued = valued_deaths.valued_deaths(inputs, result, settings.retirement_age)
    if valued is None:
        return result
    working = settings.first_working_age, settings.retirement_age
    try:
        earned, notes = yearly_earnings(inputs, valued.nation[-1], *working)
    except CannotValue as reason:
        return Result(skipped=[(None, str(reason))])
    rates = [(settings.discount_rate, settings.wage_growth)]
    own_or_standard = np.concatenate(np.broadcast_arrays(valued.exposure, STANDARD), axis=1)
    people = (valued.share * own_or_standard).sum(axis=-1)
    for assumed, per_death in _methods(valued.survival, earned, rates):
        loss = weighted_deaths(valued.deaths, valued.scale * per_death[0])
        amounts = {"": loss.value, "_lower": loss.lower, "_upper": loss.upper}
        rows = valued.rows(
            "loss_ntd",
            **{f"loss_ntd{end}": amount for end, amount in amounts.items()},
            **{f"loss_ntd_per_person{end}": amount / people for end, amount in amounts.items()},
        )
        rows = _labelled(rows.join(assumed, how="cross"), inputs, working, notes)
        result.add("mart.economic_loss", rows)
    if NATION in valued.areas:
        result.tables["mart.economic_loss_sensitivity"] = list(_sensitivity(inputs, valued))
    return result


def _methods(
    survival: Floats, earned: Floats, rates: list[tuple[float, float]]
) -> Iterator[tuple[pl.DataFrame, Floats]]:
    """Each method's assumptions, and the loss per death with a first axis for them."""
    names = ["discount_rate", "wage_growth"]
    yield (
        pl.DataFrame({"method": "published", **dict.fromkeys(names, 0.0)}),
        published_earnings_lost(survival, earned)[None],
    )
    discount, growth = np.transpose(rates).reshape(2, -1, *[1] * (survival.ndim - 1))
    yield (
        pl.DataFrame(rates, names, orient="row").with_columns(method=pl.lit("lifetime")),
        lifetime_earnings_lost(survival, earned, AGES, discount, growth),
    )


def _sensitivity(inputs: Inputs, valued: ValuedDeaths) -> Iterator[pl.DataFrame]:
    """Every pair of rates at the settings' working ages, and other ages at the settings' rates.

    Working ages that the inputs do not reach have no row.
    """
    settings, nation = inputs.settings.losses, valued.areas.index(NATION)
    own_ages = settings.first_working_age, settings.retirement_age
    all_rates = list(
        product(
            sorted({*DISCOUNT_RATES, settings.discount_rate}),
            sorted({*WAGE_GROWTHS, settings.wage_growth}),
        )
    )
    own_rates = (pl.col("method") == "published") | (
        (pl.col("discount_rate") == settings.discount_rate)
        & (pl.col("wage_growth") == settings.wage_growth)
    )
    cells = valued.cells.with_columns(known=valued.known).filter(area_code=NATION, sex="both")
    counted = (valued.deaths * valued.scale)[nation, :, :, -1]
    for working in sorted({*WORKING_AGES, own_ages}):
        rates = [(settings.discount_rate, settings.wage_growth)]
        rates = all_rates if working == own_ages else rates
        with suppress(CannotValue):
            earned, notes = yearly_earnings(inputs, valued.nation[-1], *working)
            for assumed, per_death in _methods(valued.survival[nation, :, :, -1], earned, rates):
                loss = (counted * per_death).sum(axis=-1).reshape(assumed.height, -1)
                rows = long_frame([assumed, cells], loss_ntd=loss).filter("known")
                rows = rows.with_columns(is_default=own_rates & (working == own_ages))
                yield _labelled(rows, inputs, working, notes)


def _labelled(
    rows: pl.DataFrame, inputs: Inputs, working: tuple[int, int], notes: Collection[str]
) -> pl.DataFrame:
    if notes:
        rows = rows.with_columns(with_note(",".join(sorted(notes)), pl.lit(True)))
    return rows.with_columns(
        with_note("economy_of_nation", pl.col("area_code") != NATION),
        price_year=inputs.settings.losses.price_year,
        first_working_age=working[0],
        retirement_age=working[1],
    ).with_columns(with_note("economy_of_both_sexes", pl.col("sex") != "both"))


PRODUCT = Product(
    name="economic_loss",
    tables=("mart.economic_loss", "mart.economic_loss_sensitivity"),
    needs=(*valued_deaths.NEEDS, *earnings.NEEDS),
    compute=compute,
    settings=("groups", "losses"),
    lineage=valued_deaths.lineage,
)
