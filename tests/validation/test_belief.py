"""Deliveries that are well formed and cannot be true."""

import datetime as dt

import polars as pl
import pytest

from tests.support import deaths_csv, population_csv, shared, to_csv
from tests.validation.counts import (
    TAIPEI,
    TAITUNG,
    YEARS,
    causes,
    changed,
    deaths,
    people,
    sexes_swapped,
    times,
)
from twmort.datasets import DATASETS
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.validation.sources import check_sources
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.ledger import Entry

AGE, DEATHS = pl.col("age"), pl.col("deaths")
PAST = [people(), pl.concat(map(causes, YEARS[:-1]))]
LAST = causes(2015)


def doubts(*deliveries, **settings):
    """Each doubt's row, with its rule and its file, which is named for its delivery and place."""
    files, readings = [], []
    for number, delivery in enumerate(deliveries, 1):
        for place, rows in enumerate(delivery):
            name = f"{number}{'abcdefghij'[place]}.csv"
            files.append(Entry(number, name, name, 0, "", ""))
            readings.append(
                read_file((rows if isinstance(rows, str) else rows.write_csv()).encode())
            )
    checks, _ = check_sources(Sources(files, readings), Settings.model_validate(settings))
    ours = [check for check in checks if check.suite == "belief"]
    assert ours, [check.message for check in checks if check.stops]
    return [
        row | {"rule": c.rule, "file": c.file, "holds": c.holds} for c in ours for row in c.rows
    ]


def brief(found):
    return {(row["rule"], row["file"], row["area_code"], row["kind"]) for row in found}


def older(rows, area):
    """Every group from 5 to 80 has the deaths of the one before."""
    kept = changed(rows, area, age=pl.when(AGE >= 5).then((AGE + 5).clip(0, 85)).otherwise(AGE))
    keys = ["year", "area_code", "sex", "age", "cause"]
    summed = kept.group_by(keys).agg(DEATHS.sum())
    return rows.drop("deaths").join(summed, keys, "left").with_columns(DEATHS.fill_null(0))


def test_chance_raises_no_doubt():
    assert doubts(PAST, [LAST], [deaths(2015)]) == []


@pytest.mark.parametrize(
    ("spoiled", "kind", "mistake"),
    [
        (sexes_swapped(LAST, TAITUNG), "sexes_swapped", "sexes are probably swapped"),
        (older(LAST, TAITUNG), "ages_displaced", "5 years too high"),
        (times(LAST, 2, TAITUNG), "total", "counted more than once"),
        (times(LAST, 0.5, TAITUNG), "total", "probably missing"),
        (
            changed(
                LAST,
                TAITUNG,
                cause=pl.col("cause").replace({"cancer": "stroke", "stroke": "cancer"}),
            ),
            "causes_swapped",
            "two causes are probably swapped",
        ),
        (
            pl.concat(
                [LAST.filter(area_code=TAIPEI), causes(2013).filter(area_code=TAITUNG)]
            ).with_columns(year=2015),
            "repeated_period",
            "as in 2013, cell for cell",
        ),
    ],
    ids=["sexes", "ages", "doubled", "halved", "causes", "repeated"],
)
def test_a_mistake_in_one_county_is_held_and_named(spoiled, kind, mistake):
    found = doubts(PAST, [spoiled])
    assert brief(found) == {("beyond_belief", "2a.csv", TAITUNG, kind)}
    assert found[0]["holds"] and mistake in found[0]["message"]


def test_the_message_gives_what_came_and_what_was_expected():
    spoiled = times(LAST, 2, TAITUNG)
    (found,) = doubts(PAST, [spoiled])
    came = spoiled.filter(area_code=TAITUNG)["deaths"].sum()
    assert found["message"].startswith(
        f"2a.csv: in 2015 臺東縣 (10014) has {came:,} deaths, where "
    )
    due = PAST[1].filter(pl.col("year") > 2011, area_code=TAITUNG)["deaths"].sum() / 3
    assert f"2012 to 2014 would suggest about {round(due, -1):,.0f}" in found["message"]


def test_a_first_delivery_needs_no_past_to_show_swapped_sexes():
    assert {row["kind"] for row in doubts([sexes_swapped(LAST)])} == {"sexes_swapped"}


def test_the_file_that_strays_from_its_past_answers_for_a_gap_between_sources():
    spoiled = times(LAST, 1.4, TAITUNG)
    register = pl.concat(map(deaths, YEARS))
    assert {row["file"] for row in doubts(PAST, [spoiled], [register])} == {"2a.csv"}


def test_deaths_by_occurrence_are_set_against_those_registered():
    counted = deaths(2015).filter(area_code=TAITUNG)
    total = counted["deaths"].sum()
    months = [(2015, month, TAITUNG, total // 12 + month, 100 + month) for month in range(1, 13)]
    registered = to_csv("year,month,area_code,deaths,births", months)
    assert doubts([registered], [counted]) == []
    (found,) = doubts([registered], [times(counted, 0.6)])
    assert found["file"] == "2a.csv" and "by registration" in found["message"]


def test_a_population_in_thousands_cannot_have_its_deaths():
    found = doubts([times(people([2014, 2015]), 0.001, TAITUNG, "population"), deaths(2015)])
    assert brief(found) == {("cannot_be_true", "1a.csv", TAITUNG, "more_deaths_than_people")}
    assert "probably in thousands" in found[0]["message"]


def test_an_area_without_people_is_only_doubted():
    found = doubts([times(people([2014, 2015]), 0, TAITUNG, "population"), deaths(2015)])
    assert brief(found) == {("doubtful_input", "1a.csv", TAITUNG, "more_deaths_than_people")}


def test_the_counties_case_is_refused_for_both_its_faults():
    files = [path.read_text(encoding="utf-8-sig") for path in shared("cases/counties").iterdir()]
    refused = {row["area_code"] for row in doubts(files) if row["rule"] == "cannot_be_true"}
    assert refused == {"09020", "10002"}


def test_a_disaster_is_believed_and_a_year_without_accidents_is_not():
    accidents = deaths(2015).with_columns(cause=pl.lit("accidents"), deaths=DEATHS // 50)
    past = [accidents.with_columns(year=year).select(LAST.columns) for year in YEARS[:-1]]
    quake = changed(accidents, TAITUNG, deaths=DEATHS + 20).select(LAST.columns)
    files = [pl.concat(each, how="vertical_relaxed") for each in ([PAST[1], *past], [LAST, quake])]
    assert doubts([people(), files[0]], [files[1]]) == []
    # No disaster takes them away.
    assert {row["causes"] for row in doubts([people(), files[0]], [LAST])} == {"accidents"}


def test_a_lasting_change_is_questioned_once():
    moved = [times(causes(year), 2, TAITUNG) for year in YEARS[2:]]
    before = [causes(2011), causes(2012)]
    assert [row["year"] for row in doubts(before, *([each] for each in moved))] == [2013]
    # The rest of the delivery that brought it is only doubtful.
    assert {row["year"]: row["holds"] for row in doubts(before, moved)} == {
        2013: True,
        2014: False,
        2015: False,
    }


def test_earlier_years_that_come_later_answer_for_the_gap():
    spoiled = [times(causes(year), 2, TAITUNG) for year in YEARS[:2]]
    found = doubts(list(map(causes, YEARS[2:])), spoiled)
    held = {row["file"] for row in found if row["holds"]}
    assert held == {row["file"] for row in found} == {"2a.csv", "2b.csv"}


def test_a_series_that_changes_in_every_year_is_set_against_the_one_it_replaces():
    found = doubts(PAST, [times(PAST[1], 1.5, TAITUNG)])
    assert brief(found) == {("beyond_belief", "2a.csv", TAITUNG, "total")} and len(found) == 4
    assert (
        doubts([people(), times(PAST[1], 1 + (pl.col("year") == 2013), TAITUNG)], [PAST[1]]) == []
    )


def test_more_girls_than_boys_show_swapped_sexes():
    true = times(people(), 1 + 0.08 * (pl.col("sex") == "male"), column="population")
    assert doubts([true]) == []
    assert {(row["kind"], row["holds"]) for row in doubts([sexes_swapped(true, TAIPEI)])} == {
        ("sexes_swapped", True)
    }


def test_a_file_of_some_causes_is_not_expected_to_have_all_deaths():
    assert doubts(PAST, [LAST.filter(cause="stroke")]) == []


def test_months_that_are_all_too_high_show_in_their_year():
    def months(year, level):
        rows = [
            (year, m, TAIPEI, level + (7 * m + year) % 31, 900 + m + year % 7) for m in range(1, 13)
        ]
        return to_csv("year,month,area_code,deaths,births", rows)

    (found,) = doubts([months(year, 1500) for year in YEARS[:-1]], [months(2015, 2150)])
    assert (found["file"], found["month"], found["holds"]) == ("2a.csv", None, True)


def test_deaths_may_not_repeat_while_the_people_change():
    copies = [causes(2012).with_columns(year=year) for year in (2012, 2013, 2014)]
    found = doubts([people(), causes(2011), *copies])
    assert {(row["year"], row["kind"]) for row in found} == {
        (2013, "repeated_period"),
        (2014, "repeated_period"),
    }


def test_a_model_population_may_stand_still():
    assert doubts([population_csv(range(2008, 2011)), deaths_csv([2009, 2010])]) == []


def test_accepting_a_jump_vouches_for_the_size_and_not_for_the_pattern():
    accept = {"accept": [{"rule": "total_jumps", "year": 2015, "reason": "an epidemic"}]}
    assert doubts(PAST, [times(LAST, 1.5)], checks=accept) == []
    assert {row["kind"] for row in doubts(PAST, [sexes_swapped(LAST)], checks=accept)} == {
        "sexes_swapped"
    }


def test_weekly_deaths_are_weighed_by_the_year():
    def weeks(rows):
        national = rows.filter(area_code=TAIPEI).with_columns(area_code=pl.lit("TW"))
        return national.join(pl.DataFrame({"week": range(1, 53)}), how="cross")

    past = pl.concat(weeks(deaths(year)) for year in YEARS[:-1]).with_columns(DEATHS // 20)
    last = weeks(deaths(2015)).with_columns(DEATHS // 20)
    assert doubts([past], [last]) == []
    assert brief(doubts([past], [times(last, 2)])) == {("beyond_belief", "2a.csv", "TW", "total")}


def test_the_indigenous_register_is_weighed_against_its_past():
    def period(year):
        rows = people([year]).join(deaths(year), ["year", "area_code", "sex", "age", "age_width"])
        return rows.filter(area_code=TAIPEI).select(
            "sex",
            "age",
            "age_width",
            "population",
            leavers="deaths",
            population_group=pl.lit("indigenous"),
            period_start=dt.date(year, 1, 1),
            period_end=dt.date(year + 1, 1, 1),
        )

    past = list(map(period, YEARS[:-1]))
    assert doubts(past, [period(2015)]) == []
    found = doubts(past, [sexes_swapped(period(2015))])
    assert brief(found) == {("beyond_belief", "2a.csv", "TW", "sexes_swapped")}


def test_every_dataset_of_deaths_births_or_people_in_taiwan_is_weighed():
    counting = [
        each
        for each in DATASETS.values()
        if {"deaths", "births", "population"} & set(each.values) and "country" not in each.keys
    ]
    assert len(counting) >= 10
    assert [each.name for each in counting if not (each.by_area or each.belief.as_counts)] == []
