import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.products.groups.coverage import covered
from tests.products.groups.populations import (
    NATIONAL,
    UNLIKE,
    counts,
    inputs,
    table,
    true_expectancy,
)
from twmort.products.groups import graduation_study
from twmort.products.groups.group_life_table import compute
from twmort.products.life_tables import life_table
from twmort.settings import Settings
from twmort.warehouse.frames import empty_frame

NATION = counts(NATIONAL, 10_000_000)
HIGHER = counts(1.5 * NATIONAL, 200_000)
EAST = {"10014": HIGHER, "10015": HIGHER}


def references(result, group):
    return set(table(result).filter(population_group=group)["reference"])


def test_every_method_finds_a_known_life_expectancy_and_smr():
    groups = {"indigenous": HIGHER, "people:amis": HIGHER}
    result = compute(inputs(groups, {"TW": NATION, **EAST}))
    assert not result.skipped
    for age in (0, 65):
        rows = table(result).filter(age=age)
        error = (rows["life_expectancy"] - true_expectancy(1.5 * NATIONAL, age)).abs()
        assert error.max() < 0.25
    assert references(result, "east") == {"nation", "indigenous", "own_history", "none"}
    assert references(result, "people:amis") == references(result, "east") | {"east"}
    for reference, smr in table(result, "mart.group_smr")["reference", "smr"].rows():
        assert smr == pytest.approx(1.5 if reference == "nation" else 1, abs=0.02)
    for name in result.tables:
        assert set(table(result, name).columns) == set(empty_frame(name).columns)


def test_either_kind_of_group_is_enough_and_none_gives_nothing():
    assert references(compute(inputs(areas=EAST)), "east") == {"own_history", "none"}
    one_year = {"indigenous": HIGHER.filter(year=2015)}
    assert references(compute(inputs(one_year)), "indigenous") == {"none"}
    result = compute(inputs(areas={"TW": NATION, "10014": HIGHER}))
    assert (result.tables, result.skipped) == ({}, [])


def test_a_reference_needs_every_pooled_year_and_may_have_coarser_ages():
    coarse = counts(NATIONAL, 50_000, ages=np.arange(0, 86, 5))
    areas = {"TW": NATION.filter(pl.col("year") < 2015), "10014": coarse, "10015": coarse}
    rows = table(compute(inputs({"indigenous": HIGHER}, areas)))
    tops = rows.filter(pl.col("age_width").is_null(), population_group="indigenous")
    assert dict(tops["reference", "age"].rows()) == {"east": 85, "own_history": 95, "none": 95}
    assert all(
        "infants_split" in each for each in rows.filter(reference="east")["estimated_inputs"]
    )


def test_a_group_without_children_starts_at_its_first_age():
    married = HIGHER.with_columns(pl.col("deaths", "exposure") * (pl.col("age") >= 20))
    married = married.with_columns(estimated_inputs=pl.lit("leavers"))
    result = compute(inputs({"marriage:married": married}, {"TW": NATION}))
    first = table(result).filter(pl.col("age") <= 20)
    assert set(first["age", "survivors"].rows()) == {(20, 100_000)}
    assert (first["life_expectancy"] - true_expectancy(1.5 * NATIONAL, 20)).abs().max() < 0.25
    assert all("leavers" in each for each in first["estimated_inputs"])
    assert "marriage:married: ages under 20" in result.skipped[0][1]


@pytest.mark.filterwarnings("error")
def test_groups_too_small_for_a_table_leave_the_others_alone():
    random = np.random.default_rng(3)
    groups = {
        "indigenous": HIGHER,
        "nobody": HIGHER.with_columns(deaths=0.0, exposure=0.0),
        "deathless": HIGHER.with_columns(deaths=0.0),
        "men": HIGHER.with_columns(pl.col("deaths", "exposure") * (pl.col("sex") == "male")),
        "young": HIGHER.with_columns(pl.col("deaths", "exposure") * (pl.col("age") < 70)),
        **{f"tiny:{i}": counts(UNLIKE, 60, random=random) for i in range(4)},
    }
    result = compute(inputs(groups, {"TW": NATION}))
    rows, alone = table(result), table(compute(inputs({"indigenous": HIGHER}, {"TW": NATION})))
    assert rows.filter(population_group="indigenous").equals(alone)
    assert np.isfinite(rows.select(pl.col(pl.Float64)).to_numpy()).all()
    assert not {"nobody", "deathless"} & set(rows["population_group"])
    assert {"nobody", "deathless", "men"} <= {why.split(":")[0] for _, why in result.skipped}
    assert set(rows.filter(population_group="men")["sex"]) == {"male", "both"}
    assert set(rows.filter(population_group="tiny:0")["reliability"]) == {"small_population"}
    assert "reliable" not in rows.filter(population_group="young")["reliability"]


def test_nobody_is_immortal_at_an_age_without_deaths():
    """No child has died in seven years, so the group's own history has no rate to lend."""
    adults = (pl.col("age") == 0) | (pl.col("age") >= 20)
    group = counts(NATIONAL, 3000).with_columns(pl.col("deaths") * adults)
    result = compute(inputs({"indigenous": group}, {"TW": NATION}))
    rows = table(result)
    assert not result.skipped and {"own_history", "none"} < set(rows["reference"])
    assert rows["death_probability"].min() >= 1e-5
    # Pooling ages moves deaths among them, and adds none.
    smr = table(result, "mart.group_smr").filter(reference="own_history")["smr"]
    assert smr.to_numpy() == pytest.approx(1)


def test_both_sexes_lie_between_the_two_in_a_tiny_groups_default():
    random = np.random.default_rng(0)
    groups = {f"tiny:{i}": counts(0.7 * NATIONAL, 100, random=random) for i in range(4)}
    rows = table(compute(inputs(groups, {"TW": NATION}))).filter("is_default")
    wide = rows.pivot("sex", index=["population_group", "age"], values="life_expectancy")
    men, women, both = wide["male", "female", "both"].drop_nulls().to_numpy().T
    assert len(both) >= 3 * 86
    assert (both >= np.minimum(men, women) - 0.01).all()
    assert (both <= np.maximum(men, women) + 0.01).all()


def test_a_group_of_areas_has_the_default_of_the_life_expectancy_table():
    given = inputs({"indigenous": HIGHER}, {"TW": NATION, **EAST})
    published = life_table.compute(given)
    given.tables.update({name: table(published, name) for name in published.tables})
    defaults = table(compute(given)).filter("is_default")
    assert set(defaults.filter(population_group="indigenous")["method"]) == {"small_area"}
    columns = ("sex", "age", "method", "life_expectancy", "lower", "upper")
    theirs = given.tables["mart.life_expectancy"].filter("is_default", area_code="east")
    ours = defaults.filter(pl.col("age").is_in(theirs["age"].to_list()), population_group="east")
    assert_frame_equal(ours[columns], theirs[columns], check_row_order=False, check_dtypes=False)


def test_an_area_group_gives_way_to_a_counted_group_of_its_name():
    settings = Settings(groups={"indigenous": ["10014"]})
    result = compute(inputs({"indigenous": HIGHER}, {"10014": HIGHER}, settings=settings))
    assert set(table(result)["source"]) == {"tipd"}
    assert "rename" in result.skipped[0][1]


@pytest.mark.slow
def test_intervals_cover_the_truth_against_an_unlike_reference():
    rows = covered(UNLIKE, 20_000, 30)
    assert 0.92 <= rows["covered"].mean() <= 0.995
    shares = rows.group_by("method", "reference").agg(pl.col("covered").mean())
    assert shares["covered"].min() >= 0.88


def test_the_study_takes_the_years_that_there_are(monkeypatch):
    monkeypatch.setattr(graduation_study, "DRAWS", 5)
    rows = table(graduation_study.compute(inputs(areas={"TW": NATION})), "mart.graduation_study")
    assert rows.height == 42
    assert set(rows["first_year", "last_year"].rows()) == {(2009, 2015)}
    assert rows["mape"].is_between(1, 60).all()
    for areas in (EAST, {"TW": NATION.filter(year=2015)}):
        result = graduation_study.compute(inputs(areas=areas))
        assert result.skipped
        assert not result.tables


def test_gompertz_takes_over_from_76():
    found = table(compute(inputs({"indigenous": HIGHER}))).filter(
        sex="male", reference="own_history"
    )
    plain, law = (found.filter(method=name) for name in ("whittaker_ratio", "whittaker_gompertz"))
    assert law["death_probability"][:76].equals(plain["death_probability"][:76])
    q = law["death_probability"].to_numpy()[76:90]
    hazard = q / (1 - q / 2)
    assert np.diff(np.log(hazard), 2) == pytest.approx(0, abs=1e-9)
    assert hazard == pytest.approx(1.5 * NATIONAL[76:90], rel=0.02)
    assert law["life_expectancy"][85] == pytest.approx(true_expectancy(1.5 * NATIONAL, 85), abs=0.1)
    assert not law["is_default"].any()
