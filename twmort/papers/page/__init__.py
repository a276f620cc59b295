"""The comparison as a page: each paper's main figures redrawn, and then its tables."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from twmort.papers.comparison import Compared, Missing, Paper, tally
from twmort.papers.page import accidents, decennial, excess, indigenous, sdr
from twmort.papers.page.drawing import OURS, PUBLISHED, Drawing
from twmort.questions.release import Release
from twmort.report.blocks import Block, Listing, Note, Page, Section, Table
from twmort.report.page import render
from twmort.warehouse.disk import replacing
from twmort.wording.choices import output_file
from twmort.wording.text import SENTENCES, Text, join

_DRAWINGS: dict[str, Callable[[Any], list[Drawing]]] = {
    "accidents": accidents.drawings,
    "decennial": decennial.drawings,
    "excess": excess.drawings,
    "indigenous": indigenous.drawings,
    "sdr": sdr.drawings,
}
# A longer table starts folded.
_MOST_ROWS_OPEN = 12


def write_page(release: Release, papers: list[Paper], output: Path) -> Path:
    page = Page(
        Text("The source papers, reproduced", "原始文獻重現報告"),
        release.title,
        [_summary(papers), *map(_section, papers)],
    )
    path = output_file(output, "papers.html")
    with replacing(path) as aside:
        aside.write_bytes(render(page, release))
    return path


def _summary(papers: list[Paper]) -> Section:
    title = Text("Summary", "總覽")
    header = [
        Text("Subject", "主題"),
        Text("Work", "文獻"),
        Text("Figures published", "發表的數字"),
        Text("Compared", "已比較"),
    ]
    rows: list[list[Text | str]] = [
        [
            paper.subject,
            Text(*paper.work.title),
            str(len(paper.pairs)),
            str(sum(pair.ours is not None for pair in paper.pairs)),
        ]
        for paper in papers
    ]
    about = Text(
        "Each published figure stands beside ours, which is computed from this release by the "
        "paper's own method and period. The gap is ours less the published. Where we have no "
        "figure, a note names the missing input.",
        "各項發表值與本程式的結果並列；後者以本版資料，依原文的方法與期間計算。"
        "差距為本程式減發表值。無法計算者，於附註列出所缺的資料。",
    )
    return Section("summary", title, [Listing(title, Table(header, rows, "llrr"), about)])


def _section(paper: Paper) -> Section:
    work = paper.work
    lead = (
        Text("{title}, by {authors}.", "{authors}，〈{title}〉。")
        if work.authors
        else Text("{title}.", "〈{title}〉。")
    )
    blocks = [*map(_drawn, _DRAWINGS[paper.name](paper)), *map(_listing, paper.compared.values())]
    named = lead.fill(title=Text(*work.title), authors=work.authors and Text(*work.authors))
    return Section(paper.name, paper.subject, blocks, named)


def _drawn(drawing: Drawing) -> Block:
    try:
        return drawing.figure()
    except Missing as missing:
        return Note(drawing.title, missing.why, tone="absent", half=drawing.half)


def _listing(compared: Compared) -> Listing:
    """A note that holds for all of our figures is said once, above the table."""
    pairs, shared = compared.pairs, compared.shared_notes
    notes = [join((n for n in pair.notes if n not in shared), SENTENCES) for pair in pairs]
    noted = any(note.en for note in notes)
    table = Table(
        [
            Text("Item", "項目"),
            PUBLISHED,
            OURS,
            Text("Gap", "差距"),
            *[Text("Note", "附註")][:noted],
        ],
        [
            [pair.label, *(each or "–" for each in pair.shown()), *[note][:noted]]
            for pair, note in zip(pairs, notes, strict=True)
        ],
        "lrrrw",
    )
    title = Text("{title} – {tally}", "{title}｜{tally}").fill(
        title=compared.part.title, tally=tally(pairs)
    )
    folded = len(pairs) > _MOST_ROWS_OPEN or all(pair.ours is None for pair in pairs)
    return Listing(title, table, compared.about, folded)
