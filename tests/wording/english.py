"""Finding the English that a translation has left."""

import re

from twmort.warehouse.home import Home
from twmort.warehouse.manifest import current_manifest
from twmort.wording.messages import in_both
from twmort.wording.words import RULES

# Two words in a row. Commands, names of columns and settings, and proper names may stay.
_ENGLISH = re.compile(r"(?<![\w./-])(?!twmort )[A-Za-z]+,? [a-z]+\b(?![_.]\w)")


def untranslated(messages):
    """The Chinese of those that have none, or that still have English."""
    both = map(in_both, dict.fromkeys(messages))
    return [each.zh for each in both if each.zh == each.en or _ENGLISH.search(each.zh)]


def assert_all_in_chinese(home):
    manifest = current_manifest(Home(home))
    assert manifest.skipped
    messages = [
        *(warning["message"] for warning in manifest.warnings),
        *(skip.reason for skip in manifest.skipped),
        *(said for doubt in manifest.doubts for said in (doubt.problem, doubt.message)),
    ]
    assert untranslated(messages) == []
    assert {warning["rule"] for warning in manifest.warnings} <= RULES.keys()
