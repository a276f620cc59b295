"""Questions that need deaths by ICD code."""

import polars as pl
import pytest

from tests.questions.made_up import AGES, cells, counted, with_wholes
from twmort.errors import UsageError
from twmort.questions.rates import rates
from twmort.questions.yearbook import Yearbook
from twmort.report.yearbook.sheets import Page
from twmort.report.yearbook.tables import TABLES

CELLS = 2 * AGES.size
# Each code's cause, and its deaths in every sex and age group.
CODES = {
    "I64": ("stroke", 7),
    "I80": ("other", 1),
    "V43.5": ("accidents", 3),
    "V95.0": ("accidents", 1),
    "W19": ("accidents", 2),
    "W79": ("accidents", 4),
    "X70": ("suicide", 5),
}


@pytest.fixture(scope="module")
def release():
    rows = cells(year=[2010], area_code=["63000"], icd=CODES).with_columns(
        cause=pl.col("icd").replace({code: cause for code, (cause, _) in CODES.items()}),
        deaths=pl.col("icd").replace_strict({code: count for code, (_, count) in CODES.items()}),
    )
    coded = rows.drop("cause").with_columns(revision=10)
    totals = coded.with_columns(icd=pl.lit("all"), revision=pl.lit(None, pl.Int32))
    return counted(
        rows.drop("icd"),
        cells(year=[2010], area_code=["63000"]).with_columns(exposure=1000),
        core_deaths_by_icd=with_wholes(pl.concat([coded, totals]), "deaths"),
        settings={"cause_groups": {"some": ["I60-I61", "W00-W19"]}},
    )


def test_chapters_are_ranked_among_themselves_and_pool_with_causes(release):
    chapters = rates(release, {"by": "chapter"}).rows
    assert chapters["cause", "deaths", "rank"].rows() == [
        ("external", 15 * CELLS, 1),
        ("circulatory", 8 * CELLS, 2),
    ]
    pooled = rates(release, {"cause": "circulatory,stroke,suicide"}).rows
    assert pooled["cause", "deaths"].row(0) == ("circulatory+suicide", 13 * CELLS)
    assert pooled["share"].item() == pytest.approx(13 / 23)
    with pytest.raises(UsageError, match="share some deaths"):
        rates(release, {"cause": "some,stroke"})


def test_the_yearbook_has_the_kinds_of_accident(release):
    page = Page(11, "", "")
    TABLES[10][1](Yearbook(release, None, None), page)
    (row,) = page.rows
    # All, transport, motor vehicles, poisoning, falls, fire, drowning, the others, and suicide.
    assert [count / CELLS for count in row[1::2]] == [10, 4, 3, 0, 2, 0, 0, 4, 5]
    assert row[2] == pytest.approx(1000) and page.lack is None
