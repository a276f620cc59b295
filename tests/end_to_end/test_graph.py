"""What Prefect records of a command's run: the graph, its name and tags, and its artifacts."""

import json
import os
import sqlite3
from contextlib import closing

import pytest

from tests.support import command, select
from tests.webhook import mock_webhook
from twmort.products import products

pytestmark = pytest.mark.slow
ENVIRONMENT = {name: text for name, text in os.environ.items() if name != "PREFECT_HOME"}


@pytest.fixture(scope="module")
def demo(demo_inbox, tmp_path_factory):
    home = tmp_path_factory.mktemp("graph")
    # API calls would take HTTP_PROXY, and task events HTTPS_PROXY.
    with mock_webhook() as proxy:
        proxies = dict.fromkeys(("HTTP_PROXY", "HTTPS_PROXY"), proxy.origin)
        proxies |= {"no_proxy": "", "NO_PROXY": ""}
        done = command("run", demo_inbox[0], "--home", home, env=ENVIRONMENT | proxies)
    assert proxy.asked == []
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    return home


def recorded(home, sql):
    with closing(sqlite3.connect(home / "prefect/prefect.db")) as database:
        return database.execute(sql).fetchall()


def test_the_task_inputs_hold_every_edge_and_publish_follows_all(demo):
    tasks = recorded(demo, "select id, name, task_inputs, state_type from task_run")
    assert {state for *_, state in tasks} == {"COMPLETED"}
    names = {id: name.rpartition(": ")[2].partition("-")[0] for id, name, _, _ in tasks}
    edges = {
        (names[source["id"]], names[id])
        for id, _, inputs, _ in tasks
        for sources in json.loads(inputs).values()
        for source in sources
    }
    made = set(select(demo, "select distinct product from ops.partitions")["product"])
    assert len(made) > 12
    between = {
        (maker, reader)
        for reader in made
        for need in products()[reader].needs
        for maker in made - {reader}
        if need.table in products()[maker].tables and need.made_by in (None, maker)
    }
    assert {("life_table", "years_lost"), ("life_table", "decomposition")} <= between
    assert {edge for edge in edges if set(edge) <= made} == between
    assert {(name, "publish") for name in made} | {("build_core", name) for name in made} <= edges
    assert {("ingest", "validate"), ("validate", "build_core"), ("publish", "report")} <= edges
    assert "life tables: decennial" in {name for _, name, _, _ in tasks}


def test_the_run_is_named_and_tagged_by_what_it_did(demo):
    ((name, tags),) = recorded(demo, "select name, tags from flow_run")
    assert name.startswith("run: published release 1 (")
    assert json.loads(tags) == ["published", "release-1", "synthetic"]


def test_the_artifacts_lead_to_the_report(demo):
    artifacts = dict(recorded(demo, "select key, data from artifact"))
    assert set(artifacts) == {"summary", "checks", "row-counts", "headline-figures", "changes"}
    assert "(/reports/release-1.html)" in artifacts["summary"]
    assert (demo / "reports/release-1.html").exists()
