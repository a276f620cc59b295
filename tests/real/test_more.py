"""The further files that users have, in one home with the extracts."""

import pytest

from tests.support import select, shared, value

LEFT_OUT = {
    "portal-error-reply.csv": "error reply",
    "rebuilt/manifest.csv": "list of its files",
    "rebuilt/moi_146625_113.csv": "deaths by single age",
    "rebuilt/opendata114.csv": "causes by county",
}


def test_each_file_is_taken_in_or_named_for_what_it_is(more):
    root = shared("more")
    names = {path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file()}
    assert names - set(select(more, "select name from ops.files")["name"]) == set(LEFT_OUT)
    said = dict(
        select(more, "select file, message from ops.checks where rule like '%_layout'").rows()
    )
    assert all(words in said[name] for name, words in LEFT_OUT.items())


def test_their_counts(more):
    people = "core.population where year = 2010 and month = 1 and area_code = 'TW'"
    assert value(more, f"select sum(population) from {people}") == 23_124_514
    rates = "where area_code = 'TW' and sex = 'both' and standard = 'mohw' and source = 'mohw'"
    of_1991 = f"select deaths, coverage from mart.standardised_rate {rates} and cause = 'all' and year = 1991"
    assert select(more, of_1991).rows() == [(104_461, "partial")]
    assert value(more, f"select deaths from mart.cancer_rate {rates} and site = 'all'") == 50_232
    assert (
        value(more, "select count(*) from core.deaths where source = 'mohw' and year > 2015") == 0
    )


def test_1991_has_no_figure_for_the_districts_that_it_lumps(more):
    areas = "select distinct area_code from core.deaths where year = 1991 and area_code similar to '100(18|20).*'"
    assert set(select(more, areas)["area_code"]) == {"10018", "10020"}


def test_life_expectancy_in_2024_is_within_a_tenth_of_the_official(more):
    ours = "mart.life_expectancy where year = 2024 and area_code = 'TW' and age = 0 and is_default"
    found = dict(select(more, f"select sex, life_expectancy from {ours}").rows())
    assert found == pytest.approx({"both": 80.77, "male": 77.42, "female": 84.30}, abs=0.1)


def test_no_official_figure_differs_without_a_known_reason(more):
    assert value(more, "select count(ours) from mart.reconciliation") > 1500
    assert select(
        more, "from mart.reconciliation where not agrees and known_reason is null"
    ).is_empty()
