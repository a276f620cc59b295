"""The commands that make something to hand on: report and export."""

from pathlib import Path

import click

from flows.cli import choices, console
from twmort.errors import UsageError
from twmort.progress import plural

_WARNINGS_SHOWN = 5


@console.command
@click.option(
    "--area",
    metavar="AREA",
    type=choices.AREA,
    help="Write the briefing of this county, township or group: a name or a code.",
)
@click.option(
    "--year", metavar="YEAR", help="Show the figures up to this year (CE or ROC) [the latest]."
)
@click.option(
    "--language",
    "--lang",
    type=click.Choice(["en", "zh"]),
    help="Open the page in this language [the browser's]. It always holds both.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="Write to this file or folder [reports/ in the home].",
)
@console.release_option
def report(
    area: str | None,
    year: str | None,
    language: str | None,
    output: Path | None,
    release_id: str | None,
) -> None:
    """Write the HTML report again, or a place's briefing, and print its path.

    Every release writes its report by itself, and reports/index.html is the current release's.
    """
    from twmort.report.shelf import write_on_request
    from twmort.warehouse.manifest import find_release, load_manifest

    home = console.home()
    name = find_release(home, release_id)
    click.echo(write_on_request(home, name, area, language, output, year))
    if load_manifest(home, name).synthetic:
        console.say(console.SYNTHETIC)


@console.command
@click.argument("table", required=False, type=choices.TABLE)
@click.option(
    "--year",
    metavar="YEAR",
    multiple=True,
    help="Keep this year (CE or ROC), or a range such as 2010-2015.",
)
@click.option(
    "--area",
    metavar="AREA",
    multiple=True,
    type=choices.AREA,
    help="Keep this area or group, by name or code.",
)
@click.option(
    "--within",
    metavar="AREA",
    multiple=True,
    type=choices.AREA,
    help="Keep this area with its parts: a county's townships, or the nation's counties.",
)
@click.option(
    "--sex", metavar="SEX", multiple=True, help="Keep this sex.", **choices.listed(choices.SEX)
)
@click.option(
    "--cause",
    metavar="CAUSE",
    multiple=True,
    help="Keep this cause, by code or name.",
    **choices.listed(choices.CAUSE),
)
@click.option("--where", metavar="COLUMN=VALUE", multiple=True, help="Filter on any other column.")
@click.option(
    "--format",
    "--layout",
    "kind",
    type=click.Choice(["xlsx", "excel", "csv", "parquet", "moi", "hmd"], case_sensitive=False),
    help="Write this format; moi and hmd are layouts for life tables [as the output's name says, else xlsx].",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="Write to this file or folder, or with - to standard output [the working folder].",
)
@click.option(
    "--paths",
    "count",
    metavar="N",
    type=click.IntRange(min=1),
    help="Write this many simulated futures, when the table named is paths [100].",
)
@click.option("--list", "listing", is_flag=True, help="List the tables, and write nothing.")
@console.release_option
def export(
    table: str | None,
    kind: str | None,
    output: Path | None,
    count: int | None,
    listing: bool,
    release_id: str | None,
    **filters: tuple[str, ...],
) -> None:
    """Write a table as Excel, CSV or Parquet, with names beside its codes, and print its path.

    Filters can be repeated. For example:

    twmort export standardised_rate --year 2015 --within 臺東縣 --cause cancer -o cancer.xlsx

    The name paths gives the simulated futures behind the limits of projected_life_table.
    """
    from twmort.questions.release import open_release
    from twmort.questions.tables import Filters, Selection, select
    from twmort.report import export as exports
    from twmort.wording.staleness import stale_warning

    if not (table or listing):
        raise UsageError("name a table, such as life_table; twmort export --list shows them")
    with open_release(console.home(), release_id) as release:
        if listing:
            counts = [(name, Selection(release, name, {}).count()) for name in release.columns]
            click.echo(console.table(["table", "rows"], counts))
            return
        kind = "xlsx" if kind == "excel" else kind
        if table == "paths":
            from twmort.questions.paths import paths

            answer = paths(release, Filters(**filters), count)
            path = exports.export_answer(release, table, answer, output, kind)
            rows, warnings = answer.rows.height, answer.notes
        elif count:
            raise UsageError("--paths goes with twmort export paths")
        else:
            selection = select(release, str(table), Filters(**filters))
            path, rows, warnings = exports.export(selection, kind, output)
            table = selection.table
    console.say(f"Exported {plural(rows, 'row')} of {table}. {release.title.en}.")
    if warning := stale_warning(release.manifest):
        console.say(f"Warning: {warning.en}")
    for each in warnings[:_WARNINGS_SHOWN]:
        console.say(f"Warning: {each}")
    if len(warnings) > _WARNINGS_SHOWN:
        more = plural(len(warnings) - _WARNINGS_SHOWN, "more warning")
        console.say(f"And {more}, which an Excel or Parquet export holds.")
    if release.manifest.synthetic:
        console.say(console.SYNTHETIC)
    if path != exports.STANDARD_OUTPUT:
        click.echo(path)
