"""Others' figures, which ours are compared with or regressed on."""

import polars as pl

from twmort.datasets.dataset import Dataset, Label, Source, Wording
from twmort.datasets.precedence import Precedence, Tolerance, first
from twmort.datasets.tidy import Tidy

_HMD_WORDS = "{measure} at age {age} for {country} in {year}"
_SHARE_WORDS = "{covariate} for {area_code} in {year}"
# Rates and probabilities are printed to five decimals.
_LAST_DECIMAL = 1e-5

HMD = Dataset(
    "hmd",
    Label("Human Mortality Database", "人類死亡率資料庫"),
    keys=("country", "measure", "year", "sex", "age", "age_width"),
    values=("value",),
    scope=("country", "measure"),
    about=(
        "`measure` is `death_rate`, `deaths`, `exposure` or `life_expectancy`. A life table's rates "
        "are smoothed from age 80, so they only stand in for the observed ones, and are not compared there."
    ),
    may_be_blank=("value",),
    every=None,
    sources=dict.fromkeys(
        ("hmd", "hmd_life_table_female", "hmd_life_table_male", "hmd_life_table_both"), Source()
    ),
    tidy=None,
    precedence=Precedence(
        (first("hmd"),),
        unit=("country", "measure", "year", "sex", "age"),
        offered=lambda rows: rows.drop_nulls("value"),
        # Files downloaded at different times differ by the revisions in between.
        tolerance=Tolerance(share=0.005, amount=_LAST_DECIMAL, where=pl.col("age") < 80),
    ),
    wording=Wording(row=_HMD_WORDS, scope="{measure} for {country}", unit=_HMD_WORDS),
)
COVARIATES = Dataset(
    "covariates",
    Label("Covariates", "共變數"),
    keys=("year", "area_code", "covariate"),
    values=("share",),
    scope=("year", "area_code", "covariate"),
    about="Shares of an area's residents, such as `masters_degree` and `indigenous`, for the regressions.",
    types={"covariate": pl.String},
    every=None,
    tidy=Tidy(reader="counts", telltales=(("covariate", "share"),)),
    wording=Wording(row=_SHARE_WORDS, scope=_SHARE_WORDS, value=_SHARE_WORDS),
)
