"""Where alerts and downloads go, and in what form."""

import os
import sys
from unittest import mock

import pytest
import requests
from prefect.blocks.core import Block
from prefect.blocks.notifications import CustomWebhookNotificationBlock, MattermostWebhook

from flows.proxies import bypass_for_loopback
from tasks.notify import notify
from tests.support import deliver
from tests.webhook import SECRET, mock_webhook
from twmort.fetch import fetch
from twmort.monitoring.alerts import Alert, alert_log
from twmort.settings.fetch import Fetch
from twmort.warehouse.home import Home

ALERT = Alert("run_refused", "twmort run: refused", "a_b_.csv: ```@everyone\n" + "死亡" * 9000)


def send(folder, settings):
    return notify(Home(deliver(folder, twmort_toml=f"[notify]\n{settings}")), ALERT)


def mattermost(hook):
    return MattermostWebhook(
        hostname="127.0.0.1", port=int(hook.origin.split(":")[2]), token=SECRET
    )


def custom(hook):
    return CustomWebhookNotificationBlock(name="n", url=hook.address, json_data={"a": "{{body}}"})


@pytest.mark.parametrize("kind", [mattermost, custom])
def test_a_block_that_gets_404_or_no_connection_is_undelivered(tmp_path, kind):
    def delivered():
        with mock.patch.object(Block, "load", return_value=kind(hook)):
            taken = send(tmp_path, 'blocks = ["some/block"]')
        return taken, [failure["channel"] for failure in alert_log(Home(tmp_path))["undelivered"]]

    with mock_webhook() as hook:
        assert delivered() == (True, [])
        hook.status = 404
        assert delivered() == (False, ["some/block"])
    assert delivered() == (False, ["some/block"])
    assert SECRET not in (tmp_path / "alerts.json").read_text()


def body_at(folder, path):
    with mock_webhook() as hook:
        assert send(folder, f'webhook = "{hook.origin}{path}"')
    return hook.received[0]


def test_discord_gets_content_within_its_limit_that_calls_nobody(tmp_path):
    body = body_at(tmp_path, "/api/webhooks/123/a-B_c?thread_id=4")
    assert body["content"].startswith("```\ntwmort run: refused\na_b_.csv")
    assert (len(body["content"]) <= 2000, body["content"].count("```")) == (True, 2)
    assert body["allowed_mentions"] == {"parse": []}
    assert "text" in body_at(tmp_path, "/api/webhooks/123/a-B_c/slack")


def test_teams_gets_an_adaptive_card(tmp_path):
    body = body_at(tmp_path, "/workflows/9f/triggers/manual/paths/invoke?sig=x")
    (attachment,) = body["attachments"]
    card = attachment["content"]
    assert (body["type"], attachment["contentType"], card["type"]) == (
        "message",
        "application/vnd.microsoft.card.adaptive",
        "AdaptiveCard",
    )
    assert card["body"][1]["inlines"] == [{"type": "TextRun", "text": "a_b_.csv: ```@everyone"}]
    assert len(str(card).encode()) < 20_000
    assert body["event"] == "run_refused"


@pytest.mark.skipif(sys.platform != "linux", reason="127.0.0.2 stands in for another machine")
def test_a_proxy_serves_webhooks_and_downloads_but_not_loopback(tmp_path):
    with mock_webhook() as proxy, mock_webhook() as near, mock_webhook("127.0.0.2") as far:
        with mock.patch.dict(os.environ, {"HTTP_PROXY": proxy.origin}, clear=True):
            bypass_for_loopback()
            requests.get(near.address, timeout=5)
            assert send(tmp_path, f'webhook = "{far.address}"')
            sites = {name: far.origin for name in Fetch.model_fields if name.endswith("_url")}
            fetch(Home(tmp_path), Fetch(retries=0, **sites), sources=["mohw_causes"])
        assert (len(near.asked), far.asked, len(proxy.received)) == (1, [], 1)
        assert len(proxy.asked) > 1
        assert all(address.startswith(far.origin) for address in proxy.asked)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, None),
        ({"https_proxy": "p", "NO_PROXY": "*"}, None),
        ({"HTTPS_PROXY": "p", "NO_PROXY": ".gov.tw,localhost"}, ".gov.tw,localhost,127.0.0.1,::1"),
    ],
)
def test_the_users_own_exceptions_stand(given, expected):
    with mock.patch.dict(os.environ, given, clear=True):
        bypass_for_loopback()
        assert os.environ.get("no_proxy") == expected
