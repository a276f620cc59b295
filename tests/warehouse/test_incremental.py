"""Checks and core tables cost what changed, and equal those that are built afresh in one piece."""

import random
import shutil
from types import SimpleNamespace

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.support import causes_csv, deaths_csv, population_csv, to_csv
from tests.warehouse.shelf import Shelf
from twmort.datasets import DATASETS
from twmort.pipeline.intake import collect
from twmort.pipeline.run import start_run
from twmort.settings import Settings
from twmort.suites import load_suite
from twmort.validation import sources as checking
from twmort.validation.views import view
from twmort.warehouse import memo, readings
from twmort.warehouse.home import Home
from twmort.warehouse.staging import Staging

AREAS = ("63000", "64000")


def months(year, *numbers, deaths=100):
    rows = [(year, month, "TW", 90, deaths) for month in numbers]
    return to_csv("year,month,area_code,births,deaths", rows)


def prices(*rows):
    return to_csv("year,price_index", rows)


def from_source(source, text):
    header, *lines = text.splitlines()
    return "\n".join([f"{header},source", *(f"{line},{source}" for line in lines), ""])


FIRST = {
    "early": population_csv([2008, 2009], AREAS),
    "people10": population_csv([2010], AREAS),
    "people11": population_csv([2011], AREAS, people=10_000.5),
    "deaths": deaths_csv([2009, 2010, 2011], AREAS),
    "causes": causes_csv([2011], AREAS, people=11_500),
    "january": months(2011, 1),
    "prices": prices((2009, 100), (2010, 101)),
}
LATER = {
    "fix09": population_csv([2009], AREAS, people=11_500.25),
    "fix10": population_csv([2010], AREAS[:1], people=9_900),
    "people12": population_csv([2012], AREAS),
    "fewer": deaths_csv([2010], AREAS, people=8_500),
    "jump": deaths_csv([2012], AREAS, people=20_000),
    "rival": from_source("rival", deaths_csv([2009, 2011], AREAS, people=10_300)),
    "rival_people": from_source("rival", population_csv([2010], AREAS, people=10_100)),
    "causes10": causes_csv([2010], AREAS, people=11_500),
    "next_january": months(2012, 1, 2, deaths=300),
    "new_prices": prices((2010, 103), (2011, 104)),
}
SETTINGS = [
    {},
    {"sources": {"prefer": ["tidy:rival"]}},
    {"checks": {"jump_warning": 0.2, "agency_gap_warning": 0.5, "jump_error": 2}},
    {"groups": {"cities": list(AREAS)}},
]


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    shelf = Shelf(tmp_path_factory.mktemp("shelf"))
    shelf.deliver(**FIRST)
    return SimpleNamespace(shelf=shelf, results=shelf.warm())


@pytest.fixture
def shelf(first, home):
    return Shelf(shutil.copytree(first.shelf.home.root, home), first.shelf.ledger)


@pytest.fixture
def work(monkeypatch):
    """The files parsed and loaded, the views built, and the counts' years or the datasets staged."""
    done = SimpleNamespace(parsed=[], loaded=set(), views={}, staged=[])

    def watch(owner, name, note):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: (note(*a, **k), function(*a, **k))[1])

    def note_view(name, delivered, files, prefer=()):
        done.views[delivered.dataset.name, name] = [files[i].name for i in delivered.ids]

    def note_staging(_, sources, settings):
        done.staged.append(
            {each.dataset.name: sorted(set(each.slices["year"])) for each in sources.datasets}
        )

    watch(readings, "read_raw", lambda home, entry, settings: done.parsed.append(entry.name))
    watch(readings.Readings, "of", lambda _, entry: done.loaded.add(entry.name))
    watch(checking, "view", note_view)
    watch(Staging, "__init__", note_staging)
    return done


def failed(checks):
    return {(check.rule, check.file) for check in checks if not check.passed}


def test_the_same_files_again_cost_nothing(first, shelf, work):
    assert shelf.warm() == first.results
    assert vars(work) == {"parsed": [], "loaded": set(), "views": {}, "staged": []}
    assert first.results == shelf.cold()
    assert {("fractional_count", "people11.csv"), ("mohw_against_moi_locally", "causes.csv")} <= (
        failed(first.results[0])
    )


def test_a_month_is_checked_alone_and_only_its_year_is_built(shelf, work):
    shelf.deliver(june=months(2012, 6))
    warm = shelf.warm()
    assert work.parsed == ["june.csv"]
    # The end of 2011 would go into an exposure for 2012.
    assert work.loaded == {"june.csv", "people11.csv"}
    assert work.staged == [{"population": [2011], "monthly_events": [2012]}]
    assert {dataset for dataset, _ in work.views} == {"monthly_events"}
    assert work.views["monthly_events", "rows"] == ["june.csv"]
    assert work.views["monthly_events", "years"] == ["january.csv", "june.csv"]
    assert warm == shelf.cold()


def test_a_corrected_population_moves_the_next_years_exposure_too(shelf, work):
    shelf.deliver(fix=population_csv([2009], AREAS, people=10_200))
    _, core = shelf.warm()
    assert work.staged == [{"deaths": [2009, 2010], "population": [2008, 2009, 2010]}]
    exposures = {(row[0], row[5]) for row in core["core.exposure"]}
    assert exposures == {(2009, 10_100), (2010, 10_100), (2011, 10_000.25)}


def test_findings_stay_with_their_files_when_an_earlier_one_is_withdrawn(shelf, work):
    shelf.withdraw("early.csv")
    warm = shelf.warm()
    assert ("population", "rows") not in work.views
    assert "causes.csv" not in work.loaded
    assert warm == shelf.cold()


def test_a_small_dataset_leaves_the_counts_alone(shelf, work):
    shelf.deliver(more=prices((2011, 102)))
    _, core = shelf.warm()
    assert work.staged == [{"prices": [2009, 2010, 2011]}]
    assert [row[:2] for row in core["core.prices"]] == [(2009, 100), (2010, 101), (2011, 102)]


def test_a_threshold_checks_again_and_an_acceptance_only_rewords(shelf, work):
    shelf.deliver(jump=LATER["jump"])
    checks, core = shelf.warm()
    assert core is None
    assert ("total_jumps", "jump.csv") in failed(checks)

    work.views.clear()
    accept = {"rule": "total_jumps", "source": "tidy", "year": 2012, "reason": "an epidemic"}
    shelf.settings = Settings.model_validate({"checks": {"accept": [accept]}})
    assert shelf.warm()[1] is not None
    assert not work.views

    shelf.settings = Settings.model_validate({"checks": {"jump_error": 2}})
    assert ("total_jumps", "jump.csv") not in failed(shelf.warm()[0])


def test_a_view_that_is_not_known_to_keep_is_built_on_every_run(first, shelf, work, monkeypatch):
    monkeypatch.setattr(checking, "OF_ONE_FILE", checking.OF_ONE_FILE - {"unknowns"})
    monkeypatch.setattr(checking, "OF_ONE_YEAR", {"overlaps": ["dataset"]})
    shelf.warm()
    work.views.clear()
    assert shelf.warm() == first.results
    assert {name for _, name in work.views} == {"unknowns"}
    assert work.views["population", "unknowns"] == ["early.csv", "people10.csv", "people11.csv"]


def damage(path, chance):
    data = bytearray(path.read_bytes())
    data[chance.randrange(len(data))] ^= 1
    path.write_bytes(chance.choice([data, data[: len(data) // 2], b""]))


def test_damaged_caches_are_worked_out_again(first, shelf, work):
    chance = random.Random(1)
    for path in sorted(shelf.home.readings.glob("*/*")):
        damage(path, chance)
    assert shelf.warm() == first.results
    assert work.parsed == [f"{name}.csv" for name in FIRST]


def test_a_part_that_is_damaged_or_gone_is_built_again(first, shelf, work):
    (deaths,) = shelf.home.partitions.glob("core.deaths/2009-*/*.parquet")
    damage(deaths, random.Random(1))
    shutil.rmtree(shelf.home.partitions / "core.prices")
    assert shelf.warm() == first.results
    assert work.staged == [{"deaths": [2009], "population": [2008, 2009]}, {"prices": [2009, 2010]}]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_any_history_gives_the_cold_results(shelf, seed, monkeypatch):
    chance, files, earlier, built = random.Random(seed), FIRST | LATER, [], 0
    monkeypatch.setattr(memo, "BATCH_ROWS", 200)
    for _ in range(12):
        earlier.append(list(shelf.ledger))
        event = chance.choice(["deliver"] * 4 + ["withdraw", "withdraw", "roll back", "settings"])
        if event == "deliver":
            shelf.deliver(**{name: files[name] for name in chance.sample(sorted(files), 2)})
        elif event == "withdraw":
            shelf.withdraw(chance.choice(shelf.ledger).name)
        elif event == "roll back":
            shelf.ledger = list(chance.choice(earlier))
        else:
            shelf.settings = Settings.model_validate(chance.choice(SETTINGS))
        damage(chance.choice(sorted(shelf.home.readings.glob("*/*[a-z]"))), chance)
        checks, core = shelf.warm()
        assert (checks, core) == shelf.cold()
        built += core is not None
        if core is None:
            shelf.ledger = earlier.pop()
    assert built > 6


def test_the_views_of_one_file_say_the_same_of_it_among_others(demo_inbox, home):
    with start_run(Home(home), "test") as run:
        delivery = collect(run, demo_inbox[0])
        # Each file twice, so that a view which mixed files would show it.
        sources = delivery.readings.sources(delivery.files * 2)
    tried = set()
    for each in sources.datasets:
        ids = [each.ids[0], each.ids[len(each.ids) // 2], each.ids[-1]]
        ids = sorted(set(ids))
        for name in {r.view for r in load_suite(each.dataset.name).checks} & checking.OF_ONE_FILE:
            alone = pl.concat(view(name, each.of_files([i]), sources.files) for i in ids)
            assert_frame_equal(view(name, each.of_files(ids), sources.files), alone)
            tried.add(name)
    assert checking.OF_ONE_FILE - tried <= {"weather_summaries"}


def test_every_view_that_is_kept_is_in_use():
    used = {r.view for name in (*DATASETS, "across_sources") for r in load_suite(name).checks}
    assert {*checking.OF_ONE_FILE, *checking.OF_ONE_DATASET, *checking.OF_ONE_YEAR} <= used
