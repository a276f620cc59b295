"""A county of four townships, whose deaths follow known rates."""

import numpy as np
import polars as pl
import pytest

from tests.products.groups.populations import NATIONAL, SINGLE, counts, inputs, table
from twmort.methods import chiang_table
from twmort.products.townships.history import AGES
from twmort.products.townships.small_area import compute

FIRST, *OTHERS = ["09007010", "09007020", "09007030", "09007040"]
USUAL = counts(NATIONAL, 3000, ages=AGES)
IS_LAST, IS_MALE = pl.col("year") == 2015, pl.col("sex") == "male"


def computed(first, others=USUAL, year=2015):
    areas = {"TW": counts(NATIONAL, 10_000_000, ages=AGES), FIRST: first}
    result = compute(inputs(areas=areas | dict.fromkeys(OTHERS, others), year=year))
    return table(result, "mart.life_expectancy"), result


def at_birth(rows, area=FIRST, **cell):
    return rows.filter(area_code=area, age=0, **cell).sort("sex")


def raw(rows):
    summed = rows.group_by("age").agg(pl.col("deaths", "exposure").sum()).sort("age")
    return chiang_table(summed["deaths"], summed["exposure"], AGES).life_expectancy[0]


def struck(share, where=IS_LAST):
    return USUAL.with_columns(pl.col("deaths") + share * pl.col("exposure") * where)


def assert_between(rows):
    wide = rows.filter("is_default").pivot(
        "sex", index=["area_code", "age"], values="life_expectancy"
    )
    men, women, both = wide["male", "female", "both"].to_numpy().T
    assert (both >= np.minimum(men, women) - 1e-3).all()
    assert (both <= np.maximum(men, women) + 1e-3).all()


# The first is beyond chance only for the sexes together; the last is a catastrophe.
@pytest.mark.parametrize("share", [0.009, 0.06])
def test_a_disaster_is_judged_for_the_place_and_its_default_pools_the_years(share):
    rows, _ = computed(struck(share))
    default = at_birth(rows, is_default=True)
    assert default["method", "reliability"].rows() == [("topals_pooled", "disaster_year")] * 3
    assert default["life_expectancy"].to_numpy() == pytest.approx(raw(struck(share)), abs=1)
    assert default["lower"].min() > 35
    alone = at_birth(rows, method="small_area")["life_expectancy"]
    assert (alone < default["life_expectancy"] - 5).all()
    assert set(at_birth(rows, method="chiang")["reliability"]) == {"disaster_year"}
    assert_between(rows)
    neighbour = at_birth(rows, OTHERS[0], is_default=True)
    assert set(neighbour["reliability"]) == {"reliable"}
    assert neighbour["life_expectancy"].to_numpy() == pytest.approx(raw(USUAL), abs=0.1)


def test_the_year_after_a_disaster_is_as_usual_for_each_sex():
    rows, _ = computed(struck(0.009, pl.col("year") == 2014))
    default = at_birth(rows, is_default=True)
    assert default["life_expectancy"].to_numpy() == pytest.approx(raw(USUAL), abs=0.1)


def test_both_sexes_lie_between_the_two_where_their_rates_cross():
    """Men die young and women old, and the people of each age are mostly of the sex that dies."""
    young = SINGLE < 50
    men, women = (
        counts(NATIONAL * each, 200_000, ages=AGES) for each in (1 + 2 * young, 2 - young)
    )
    mixed = pl.concat([men.filter(IS_MALE), women.filter(~IS_MALE)]).with_columns(
        pl.col("deaths", "exposure") * (1 + 4 * ((pl.col("age") < 50) == IS_MALE))
    )
    assert raw(mixed) < min(raw(men), raw(women)) - 1
    assert_between(computed(mixed)[0])


def test_the_deaths_that_the_sexes_rates_imply_add_up():
    first = USUAL.with_columns(pl.col("deaths") * (1 + IS_MALE))
    rates = table(computed(first)[1], "mart.small_area_rate").filter(area_code=FIRST)
    implied = dict(rates.group_by("sex").agg(pl.col("rate").dot("exposure")).rows())
    assert implied["both"] == pytest.approx(implied["male"] + implied["female"])


def test_an_unbelievable_township_takes_its_countys_rates():
    """Most of those on its register live, and die, elsewhere."""
    rows, _ = computed(counts(NATIONAL, 30_000, ages=AGES).with_columns(pl.col("deaths") / 5))
    default, own = at_birth(rows, is_default=True), at_birth(rows, method="small_area")
    assert default["method", "reliability"].rows() == [("county_standard", "mostly_borrowed")] * 3
    assert default["life_expectancy"].to_numpy() == pytest.approx(raw(USUAL), abs=0.5)
    assert set(own["reliability"]) == {"implausible"} and own["life_expectancy"].min() > 92


def test_a_township_or_a_sex_without_people_is_skipped_with_the_reason():
    rows, result = computed(USUAL.with_columns(deaths=0.0, exposure=0.0))
    assert result.skipped == [(FIRST, "it has no population")]
    assert set(rows["area_code"]) == set(OTHERS)
    rows, result = computed(USUAL.with_columns(pl.col("deaths", "exposure") * IS_MALE))
    assert result.skipped == [(FIRST, "sex female has no population")]
    both, men = at_birth(rows, is_default=True)["life_expectancy"]
    assert both == pytest.approx(men)


def test_one_death_among_two_men_has_a_wide_interval_or_no_row():
    two = USUAL.filter(IS_LAST).with_columns(
        exposure=(IS_MALE & pl.col("age").is_in([40, 60])).cast(pl.Float64),
        deaths=(IS_MALE & (pl.col("age") == 40)).cast(pl.Float64),
    )
    rows = at_birth(computed(two)[0], sex="male")
    assert rows.filter("is_default")["reliability"].item() == "mostly_borrowed"
    others = rows.filter(~pl.col("is_default"))
    assert (others["upper"] - others["lower"] > 20).all() and (rows["upper"] <= 120).all()
