"""`twmort serve` with a real Prefect server. The tests share it, and run in order."""

import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from uuid import UUID

import pytest
import requests

from tests.pipeline.cases import AREAS, CORRECTED, NEGATIVE, fill_inbox
from tests.processes import AS_FROM_A_TERMINAL, family, records, stop, wait_for
from tests.support import TWMORT, command, deaths_csv, deliver, figures, release, run
from tests.webhook import SECRET, mock_webhook

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
ENVIRONMENT = {name: text for name, text in os.environ.items() if name != "PREFECT_HOME"}
LOGIN = ("ops", "pass word")
AS_CLIENT = {"PREFECT_API_AUTH_STRING": ":".join(LOGIN)}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Served:
    def __init__(self, home, hook):
        self.home, self.hook, self.port, self.log = (
            home,
            hook,
            free_port(),
            home.parent / "serve.log",
        )
        self.url = f"http://127.0.0.1:{self.port}/api"

    def start(self, schedule):
        deliver(self.home, twmort_toml=f"{self.hook.settings}[schedule]\n{schedule}")
        with self.log.open("w") as output:
            line = [*TWMORT, "serve", "--home", self.home, "--port", str(self.port)]
            self.process = subprocess.Popen(
                line,
                stdout=output,
                stderr=output,
                env=ENVIRONMENT | {"PREFECT_SERVER_API_AUTH_STRING": ":".join(LOGIN)},
                cwd=self.home.parent,
                **AS_FROM_A_TERMINAL,
            )
        wait_for(lambda: "Serving." in self.log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()

    def api(self, path, body=None):
        # While its database is busy the server answers 503, and its own clients ask again.
        for _ in range(5):
            response = requests.request(
                "GET" if body is None else "POST",
                f"{self.url}/{path}",
                json=body,
                auth=LOGIN,
                timeout=30,
            )
            if response.status_code != 503:
                break
            time.sleep(1)
        response.raise_for_status()
        return response.json() if response.content else None

    def deployment(self, flow):
        return self.api(f"deployments/name/{flow}/twmort")

    def launch(self, flow, **parameters):
        self.launched_at = time.time()
        return self.api(
            f"deployments/{self.deployment(flow)['id']}/create_flow_run", {"parameters": parameters}
        )["id"]

    def finished_run(self, days_ago):
        flow = self.deployment("backfill")["flow_id"]
        flow_run = self.api("flow_runs/", {"flow_id": flow})["id"]
        ended = datetime.now(UTC) - timedelta(days=days_ago)
        with (
            closing(sqlite3.connect(self.home / "prefect/prefect.db", timeout=30)) as database,
            database,
        ):
            database.execute(
                "update flow_run set state_type = 'COMPLETED', end_time = ? where id = ?",
                (f"{ended:%Y-%m-%d %H:%M:%S.%f}", flow_run),
            )
        return flow_run

    def outcome(self, flow_run):
        def ended():
            state = self.api(f"flow_runs/{flow_run}")["state_type"]
            return state in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") and state

        return wait_for(lambda: time.sleep(0.4) or ended())

    def made_up(self, flow):
        """How each of a deployment's runs for a missed time ends."""
        wanted = {
            "flow_runs": {"tags": {"all_": ["missed"]}},
            "deployments": {"id": {"any_": [self.deployment(flow)["id"]]}},
        }
        return [self.outcome(each["id"]) for each in self.api("flow_runs/filter", wanted)]

    def popen(self, *arguments):
        environment = ENVIRONMENT | AS_CLIENT | {"PREFECT_API_URL": self.url}
        return subprocess.Popen(
            [*TWMORT, *map(str, arguments)],
            env=environment,
            stderr=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )


@pytest.fixture(scope="module")
def calm(tmp_path_factory):
    """The tables of an undisturbed run, before and after a correction."""
    home = tmp_path_factory.mktemp("calm")
    run(home, fill_inbox(home))
    first = figures(home)
    run(home, deliver(home / "inbox", fix_csv=CORRECTED))
    return SimpleNamespace(first=first, corrected=figures(home))


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with mock_webhook() as hook:
        server = Served(tmp_path_factory.mktemp("served") / "home", hook)
        fill_inbox(server.home)
        # Soon, and again in case the start is slow. Every minute would keep the machine busy.
        soon = datetime.now(UTC) + timedelta(hours=8, seconds=100)
        try:
            server.start(
                f'monthly = "{soon.minute},{(soon.minute + 3) % 60} * * * *"\nfreshness = ""\n'
            )
            yield server
        finally:
            server.process.kill()
            server.process.wait()


def test_the_ui_and_the_schedules(served):
    page = requests.get(f"http://127.0.0.1:{served.port}/", timeout=30)
    assert (page.status_code, "<html" in page.text) == (200, True)
    options = requests.get(f"http://127.0.0.1:{served.port}/ui-settings", timeout=30).json()
    assert served.api("admin/settings")["server"]["ui"]["show_promotional_content"] is False
    assert options["api_url"] == "/api"
    (schedule,) = served.deployment("annual-run")["schedules"]
    assert (schedule["schedule"]["cron"], schedule["schedule"]["timezone"]) == (
        "0 6 1 8 *",
        "Asia/Taipei",
    )
    assert command("serve", "--home", served.home).returncode == 2


@pytest.mark.parametrize("path", ["api/admin/version", "reports/page.html"])
def test_the_login_guards_the_api_and_the_reports(served, path):
    deliver(served.home / "reports", page_html="figures")
    answers = [
        requests.get(f"http://127.0.0.1:{served.port}/{path}", auth=login, timeout=30).status_code
        for login in (None, ("ops", "wrong"), LOGIN)
    ]
    assert answers == [401, 401, 200]


@pytest.mark.slow
def test_a_backfill_on_dask_started_through_the_api(served, calm, tmp_path):
    pytest.importorskip("distributed")
    fill_inbox(tmp_path)
    flow_run = served.launch(
        "backfill", home=str(tmp_path), first_year=2006, last_year=2010, dask=True
    )
    assert served.outcome(flow_run) == "COMPLETED"
    assert figures(tmp_path) == calm.first
    of_the_run = {"flow_runs": {"id": {"any_": [flow_run]}}}
    wait_for(
        lambda: (
            "life tables: life_table"
            in {task["name"] for task in served.api("task_runs/filter", of_the_run)}
        )
    )
    keys = {artifact["key"] for artifact in served.api("artifacts/filter", of_the_run)}
    assert keys == {"summary", "checks", "row-counts", "headline-figures", "changes"}


@pytest.mark.slow
def test_a_failing_run_reaches_the_webhook_and_a_block_with_file_and_rule(served, tmp_path):
    save = f"from prefect.blocks.notifications import CustomWebhookNotificationBlock as B; B(name='n', url={served.hook.address!r}, json_data={{'block': '{{{{body}}}}'}}, allow_private_urls=True).save('ops')"
    subprocess.run(
        [sys.executable, "-c", save],
        env=os.environ | AS_CLIENT | {"PREFECT_API_URL": served.url},
        check=True,
    )
    deliver(
        tmp_path,
        twmort_toml=served.hook.settings
        + 'blocks = ["custom-webhook/ops", "custom-webhook/absent"]',
    )
    deliver(tmp_path / "inbox", bad_csv=NEGATIVE)
    flow_run = served.launch("annual-run", home=str(tmp_path))
    assert served.outcome(flow_run) == "FAILED"
    alert, to_block = served.hook.received
    assert (alert["event"], alert["problems"][0]["file"], alert["problems"][0]["rule"]) == (
        "run_refused",
        "bad.csv",
        "negative_count",
    )
    assert "bad.csv, line 4" in to_block["block"]

    def logs():
        return json.dumps(
            served.api("logs/filter", {"logs": {"flow_run_id": {"any_": [flow_run]}}})
        )

    # Logs reach the server in batches, after the state does.
    wait_for(lambda: time.sleep(0.3) or "did not reach custom-webhook/absent" in logs(), 60)
    assert SECRET not in logs() + served.log.read_text()


@pytest.mark.slow
def test_a_deployment_whose_process_is_killed_is_reported(served, tmp_path):
    served.hook.received.clear()
    fill_inbox(deliver(tmp_path, twmort_toml=served.hook.settings))
    flow_run = served.launch("annual-run", home=str(tmp_path))
    wait_for(lambda: records(tmp_path))
    os.kill(records(tmp_path)[0]["process_id"], signal.SIGKILL)
    assert served.outcome(flow_run) == "CRASHED"
    wait_for(lambda: served.hook.received)
    assert [alert["event"] for alert in served.hook.received] == ["run_crashed"]


@pytest.mark.slow
def test_the_real_command_survives_kills_and_a_rival(served, calm, tmp_path):
    run(tmp_path, fill_inbox(tmp_path))
    deliver(tmp_path / "inbox", fix_csv=CORRECTED)
    for step, name in (("Checking the data", "SIGTERM"), ("Auditing and publishing", "SIGKILL")):
        with served.popen("run", "--home", tmp_path) as process:
            assert any(line.startswith(step) for line in process.stderr)
            stop(process, name)
        assert figures(tmp_path) == calm.first
    rivals = [served.popen("run", "--home", tmp_path) for _ in range(2)]
    messages = "".join(process.communicate()[1] for process in rivals)
    assert [process.returncode for process in rivals] == [0, 0]
    assert "Waiting for another run" in messages
    assert (release(tmp_path), figures(tmp_path)) == (2, calm.corrected)
    assert [r["status"] for r in records(tmp_path)] == [
        "published",
        "cancelled",
        "crashed",
        "published",
        "unchanged",
    ]


@pytest.mark.slow
def test_a_scheduled_deployment_fires_and_publishes(served, calm):
    wait_for(lambda: any(record["status"] == "published" for record in records(served.home)), 330)
    assert records(served.home)[0]["command"] == "monthly refresh"
    assert figures(served.home) == calm.first


@pytest.mark.slow
def test_a_missed_run_is_made_up_once_and_only_if_the_deployment_existed(served):
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    from flows.deployments import catch_up

    deployment, now = UUID(served.deployment("freshness-check")["id"]), datetime.now(UTC)
    with temporary_settings(
        {PREFECT_API_URL: served.url, PREFECT_API_AUTH_STRING: ":".join(LOGIN)}
    ):
        assert catch_up(deployment, "0 0 29 2 *", "Asia/Taipei", now.replace(day=1)) is None
        assert catch_up(deployment, "* * * * *", "Asia/Taipei") is not None
        # Left running, it would not count as dealt with, and the next test's stop would cancel it.
        assert served.made_up("freshness-check") == ["COMPLETED"]
        assert catch_up(deployment, f"{now.minute} * * * *", "Asia/Taipei") is None


@pytest.mark.slow
def test_it_stops_cleanly_and_makes_up_at_restart_for_what_it_missed(served):
    aged = {days: served.finished_run(days_ago=days) for days in (29, 31)}
    assert stop(served.process, "SIGINT") == 0
    assert "Stopped" in served.log.read_text()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", served.port))
    deliver(served.home / "inbox", d2011_csv=deaths_csv([2011], AREAS))
    # A minute that has begun since the last run, and for which Prefect had scheduled nothing.
    wait_for(lambda: time.time() // 60 > (served.launched_at + 5) // 60)
    now = datetime.now(UTC) + timedelta(hours=8)
    served.start(
        f'annual = "{now.minute} {now.hour} {now.day} {now.month} *"\nmonthly = ""\nfreshness = ""\n[retention]\nprefect_days = 30\n'
    )
    assert "starting the run that was due" in served.log.read_text()
    wait_for(
        lambda: any(
            r["command"] == "run" and r["status"] != "running" for r in records(served.home)
        )
    )
    assert release(served.home) == 2
    assert served.made_up("annual-run") == ["COMPLETED"]
    kept = served.api("flow_runs/filter", {"flow_runs": {"id": {"any_": list(aged.values())}}})
    assert [flow_run["id"] for flow_run in kept] == [aged[29]]
    assert "Traceback" not in served.log.read_text()


@pytest.mark.slow
def test_a_run_and_the_server_end_with_a_killed_serve(served, tmp_path):
    fill_inbox(tmp_path)
    served.launch("annual-run", home=str(tmp_path))
    (record,) = wait_for(lambda: list(tmp_path.glob("runs/*/run.log")) and records(tmp_path))
    assert record["process_id"] in {each.pid for each in family(served.process)}
    stop(served.process, "SIGKILL")
    assert [record["status"] for record in records(tmp_path)] == ["cancelled"]
