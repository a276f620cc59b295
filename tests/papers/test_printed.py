"""The published figures, against the papers and against their own arithmetic."""

import re
from decimal import Decimal

import polars as pl
import pytest

from tests.support import shared
from twmort.papers import NAMES
from twmort.papers.reproduction import PAPERS
from twmort.reference.papers import WORKS

TEXTS = {
    "accidents": "accident-losses",
    "decennial": "national-life-table-method",
    "excess": "excess-mortality",
    "indigenous": "indigenous-life-tables",
    "sdr": "life-expectancy-from-sdr",
}


def printed(paper, part):
    return {each.place: float(each.value) for each in WORKS[paper].parts[part]}


def text_of(paper):
    return shared(f"../papers/{TEXTS[paper]}.txt").read_text(encoding="utf-8")


def test_the_command_the_code_and_the_data_list_the_same_works():
    assert NAMES == tuple(WORKS) == tuple(paper.name for paper in PAPERS)


@pytest.mark.parametrize("paper", NAMES)
def test_titles_and_authors_are_the_papers_own(paper):
    work, text = WORKS[paper], "".join(text_of(paper).split())
    names = re.split(", | and |、", ", ".join(work.authors or ()))
    assert [each for each in (*work.title, *names) if "".join(each.split()) not in text] == []


@pytest.mark.parametrize("paper", sorted(set(NAMES) - {"decennial"}))
def test_every_figure_is_printed_in_its_paper(paper):
    text = text_of(paper).replace(",", "")
    found = {Decimal(each) for each in re.findall(r"[0-9]+(?:\.[0-9]+)?", text)}
    found |= {10_000 * Decimal(each) for each in re.findall(r"([0-9.]+) 萬", text)}
    figures = [each for part in WORKS[paper].parts.values() for each in part]
    assert [each for each in figures if abs(each.value) not in found] == []


def test_the_long_tables_equal_their_other_transcription():
    losses = pl.read_csv(shared("published/accident_losses_1985_2009.csv"))
    by_year = {str(row["year"]): row for row in losses.to_dicts()}
    for (year, measure), value in printed("accidents", "table_3").items():
        assert value == by_year[year][measure]
    for (year,), value in printed("accidents", "table_5").items():
        assert value == by_year[year]["loss_100m_ntd_2009"]

    study = pl.read_csv(shared("published/graduation_study.csv"), infer_schema=False)
    assert printed("indigenous", "table_4") == {
        (scenario, method, reference)[: 2 if reference == "none" else 3]: float(mape)
        for scenario, reference, method, mape in study.rows()
    }
    table = pl.read_csv(shared("published/moi_decennial_2019_2021.csv"))
    assert printed("decennial", "life_expectancy") == {
        (f"e{age}", sex): value for age, sex, value in table["age", "sex", "value"].rows()
    }


def test_the_figures_add_up_as_the_papers_say():
    by_age, totals = printed("accidents", "table_2"), printed("accidents", "table_3")
    for year in map(str, range(1985, 2010)):
        bands = sum(value for place, value in by_age.items() if place[0] == year)
        assert bands == pytest.approx(totals[year, "peyll"], abs=2)
    for measure in ("peyll", "wypll", "peyll_per_1000", "wypll_per_1000"):
        fall = 100 * (1 - totals["2009", measure] / totals["1985", measure])
        assert fall == pytest.approx(printed("accidents", "falls")[measure,], abs=0.02)
    assert sum(printed("sdr", "table_1").values()) == 368
