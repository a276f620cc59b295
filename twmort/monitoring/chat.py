"""The bodies that Discord and Teams need. Each is known by the path of its webhook's address."""

import re
from typing import Any

# With /slack at its end, a Discord address takes the usual body.
_DISCORD = re.compile(r"/api(/v\d+)?/webhooks/\d+/[\w-]+/?(\?|$)")
_TEAMS = re.compile(r"/workflows/[^/?]+/triggers/")
# Discord takes 2,000 characters, and Teams about 28 kB.
_MOST_FOR_DISCORD, _MOST_FOR_TEAMS = 1900, 3000


def body_for(address: str, payload: dict[str, Any]) -> dict[str, Any]:
    """The alert's text is shown as it is: a file's name can neither format it nor call anyone."""
    if _DISCORD.search(address):
        text = _cut(payload["text"], _MOST_FOR_DISCORD).replace("`", "'")
        return {"content": f"```\n{text}\n```", "allowed_mentions": {"parse": []}}
    if _TEAMS.search(address):
        lines = [
            {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": line}]}
            for line in _cut(payload["text"], _MOST_FOR_TEAMS).splitlines()[:50]
        ]
        card = {"type": "AdaptiveCard", "version": "1.2", "body": lines}
        attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
        return payload | {"type": "message", "attachments": [attachment]}
    return payload


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[:most] + "…"
