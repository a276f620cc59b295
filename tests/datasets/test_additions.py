"""Datasets, a layout and a cause list, added to a copy of the package by the files that the docs list."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.docs.pages import ROOT, blocks

EXAMPLE = {block.language: block.text for block in blocks("docs/adding-inputs.md")}

ADDED = {
    "twmort/datasets/hospitals.py": EXAMPLE["python"]
    + """
NURSES = Dataset(
    "nurses",
    Label("Nurses", "護理師人數"),
    keys=("year", "area_code"),
    values=("nurses",),
    scope=("year", "area_code"),
    by_area=True,
)
""",
    "sql/core/beds.sql": EXAMPLE["sql"],
    "sql/core/nurses.sql": """-- Nurses in work.
-- grain: year, area_code
create table core.nurses (
    year smallint not null,
    area_code varchar not null,
    nurses double not null  -- Persons
);

insert into core.nurses by name
select year, area_code, value as nurses
from staging.chosen
where dataset = 'nurses'
order by all;
""",
    "expectations/beds.yml": EXAMPLE["yaml"],
    "twmort/sources/moi/price_list.py": """
import polars as pl

from twmort.datasets.economy import PRICES
from twmort.sources.layout import Extract, Layout


def _read(sheet):
    year, index = sheet.head[1][:2]
    row = {"line": 2, "year": int(year), "price_index": float(index), "source": "moi_price_list"}
    return [Extract(PRICES, pl.DataFrame([row]))]


LAYOUTS = [Layout("moi_price_list", lambda sheet: sheet.head[0][:2] == ["when", "level"], _read)]
""",
}
APPENDED = {
    "twmort/reference/data/causes.csv": "heat,熱傷害,Heat,,X30\n",
    "twmort/reference/data/cause_codes.csv": "2031,1,heat\n2031,2,cancer\n2031,3,other\n",
}

BEDS = "year,area_code,ward,beds,source\n"
NURSES = "year,area_code,nurses,source\n"
SOUND = {
    "beds1.csv": BEDS + "99,臺北市,acute,100,corrected\n",
    "beds2.csv": BEDS + "2010,63000,acute,900,draft\n2011,63000,acute,950,draft\n",
    "nurses1.csv": NURSES + "2010,10020010,10,corrected\n2010,10020020,20,corrected\n",
    "nurses2.csv": NURSES + "2010,10020020,25,draft\n",
    "prices.csv": "when,level\n2010,90\n",
    "dead120.txt": "year,county,cause,sex,age_code,N\n120,0101,01,1,20,1\n",
}
FAULTY = {
    "repeats.csv": BEDS + "2010,63000,acute,1,a\n2010,63000,acute,2,a\n",
    "copy1.csv": BEDS + "2011,63000,acute,1,a\n",
    "copy2.csv": BEDS + "2011,63000,acute,2,a\n",
    "blank.csv": BEDS + "2012,63000,acute,,a\n",
    "nowhere.csv": BEDS + "2013,XX,acute,1,a\n",
    "negative.csv": BEDS + "2014,63000,acute,-1,a\n",
    "nurses.csv": NURSES + "2010,TW,1,a\n2010,TW,2,a\n2011,TW,,a\n",
}
SCRIPT = """
import json, sys

from twmort.reference.causes import cause_codes, first_listed
from twmort.report.dictionary import dictionary
from twmort.wording.words import DATASETS
from twmort.settings import Settings
from twmort.sources import read_file
from twmort.validation.sources import check_sources
from twmort.warehouse.deliveries import Sources
from twmort.warehouse.ledger import Entry

sound, faulty = json.load(sys.stdin)
settings = Settings.model_validate({"sources": {"prefer": ["tidy:corrected"]}})

def checked(files):
    entries = [Entry(1, name, name, 0, "", "") for name in files]
    readings = [read_file(text.encode(), name) for name, text in files.items()]
    checks, staging = check_sources(Sources(entries, readings), settings)
    return [[c.rule, c.severity, c.message] for c in checks if not c.passed], staging

causes = read_file(sound.pop("dead120.txt").encode()).rows["deaths_by_cause"]
warnings, staging = checked(sound)
core = staging.core()
found = {
    "warnings": warnings,
    "errors": checked(faulty)[0],
    "dictionary": dictionary(),
    "label": DATASETS["beds"].zh,
    "causes": [causes["cause"].item(), cause_codes(2030)[1], first_listed("covid19")],
}
json.dump(found | {name: rows.rows() for name, rows in core.items() if "areas" not in name}, sys.stdout)
"""


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    copy = tmp_path_factory.mktemp("package")
    for folder in ("twmort", "sql", "expectations"):
        shutil.copytree(ROOT / folder, copy / folder)
    for name, text in ADDED.items():
        assert not (copy / name).exists()
        (copy / name).write_text(text, encoding="utf-8")
    for name, text in APPENDED.items():
        with (copy / name).open("a", encoding="utf-8") as file:
            file.write(text)
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        input=json.dumps([SOUND, FAULTY]),
        cwd=copy,
        env=os.environ | {"PYTHONPATH": str(copy)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_new_dataset_is_read_and_ranked_into_core(found):
    assert found["core.beds"] == [
        [2010, "63000", "acute", 100, "tidy:corrected"],
        [2011, "63000", "acute", 950, "tidy:draft"],
    ]


def test_new_counts_by_area_are_summed_into_their_county(found):
    assert found["core.nurses"] == [
        [2010, "10020", 30],
        [2010, "10020010", 10],
        [2010, "10020020", 20],
    ]


def test_their_sources_that_disagree_are_reported(found):
    assert [warning[:2] for warning in found["warnings"]] == [["sources_disagree", "warning"]] * 2
    beds, nurses = sorted(message for *_, message in found["warnings"])
    assert beds.startswith(
        "beds1.csv, line 2: for year 2010, area_code 63000, beds is 100 in tidy:corrected "
        "and 900 in tidy:draft (beds2.csv)."
    )
    assert "nurses of 10020020 in 2010, tidy:draft differs from tidy:corrected by up to 5" in nurses


def test_the_generic_rules_and_its_own_apply(found):
    errors = {
        (rule, text.partition(":")[0]): text
        for rule, kind, text in found["errors"]
        if kind == "error"
    }
    assert set(errors) == {
        ("duplicate_key", "repeats.csv, line 3"),
        ("copies_disagree", "copy1.csv"),
        ("copies_disagree", "copy2.csv"),
        ("missing_count", "blank.csv, line 2"),
        ("unknown_area", "nowhere.csv, line 2"),
        ("negative_count", "negative.csv, line 2"),
        ("duplicate_key", "nurses.csv, line 3"),
        ("missing_count", "nurses.csv, line 4"),
    }
    assert errors["missing_count", "blank.csv, line 2"].endswith(
        "beds for year 2012, area_code 63000, ward acute is blank or marked as missing."
    )


def test_lineage_has_their_files(found):
    assert [row for row in found["ops.lineage"] if row[3] in ("63000", "10020")] == [
        ["beds", 2010, None, "63000", "tidy:corrected", "beds1.csv"],
        ["beds", 2011, None, "63000", "tidy:draft", "beds2.csv"],
        ["nurses", 2010, None, "10020", "tidy:corrected", "nurses1.csv"],
    ]


def test_the_docs_and_the_report_know_them(found):
    entry = found["dictionary"].partition("### beds\n")[2].partition("###")[0]
    assert "| tidy table | `year,area_code,ward,beds` |" in entry
    assert "`copies_disagree`, `negative_count` |" in entry
    assert "| core tables | [core.beds](#corebeds) |" in entry
    assert "### core.beds\n" in found["dictionary"] and found["label"] == "病床數"


def test_a_new_layout_is_found(found):
    assert found["core.prices"] == [[2010, 90, "moi_price_list"]]


def test_a_new_cause_list_applies_from_its_year(found):
    assert found["causes"] == ["heat", "intestinal_infections", 2020]
    assert found["core.cause_codes"][-3:] == [
        [2031, 1, "heat"],
        [2031, 2, "cancer"],
        [2031, 3, "other"],
    ]
