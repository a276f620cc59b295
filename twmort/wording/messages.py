"""Stored messages in both languages.

Manifests and journals keep finished English, so its Chinese is found by matching it against the
catalogue in data/. A piece that is not there stays in English.
"""

from functools import lru_cache

from twmort.wording.matching import in_chinese
from twmort.wording.text import Text


@lru_cache(maxsize=4096)
def in_both(message: str) -> Text:
    """Of a check, a doubt, a skip or a run. The English is the message itself."""
    return Text(message, "\n".join(map(_line, message.split("\n"))))


def _line(line: str) -> str:
    words = line.lstrip(" ")
    return line[: len(line) - len(words)] + in_chinese(words)
