"""Deaths by ICD code, counted in classes of codes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from twmort.methods.arrays import Ints
from twmort.products.counts import Counts, from_rows
from twmort.products.frames import with_note
from twmort.products.rates.death_rates import AGES
from twmort.reference.causes import ALL
from twmort.reference.classifications import chapters
from twmort.reference.icd import Classification, places_of, reach_over

Ranges = Callable[[int], Mapping[str, list[range]]]
_AREA, _ICD = pl.col("area_code"), pl.col("icd")


class CodedDeaths(NamedTuple):
    """`unclear` has the classes that some deaths' codes are too short to be counted in or out of."""

    counts: Counts
    unclear: Sequence[str] = ()

    def labelled(self, rates: pl.DataFrame) -> pl.DataFrame:
        return rates.with_columns(
            with_note("short_codes_left_out", pl.col("cause").is_in(self.unclear))
        )


def coded_deaths(
    rows: pl.DataFrame, names: Sequence[str], ranges: Ranges, ages: Ints = AGES
) -> CodedDeaths:
    """Of one year of core.deaths_by_icd. `ranges` gives each class's by revision, and they may overlap.

    A class is NaN where it is not known: the revision lacks it, or an extract does not cover it.
    """
    members, known, unclear = [], [], []
    # An area without deaths has no code to tell its revision by.
    revision = pl.col("revision").max()
    rows = rows.with_columns(pl.coalesce(revision.over(_AREA), revision))
    for (number,), own in (
        rows.drop_nulls("revision").partition_by("revision", as_dict=True).items()
    ):
        whole = set(own.filter(icd=ALL)["area_code"])
        codes = {code: places_of(code) for code in own.filter(_ICD != ALL)["icd"].unique()}
        extracts = _Extracts(own.filter(~_AREA.is_in(whole)), codes, number)
        for name in (name for name in names if ranges(number)[name]):
            one = Classification.of({name: ranges(number)[name]}, number)
            classes = {code: one.classes(places) for code, places in codes.items()}
            members += [(code, name) for code in codes if classes[code] == {name}]
            unclear += [name] * any(len(each) > 1 for each in classes.values())
            known += [(area, name) for area in whole | extracts.covering(one)]
    listed = pl.DataFrame(members, {"icd": pl.String, "cause": pl.String}, orient="row")
    # Every row keeps its area and its age group in the counts, whatever its class.
    parts = [rows.join(listed, "icd", maintain_order="left"), rows.with_columns(cause=pl.lit(ALL))]
    deaths = from_rows(pl.concat(parts), "deaths", ages, [*names, ALL])
    is_known = np.zeros((len(deaths.areas), len(names), 1, 1), bool)
    for area, name in known:
        is_known[deaths.index[area], names.index(name)] = True
    return CodedDeaths(
        replace(deaths, values=np.where(is_known, deaths.values[:, :-1], np.nan)), unclear
    )


class _Extracts:
    """The rows of areas that have only some chapters."""

    def __init__(self, rows: pl.DataFrame, codes: Mapping[str, range], revision: int) -> None:
        self._chapter = chapters(revision).owners
        self._areas: dict[str, set[str]] = {}
        self._codes = {codes[code] for code in rows["icd"].unique()}
        for area, code in rows["area_code", "icd"].unique().rows():
            self._areas.setdefault(self._chapter[codes[code].start], set()).add(area)

    def covering(self, one: Classification) -> set[str]:
        """The areas that have every chapter of the class, in codes that reach over its part there."""
        parts: dict[str, list[range]] = {}
        for place in one.owners:
            parts.setdefault(self._chapter[place], []).append(range(place, place + 1))
        if not all(reach_over(self._codes, spans) for spans in parts.values()):
            return set()
        return set.intersection(*(self._areas[chapter] for chapter in parts))
