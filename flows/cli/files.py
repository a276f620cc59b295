"""The commands that look at files and write nothing: read and check."""

from dataclasses import replace
from pathlib import Path

import click

from flows.cli import choices, console
from twmort.errors import DataError, ReadError, UsageError, place
from twmort.progress import plural


@console.command
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--dataset",
    metavar="NAME",
    help="Print this dataset, if the file holds several.",
    **choices.listed(choices.DATASET),
)
@click.option(
    "--source",
    metavar="NAME",
    help="Print only this source's rows, such as one of a workbook's sheets.",
)
def read(file: Path, dataset: str | None, source: str | None) -> None:
    """Print a file's rows as tidy CSV, in a fixed order."""
    import polars as pl

    from twmort.datasets import DATASETS
    from twmort.pipeline.intake import members, read_member
    from twmort.settings import load_settings
    from twmort.sources import Reading
    from twmort.sources.tidy.output import refuse_unprintable, tidy_rows, without_copies
    from twmort.warehouse.inbox import list_files

    settings = load_settings(console.home().settings_file)
    found: dict[str, list[tuple[str, pl.DataFrame]]] = {}
    for member in (member for each in list_files(file) for member in members(each)):
        result = read_member(member, None, settings)
        if not isinstance(result, Reading):
            if result.stops:
                raise DataError(str(result.message))
            console.say(f"Warning: {result.message}")
            continue
        for _, text in result.notes + ([("", "it is SYNTHETIC")] if member.synthetic else []):
            console.say(f"Note: {member.name}: {text}.")
        for name, rows in result.rows.items():
            try:
                refuse_unprintable(DATASETS[name], rows)
            except ReadError as error:
                raise DataError(
                    f"{place(member.name, error.sheet, error.line)}: {error.reason}."
                ) from None
            gaps = result.totals[name].filter((pl.col("stated") - pl.col("summed")).abs() > 0.5)
            for row in gaps.head(1).iter_rows(named=True):
                console.say(
                    f"Warning: {place(member.name, row['sheet'], row['line'])}: {row['total']} add "
                    f"up to {row['summed']:,.0f} but the file's total is {row['stated']:,.0f}."
                )
            found.setdefault(name, []).append((member.name, rows))
    if not found:
        raise DataError(
            f"{file.name}: there are no rows of a known layout; docs/sources.md lists the layouts."
        )

    chosen = dataset or next(name for name in DATASETS if name in found)
    if chosen not in found:
        raise UsageError(f"{file.name} holds {', '.join(found)}, not {chosen}")
    if len(found) > 1 and dataset is None:
        console.say(f"Note: printing {chosen}; --dataset picks another of {', '.join(found)}.")
    rows = without_copies(DATASETS[chosen], found[chosen])
    sources = sorted(rows["source"].unique())
    if source and source not in sources:
        raise UsageError(f"{file.name} holds {', '.join(sources)}, not {source}")
    tidy = tidy_rows(DATASETS[chosen], rows.filter(pl.col("source") == source) if source else rows)
    counts = pl.col(pl.Float64).round(6).cast(pl.String).str.strip_suffix(".0")
    click.echo(tidy.with_columns(counts).write_csv(), nl=False)


@console.command
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
def check(paths: tuple[Path, ...]) -> int:
    """Say what each file is, and run its suite and those across the files."""
    from twmort.pipeline.inspection import inspect, mapping_skeletons
    from twmort.settings import load_settings

    described, checks = inspect(list(paths), load_settings(console.home().settings_file))
    # Here there is no release to hold, or to accept.
    failed = [replace(each, holds=False) for each in checks if not each.passed]
    refused = {each.file for each in failed if each.stops}
    rows = [
        (
            d.file,
            d.layout,
            d.dataset,
            d.period,
            d.rows,
            d.total,
            "refused" if d.file in refused else "ok",
        )
        for d in described
    ]
    if rows:
        click.echo(
            console.table(["file", "layout", "dataset", "period", "rows", "total", "result"], rows)
        )
    for each in sorted(failed, key=lambda each: each.stops):
        console.say(f"{'Refused' if each.stops else 'Warning'}: {each.message} [{each.rule}]")
    for skeleton in mapping_skeletons(list(paths), checks):
        click.echo(f"\n{skeleton}\n")
    if any(each.synthetic for each in described):
        click.echo(console.SYNTHETIC)
    click.echo(
        f"{plural(len(checks) - len(failed), 'check')} passed; {plural(len(refused), 'file')} refused."
    )
    return 1 if refused or not described else 0
