"""Ctrl-C, SIGTERM and kill -9 leave no process. test_serving has them under `twmort serve`."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from unittest import mock

import pytest

from tests.pipeline.cases import fill_inbox
from tests.processes import AS_FROM_A_TERMINAL, SIGNALS, family, records, stop, wait_for
from tests.support import TWMORT, deliver
from tests.webhook import mock_webhook

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
ENVIRONMENT = {name: text for name, text in os.environ.items() if name != "PREFECT_HOME"}
BUSY = """
import sys, time
from flows import stopping
stopping.stop_on_signals(seconds=2)
try:
    with stopping.if_cut_off(lambda: print("cut off", flush=True)), stopping.as_interruption():
        try:
            print("busy", file=sys.stderr, flush=True)
            time.sleep(60)
        except KeyboardInterrupt:
            time.sleep(int(sys.argv[1]))
            raise RuntimeError("as DuckDB does") from None
except KeyboardInterrupt:
    print("interrupted")
"""


@contextmanager
def running(line, until, **variables):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        line, env=ENVIRONMENT | variables, **pipes, **AS_FROM_A_TERMINAL
    ) as process:
        try:
            assert any(line.startswith(until) for line in process.stderr)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("name", SIGNALS)
def test_at_start_up(home, name):
    with running([*TWMORT, "run", "--home", home], "Starting Prefect") as process:
        assert len(family(process)) == 2
        ending = stop(process, name), process.stderr.read()
    assert ending == ((-9, "") if name == "SIGKILL" else (3, "twmort: interrupted\n"))


@pytest.mark.parametrize(("seconds_to_give_way", "said"), [(0, "interrupted\n"), (60, "cut off\n")])
def test_work_gives_way_or_is_cut_off(seconds_to_give_way, said):
    with running([sys.executable, "-c", BUSY, str(seconds_to_give_way)], "busy") as process:
        stop(process, "SIGTERM")
        assert process.stdout.read() == said


@pytest.mark.slow
def test_ctrl_c_in_mid_run_is_recorded_and_is_no_crash(home):
    with mock_webhook() as hook:
        fill_inbox(deliver(home, twmort_toml=f"{hook.settings}[compute]\nworkers = 2\n"))
        # The temporary server must also be reached with a login, and past a proxy.
        given = {"PREFECT_SERVER_API_AUTH_STRING": "ops:secret", "HTTPS_PROXY": hook.origin}
        with running([*TWMORT, "run", "--home", home], "Computing", **given) as process:
            wait_for(lambda: len(family(process)) > 4)
            assert stop(process, "SIGINT") == 3
            assert process.stderr.read().endswith("twmort: interrupted\n")
    assert [(r["status"], r["message"]) for r in records(home)] == [
        ("cancelled", "it was interrupted")
    ]
    assert hook.asked == []
    with closing(sqlite3.connect(home / "prefect/prefect.db")) as database:
        assert database.execute("select state_type from flow_run").fetchall() == [("CANCELLED",)]


def test_serve_starts_no_server_on_a_damaged_database(home, cli):
    deliver(home / "prefect", prefect_db="not a database" * 99)
    with mock.patch.dict(os.environ):
        status, _, messages = cli("serve", "--home", home)
    assert (status, "prefect.db" in messages) == (3, True)
