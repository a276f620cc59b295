"""Whether an area differs from the nation by more than chance, at the 95% level."""

import math
from dataclasses import dataclass
from statistics import fmean

from twmort.questions.release import Release, Row
from twmort.reference.areas import NATION, TOWNSHIPS
from twmort.report.blocks import Badge
from twmort.wording.text import Text

HIGHER, LOWER = (
    Text("Higher than Taiwan", "顯著高於全國"),
    Text("Lower than Taiwan", "顯著低於全國"),
)
NO_DIFFERENCE = Text("Within chance", "無顯著差異")


@dataclass(frozen=True)
class Gap:
    """An area's life expectancy less the nation's, and the half-width of that gap's interval."""

    nation: float
    years: float
    margin: float

    @property
    def sign(self) -> int:
        return (self.years > self.margin) - (self.years < -self.margin)


class Nation:
    """The nation's life expectancy at birth, to set areas against."""

    def __init__(self, release: Release) -> None:
        rows = release.rows("mart.life_expectancy", area_code=NATION, age=0)
        self._rows = {(row["method"], row["sex"], row["year"]): row for row in rows}

    def gap(self, row: Row) -> Gap | None:
        """By a like method and over the same years: a county pools three, and one may be a pandemic's.

        The small-area estimator draws on earlier years too, but its figure is for the last, and its
        table is built as the unsmoothed one is.
        """
        of_the_year = row["method"] in ("small_area", "county_standard")
        like = "annual" if row["method"] == "borrowed" else row["method"]
        method = "chiang" if row["area_code"] in TOWNSHIPS else like
        first = row["year"] if of_the_year else row["first_year"]
        years = [self._rows.get((method, row["sex"], y)) for y in range(first, row["year"] + 1)]
        same = [each for each in years if each]
        if len(same) < len(years):
            return None
        nation = fmean(each["life_expectancy"] for each in same)
        theirs = math.hypot(*(each["upper"] - each["lower"] for each in same)) / len(same)
        margin = math.hypot(row["upper"] - row["lower"], theirs) / 2
        return Gap(nation, row["life_expectancy"] - nation, margin)


def ratio_sign(row: Row) -> int | None:
    """1 or -1 if the SMR's interval lies above or below 1."""
    return None if row["smr"] is None else (row["smr_lower"] > 1) - (row["smr_upper"] < 1)


def verdict(sign: int | None, higher_is_better: bool) -> Badge | str:
    if not sign:
        return "–" if sign is None else Badge(NO_DIFFERENCE)
    return Badge(HIGHER if sign > 0 else LOWER, "good" if (sign > 0) == higher_is_better else "bad")
