"""The nation's year-end population and deaths by sex and age, with all years on one sheet."""

from functools import partial

import polars as pl

from twmort.datasets.counts import DEATHS, POPULATION
from twmort.datasets.dataset import Dataset
from twmort.reference.areas import NATION
from twmort.sources.formats.sheets import Sheet
from twmort.sources.layout import Extract, Layout
from twmort.sources.moi.age_tables import basis, is_age_table, read_age_table
from twmort.sources.moi.labels import row_year


def _read(dataset: Dataset, sheet: Sheet) -> list[Extract]:
    table = read_age_table(sheet)
    frames, totals = [], []
    for block in table.blocks:
        year = row_year(block.labels, block.lines[1])
        frames.append(table.rows([block], dataset.values[0]).with_columns(year=year))
        totals += table.own_totals(block, year, NATION)
    source = f"moi_national_{dataset.name}_{'single' if table.single_ages else 'grouped'}"
    rows = pl.concat(frames).with_columns(
        month=12, area_code=pl.lit(NATION), source=pl.lit(source), basis=pl.lit(basis(sheet))
    )
    return [Extract(dataset, rows, totals)]


LAYOUTS = [
    Layout(
        "moi_national_population",
        partial(is_age_table, "年別", "年底人口數"),
        partial(_read, POPULATION),
    ),
    Layout("moi_national_deaths", partial(is_age_table, "年別", "死亡數"), partial(_read, DEATHS)),
]
