"""A command with nothing to do answers without Prefect, and still leaves its record."""

import json
import shutil
import subprocess
import sys
from unittest import mock

import pytest

from tests.pipeline.cases import CORRECTED
from tests.support import deliver, release, run
from twmort.pipeline.read_ahead import read_ahead
from twmort.pipeline.scope import Scope
from twmort.pipeline.unchanged import unchanged_run
from twmort.warehouse import readings
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord, past_runs, save_run


def test_the_command_imports_neither_prefect_nor_great_expectations(home):
    (home / "metrics.prom").unlink()
    (home / "warehouse.duckdb").unlink()
    runs = len(list(past_runs(Home(home))))
    code = (
        "import sys, json; from flows.cli import main; status = main(sys.argv[1:]); "
        "print(json.dumps([status, *({'prefect', 'great_expectations'} & set(sys.modules))]))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "run", "--home", home], capture_output=True, text=True
    )
    assert json.loads(done.stdout.splitlines()[-1]) == [0], done.stderr
    assert "Nothing new: release 1 stays" in done.stdout
    assert "notes.txt" in done.stderr
    last, *earlier = past_runs(Home(home))
    assert (last.status, last.release_id, len(earlier)) == ("unchanged", 1, runs)
    assert 'twmort_last_run_status{status="unchanged"} 1' in (home / "metrics.prom").read_text()
    assert release(home) == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda home: deliver(home / "inbox", d2007_csv=CORRECTED),
        lambda home: deliver(home / "inbox", empty_csv=""),
        lambda home: deliver(home, twmort_toml='[groups]\nnorth = ["63000"]\n'),
        lambda home: shutil.rmtree(next(home.glob("partitions/life_table/*"))),
        lambda home: shutil.rmtree(next(home.glob("partitions/core.deaths/*"))),
        lambda home: save_run(Home(home), RunRecord("run"), []),
    ],
    ids=["correction", "bad file", "settings", "partition", "core", "crash"],
)
def test_anything_more_is_left_to_the_flow(home, change):
    assert unchanged_run(Home(home), "run", None, Scope()).status == "unchanged"
    change(home)
    before = list(past_runs(Home(home)))
    assert unchanged_run(Home(home), "run", None, Scope()) is None
    assert list(past_runs(Home(home))) == before


def test_files_that_were_read_ahead_are_not_read_again(home):
    inbox = deliver(home / "inbox", fix_csv=CORRECTED)
    read_ahead(Home(home), inbox, until=lambda: False)
    with mock.patch.object(readings, "examine", wraps=readings.examine) as examine:
        assert run(home, only="standardised_rate")["files_new"] == 1
    assert not examine.called
