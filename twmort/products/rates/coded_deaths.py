"""Deaths by ICD code, counted in classes of codes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from twmort.products.counts import Counts, from_rows
from twmort.products.rates.death_rates import AGES
from twmort.reference.causes import ALL
from twmort.reference.icd import Classification, places_of, reach_over

SHORT_CODES = "short_codes_left_out"
Ranges = Callable[[int], Mapping[str, list[range]]]


def coded_deaths(rows: pl.DataFrame, names: Sequence[str], ranges: Ranges) -> Counts:
    """Of one year of core.deaths_by_icd. `ranges` gives each class's, by revision. They may overlap.

    A class is NaN where it is not known: the revision lacks it, or an extract does not reach over it.
    """
    members, known, short = [], [], set()
    whole = set(rows.filter(icd=ALL)["area_code"])
    for (source,), own in rows.partition_by("chosen_source", as_dict=True).items():
        for (revision,), coded in (
            own.drop_nulls("revision").partition_by("revision", as_dict=True).items()
        ):
            codes = {code: places_of(code) for code in coded["icd"].unique()}
            for name in (name for name in names if ranges(revision)[name]):
                spans = ranges(revision)[name]
                one = Classification.of({name: spans}, revision)
                classes = {code: one.classes(places) for code, places in codes.items()}
                members += [(source, code, name) for code in codes if classes[code] == {name}]
                unclear = coded.filter(
                    pl.col("icd").is_in([c for c in codes if len(classes[c]) > 1])
                )
                short |= set(unclear.filter(pl.col("deaths") > 0)["area_code"])
                areas = set(own["area_code"])
                known += [
                    (a, name)
                    for a in (areas if reach_over(codes.values(), spans) else areas & whole)
                ]
    schema = dict.fromkeys(("chosen_source", "icd", "cause"), pl.String)
    classed = rows.join(
        pl.DataFrame(members, schema, orient="row"), ["chosen_source", "icd"], maintain_order="left"
    )
    # Every row keeps its area and its age group in the counts, whatever its class.
    every = rows.with_columns(cause=pl.lit(ALL))
    deaths = from_rows(pl.concat([classed, every]), "deaths", AGES, [*names, ALL])
    is_known = np.zeros((len(deaths.areas), len(names), 1, 1), bool)
    for area, name in known:
        is_known[deaths.index[area], names.index(name)] = True
    notes = [
        each | {SHORT_CODES} if area in short else each
        for area, each in zip(deaths.areas, deaths.notes, strict=True)
    ]
    return replace(deaths, values=np.where(is_known, deaths.values[:, :-1], np.nan), notes=notes)
