"""The command that sets the source papers' figures beside ours."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from flows.cli import console
from twmort.errors import UsageError
from twmort.papers import NAMES

if TYPE_CHECKING:
    from twmort.papers.comparison import Paper

_ROW_FILES = (".csv", ".xlsx", ".parquet")
_STANDARD_OUTPUT = Path("-")


@console.command
@click.argument("paper", required=False, metavar="[PAPER]", type=click.Choice(NAMES, False))
@click.option("--csv", "as_csv", is_flag=True, help="Print every row and column as CSV.")
@console.json_option
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="Write a page to this .html file or folder, or the rows to this .xlsx, .csv or .parquet file.",
)
@console.release_option
def reproduce(
    paper: str | None, as_csv: bool, as_json: bool, output: Path | None, release_id: str | None
) -> None:
    """Print the source papers' published figures beside ours.

    Ours are computed from the release, by each paper's own method and period. Where we have none, a
    note names the missing input. PAPER is accidents, decennial, excess, indigenous or sdr, and by
    default all five are shown. For example:

    twmort reproduce accidents -o accidents.html
    """
    if as_csv and as_json:
        raise UsageError("give --csv or --json, not both")
    page = output and _page_file(output)

    from twmort.papers import reproduction
    from twmort.papers.page import write_page
    from twmort.questions.release import open_release
    from twmort.report.export import export_answer

    with open_release(console.home(), release_id) as release:
        papers = reproduction.reproduce(release, paper)
        answer = reproduction.as_answer(papers)
        path = None
        if page:
            path = write_page(release, papers, page)
        elif output:
            path = export_answer(release, "papers", answer, output)
    rows = release.labelled(answer.rows)
    if as_csv:
        sys.stdout.write(rows.write_csv())
    elif as_json:
        console.result(rows.to_dicts(), True, [])
    elif not path:
        console.result(None, False, [_listing(each) for each in papers], release.manifest.synthetic)
    for message in (answer.about, *release.warnings):
        console.say(message)
    if path and path != _STANDARD_OUTPUT:
        console.say(f"Wrote {path}") if as_csv or as_json else click.echo(path)


def _page_file(output: Path) -> Path | None:
    """None if the output is for the rows. A name without a suffix is a folder, even a new one."""
    suffix = "" if output.is_dir() else output.suffix.lower()
    if output == _STANDARD_OUTPUT or suffix in _ROW_FILES:
        return None
    if suffix == ".html":
        return output
    if suffix or output.is_file():
        raise UsageError(f"{output} should be a folder, or end in .html, {', '.join(_ROW_FILES)}")
    return output / "papers.html"


def _listing(paper: "Paper") -> str:
    """Many rows share a note, so the rows have numbers and the notes follow each table."""
    from twmort.papers.comparison import tally

    lines = [f"{paper.name}: {paper.subject.en} ({tally(paper.pairs).en})", ""]
    for compared in paper.compared.values():
        notes = list(dict.fromkeys(note for pair in compared.pairs for note in pair.notes))
        figures = [["published", "ours", "gap"], *(pair.shown() for pair in compared.pairs)]
        width = max(len(each) for row in figures for each in row)
        header, *body = ([each.rjust(width) for each in row] for row in figures)
        rows = [
            [
                pair.label.en,
                *shown,
                ",".join(map(str, sorted(notes.index(n) + 1 for n in pair.notes))),
            ]
            for pair, shown in zip(compared.pairs, body, strict=True)
        ]
        lines += [compared.part.title.en, console.table(["item", *header, "note"], rows, "  ")]
        lines += [*(f"  {number}. {note.en}" for number, note in enumerate(notes, 1)), ""]
    return "\n".join(lines)
