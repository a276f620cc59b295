"""Whatever stops a run, the published file is one whole release and the next run finishes the work."""

import multiprocessing
import shutil
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

from tests.pipeline.cases import AREAS, CORRECTED
from tests.support import deaths_csv, deliver, figures, release, run
from twmort.warehouse.home import Home

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and SIGKILL")
SPREAD, AROUND_THE_SWAP = 16, 8


def in_child(*arguments):
    from tests.pipeline.faults import run_with_fault

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.pipeline.faults"])
    process = context.Process(target=run_with_fault, args=arguments)
    process.start()
    process.join(120)
    process.kill()
    return process.exitcode


def deliver_more(home):
    return deliver(home / "inbox", fix_csv=CORRECTED, d2011_csv=deaths_csv([2011], AREAS))


@pytest.fixture(scope="module")
def undisturbed(first_release, tmp_path_factory):
    home = shutil.copytree(first_release, tmp_path_factory.mktemp("calm") / "home")
    run(home)
    deliver_more(home)
    assert in_child(home, None, 0, home.parent / "steps") == 0
    steps = (home.parent / "steps").read_text().splitlines()
    swap = steps.index(f"os.rename {home / 'warehouse.duckdb'}") + 1
    shelved = steps.index(f"os.rename {home / 'releases/2'}") + 1
    near = [shelved, shelved + 1, *range(swap - AROUND_THE_SWAP + 4, swap + 2)]
    points = [*np.linspace(1, near[0] - 1, SPREAD).round().astype(int).tolist(), *near]
    assert len(set(points)) == SPREAD + AROUND_THE_SWAP
    for stage in ("/raw/", "/readings/", "/partitions/", "/releases/"):
        assert any(stage in step for step in steps[:swap])
    return SimpleNamespace(tables={1: figures(first_release), 2: figures(home)}, points=points)


def assert_whole_and_recoverable(home, undisturbed):
    assert figures(home) == undisturbed.tables[release(home)]
    run(home)
    assert (release(home), figures(home)) == (2, undisturbed.tables[2])


@pytest.mark.slow
@pytest.mark.parametrize("number", range(SPREAD + AROUND_THE_SWAP))
def test_a_kill(home, undisturbed, number):
    deliver_more(home)
    assert in_child(home, "kill", undisturbed.points[number]) == -signal.SIGKILL
    assert_whole_and_recoverable(home, undisturbed)


@pytest.mark.slow
@pytest.mark.parametrize("number", [2, 7, 12, 17, 20, 22])
def test_a_disk_that_fills_up(home, undisturbed, number):
    deliver_more(home)
    assert in_child(home, "no space", undisturbed.points[number]) == 3
    assert_whole_and_recoverable(home, undisturbed)


@pytest.mark.slow
@pytest.mark.parametrize("size", [10_000, 100_000, 1_000_000])
def test_a_write_that_stops_halfway(home, undisturbed, size):
    deliver_more(home)
    assert in_child(home, "size limit", size) == 3
    assert_whole_and_recoverable(home, undisturbed)


def test_a_second_run_waits_and_says_so(home, undisturbed, caplog, monkeypatch):
    from twmort.progress import log

    monkeypatch.setattr(log, "propagate", True)
    waiting = threading.Thread(target=run, args=[home, deliver_more(home)])
    with Home(home).locked():
        waiting.start()
        deadline = time.monotonic() + 30
        while "Waiting for another run" not in caplog.text and time.monotonic() < deadline:
            time.sleep(0.02)
        assert ("Waiting for another run" in caplog.text, release(home)) == (True, 1)
    waiting.join()
    assert figures(home) == undisturbed.tables[2]


@pytest.mark.slow
@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_neither_blocks_a_run_nor_sees_half_of_one(home, undisturbed, read_only):
    code = f"""
import duckdb, os
database = duckdb.connect({str(home / "warehouse.duckdb")!r}, read_only={read_only})
{read_only} or database.execute("create table notes as select 1")
print("open", flush=True)
input()
print(database.execute("select max(year), any_value(release_id) from mart.life_table, ops.release").fetchone(), flush=True)
os._exit(0)
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as analyst:
        assert analyst.stdout.readline() == "open\n"
        run(home, deliver_more(home))
        assert analyst.communicate("\n")[0] == "(2010, 1)\n"
    assert figures(home) == undisturbed.tables[2]
