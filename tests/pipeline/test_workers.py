"""Partitions computed by worker processes."""

import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError
from unittest import mock

import pytest

from tests.pipeline.cases import fill_inbox
from tests.processes import family, stop
from tests.support import deliver, figures, run
from twmort.pipeline import workers


@pytest.mark.slow
def test_workers_give_the_same_release(first_release, tmp_path):
    deliver(tmp_path, twmort_toml="[compute]\nworkers = 2\n")
    run(tmp_path, fill_inbox(tmp_path))
    assert figures(tmp_path) == figures(first_release)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_worker_does_not_outlive_a_killed_run():
    code = """
import os, loky
from twmort.pipeline.workers import _end_with
pool = loky.ProcessPoolExecutor(1, initializer=_end_with, initargs=(os.getpid(),))
print(pool.submit(os.getpid).result(), flush=True)
input()
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as parent:
        assert int(parent.stdout.readline()) in {each.pid for each in family(parent)}
        stop(parent, "SIGKILL")


def test_stopping_the_workers_frees_a_task_that_waits_for_its_turn(monkeypatch):
    """As after Ctrl-C, when the run must let go of its lock."""
    started, ended = threading.Event(), []

    def slow(batch):
        started.set()
        time.sleep(0.5)
        return [None] * len(batch)

    def task(pool):
        with pytest.raises((CancelledError, RuntimeError)):
            list(pool.compute(plan, list(range(40))))
        ended.append(True)

    monkeypatch.setattr(workers, "compute", slow)
    plan = mock.Mock(to_compute=lambda product: [], batch=lambda jobs: jobs)
    with workers.local_workers(plan, 1) as pool:
        waiting = threading.Thread(target=task, args=[pool], daemon=True)
        waiting.start()
        started.wait(30)
    waiting.join(30)
    assert ended
