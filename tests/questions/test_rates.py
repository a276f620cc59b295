"""Rates on demand against plain SQL, and what is said where the counts cannot answer."""

import numpy as np
import polars as pl
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.questions.made_up import AGES, cells, counted, with_wholes
from twmort.errors import UsageError
from twmort.questions.rates import rates
from twmort.reference.standards import STANDARDS

ISLANDS = ["09007010", "09007020", "09007030", "09007040"]
NO_PEOPLE, TAIPEI = "10014010", "63000"
AREAS = [*ISLANDS, "10014020", TAIPEI]
CAUSES = ["cancer", "stroke", "accidents", "suicide", "other"]
YEARS = range(2006, 2011)


@pytest.fixture(scope="module")
def release():
    """Dementia is listed from 2008, and sites are counted in 2010. Taitung City has no population."""
    random = np.random.default_rng(3)
    deaths = cells(year=YEARS, area_code=[*AREAS, NO_PEOPLE], cause=[*CAUSES, "dementia"])
    deaths = deaths.filter((pl.col("cause") != "dementia") | (pl.col("year") >= 2008))
    sites = cells(year=[2010], area_code=[TAIPEI], site=["lung_cancer", "breast_cancer", "other"])
    sites = sites.filter((pl.col("site") != "breast_cancer") | (pl.col("sex") == "female"))
    sites = sites.with_columns(
        deaths=pl.col("site").replace_strict({"lung_cancer": 2, "breast_cancer": 3, "other": 1})
    )
    every_site = sites.with_columns(site=pl.lit("all"))
    people = cells(year=range(2006, 2012), area_code=AREAS)
    return counted(
        deaths.with_columns(deaths=random.poisson(0.1 + deaths["age"] / 60)),
        people.with_columns(exposure=random.uniform(200, 900, people.height)),
        core_cancer_deaths=with_wholes(pl.concat([sites, every_site]), "deaths"),
        settings={
            "groups": {"pair": ISLANDS[:2], "across": [ISLANDS[0], "10014020"]},
            "cause_groups": {"violent": ["accidents", "suicide"]},
        },
    )


def ask(release, top=None, min_count=None, **flags):
    return rates(release, flags, top, min_count).rows


def some(values):
    return st.lists(st.sampled_from(list(values)), min_size=1, max_size=3, unique=True)


SELECTIONS = st.fixed_dictionaries(
    {
        "year": some(YEARS),
        "area": some(AREAS),
        "sex": st.sampled_from(["male", "female", "both"]),
        "cause": some(CAUSES[:-1]),
        "ends": st.lists(st.sampled_from([*AGES, 200]), min_size=2, max_size=2, unique=True),
    }
)


def with_age(flags):
    first, end = sorted(map(int, flags["ends"]))
    own = {key: value for key, value in flags.items() if key != "ends"}
    return own | {"age": f"{first}+" if end == 200 else f"{first}-{end - 1}"}, first, end


@settings(max_examples=25)
@given(SELECTIONS)
def test_a_pool_is_what_plain_sql_makes_of_it(release, drawn):
    flags, first, end = with_age(drawn)
    chosen = f"list_contains($1, year) and $2 in (sex, 'both') and age >= {first} and age < {end}"
    expected = release.query(
        f"""with people as (
            select age, sum(exposure) filter (list_contains($3, area_code)) as n,
                sum(exposure) filter (area_code = 'TW') as all_n
            from core.exposure where {chosen} group by age
        ), dead as (
            select age, sum(deaths) filter (list_contains($3, area_code) and list_contains($4, cause)) as d,
                sum(deaths) filter (area_code = 'TW' and list_contains($4, cause)) as all_d,
                sum(deaths) filter (list_contains($3, area_code)) as any_d
            from core.deaths_by_cause where {chosen} group by age
        )
        select coalesce(sum(d), 0) as deaths, sum(n) as exposure, 1e5 * deaths / exposure as crude_rate,
            1e5 * coalesce(sum(weight * d / n), 0) / sum(weight) as sdr,
            deaths / nullif(sum(n * all_d / all_n), 0) as smr, deaths / sum(any_d) as share
        from people left join dead using (age) join core.standard_populations using (age)
        where standard = 'mohw'""",
        *(flags[key] for key in ("year", "sex", "area", "cause")),
    )[0]
    (found,) = ask(release, **flags).to_dicts()
    assert {key: found[key] for key in expected} == {
        key: value and pytest.approx(value, rel=1e-12) for key, value in expected.items()
    }
    assert (found["first_age"], found["last_age"]) == (first, None if end == 200 else end - 1)


@settings(max_examples=25)
@given(SELECTIONS, some(["year", "area", "sex", "age", "cause"]), st.booleans())
def test_parts_add_up_to_their_whole(release, drawn, by, every_cause):
    flags = with_age(drawn)[0] | ({"cause": None} if every_cause else {})
    flags["sex"] = None if flags["sex"] == "both" else flags["sex"]
    whole, parts = ask(release, **flags), ask(release, by=by, **flags)
    assert parts["deaths"].sum() == whole["deaths"].item()
    people = parts.unique(["first_year", "area_code", "sex", "first_age"])["exposure"].sum()
    assert people == pytest.approx(whole["exposure"].item())


def test_what_is_named_twice_counts_once(release):
    twice = ask(release, area=["連江縣", "pair"], cause=["violent", "自殺"], age=["0-14", "10-24"])
    once = ask(release, area="09007", cause="accidents,suicide", age="0-24")
    assert twice.drop("cause").equals(once.drop("cause")) and twice["cause"].item() == "violent"
    assert ask(release, area=["pair", "across"])["area_code"].item() == "pair+across"
    assert ask(release, area=["pair", "across"])["deaths"].equals(
        ask(release, area=[*ISLANDS[:2], "10014020"])["deaths"]
    )


def test_a_cause_that_some_years_do_not_list_counts_among_the_others(release):
    answer = rates(release, {"year": "2007-2008", "by": "cause"})
    assert set(answer.rows["cause"]) == set(CAUSES) and answer.rows["series_break"].all()
    assert answer.rows["share"].sum() == pytest.approx(1) and "dementia" in answer.notes[0]
    assert "dementia" in rates(release, {"year": "2007-2008", "cause": "other"}).notes[0]
    by_year = ask(release, year="2007-2008", by="year,cause").filter(cause="dementia")
    assert by_year["first_year", "series_break"].rows() == [(2008, False)]


def test_the_leading_causes_keep_their_rank_among_all(release):
    every = ask(release, by="cause").filter(pl.col("cause") != "other")
    assert every["deaths"].is_sorted(descending=True) and every["rank"][0] == 1
    assert ask(release, top=2).equals(every.filter(pl.col("rank") <= 2))
    assert ask(release, cause=every["cause"][3]).equals(every[3])


def test_a_site_of_one_sex_has_that_sexs_rates_and_a_share_of_all_cancers(release):
    both, women = ask(release, cause="乳癌", sex="both,female", by="sex").to_dicts()
    assert (both["deaths"], both["exposure"]) == (3 * AGES.size, women["exposure"])
    assert (both["share"], women["share"]) == pytest.approx((3 / 9, 3 / 6))
    assert ask(release, by="site")["cause"].to_list() == [
        "breast_cancer",
        "lung_cancer",
        "other_cancer",
    ]


def test_part_of_a_standards_group_has_its_share_of_the_weight(release):
    each = ask(release, age="1-9", by="age")["crude_rate"]
    under_five, next_five = STANDARDS["who2000"].weights[:2]
    expected = np.average(each, weights=[0.8 * under_five, next_five])
    assert ask(release, age="1-9", standard="who2000")["sdr"].item() == pytest.approx(expected)


def test_the_median_age_is_read_off_within_its_group_and_never_in_the_open_one():
    rows = cells(year=[2010], area_code=["63000"])
    deaths = pl.col("age").replace_strict({20: 1, 60: 4, 85: 2}, default=0)
    made = counted(rows.with_columns(deaths=deaths), rows.with_columns(exposure=100))
    assert ask(made)["median_age"].item() == pytest.approx(60 + 5 * 2.5 / 4)
    assert ask(made, age="65+")["median_age"].item() is None


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"age": "17-23"}, r"ages 17-23 cut an age group .* nearest is --age 15-24"),
        ({"age": "90+"}, r"nearest is --age 85\+"),
        ({"year": 2011}, r"no count of deaths by MOHW in 2011; the nearest is --year 2010"),
        ({"year": "2009-2012", "cause": "cancer"}, r"nearest is --year 2009-2010 "),
        (
            {"year": "2007-2009", "cause": "dementia"},
            r"dementia in 2007; the nearest is --year 2008-2009",
        ),
        (
            {"area": NO_PEOPLE},
            r"臺東市 has no population in any year; the nearest is its county, 臺東縣",
        ),
        ({"area": [NO_PEOPLE, TAIPEI], "year": 2010}, "no population in 2010"),
        ({"cause": "circulatory"}, r"nearest is --cause stroke; only deaths by ICD code"),
        ({"cause": "lung_cancer", "year": 2009}, r"--year 2010.*cancer files"),
        ({"cause": "breast_cancer", "sex": "male"}, "give --sex female"),
        ({"cause": "cancer", "source": "moi"}, "have no causes"),
        ({"source": "moi"}, "nearest is --source mohw"),
        ({"cause": "suicde"}, "did you mean suicide"),
        ({"cause": "cancer'; drop table core.deaths; --"}, "is not a cause"),
        ({"area": "x' or '1'='1"}, "is not an area"),
        ({"area": "indigenous"}, "no TIPD extracts"),
        ({"area": []}, "empty list"),
        ({"age": "24-15"}, "not an age"),
        ({"by": "place"}, "--by takes"),
        ({"years": 2010}, "did you mean year"),
        ({"top": 0}, "whole number from 1"),
        ({"area": "pair,across", "by": "area", "min_count": 5}, "partly overlap"),
    ],
)
def test_what_cannot_be_answered_names_the_nearest(release, flags, words):
    with pytest.raises(UsageError, match=words):
        ask(release, **flags)


def test_a_split_leaves_out_what_is_missing_and_says_so(release):
    answer = rates(release, {"area": [NO_PEOPLE, TAIPEI], "year": "2010-2011", "by": "area,year"})
    assert answer.rows["area_code", "first_year"].rows() == [(TAIPEI, 2010)]
    assert len(answer.notes) == 3 and "臺東市 has no population in 2010" in answer.notes[0]


def atoms(rows):
    """Each row as the smallest cells that it sums, and likewise the total that its share tells."""
    areas = np.array([[code in (town, "09007") for town in ISLANDS] for code in rows["area_code"]])
    sexes = np.array([[sex in (own, "both") for own in ("male", "female")] for sex in rows["sex"]])
    causes = np.array([[name in (own, "all") for own in CAUSES] for name in rows["cause"]])
    return (
        np.einsum("ra,rs,rc->rasc", areas, sexes, each).reshape(rows.height, -1).astype(float)
        for each in (causes, causes | True)
    )


@settings(max_examples=30)
@given(
    st.sampled_from([2006, 2007]),
    st.sampled_from(["60+", "70+", "20-69", "80+"]),
    st.integers(2, 9),
    st.sampled_from([None, ["all", *CAUSES]]),
    st.sampled_from([["male", "female", "both"], ["male", "female"], ["both"]]),
    st.sampled_from([None, "09007"]),
)
def test_no_blank_can_be_worked_out_from_the_rest(release, year, age, least, cause, sex, area):
    flags = {"year": year, "age": age, "cause": cause, "sex": sex, "area": area, "within": "09007"}
    keys = ["area_code", "sex", "cause"]
    whole = ask(release, by="area,sex,cause", **flags).sort(keys)
    shown = ask(release, by="area,sex,cause", min_count=least, **flags).sort(keys)
    blank = shown["deaths"].is_null().to_numpy()
    assert blank[whole["deaths"] < least].all()
    assert (
        shown.filter(~blank)
        .drop("share", "^smr.*$")
        .equals(whole.filter(~blank).drop("share", "^smr.*$"))
    )
    told = shown.filter(blank).drop("last_age").select(pl.col(pl.Float64), "rank").drop("exposure")
    assert all(column.is_null().all() for column in told)
    own, totals = atoms(shown)
    known = np.vstack([own[~blank], totals[shown["share"].is_not_null().to_numpy()], 0 * own[:1]])
    unknowable = scipy.linalg.null_space(known)
    assert (np.abs(own[blank] @ unknowable).sum(axis=1) > 1e-9).all()


def test_only_what_would_tell_is_blanked_beside_a_small_cell():
    rows = cells(year=[2010], area_code=ISLANDS, ages=np.array([0]))
    deaths = pl.Series([1, 1, 20, 20, 10, 10, 30, 3])
    made = counted(rows.with_columns(deaths=deaths), rows.with_columns(exposure=1000))

    def shown(**flags):
        return ask(made, min_count=5, **flags)["deaths"].to_list()

    assert shown(area=ISLANDS[:3], by="area") == [None, 40, 20]
    assert shown(area="09007", within="09007", by="area") == [95, None, 40, None, 33]
    # The women's three deaths are in no row, but are the difference of two.
    assert shown(area=ISLANDS[3], sex="both,male", by="sex") == [33, None]


def test_other_figures_do_not_tell_what_is_blank():
    rows = cells(
        year=[2010], area_code=["63000"], cause=["cancer", "other"], ages=np.array([0, 60, 85])
    )
    deaths = pl.Series([9, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0])
    people = rows.filter(cause="other").drop("cause").with_columns(exposure=1000)
    groups = people.filter(age=0).with_columns(dimension=pl.lit("all"), period_years=1.0)
    made = counted(
        rows.with_columns(deaths=deaths),
        people,
        core_group_counts=pl.concat(
            groups.with_columns(population_group=pl.lit(name), deaths=n, age_width=None)
            for name, n in (("indigenous", 7), ("people:amis", 6), ("people:paiwan", 1))
        ),
    )
    # Ten of the eleven deaths are from cancer, one of them at 85.
    row = ask(made, area="63000", cause="cancer", min_count=3).row(0, named=True)
    assert (row["deaths"], row["share"]) == (10, None)
    bands = ask(made, area="63000", age="0+,0-59,60-84,85+", by="age", min_count=3)
    assert bands["deaths", "sdr", "median_age"].row(0) == (11, None, None)
    assert ask(made, top=2, age="60+", min_count=3).is_empty()
    peoples = ask(made, area="indigenous", within="indigenous", by="area", min_count=3)
    assert peoples["deaths"].to_list() == [14, None, None]
    with pytest.raises(UsageError, match="may share people"):
        ask(made, area="indigenous,63000", by="area", min_count=3)


def test_years_and_counties_split_as_far_as_there_are_any(release):
    assert ask(release, by="year")["first_year"].to_list() == list(YEARS)
    counties = ask(release, area=["pair", "10014020"], by="county")["area_code"]
    assert counties.to_list() == ["+".join(ISLANDS[:2]), "10014020"]
