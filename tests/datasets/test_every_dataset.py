"""What follows from a declaration holds for every dataset that is declared."""

import re

import polars as pl
import pytest

from tests.datasets.samples import ALONE, RIVALS, TIDY, labelled
from twmort.datasets import DATASETS, datasets_behind
from twmort.datasets.dataset import Dataset, Label
from twmort.reference.sources import AGENCY_SOURCES
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.validation.sources import check_sources
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.ledger import Entry
from twmort.warehouse.tables import tables

SIDES = (0, 1)


def admitted(files, prefer=()):
    """The failed checks and the core tables. A file's name stands for its checksum."""
    entries = [Entry(1, name, name, 0, "", "") for name in files]
    readings = [read_file(c if isinstance(c, bytes) else c.encode()) for c in files.values()]
    settings = Settings.model_validate({"sources": {"prefer": list(prefer)}})
    checks, staging = check_sources(Sources(entries, readings), settings)
    failed = [check for check in checks if not check.passed]
    assert staging, [check.message for check in failed if check.stops]
    return failed, staging.core()


def preferred(name, side):
    return list(RIVALS[name])[side]


@pytest.fixture(scope="module")
def everything():
    """All the samples in one delivery, with the first or else the second of each pair preferred."""
    files = {f"{name} {s}": text for name, pair in RIVALS.items() for s, text in pair.items()}
    return [admitted(files | ALONE, {preferred(name, side) for name in RIVALS}) for side in SIDES]


def test_every_dataset_has_samples():
    assert {*RIVALS, *ALONE} == set(DATASETS)
    for name in ALONE:
        assert len(DATASETS[name].sources) == 1


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("name", RIVALS)
def test_lineage_names_the_preferred_file(everything, name, side):
    lineage = everything[side][1]["ops.lineage"].filter(dataset=name)
    # Only the township map has the township.
    contested = lineage.filter(pl.col("area_code") != "10014010")
    source = preferred(name, side)
    assert set(contested["source", "sha256"].rows()) == {(source, f"{name} {source}")}


@pytest.mark.parametrize("name", ALONE)
def test_lineage_has_the_datasets_of_one_source(everything, name):
    assert set(everything[0][1]["ops.lineage"].filter(dataset=name)["sha256"]) == {name}


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("name", [name for name in TIDY if DATASETS[name].core_tables])
def test_core_has_the_preferred_figures(everything, name, side):
    core, figures = everything[side][1], TIDY[name][1:]
    rows = core[DATASETS[name].core_tables[0]]
    rows = rows.filter(source="moi") if "source" in rows.columns else rows
    found = set(rows.select(pl.col(pl.Float64)).to_numpy().ravel())
    assert figures[side] in found and figures[1 - side] not in found


@pytest.mark.parametrize(
    ("side", "rate", "outline"), [(0, 0.25, "township_map"), (1, 0.5, "county_map")]
)
def test_prefer_beats_a_declared_order_of_sources(everything, side, rate, outline):
    core = everything[side][1]
    assert set(core["core.hmd"]["value"]) == {rate}
    assert core["core.boundaries"].filter(area_code="10014")["chosen_source"].item() == outline


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("name", sorted(set(RIVALS) - {"boundaries", "monthly_weather"}))
def test_sources_that_disagree_are_reported(everything, name, side):
    found = [
        check
        for check in everything[side][0]
        if check.rule in ("sources_disagree", "figures_differ")
        and name in (check.suite, *(row.get("dataset") for row in check.rows))
    ]
    assert [check.severity for check in found] == ["warning"]
    assert DATASETS[name].by_area or found[0].file == f"{name} {preferred(name, side)}"


def test_the_warning_gives_both_figures_and_files(everything):
    (found,) = [check for check in everything[0][0] if check.suite == "epidemic_deaths"]
    assert found.message.startswith(
        "epidemic_deaths tidy:corrected, line 2: for TW in 2022-05, covid_deaths is 100 in "
        "tidy:corrected and 900 in tidy:draft (epidemic_deaths tidy:draft)."
    )


def test_sources_that_agree_are_not_reported():
    files = {
        f"{name} {label}": labelled(text.replace("{}", str(figure)), label)
        for name, (text, figure, _) in TIDY.items()
        for label in "ab"
    }
    days = "".join(f"2022-05-{day:02},TW,{100 * (day == 9)}\n" for day in range(1, 32))
    files["by day"] = "date,area_code,covid_deaths\n" + days
    files["a tenth apart"] = TIDY["weather"][0].replace("{}", "20.1")
    files["rounded"] = TIDY["official_figures"][0].replace("{}", "400.04")
    rules = {check.rule for check in admitted(files)[0]}
    assert rules.isdisjoint({"sources_disagree", "figures_differ"})


def test_a_preferred_source_does_not_win_a_month_that_it_gives_in_part():
    files = {
        "part": "date,area_code,covid_deaths,source\n2022-05-01,TW,3,corrected\n",
        "whole": RIVALS["epidemic_deaths"]["tidy:draft"],
    }
    core = admitted(files, ["tidy:corrected"])[1]
    assert core["core.epidemic_deaths"]["covid_deaths"].to_list() == [900]
    assert core["ops.lineage"]["sha256"].to_list() == ["whole"]


def test_every_filled_table_is_declared_by_the_datasets_that_it_reads():
    filled = {name: t.query for name, t in tables().items() if t.query and name.startswith("core.")}
    assert set(filled) == {table for each in DATASETS.values() for table in each.core_tables}
    for table, query in filled.items():
        read = set(re.findall(r"(?:chosen_|dataset = ')(\w+)", query)) & set(DATASETS)
        assert read and read <= set(datasets_behind(table))


def test_only_a_source_that_comes_by_period_can_be_given_a_due_date():
    assert AGENCY_SOURCES["moi_county_population_single"] == (6, 50)
    assert Settings.model_validate({"sources": {"prefer": ["hmd"]}}).sources.prefer == ["hmd"]
    with pytest.raises(ValueError, match="'hmd' is not tidy"):
        Settings.model_validate({"freshness": {"hmd": 30}})


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"keys": ("area_code",)}, "needs the key year"),
        ({"keys": ("year", "ward")}, "needs a type for its key ward"),
        ({"keys": ("year", "station"), "by_area": True}, "counts by area"),
        ({"keys": ("year", "area_code", "cause"), "by_area": True}, "needs listing"),
    ],
)
def test_a_declaration_that_cannot_work_is_refused(fields, words):
    with pytest.raises(ValueError, match=f"the dataset beds .*{words}"):
        Dataset("beds", Label("Beds", "病床"), values=("beds",), scope=fields["keys"], **fields)
