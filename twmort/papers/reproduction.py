"""The papers on one release, and their comparisons as one table."""

import polars as pl

from twmort.papers.accidents import Accidents
from twmort.papers.comparison import DOT, Paper, tally
from twmort.papers.decennial import Decennial
from twmort.papers.evidence import Evidence
from twmort.papers.excess import Excess
from twmort.papers.indigenous import Indigenous
from twmort.papers.sdr import Sdr
from twmort.questions.asking import Answer
from twmort.questions.release import Release
from twmort.wording.text import SENTENCES, join

PAPERS: tuple[type[Paper], ...] = (Accidents, Decennial, Excess, Indigenous, Sdr)

_COLUMNS = {
    "paper": pl.String,
    "item": pl.String,
    "published": pl.Float64,
    "ours": pl.Float64,
    "note": pl.String,
    "gap": pl.Float64,
    "gap_percent": pl.Float64,
    "key": pl.String,
}


def reproduce(release: Release, name: str | None = None) -> list[Paper]:
    """The paper of that short name, or all five. Each computes its figures when first asked."""
    evidence = Evidence(release)
    return [paper(evidence) for paper in PAPERS if name in (None, paper.name)]


def as_answer(papers: list[Paper]) -> Answer:
    rows = [
        (
            paper.name,
            join([compared.part.title, pair.label], DOT).en,
            pair.published,
            pair.ours,
            join(pair.notes, SENTENCES).en or None,
            pair.gap,
            pair.gap_percent,
            "/".join((name, *pair.printed.place)),
        )
        for paper in papers
        for name, compared in paper.compared.items()
        for pair in compared.pairs
    ]
    counted = tally([pair for paper in papers for pair in paper.pairs])
    about = f"Published figures beside ours: {counted.en}. The gap is ours less the published."
    return Answer(pl.DataFrame(rows, _COLUMNS, orient="row"), about, [])
