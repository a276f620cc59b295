"""The health ministry's code book."""

import polars as pl

from twmort.datasets.dataset import Dataset, Label, Source
from twmort.datasets.precedence import Precedence

CODE_BOOK = Dataset(
    "code_book",
    Label("Code book", "代碼表"),
    keys=("field", "year", "code"),
    values=("label", "meaning", "agrees"),
    scope=("field",),
    about="It is compared with the reference tables, which it never changes.",
    types={
        "field": pl.String,
        "code": pl.Int32,
        "label": pl.String,
        "meaning": pl.String,
        "agrees": pl.Boolean,
    },
    every=None,
    sources={"mohw_code_book": Source()},
    tidy=None,
    precedence=Precedence(tolerance=None),
    tables=(),
)
