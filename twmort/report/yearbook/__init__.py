"""The health ministry's summary tables for any year and area, as a workbook in Chinese."""

from pathlib import Path

from twmort.errors import UsageError
from twmort.questions.release import Release
from twmort.questions.yearbook import Yearbook, roc
from twmort.report.export.about import notes_on, release_part
from twmort.report.export.workbooks import workbook
from twmort.report.yearbook.sheets import Page, write_contents, write_page
from twmort.report.yearbook.tables import TABLES
from twmort.warehouse.disk import replacing
from twmort.warehouse.manifest import DRAFT
from twmort.wording.choices import output_file
from twmort.wording.text import Text


def write_yearbook(
    release: Release, year: str | None, area: str | None, output: Path | None
) -> tuple[Path, list[str]]:
    """Where it is, and which tables lack their data."""
    if output and not output.is_dir() and output.suffix.lower() != ".xlsx":
        raise UsageError(f"the name {output} should end in .xlsx")
    book = Yearbook(release, year, area)
    heading = f"{book.place.words.zh} {roc(book.year)}"
    pages = []
    for number, (title, fill) in enumerate(TABLES, 1):
        # The name keeps the readers from taking it for the ministry's own workbook.
        pages.append(Page(number, title, f"{heading}（twmort 編製）"))
        fill(book, pages[-1])
    if not any(page.rows for page in pages):
        raise book.refusal()
    code = "".join(c if c.isalnum() else "_" for c in book.place.name)
    path = output_file(
        output, f"{'draft_' * (release.name == DRAFT)}yearbook_{book.year}_{code}.xlsx"
    )
    standing = [release.title, *notes_on(release, [])]
    about = [release_part(release), (Text("Notes", "附註"), [["", note] for note in standing[1:]])]
    with replacing(path) as aside, workbook(aside, about, streamed=False) as sheets:
        write_contents(sheets, heading, pages, standing)
        for page in pages:
            write_page(sheets, page, standing)
    lacking: dict[str, list[str]] = {}
    for page in pages:
        if page.lack:
            lacking.setdefault(page.lack.en, []).append(str(page.number))
    return path, [f"Table {', '.join(numbers)}: {why}" for why, numbers in lacking.items()]
