"""The outlines of counties and townships."""

import polars as pl

from twmort.datasets.dataset import Dataset, Label, Source
from twmort.datasets.precedence import Precedence, first
from twmort.datasets.tidy import Tidy

BOUNDARIES = Dataset(
    "boundaries",
    Label("Boundaries", "行政區界線"),
    keys=("area_code",),
    values=("boundary",),
    scope=("area_code",),
    about=(
        "A file with any township is a `township_map`. Its counties' lines meet its townships', "
        "and are coarser than a `county_map`'s, so the two are not compared."
    ),
    types={"boundary": pl.String},
    every=None,
    sources={"township_map": Source(), "county_map": Source()},
    tidy=Tidy(reader="own"),
    precedence=Precedence((first("township_map"),), tolerance=None),
)
