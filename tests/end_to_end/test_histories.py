"""Any history of deliveries, corrections, withdrawals, rollbacks and settings gives what a cold build gives."""

import random
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pytest
from prefect import flow

from flows.update import update, watched_run
from flows.withdraw import withdraw
from tests.support import (
    SEXES,
    causes_csv,
    deaths_csv,
    deliver,
    figures,
    population_csv,
    release,
    run,
    select,
    to_csv,
    without_server,
)
from twmort.errors import DataError, Held
from twmort.pipeline.intake import Delivery
from twmort.pipeline.plan import Scope
from twmort.warehouse.home import Home
from twmort.warehouse.ledger import files_in_force
from twmort.warehouse.manifest import current_manifest

AREAS = ["TW", "63000"]
# Too few for a forecast, whose base years are part of what was asked for.
YEARS = [2008, 2009, 2010, 2011]
SETTINGS = [
    "[groups]\ncapital = ['63000']",
    "[checks]\njump_warning = 0.001\nagency_gap_warning = 0.001",
    "[losses]\ndiscount_rate = 0.05",
    "[sources]\nprefer = ['tidy:rival']",
]


def rival_deaths(year, areas, size):
    header, _, rows = deaths_csv([year], areas, size).partition("\n")
    return f"{header},source\n" + rows.replace("\n", ",rival\n")


def monthly_events(year, areas, size):
    rows = [
        (year, month, area, 830, size // 20 + month) for area in areas for month in range(1, 13)
    ]
    return to_csv("year,month,area_code,births,deaths", rows)


def births(year, areas, size):
    return to_csv("year,area_code,sex,births", [(year, a, s, size) for a in areas for s in SEXES])


# Each makes one year's file for some areas. Another size gives other figures.
KINDS = {
    "people": lambda year, areas, size: population_csv([year], areas, size),
    "deaths": lambda year, areas, size: deaths_csv([year], areas, size),
    "causes": lambda year, areas, size: causes_csv([year], areas, size),
    "rival": rival_deaths,
    "months": monthly_events,
    "births": births,
    "earnings": lambda year, areas, size: f"year,annual_earnings\n{year},{50 * size}\n",
}
FIRST = [
    *(("people", year) for year in (2007, *YEARS)),
    *((kind, year) for kind in ("deaths", "causes", "months", "earnings") for year in YEARS[:3]),
    ("rival", 2009),
]
ECONOMY = {
    "prices_csv": to_csv("year,price_index", [(year, year - 1910) for year in YEARS]),
    "participation_csv": to_csv(
        "year,age,age_width,participation_rate",
        [(year, age, width, 0.6) for year in YEARS for age, width in ((15, 50), (65, None))],
    ),
    "employment_csv": to_csv(
        "year,age,age_width,employment_rate",
        [(year, age, width, 0.95) for year in YEARS for age, width in ((15, 50), (65, None))],
    ),
    "official_csv": "measure,year,area_code,sex,value\nsdr,2010,TW,both,400\n",
}


@dataclass(frozen=True)
class File:
    kind: str
    year: int
    path: Path


def write(folder, kind, year, areas=AREAS, size=10_000):
    deliver(folder, **{f"{kind}{year}_csv": KINDS[kind](year, areas, size)})
    return File(kind, year, folder / f"{kind}{year}.csv")


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """A home with its first release, and the files that a history may correct or withdraw."""
    folder = tmp_path_factory.mktemp("start")
    files = [write(folder / "in", kind, year) for kind, year in FIRST]
    run(folder / "home", deliver(folder / "in", **ECONOMY))
    return folder / "home", files


class History:
    """An operator who acts at random, and keeps note of what each release was made from."""

    def __init__(self, start, folder, seed, cli):
        self.home, self.folder = shutil.copytree(start[0], folder / "home"), folder
        self.random, self.cli = random.Random(seed), cli
        self.files, self.settings = list(start[1]), frozenset()
        self.releases = {1: (list(self.files), self.settings)}
        # No two files of a history are the same.
        self.sizes = self.random.sample([*range(9800, 10_000, 20), *range(10_020, 10_220, 20)], 20)

    def delivery(self):
        held = {(file.kind, file.year) for file in self.files}
        new = [(kind, year) for kind in KINDS for year in YEARS if (kind, year) not in held]
        # The new year's deaths bring a partition of nearly every product.
        first = [key for key in new if key == ("deaths", YEARS[-1])]
        self._deliver(dict.fromkeys([*first, *self.random.sample(new, 2)]), AREAS)

    def correction(self, **limits):
        chosen = [self._choose("people", "deaths", "causes"), self._choose(*KINDS)]
        areas = self.random.choice([AREAS, AREAS[:1], AREAS[1:]])
        self._deliver(dict.fromkeys((file.kind, file.year) for file in chosen), areas, **limits)

    def limited_run(self):
        self.correction(only=self.random.choice(["life_table", "standardised_rate"]))

    def hold(self):
        """A year of far more people, which is held and then accepted."""
        inbox, year = self._inbox(), self.random.choice(YEARS[:3])
        self.files.append(write(inbox, "people", year, size=self.sizes.pop() + 1000))
        with suppress(Held):
            run(self.home, inbox)
        run(self.home, inbox, accept=True)
        self._note()

    def refusal(self):
        inbox = self._inbox()
        write(inbox, "people", self.random.choice(YEARS), size=self.sizes.pop())
        write(inbox, "deaths", self.random.choice(YEARS), size=-self.sizes.pop())
        with pytest.raises(DataError, match="negative"):
            run(self.home, inbox, accept=True)

    def withdrawal(self):
        file = self.random.choice(
            self.files[-6:] + [self._choose("people", "deaths", "causes")] * 6
        )
        self.files.remove(file)
        without_server(
            withdraw, home=str(self.home), file=str(file.path), reason="wrong file", accept=True
        )
        self._note()

    def rollback(self):
        if len(self.releases) == 1:
            self.correction()
        target = self.random.choice(sorted(set(self.releases) - {release(self.home)}))
        assert self.cli("rollback", target, "--home", self.home)[0] == 0
        self.files = list(self.releases[target][0])

    def new_settings(self):
        self.settings ^= frozenset(self.random.sample(SETTINGS, 2))
        deliver(self.home, twmort_toml="\n".join(sorted(self.settings)))
        self.plain_run()

    def plain_run(self):
        run(self.home, accept=True)
        self._note()

    def _choose(self, *kinds):
        return self.random.choice([file for file in self.files if file.kind in kinds])

    def _inbox(self):
        return self.folder / f"inbox{len(self.sizes)}"

    def _deliver(self, keys, areas, **limits):
        inbox, size = self._inbox(), self.sizes.pop()
        self.files += [write(inbox, kind, year, areas, size) for kind, year in keys]
        assert run(self.home, inbox, accept=True, **limits)["files_new"] == len(keys)
        self._note()

    def _note(self):
        self.releases[release(self.home)] = list(self.files), self.settings


@flow
def take_in(home, ledger):
    """An inbox is one delivery, so no command can take in a whole ledger at once."""
    with watched_run(Home(home), "run") as run:
        update(run, Delivery(files=ledger), Scope(), allow_partial=False, accept=True)


def build_cold(home, cold):
    """One run of a home that has only the settings and the raw files, on the same ledger."""
    shutil.copytree(home / "raw", cold / "raw")
    if (home / "twmort.toml").exists():
        shutil.copy(home / "twmort.toml", cold)
    ledger = files_in_force(current_manifest(Home(home)).ledger)
    without_server(take_in, home=cold, ledger=ledger)
    return ledger


def check_results(home):
    """The checks of the run that made the release."""
    sql = """select c.* exclude (run_id, check_id), list(r.row::varchar order by position) as rows
        from ops.checks c left join ops.check_rows r using (run_id, check_id)
        where run_id = (select run_id from ops.release)
        group by all order by all"""
    return select(home, sql).rows()


def assert_as_if_cold(history, cold):
    history.plain_run()
    home = history.home
    ledger = build_cold(home, cold)
    assert sorted(entry.name for entry in ledger) == sorted(
        [*(file.path.name for file in history.files), *(n.replace("_", ".") for n in ECONOMY)]
    )
    ours, expected = figures(home), figures(cold)
    assert [table for table in expected if ours[table] != expected[table]] == []
    assert check_results(home) == check_results(cold) != []
    lineage = "from ops.lineage order by all"
    assert select(home, lineage).equals(select(cold, lineage))


def test_the_histories_span_several_datasets_and_products(start):
    filled = {table for table, rows in figures(start[0]).items() if rows}
    assert filled >= {
        *(f"core.{name}" for name in ("deaths_by_cause", "monthly_events", "mean_earnings")),
        *(f"mart.{name}" for name in ("life_table", "standardised_rate", "decomposition")),
        *(f"mart.{name}" for name in ("cause_deleted", "years_lost", "economic_loss")),
        "mart.reconciliation",
    }


@pytest.mark.parametrize(
    ("seed", "steps"),
    [(1, "delivery new_settings withdrawal"), (2, "correction rollback refusal correction")],
)
def test_a_short_history(start, tmp_path, cli, seed, steps):
    history = History(start, tmp_path, seed, cli)
    for step in steps.split():
        getattr(history, step)()
    assert_as_if_cold(history, tmp_path / "cold")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3, 5))
def test_any_history(start, tmp_path, cli, seed):
    history = History(start, tmp_path, seed, cli)
    steps = [
        *(history.delivery, history.correction, history.limited_run, history.refusal),
        *(history.withdrawal, history.rollback, history.new_settings, history.hold),
    ]
    history.random.shuffle(steps)
    for number, step in enumerate(steps, 1):
        step()
        if number in (4, len(steps)):
            assert_as_if_cold(history, tmp_path / f"cold{number}")
