"""A run in words, for Prefect's pages."""

import re
from types import SimpleNamespace

from twmort.monitoring import outcome
from twmort.warehouse.journal import Check, RunRecord

OLD = Check("deaths", "total_jumps", "warning", False, message="a.csv: deaths rose")
NEW = Check("deaths", "total_jumps", "warning", False, message="b.csv: deaths rose")
FAILED = Check("deaths", "negative_count", "error", False, message="[x](http://y) <b>_*.csv")
PASSED = Check("deaths", "unknown_sex", "error", True)


def test_failed_and_new_checks_come_first_with_their_message():
    rows = outcome.ranked([PASSED, OLD, NEW, FAILED], SimpleNamespace(warnings=[OLD.brief()]))
    assert [list(row.values())[:2] for row in rows] == [
        ["failed", FAILED.message],
        ["new warning", NEW.message],
        ["warning", OLD.message],
        ["passed", ""],
    ]


def test_a_files_name_stays_text_in_the_summary():
    record = RunRecord("run", status="refused", message=FAILED.message)
    text = outcome.summary(record, outcome.ranked([FAILED], None), None, "/reports")
    assert text.replace("\\", "").count(FAILED.message) == 2
    assert not re.search(r"(?<!\\)([\[\]<>_]|://)", text)


def test_only_the_run_that_made_a_release_is_tagged_with_it():
    maker = RunRecord("backfill", status="published", release_id=4, files_new=2)
    later = RunRecord("run", status="held", release_id=4)
    release = SimpleNamespace(release_id=4, run_id=maker.run_id, synthetic=False)
    assert outcome.title(maker) == "backfill: published release 4 (2 new files)"
    assert outcome.title(later) == "run: held, release 4 stays"
    assert [outcome.tags(each, release) for each in (maker, later)] == [
        ["published", "release-4"],
        ["held"],
    ]
