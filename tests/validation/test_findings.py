"""Failures as the journal keeps them."""

import json

import pytest

from tests.support import deliver
from twmort.errors import DataError
from twmort.pipeline.admission import admit
from twmort.pipeline.intake import collect
from twmort.pipeline.run import start_run
from twmort.warehouse.home import Home

HEAT = "station,date,mean_temperature,max_temperature,min_temperature\na,2021-02-01,20,95,15\n"


def test_an_offending_row_with_a_date_reaches_the_journal(home):
    inbox = deliver(home / "inbox", heat_csv=HEAT)
    with pytest.raises(DataError, match=r"heat\.csv"), start_run(Home(home), "test") as run:
        admit(run, collect(run, inbox), allow_partial=False)
    (journal,) = home.glob("runs/*/rows.jsonl")
    rows = [json.loads(line)["row"] for line in journal.read_text().splitlines()]
    assert ("2021-02-01", 95) in [(row.get("date"), row.get("max_temperature")) for row in rows]
