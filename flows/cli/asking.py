"""The commands that answer questions: rates, compare, trend and yearbook."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flows.cli import choices, console
from twmort.errors import UsageError

if TYPE_CHECKING:
    from twmort.questions.asking import Answer
    from twmort.questions.release import Release

_ROWS_SHOWN = 1000
_PICTURES = (".png", ".svg", ".html")


def _flag(name: str, help: str, **settings: Any) -> Callable[[Any], Any]:
    """One that can be repeated, and is None where it is not given."""
    return click.option(
        f"--{name}",
        metavar=settings.pop("metavar", name.upper()),
        multiple=True,
        help=help,
        callback=lambda _context, _option, given: given or None,
        **settings,
    )


_AREAS = [
    _flag("area", "This area or group, by name or code [the nation].", type=choices.AREA),
    _flag("within", "This area, whose parts --by area lists.", metavar="AREA", type=choices.AREA),
]
_SELECTION = [
    _flag("year", "This year (CE or ROC), or a range such as 2011-2015."),
    _flag("sex", "This sex [both].", **choices.listed(choices.SEX)),
    _flag("age", "These ages, such as 0, 15-24 or 65+ [all].", metavar="AGES"),
    _flag(
        "cause", "This cause, cancer site, chapter or cause group [all].", type=choices.ANY_CAUSE
    ),
    click.option("--source", type=click.Choice(["mohw", "moi"]), help="Whose deaths [mohw]."),
    click.option(
        "--standard",
        help="The standard population [mohw].",
        metavar="NAME",
        **choices.listed(choices.STANDARD),
    ),
    click.option("--csv", "as_csv", is_flag=True, help="Print every row and column as CSV."),
    console.json_option,
    click.option(
        "-o",
        "--output",
        type=click.Path(path_type=Path),
        help="Write to this .xlsx, .csv or .parquet file, or to this folder.",
    ),
    console.release_option,
]
_MEASURE = click.Choice(["life_expectancy", "sdr", "crude_rate"])


def _options(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def add(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return add


def _by(axes: str) -> Callable[[Any], Any]:
    return _flag("by", f"Split by {axes}. All else is pooled.", metavar="AXES")


@console.command
@_by("year, area, county, township, sex, age, cause, site or chapter")
@click.option("--top", metavar="N", type=click.IntRange(1), help="Keep the N leading causes.")
@click.option(
    "--min-count",
    metavar="N",
    type=click.IntRange(1),
    help="Blank the rows with under N deaths, and those that would give one away.",
)
@_options(*_AREAS, *_SELECTION)
def rates(top: int | None, min_count: int | None, **flags: Any) -> None:
    """Print deaths and rates for any years, areas, sex, ages and causes.

    By default it takes the latest year that has the data. Flags can be repeated. For example:

    twmort rates --year 2011-2015 --age 15-24 --by cause --top 5
    """
    from twmort.questions.rates import rates as ask

    _answer("rates", flags, lambda release: ask(release, flags, top, min_count))  # type: ignore[arg-type]


@console.command
@click.argument("a", type=choices.AREA)
@click.argument("b", required=False, type=choices.AREA)
@click.option(
    "--measure",
    type=_MEASURE,
    help="Compare this [life_expectancy, or sdr for a cause or a closed band of ages].",
)
@_flag("against-year", "Take B in these years.", metavar="YEAR")
@_by("year or sex, or into the gap's parts by age and cause, site or chapter")
@_options(*_SELECTION)
def compare(a: str, b: str | None, measure: str | None, against_year: Any, **flags: Any) -> None:
    """Print A less B, and their ratio, with 95% limits.

    A and B are areas or groups, or several joined by commas. B may be rest, which is Taiwan without
    A. For example:

    twmort compare 臺東縣 臺北市 --year 2013-2015 --by cause
    """
    from twmort.questions.comparisons import compare as ask

    _answer("compare", flags, lambda release: ask(release, a, b, flags, measure, against_year))  # type: ignore[arg-type]


@console.command
@click.option("--measure", type=_MEASURE, help="Follow this [sdr].")
@_flag("against", "Follow the gap to this area, or to rest.", metavar="AREA", type=choices.AREA)
@click.option(
    "--joinpoints",
    metavar="N",
    type=click.IntRange(0),
    help="Fit this many joinpoints [as many as the data support].",
)
@_by("area, county, township, sex, age, cause, site or chapter")
@_options(*_AREAS, *_SELECTION)
def trend(measure: str | None, against: Any, joinpoints: int | None, **flags: Any) -> None:
    """Print where a trend turns, and its yearly change, by joinpoint regression.

    By default it takes all years. An --output that ends in .png, .svg or .html draws it. For example:

    twmort trend --cause suicide -o suicide.png
    """
    from twmort.questions.trends import trend as ask

    _answer("trend", flags, lambda release: ask(release, flags, measure, against, joinpoints))  # type: ignore[arg-type]


@console.command
@click.option("--year", metavar="YEAR", help="This year, CE or ROC [the latest with causes].")
@click.option("--area", metavar="AREA", type=choices.AREA, help="This area or group [the nation].")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="Write to this .xlsx file or folder [the working folder].",
)
@console.release_option
def yearbook(
    year: str | None, area: str | None, output: Path | None, release_id: str | None
) -> None:
    """Write the health ministry's summary tables as a workbook in Chinese, and print its path."""
    from twmort.questions.release import open_release
    from twmort.report.yearbook import write_yearbook

    with open_release(console.home(), release_id) as release:
        path, notes = write_yearbook(release, year, area, output)
        for note in (*notes, *release.warnings):
            console.say(note)
    click.echo(path)


def _answer(name: str, flags: dict[str, Any], ask: "Callable[[Release], Answer]") -> None:
    """Takes the flags about the output out of `flags`, before the question reads the rest."""
    from twmort.questions.release import open_release
    from twmort.report.provenance import flagged, flags_of

    as_csv, as_json, output = (flags.pop(key) for key in ("as_csv", "as_json", "output"))
    if as_csv and as_json:
        raise UsageError("give --csv or --json, not both")
    with open_release(console.home(), flags.pop("release_id")) as release:
        answer = ask(release)
        rows = release.labelled(answer.rows)
        path = output and _write(release, name, answer, output)
    console.say(answer.about)
    if as_csv:
        sys.stdout.write(rows.write_csv())
    elif as_json:
        console.result(rows.to_dicts(), True, [])
    elif not path:
        _print(answer)
    for note in (*answer.notes, *(each.en for each in flagged(flags_of(rows))), *release.warnings):
        console.say(note)
    if path and path != Path("-"):
        console.say(f"Wrote {path}") if as_csv or as_json else click.echo(path)


def _write(release: "Release", name: str, answer: "Answer", output: Path) -> Path:
    from twmort.questions.trends import Trend

    if isinstance(answer, Trend) and (output.is_dir() or output.suffix.lower() in _PICTURES):
        from twmort.report.trend_picture import draw

        return draw(release, answer, output)
    from twmort.report.export import export_answer

    return export_answer(release, name, answer, output)


def _print(answer: "Answer") -> None:
    from twmort.report.briefly import briefly

    rows = briefly(answer.rows)
    click.echo(console.table(rows.columns, rows.head(_ROWS_SHOWN).rows()))
    if rows.height > _ROWS_SHOWN:
        console.say(f"These are the first {_ROWS_SHOWN:,} rows; --csv prints them all.")
