"""Give a home a history, and note what the code answers about it: build_old_home.py FOLDER.

This runs under the code of commit 7f859a3, so the imports here are that commit's.
"""

import shutil
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path

import twmort
from flows.cli import main
from tests.support import causes_csv, deaths_csv, deliver, population_csv, run, study, withdraw
from twmort.errors import Held

AREAS = ["TW", "63000"]


def build(home):
    inbox = deliver(
        home / "inbox",
        people_csv=population_csv(range(2007, 2012), AREAS),
        causes_csv=causes_csv([2010], AREAS),
        **{f"d{year}_csv": deaths_csv([year], AREAS) for year in (2008, 2009, 2010)},
    )
    run(home)  # 1
    study(home, only="graduation_study")  # 2
    run(home, deliver(inbox, wrong_csv=deaths_csv([2009], AREAS, people=9950)))  # 3
    withdraw(home, "wrong.csv")  # 4
    run(home, deliver(inbox, d2011_csv=deaths_csv([2011], AREAS)))  # 5
    assert main(["rollback", "--home", str(home)]) == 0
    deliver(inbox, fix_csv=deaths_csv([2009], AREAS, people=10_100))
    run(home, year=2009, only="life_table")  # 6, which leaves other partitions stale
    caught_up = shutil.copytree(home, home.with_name("caught-up"))
    run(caught_up)
    shutil.copy(caught_up / "warehouse.duckdb", home.with_name("caught-up.duckdb"))
    with suppress(Held):
        run(home, deliver(inbox, upheaval_csv=deaths_csv([2008], AREAS, people=10_800)))


def note_answers(home):
    def note(name, *arguments):
        with (
            home.with_name(f"{name}.json").open("w", encoding="utf-8") as out,
            redirect_stdout(out),
        ):
            assert main([*arguments, "--json", "--home", str(home)]) == 0

    note("releases", "releases")
    for release in (*"123456", "held"):
        database = home / "releases" / release / "warehouse.duckdb"
        shutil.copy(database, home.with_name(f"{release}.duckdb"))
        note(f"diff-{release}", "diff", "3", release)
        key = "year=2010,area_code=TW,sex=male,age=0"
        note(f"explain-{release}", "explain", "life_expectancy", key, "--release", release)


if __name__ == "__main__":
    assert Path(twmort.__file__).is_relative_to(Path.cwd()), "this is not the old code"
    build(Path(sys.argv[1]) / "home")
    note_answers(Path(sys.argv[1]) / "home")
