"""The counties' population and deaths by sex and age, with one sheet per period."""

from functools import partial

import numpy as np
import polars as pl

from twmort.datasets.counts import DEATHS, POPULATION
from twmort.datasets.dataset import Dataset
from twmort.errors import ReadError
from twmort.reference.areas import NATION, merged_part
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout, NotOurs
from twmort.sources.moi.age_tables import basis, is_age_table, read_age_table
from twmort.sources.moi.labels import unmarked
from twmort.sources.moi.register_tables import (
    SUBTOTAL_LABELS,
    TOTAL_LABELS,
    county,
    leave_townships,
    period,
)
from twmort.sources.totals import worst_total


def _read(dataset: Dataset, sheet: Sheet) -> list[Extract]:
    year, month = period(sheet)
    if month is not None and "month" not in dataset.keys:
        raise NotOurs(
            "the counties' deaths by age in one month",
            "deaths by age are read for whole years only",
        )
    table = read_age_table(sheet)
    # The label stands on any of a block's rows, or on each.
    labelled = [
        ("".join(dict.fromkeys(map(unmarked, block.labels))), block) for block in table.blocks
    ]
    leave_townships([label for label, _ in labelled])
    national = next((block for label, block in labelled if label in TOTAL_LABELS), None)
    counties = [pair for pair in labelled if pair[0] not in TOTAL_LABELS + SUBTOTAL_LABELS]
    if national is None or not counties:
        raise ReadError("the table has no 總計 rows, or no counties", table.blocks[0].lines[0])
    labels, blocks = zip(*counties, strict=True)
    codes = [county(label) for label in labels]

    totals = [
        t for b, code in zip(blocks, codes, strict=True) for t in table.own_totals(b, year, code)
    ]
    what = [f"the counties at age {age}" for age, _ in table.ages]
    for sex in (1, 2):
        parts = np.stack([block.counts[sex] for block in blocks])
        totals.append(
            worst_total(national.lines[sex], year, NATION, what, national.counts[sex], parts)
        )

    rows = table.rows(blocks, dataset.values[0])
    rows = rows.with_columns(
        year=year,
        month=month or 12,
        area_code=pl.Series(codes).gather(rows["block"]),
        part=pl.Series([merged_part(label) for label in labels]).gather(rows["block"]),
        source=pl.lit(f"moi_county_{dataset.name}{'_single' if table.single_ages else ''}"),
        basis=pl.lit(basis(sheet)),
    )
    return [Extract(dataset, rows, totals)]


LAYOUTS = [
    Layout(
        "moi_county_population",
        partial(is_age_table, "區域別", "(臺灣地區)?各縣市人口數"),
        partial(_read, POPULATION),
        r"m0s7-([0-9]+)\.",
    ),
    Layout(
        "moi_county_deaths",
        partial(is_age_table, "區域別", "(臺灣地區)?各縣市人口死亡數"),
        partial(_read, DEATHS),
    ),
]
