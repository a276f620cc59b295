"""The command that downloads: fetch."""

import click

from flows.cli import console
from twmort.errors import UsageError


@console.command
@click.option(
    "--source",
    "sources",
    metavar="NAME",
    multiple=True,
    help=(
        "Fetch only this source: mohw, cancer, y1s6, y3s3, m0s2, m0s7, m0s9 or villages. "
        "May be repeated."
    ),
)
@click.option(
    "--from",
    "first",
    metavar="MONTH",
    help="Start with this month or year: 2024-06, 11306 or 2024.",
)
@click.option("--to", "last", metavar="MONTH", help="End with this month or year.")
@click.option(
    "--refresh", is_flag=True, help="Look for changes in all months, not only recent ones."
)
def fetch(sources: tuple[str, ...], first: str | None, last: str | None, refresh: bool) -> int:
    """Download the agencies' new and changed files into the inbox.

    --from and --to limit the monthly sources; the yearly ones come whole.
    """
    from twmort import fetch as downloads
    from twmort.settings import load_settings
    from twmort.warehouse.manifest import current_manifest

    home = console.home()
    settings = load_settings(home.settings_file).fetch
    release = current_manifest(home)
    if release and release.synthetic:
        raise UsageError(f"{home.root} holds synthetic data; name another --home for real files")
    report = downloads.fetch(
        home, settings, sources=sources, first=first, last=last, refresh=refresh
    )
    for name in report.new:
        click.echo(name)
    for name in report.unpublished:
        console.say(f"Not published: {name}")
    for message in report.failed:
        console.say(f"Failed: {message}")
    gaps = f"{len(report.gaps):,} missing, " if report.gaps else ""
    click.echo(
        f"{len(report.new):,} new, {len(report.unchanged):,} unchanged, "
        f"{len(report.unpublished):,} not published, {gaps}{len(report.failed):,} failed."
    )
    return 3 if report.failed else 0
