"""Deaths by cause: by the ministry's short list, by cancer site, and by ICD code."""

import polars as pl

from twmort.datasets.belief import Belief
from twmort.datasets.dataset import CauseList, Dataset, Label, Source
from twmort.datasets.precedence import FOR_COUNTS, WHOLE_COUNTRY, Precedence, last
from twmort.datasets.tidy import Tidy
from twmort.reference.cancer_sites import SEX_OF_SITE, SITES, find_site
from twmort.reference.causes import OTHER

_KEYS = ("year", "area_code", "sex", "age", "age_width", "cause")
_SCOPE = ("year", "area_code", "listing")
_BY_TOWNSHIP = Source(days_due=240, is_nationwide=True)
_PLACE = FOR_COUNTS.index(WHOLE_COUNTRY) + 1
# That file has only the nation, which should stay the sum of its counties where they are given.
_NATIONAL_FILE_LAST = Precedence((*FOR_COUNTS[:_PLACE], last("mohw_icd"), *FOR_COUNTS[_PLACE:]))


def with_listing(rows: pl.DataFrame) -> pl.DataFrame:
    is_full = (pl.col("cause") == OTHER).any().over("source", "year")
    return rows.with_columns(listing=pl.when(is_full).then(pl.lit("")).otherwise("cause"))


DEATHS_BY_ICD = Dataset(
    "deaths_by_icd",
    Label("Deaths by ICD code", "ICD 死因統計"),
    keys=_KEYS,
    values=("deaths",),
    scope=_SCOPE,
    about=(
        "A `listing` is a table of all deaths, or in an extract one cause's codes or a chapter's others. "
        "The same file gives deaths by cause, cancer deaths and infant deaths."
    ),
    by_area=True,
    basis="occurrence",
    omits_empty=True,
    causes=CauseList(),
    # They are judged as deaths by cause, where a disaster can be told from a fault.
    belief=Belief(is_judged=False),
    sources={"mohw_icd": Source(days_due=240)},
    tidy=Tidy(reader="own", telltales=(("icd",),), names={"cause": "icd"}),
    precedence=_NATIONAL_FILE_LAST,
)
DEATHS_BY_CAUSE = Dataset(
    "deaths_by_cause",
    Label("Deaths by cause", "死因統計"),
    keys=_KEYS,
    values=("deaths",),
    scope=_SCOPE,
    about="A `listing` is a full list of causes, or one cause given without the cause `other`.",
    by_area=True,
    basis="occurrence",
    omits_empty=True,
    sources={"mohw_causes": _BY_TOWNSHIP, "mohw_icd": Source(days_due=240)},
    tidy=Tidy(telltales=(("cause", "deaths"),), finish=with_listing),
    precedence=_NATIONAL_FILE_LAST,
    tables=("deaths_by_cause", "deaths", "neonatal_deaths"),
)
CANCER_DEATHS = Dataset(
    "cancer_deaths",
    Label("Cancer deaths by site", "癌症死因統計"),
    keys=_KEYS,
    values=("deaths",),
    scope=_SCOPE,
    about="A `listing` is the full list of sites, or one site given without the site `other`.",
    by_area=True,
    basis="occurrence",
    omits_empty=True,
    causes=CauseList(SITES, find_site, are_all_deaths=False),
    belief=Belief({"deaths": "cancer deaths"}),
    sources={"mohw_cancer": _BY_TOWNSHIP, "mohw_icd": Source(days_due=240)},
    tidy=Tidy(
        telltales=(("site", "deaths"),),
        names={"cause": "site"},
        aliases={"癌症部位": "site", "cancer_site": "site"},
        finish=with_listing,
    ),
    precedence=_NATIONAL_FILE_LAST,
    derived={
        "in_other_sex": pl.col("deaths")
        * (pl.col("sex") != "unknown")
        * (pl.col("cause").replace_strict(SEX_OF_SITE, default=pl.col("sex")) != pl.col("sex"))
    },
)
