"""Any table of a release, or an answer, as a file."""

import sys
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

import polars as pl

from twmort.errors import UsageError
from twmort.questions.asking import Answer
from twmort.questions.release import Release
from twmort.questions.tables import Selection, with_names, with_words
from twmort.report.export import life_tables, workbooks
from twmort.report.export.about import Part, about, about_answer
from twmort.warehouse.disk import replacing
from twmort.warehouse.manifest import DRAFT
from twmort.wording.choices import output_file
from twmort.wording.text import LINES, SENTENCES, join

STANDARD_OUTPUT = Path("-")
# The first format that has a suffix is the one that the suffix stands for.
_SUFFIXES = {
    "xlsx": (".xlsx",),
    "csv": (".csv", ".txt"),
    "parquet": (".parquet",),
    "moi": (".xlsx",),
    "hmd": (".txt", ".zip"),
}
# What Excel takes for the start of a formula.
_FORMULA = r"^(\s*[-=+@＝＋－＠]|[\t\r])"


def export(
    selection: Selection, kind: str | None, output: Path | None
) -> tuple[Path, int, list[str]]:
    """Write the rows, and return where, how many, and their warnings.

    Without a `kind`, the output's name decides.
    """
    kind, release = _format(kind, output), selection.release
    if kind in ("moi", "hmd"):
        selection = life_tables.whole_tables(selection)
    if kind == "hmd" and output and output.suffix.lower() != ".zip" and not output.is_dir():
        selection = selection.unless_given("sex", "both")
    if kind in ("xlsx", "moi") and (count := selection.count()) > workbooks.MOST_ROWS:
        raise UsageError(
            f"{count:,} rows are more than Excel holds; filter them, or use --format csv or parquet"
        )
    rows = selection.rows()
    warnings = selection.warnings(rows)
    if kind == "hmd":
        return _write_hmd(life_tables.hmd_files(selection, rows), output), rows.height, warnings

    named, name = with_names(rows, selection.table), selection.table.partition(".")[2]
    said = partial(about, selection, rows, warnings)
    if kind != "moi":
        return _write(release, name, named, said, kind, output), rows.height, warnings
    path = output_file(output, f"{'draft_' * (release.name == DRAFT)}{name}_moi.xlsx")
    with replacing(path) as aside:
        life_tables.write_ministry(aside, selection, rows, said())
    return path, rows.height, warnings


def export_answer(
    release: Release, name: str, answer: Answer, output: Path | None, kind: str | None = None
) -> Path:
    """Without a `kind`, in the format that the output's name says, and by default as a workbook."""
    kind = _format(kind, output)
    if kind in ("moi", "hmd"):
        raise UsageError(f"{kind} is a layout for life tables; use xlsx, csv or parquet")
    if kind == "xlsx" and answer.rows.height > workbooks.MOST_ROWS:
        raise UsageError(
            f"{answer.rows.height:,} rows are more than Excel holds; write a .csv file"
        )
    said = partial(about_answer, release, answer)
    return _write(release, name, with_words(answer.rows), said, kind, output)


def _write(
    release: Release,
    name: str,
    rows: pl.DataFrame,
    said: Callable[[], list[Part]],
    kind: str,
    output: Path | None,
) -> Path:
    rows = release.labelled(rows)
    if output == STANDARD_OUTPUT:
        _write_csv(rows, sys.stdout.buffer)
        return output
    path = output_file(output, "draft_" * (release.name == DRAFT) + name + _SUFFIXES[kind][0])
    with replacing(path) as aside:
        if kind == "csv":
            with aside.open("wb") as file:
                _write_csv(rows, file)
        elif kind == "parquet":
            notes = {
                f"twmort.{title.en.split()[0].lower()}": join(
                    (join(line, SENTENCES) for line in lines), LINES
                ).en
                for title, lines in said()
            }
            rows.write_parquet(aside, metadata=notes)
        else:
            workbooks.write_table(aside, name, _flat(rows), said())
    return path


def _format(kind: str | None, output: Path | None) -> str:
    if output == STANDARD_OUTPUT:
        if kind not in (None, "csv", "hmd"):
            raise UsageError(f"{kind} is not text, so it needs a file as its --output")
        return kind or "csv"
    suffix = output.suffix.lower() if output and not output.is_dir() else ""
    fitting = [each for each, suffixes in _SUFFIXES.items() if suffix in suffixes]
    if suffix and (kind not in fitting if kind else fitting in ([], ["hmd"])):
        endings = " or ".join(_SUFFIXES[kind] if kind else (".xlsx", ".csv", ".parquet"))
        raise UsageError(f"the name {output} should end in {endings}")
    return kind or (fitting[0] if fitting else "xlsx")


def _flat(rows: pl.DataFrame) -> pl.DataFrame:
    """Lists as text, since a cell holds one value."""
    lists = [name for name, dtype in rows.schema.items() if isinstance(dtype, pl.List)]
    return rows.with_columns(pl.col(lists).cast(pl.List(pl.String)).list.join(" "))


def _write_csv(rows: pl.DataFrame, file: IO[bytes]) -> None:
    """The byte order mark makes Excel read UTF-8, and an apostrophe makes it read text as text."""
    guarded = _flat(rows).with_columns(pl.col(pl.String).str.replace(_FORMULA, "'${1}"))
    for index, part in enumerate(guarded.iter_slices(100_000)):
        text = part.write_csv(include_header=index == 0, datetime_format="%Y-%m-%d %H:%M:%S%.f")
        file.write(text.encode("utf-8" if index else "utf-8-sig"))


def _write_hmd(files: dict[str, str], output: Path | None) -> Path:
    """One file as it is, and several in a zip file, as the database offers them."""
    name, text = next(iter(files.items()))
    named = output is not None and not output.is_dir()
    zipped = output.suffix.lower() == ".zip" if output and named else len(files) > 1
    if len(files) > 1 and not zipped:
        raise UsageError(
            f"these are {len(files)} files ({name}, ...); filter down to one, or name a .zip as --output"
        )
    if output == STANDARD_OUTPUT:
        sys.stdout.write(text)
        return output
    path = output_file(output, "life_tables_hmd.zip" if zipped else name)
    with replacing(path) as aside:
        if zipped:
            with zipfile.ZipFile(aside, "w", zipfile.ZIP_DEFLATED) as archive:
                for member, content in files.items():
                    archive.writestr(member, content)
        else:
            aside.write_bytes(text.encode())
    return path
