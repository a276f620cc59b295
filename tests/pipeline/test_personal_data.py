"""No ID number, and no row that may describe one person, gets out of raw/."""

import io
import json
import logging
import zipfile
from itertools import product
from random import Random
from string import ascii_letters

import pytest

from tests.pipeline.cases import AREAS, CORRECTED
from tests.support import causes_csv, deaths_csv, deliver, run, select, to_csv, to_xlsx
from twmort.errors import DataError, ReadError, outcome
from twmort.privacy import MASK, masked, masked_name
from twmort.progress import log
from twmort.sources import read_file

NUMBER, NAME = "F228374651", "王小明"
HEADER = "year,area_code,sex,age,age_width,cause,deaths"
PERSONS = [(2010, "10014", "female", 37, 1, "suicide", 1)] * 2 + [
    (2010, "10014", "male", age, 1, "liver_disease", 1) for age in (41, 58)
]


@pytest.mark.parametrize("form", ["{}", "area {!r}", "王小明{}.csv", "2010_{}_deaths", "a/{}/b"])
def test_a_number_is_masked_wherever_it_stands(form):
    random = Random(1)
    for letter, kind in product(ascii_letters, "1289ABCD"):
        number = f"{letter}{kind}{random.randrange(10**8):08}"
        assert masked(form.format(number)) == form.format(MASK)


@pytest.mark.parametrize("number", ["Ａ１２３４５６７８９", "A-123456789", "ac01234567"])
def test_a_number_is_masked_in_other_spellings(number):
    assert masked(f"line 2: {number}") == f"line 2: {MASK}"


@pytest.mark.parametrize(
    "text",
    [
        "data20240105.csv",
        "63000010 and 123456789 deaths",
        "run 20260105T123456789-ab12",
        "partition 2010-0fa123456789bc3de4f5",
        "file (0a123456789b)",
    ],
)
def test_other_numbers_stay(text):
    assert masked(text) == text


def test_masked_names_stay_apart():
    names = {masked_name(f"{NUMBER}.csv", content) for content in (b"one", b"two", b"two")}
    assert len(names) == 2
    assert not any(character.isdigit() for name in names for character in name)


def test_errors_and_logs_are_masked():
    handler = logging.StreamHandler(stream := io.StringIO())
    log.addHandler(handler)
    log.warning("Reading %s", NUMBER)
    log.removeHandler(handler)
    assert stream.getvalue() == f"Reading {MASK}\n"
    assert str(DataError(NUMBER)) == MASK
    assert str(ReadError(NUMBER, 2, NUMBER)) == f"sheet {MASK}, line 2: {MASK}"
    assert outcome(KeyError(NUMBER))[1] == f"KeyError: '{MASK}'"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (to_csv(HEADER, PERSONS), "line 3: this row has the same key .* a row for each person"),
        (
            to_csv(HEADER, [*PERSONS[1:], (2010, NAME, *PERSONS[0][2:])]),
            "line 5: this row has an area that is not known",
        ),
        (
            "year,week,area_code,sex,age,age_width,deaths\n" + "2010,7,TW,female,37,1,1\n" * 3,
            "line 3: this row has the same key",
        ),
        (
            to_csv(HEADER, [(2010, "10014", "female", NAME, 1, "suicide", 1)]),
            r"line 2: age \(withheld\) is not",
        ),
        (
            to_csv(f"{HEADER},source", [(*row, NAME + str(n)) for n, row in enumerate(PERSONS)]),
            "line 2: this row has a source of its own",
        ),
        (deaths_csv(areas=[NUMBER]), "line 2: area_code holds a value shaped like a national ID"),
        (
            to_csv(f"{HEADER},source", [(*PERSONS[0], NUMBER)]),
            "line 2: source holds a value shaped like a national ID",
        ),
        (
            to_csv(f"姓名,{HEADER}", [("", *PERSONS[0]), ("", NAME, *PERSONS[0][1:])]),
            r"line 3: year \(withheld\) is not",
        ),
    ],
)
def test_a_refusal_names_line_and_cause_but_no_person(text, message):
    with pytest.raises(ReadError, match=message) as refusal:
        read_file(text.encode(), "deaths.csv")
    for secret in (NUMBER[1:], NAME, "suicide", "female"):
        assert secret not in str(refusal.value)


def test_nothing_personal_leaves_raw(home, capsys):
    strays = [(2011, NAME, "female", 37, 1, "suicide", 1), (2011, "TW", "male", 43, 1, NAME, 1)]
    rows = [line.split(",") for line in CORRECTED.splitlines()]
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as members:
        members.writestr(f"{NUMBER}.xlsx", to_xlsx(**{NUMBER: rows, f"B{NUMBER[1:]}": [["a"]]}))
    deliver(
        home / "inbox",
        persons_csv=to_csv(HEADER, PERSONS),
        shifted_csv=deaths_csv([2011], [*AREAS, NUMBER]),
        mixed_csv=causes_csv([2011]) + to_csv(HEADER, strays).partition("\n")[2],
        sound_zip=archive.getvalue(),
        **{f"{NUMBER}_txt": f"{NAME},{NUMBER},1970-01-02\n"},
    )
    record = run(home, allow_partial=True, only="standardised_rate")
    assert (record["status"], record["files_new"]) == ("published", 1)

    said = "\n".join(problem["message"] for problem in record["problems"])
    for expected in (
        "persons.csv, line 3",
        "shifted.csv, line 78",
        "mixed.csv, line 78: area (with",
    ):
        assert expected in said
    assert said.count("[ID number ") >= 3
    kept = select(home, "select row from ops.check_rows where line in (78, 79)")["row"]
    assert kept.len() and not {"sex", "age", "cause"} & {k for row in kept for k in json.loads(row)}

    texts = [said, *capsys.readouterr()]
    for table in select(home, "select table_name from duckdb_tables() where schema_name = 'ops'"):
        texts += [select(home, f"from ops.{name}").write_json() for name in table]
    outside = (home / name for name in ("runs", "reports", "releases"))
    files = [*(path for folder in outside for path in folder.rglob("*.*")), *home.glob("*.*")]
    texts += [path.read_text("utf-8") for path in files if path.suffix != ".duckdb"]
    assert [text[:80] for text in texts if NUMBER[1:] in text or NAME in text] == []


def test_prefect_is_given_no_number_as_a_parameter(tmp_path, cli):
    path = deliver(tmp_path, **{f"{NUMBER}_csv": CORRECTED}) / f"{NUMBER}.csv"
    for arguments in ([path], ["--readmit", path.name]):
        status, _, messages = cli("run", *arguments, "--home", tmp_path / "home")
        assert status == 2 and "ID number" in messages and NUMBER not in messages
