"""The reference data as core tables."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import zip_longest

import polars as pl

from twmort.reference.areas import AREAS, Area
from twmort.reference.cancer_sites import SITE_ROWS
from twmort.reference.causes import CAUSE_ROWS, CODE_LISTS, series_breaks
from twmort.reference.classifications import CHAPTER_ROWS
from twmort.reference.standards import STANDARDS
from twmort.settings import Settings
from twmort.warehouse.tables import tables


def reference_tables(settings: Settings) -> dict[str, pl.DataFrame]:
    groups = settings.all_groups
    areas = [*AREAS.values(), *(Area(name, "group", name) for name in groups)]
    weights = [
        (name, age, after and after - age, weight)
        for name, standard in STANDARDS.items()
        for age, after, weight in zip_longest(standard.ages, standard.ages[1:], standard.weights)
    ]
    members = [(name, code) for name, codes in groups.items() for code in codes]
    codes = [(first, *pair) for first, each in CODE_LISTS.items() for pair in sorted(each.items())]
    return {
        "core.areas": pl.DataFrame([asdict(area) for area in areas], infer_schema_length=None),
        "core.area_groups": pl.DataFrame(members, ["group_name", "area_code"], orient="row"),
        "core.causes": _causes(),
        "core.cancer_sites": _as_table("core.cancer_sites", SITE_ROWS),
        "core.chapters": _as_table("core.chapters", CHAPTER_ROWS),
        "core.cause_codes": pl.DataFrame(codes, ["first_year", "code", "cause"], orient="row"),
        "core.cause_breaks": pl.DataFrame(
            series_breaks(), ["year", "cause", "reason"], orient="row"
        ),
        "core.standard_populations": pl.DataFrame(
            weights, ["standard", "age", "age_width", "weight"], orient="row"
        ),
    }


def _causes() -> pl.DataFrame:
    """With the codes of those lists that the table has a column for."""
    codes = {
        f"code_{first}": pl.col("cause").replace_strict([*each.values()], [*each], default=None)
        for first, each in CODE_LISTS.items()
    }
    return _as_table("core.causes", CAUSE_ROWS, **codes)


def _as_table(name: str, rows: Sequence[dict[str, str]], **more: pl.Expr) -> pl.DataFrame:
    frame = pl.DataFrame(rows).select(pl.all().replace("", None)).with_columns(**more)
    return frame.select(column.name for column in tables()[name].columns)
