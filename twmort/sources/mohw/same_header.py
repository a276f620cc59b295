"""Telling apart the health ministry's datasets that have one header."""

import re

import polars as pl

from twmort.reference.cancer_sites import FIRST_SITE_YEAR, SITE_CODES
from twmort.reference.causes import OTHER, cause_codes
from twmort.sources.layout import NotOurs

# In fewer deaths, the mix of codes says little.
ENOUGH_DEATHS = 500
# Sites of one sex have a tenth of cancer deaths, and causes of one sex a thousandth of all deaths.
_SHARE_IN_ONE_SEX = (0.03, 0.5)
_FEWEST_IN_A_CODE = 10
EARLY_SITES = (
    f"the health ministry's cancer sites from before {FIRST_SITE_YEAR}",
    "the list of sites that they use is not known; deaths by ICD-9 code give those years' sites",
)


def is_named_for_cancer(name: str) -> bool:
    return bool(re.search("cancer|癌", name.lower()))


def has_sites(rows: pl.DataFrame, year: int, name: str) -> bool:
    """Whether the `code`, `sex` and `deaths` of a year are by cancer site, and not by cause.

    The file's name counts only where the codes allow both.
    """
    codes = rows.group_by("code").agg(
        pl.col("deaths").sum(),
        sexes=pl.col("sex").filter(pl.col("sex").is_in(["male", "female"])).unique(),
    )
    is_listed = year >= FIRST_SITE_YEAR
    other = next(code for code, cause in cause_codes(year).items() if cause == OTHER)
    if is_listed and other in codes["code"]:
        return False
    deaths = float(codes["deaths"].sum())
    in_one = codes.filter(pl.col("sexes").list.len() == 1, pl.col("deaths") >= _FEWEST_IN_A_CODE)
    least, most = (deaths * share for share in _SHARE_IN_ONE_SEX)
    by_content = (
        in_one["sexes"].list.first().n_unique() == 2 and least <= in_one["deaths"].sum() <= most
    )
    if not is_listed:
        return is_named_for_cancer(name) or (by_content and deaths >= ENOUGH_DEATHS)
    beyond = codes.filter(pl.col("code") > max(SITE_CODES))["deaths"].sum()
    # A stray code is for the checks to report.
    return beyond <= deaths / 100 and (by_content or is_named_for_cancer(name))


def leave_out_county_list(areas: pl.Series) -> None:
    if (areas < 100).all():
        raise NotOurs(
            "the health ministry's detailed list of causes by county",
            "its areas are 2-digit counties, and the code book for its causes is not known; "
            "the file by township, or deaths by ICD code, give the causes",
        )
