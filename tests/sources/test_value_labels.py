"""A Stata file's value labels decide what its codes mean."""

import io

import pandas as pd
import polars as pl
import pytest

from tests.sources.forms import RECORDS, as_text, meaning
from tests.sources.tipd.test_tipd import MAPPING, settings_of
from tests.support import shared
from twmort.errors import ReadError
from twmort.sources import read_file

DEATHS = {"year": [2020], "area_code": [63000], "sex": [1], "age": ["0+"], "deaths": [7]}
CAUSES = {"year": [98], "county": [101], "cause": [6], "sex": [1], "age_code": [20], "N": [2]}


def stata(columns, **labels):
    data = io.BytesIO()
    pd.DataFrame(columns).to_stata(data, write_index=False, version=118, value_labels=labels)
    return data.getvalue()


def first(columns, **labels):
    return next(iter(read_file(stata(columns, **labels)).rows.values())).row(0, named=True)


def test_the_file_in_which_women_are_1():
    rows = read_file(shared("cases/labelled-sex.dta").read_bytes()).rows["deaths"]
    totals = dict(rows.group_by("sex").agg(pl.col("deaths").sum()).rows())
    assert totals == {"male": 16_650, "female": 11_100}


@pytest.mark.parametrize(
    "table", ["causes", "deaths", "tidy_causes", "monthly", "official", "codis"]
)
def test_a_table_whose_every_column_is_encoded(table):
    header, *rows = RECORDS[table]
    columns, labels = {}, {}
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        name, texts = name.replace(" ", "_"), sorted({str(cell) for cell in cells} - {""})
        columns[name] = [texts.index(str(cell)) + 1 if cell != "" else None for cell in cells]
        labels[name] = dict(enumerate(texts, 1))
    assert meaning(stata(columns, **labels)) == meaning(as_text(RECORDS[table]))


@pytest.mark.parametrize(
    ("column", "code", "label", "meant"),
    [
        ("sex", 1, "女性", "female"),
        ("sex", 1, "1. Female", "female"),
        ("sex", 0, "male", "male"),
        # The suite refuses it, where the code alone would have passed for men.
        ("sex", 1, "girls", "girls"),
        ("area_code", 2, "高雄市", "64000"),
        ("area_code", 63000, "the capital", "63000"),
        ("year", 109, "ROC 109", 2020),
        ("age", 18, "85+", 85),
    ],
)
def test_what_a_label_makes_of_a_code(column, code, label, meant):
    assert first(DEATHS | {column: [code]}, **{column: {code: label}})[column] == meant


def test_a_code_labelled_as_missing_is_no_count():
    with pytest.raises(ReadError, match="line 2: deaths 'not stated' is not a number"):
        first(DEATHS | {"deaths": [999]}, deaths={999: "not stated"})


def test_the_ministrys_codes_may_have_its_words_as_labels():
    words = {"county": {101: "松山區"}, "cause": {6: "惡性腫瘤"}, "age_code": {20: "70-74歲"}}
    assert first(CAUSES, **words) == first(CAUSES)
    with pytest.raises(ReadError, match="cause 'cancer'"):
        first(CAUSES | {"cause": [1]}, cause={1: "cancer", 2: "stroke"})


def test_a_mapping_may_not_contradict_the_labels():
    data = stata({"sex": [1], "age": [70], "alive": [1]}, sex={1: "female", 2: "male"})

    def sexes(codes):
        return set(
            read_file(data, "a.dta", settings_of(MAPPING + codes).tipd.layouts).rows["tipd"]["sex"]
        )

    assert sexes("") == sexes('codes.sex = {1 = "female", 2 = "male"}') == {"female"}
    with pytest.raises(ReadError, match="is female by its label, but male by the codes"):
        sexes('codes.sex = {1 = "male", 2 = "female"}')
