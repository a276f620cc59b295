"""The real deliveries are believed, and spoiled ones are not."""

import json
from collections import Counter

import numpy as np
import polars as pl
import pytest

from tests.real import spoiling
from tests.support import deliver, select, shared, value
from twmort.pipeline.admission import admit
from twmort.pipeline.intake import collect
from twmort.pipeline.run import Run
from twmort.settings import Settings
from twmort.validation.belief import question
from twmort.validation.belief.tallies import tallies_by_area
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord
from twmort.warehouse.ledger import files_in_force
from twmort.warehouse.manifest import current_manifest
from twmort.warehouse.readings import Readings
from twmort.warehouse.staging import Staging

YEAR, AREA = pl.col("year"), pl.col("area_code")
SPOILINGS = 100
WAYS = ("swap_sexes", "swap_causes", "displace_ages", "multiply", "in_thousands", "repeat")


@pytest.fixture(scope="module")
def counted(real):
    """The tallies, the files' names, and the rows in force of the two counts of deaths by age."""
    home, names = Home(real), ("deaths_by_cause", "deaths")
    files = files_in_force(current_manifest(home).ledger)
    sources = Readings(home, Settings(), write=False).sources(files)
    rows = {
        each.dataset.name: each.active for each in sources.datasets if each.dataset.name in names
    }
    return tallies_by_area(Staging(sources, Settings())), [file.name for file in files], rows


def stopped(tallied, names, first, last):
    """What is held or refused, when these years have come one by one."""
    years = {
        name: rows.filter(YEAR.is_between(first, last)).with_columns(delivery=YEAR.cast(pl.Int32))
        for name, rows in tallied.items()
    }
    found = question({name: rows for name, rows in years.items() if rows.height}, names)
    return found.filter(pl.col("grade") != "doubtful")


def test_no_true_file_is_stopped_as_the_years_come(counted):
    tallied, names, _ = counted
    assert stopped(tallied, names, 0, 9999).rows() == []
    # A home may begin in any year, and each may be its last.
    for first in range(1991, 2024, 2):
        assert stopped(tallied, names, first, first + 2).rows() == []


def test_spoiled_deliveries_are_stopped(counted):
    tallied, names, delivered = counted
    random, tried, caught = np.random.default_rng(2015), Counter(), Counter()
    while tried.total() < SPOILINGS:
        way = WAYS[tried.total() % len(WAYS)]
        dataset = "deaths" if way != "swap_causes" and random.random() < 0.3 else "deaths_by_cause"
        every = delivered[dataset].rename({"deaths": "count"})
        every = (
            every if dataset != "deaths" else every.with_columns(cause=None).filter(AREA != "TW")
        )
        year = int(random.choice(every["year"].unique().sort()[1:]))
        rows, before = (
            every.filter(year=each).select(*spoiling.KEYS, "count") for each in (year, year - 1)
        )
        county = random.choice(rows["area_code"].str.head(5).unique().sort())
        where = pl.lit(True) if random.random() < 0.2 else AREA.str.starts_with(county)
        rows, touched = getattr(spoiling, way)(rows, where, before if way == "repeat" else random)
        if touched >= 500:
            # Only the counts of deaths, which is harder, and far quicker.
            spoiled = {
                name: tallied[name].filter(YEAR.is_between(year - 3, year)) for name in delivered
            }
            spoiled[dataset] = spoiling.retallied(spoiled, dataset, year, None, rows)
            tried[way] += 1
            caught[way] += not stopped(spoiled, names, year - 3, year).is_empty()
    print(f"{caught.total()} of {SPOILINGS} stopped; missed: {dict(tried - caught)}")
    assert caught.total() >= 0.95 * SPOILINGS, tried - caught


def cause_file(year, change):
    text = shared(f"extracts/mohw/dead{year}.txt").read_bytes()
    return change(pl.read_csv(text, infer_schema=False)).write_csv()


@pytest.mark.parametrize(
    ("year", "change", "expected"),
    [
        (104, {"sex": pl.col("sex").replace({"1": "2", "2": "1"})}, "sexes are probably swapped"),
        (103, {"year": pl.lit("104")}, "the very same 162,886 deaths as in 2014"),
        (
            104,
            {"N": pl.col("N").cast(int) * (1 + pl.col("county").str.starts_with("46"))},
            "in 2015 臺東縣 (10014) has",
        ),
    ],
    ids=["sexes swapped", "another year's", "Taitung doubled"],
)
def test_a_spoiled_cause_file_is_held(real, tmp_path, year, change, expected):
    spoiled = cause_file(year, lambda rows: rows.with_columns(**change))
    run = Run(Home(real), RunRecord("run"), [], dry=True)
    (held,) = admit(run, collect(run, deliver(tmp_path, dead104_txt=spoiled)), False).held_for
    assert held.file == "dead104.txt" and expected in held.message


def test_lienchiang_in_2023_is_doubtful_wherever_it_shows(real, cli):
    for table in ("standardised_rate", "life_expectancy", "life_table"):
        marks = f"select distinct area_code = '09007' as own, reliability = 'doubtful_input' as marked from mart.{table} where year = 2023"
        assert set(select(real, marks).rows()) == {(True, True), (False, False)}

    def warnings(area):
        key = ["year=2023", f"area_code={area}", "sex=male"]
        found = json.loads(cli("explain", "standardised_rate", *key, "--json", "--home", real)[1])
        return [each["message"] for each in found["warnings"]]

    doubt, move = warnings("09007")
    assert "has 28 deaths" in doubt and "about 73" in doubt and "total for 09007" in move
    key = ["year=2023", "area_code=09007", "sex=male", "age=0"]
    # Its table borrows from the nation's, whose total moved in 2022.
    assert "total for TW" not in cli("explain", "life_expectancy", *key, "--home", real)[1]
    assert warnings("09020") == warnings("TW") == []
    assert "has 28 deaths" in (real / "reports/index.html").read_text(encoding="utf-8")


def test_few_rates_are_doubtful(real):
    share = "select avg((reliability = 'doubtful_input')::int) from mart.standardised_rate"
    assert 0 < value(real, share) < 0.01
