"""Output and the options that all commands share. Results go to stdout, all else to stderr."""

import io
import json
import logging
import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TextIO

import click

from twmort.progress import log, spans
from twmort.warehouse.home import Home

SYNTHETIC = (
    "These figures are SYNTHETIC: they come from made-up files and describe no real population."
)

_handler: "logging.StreamHandler[TextIO]" = logging.StreamHandler()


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
    "--home", metavar="FOLDER", help="Where all state lives [$TWMORT_HOME, else ./twmort-home]."
)
verbose_option = _shared(
    "-v", "--verbose", is_flag=True, help="Show Prefect's log stream, and tracebacks."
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
    return Options()


def messages() -> TextIO:
    return _handler.stream


def say(text: str) -> None:
    print(text, file=messages(), flush=True)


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
    """Aligned columns, with numbers to the right."""
    body = list(rows)
    numeric = [
        all(isinstance(row[i], int | float | None) for row in body) for i in range(len(header))
    ]
    lines = [list(header), *([_text(value) for value in row] for row in body)]
    widths = [max(_width(line[i]) for line in lines) for i in range(len(header))]

    def pad(text: str, column: int) -> str:
        space = " " * (widths[column] - _width(text))
        return space + text if numeric[column] else text + space

    return "\n".join(
        (indent + "  ".join(map(pad, line, range(len(line))))).rstrip() for line in lines
    )


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}" if value.is_integer() or abs(value) >= 1e5 else f"{value:.6g}"
    return "" if value is None else str(value).replace("\n", " ")


def _width(text: str) -> int:
    """Columns on a terminal, where Chinese characters take two."""
    return (
        len(text)
        if text.isascii()
        else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
    )
