"""Output and the options that all commands share. Results go to stdout, all else to stderr."""

import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

import click

from flows.cli.display import Display
from twmort.progress import log, spans, watch
from twmort.warehouse.home import Home

SYNTHETIC = (
    "These figures are SYNTHETIC: they come from made-up files and describe no real population."
)

# Laying out a rich table takes about a second for 10,000 cells, so larger ones are only padded.
_MOST_CELLS_DRAWN = 2000

_handler = Display()


class Options:
    """Given before or after the command's name."""

    home: str | None = None
    verbose: bool = False


def _shared(*names: str, **settings: Any) -> Callable[[Any], Any]:
    def keep(context: click.Context, option: click.Parameter, value: object) -> None:
        if value:
            setattr(context.obj, str(option.name), value)

    return click.option(*names, callback=keep, expose_value=False, **settings)


home_option = _shared(
    "--home", metavar="FOLDER", help="Keep all state here [$TWMORT_HOME, else ./twmort-home]."
)
verbose_option = _shared(
    "-v", "--verbose", is_flag=True, help="Show Prefect's log stream, and tracebacks."
)


release_option = click.option(
    "--release",
    "release_id",
    metavar="ID",
    help="Use this release, or held or draft, not the current one.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")


def command(function: Callable[..., int | None]) -> click.Command:
    """A command with --home and --verbose. It returns its exit status, or None for 0."""
    return click.command()(home_option(verbose_option(function)))


def options() -> Options:
    return click.get_current_context().find_object(Options) or Options()


def home() -> Home:
    return Home(options().home)


def start() -> Options:
    """Write UTF-8 whatever the locale, and print the library's progress."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    _handler.stream = sys.stderr
    log.addHandler(_handler)
    log.propagate = False
    watch(_handler.show)
    return Options()


def messages() -> TextIO:
    return _handler.stream


def say(text: str) -> None:
    _handler.say(text)


def result(content: object, as_json: bool, lines: Sequence[str], synthetic: bool = False) -> None:
    """Print `content` as JSON, or else the lines."""
    if as_json:
        click.echo(json.dumps(content, ensure_ascii=False, indent=2, default=str))
    else:
        click.echo("\n".join([*lines, *([SYNTHETIC] if synthetic else [])]))


def time(stamp: str) -> str:
    return f"{stamp[:10]} {stamp[11:16]} UTC"


def years_by_product(pairs: list[dict[str, Any]]) -> list[tuple[str, str]]:
    names = dict.fromkeys(pair["product"] for pair in pairs)
    return [
        (name, spans([pair["year"] for pair in pairs if pair["product"] == name])) for name in names
    ]


def import_prefect() -> None:
    """Prefect takes over our logger, to show it in its UI. Keep that, and print as before."""
    from prefect.logging.handlers import APILogHandler

    log.handlers = [
        _handler,
        *(handler for handler in log.handlers if isinstance(handler, APILogHandler)),
    ]
    log.propagate = False


def divert_other_output(file: Path) -> None:
    """Send all else that this process and its children write to stderr to a file, until exit.

    Prefect's temporary server writes there, as late as the interpreter's shutdown.
    """
    sys.stderr.flush()
    _handler.stream = os.fdopen(os.dup(2), "w", encoding="utf-8", errors="replace")
    with file.open("wb") as target:
        os.dup2(target.fileno(), 2)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], indent: str = "") -> str:
    """Aligned columns, with numbers to the right. No cell is wrapped, cut or read as markup."""
    body = list(rows)
    numeric = [
        all(isinstance(row[i], int | float | Decimal | None) for row in body)
        for i in range(len(header))
    ]
    cells = [[_text(value) for value in row] for row in (header, *body)]
    drawn = sys.stdout.isatty() and len(body) * len(header) <= _MOST_CELLS_DRAWN
    lines = _drawn(cells, numeric) if drawn else _padded(cells, numeric)
    return "\n".join((indent + line).rstrip() for line in lines)


def _drawn(cells: list[list[str]], numeric: list[bool]) -> list[str]:
    """For a terminal, with the header in bold above a rule."""
    from rich.box import SIMPLE_HEAD
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, is_number in zip(cells[0], numeric, strict=True):
        grid.add_column(Text(name), justify="right" if is_number else "left", no_wrap=True)
    for row in cells[1:]:
        grid.add_row(*map(Text, row))
    page = Console(width=sys.maxsize, height=len(cells))
    with page.capture() as captured:
        page.print(grid)
    return captured.get().splitlines()


def _padded(cells: list[list[str]], numeric: list[bool]) -> Iterator[str]:
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        gaps = (" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True))
        yield "  ".join(
            gap + text if is_number else text + gap
            for text, gap, is_number in zip(row, gaps, numeric, strict=True)
        )


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}" if value.is_integer() or abs(value) >= 1e5 else f"{value:.6g}"
    return "" if value is None else str(value).replace("\n", " ").replace("\t", " ")
