"""The closing summary of a run."""

import re
from collections import Counter
from typing import Any

import click

from flows.cli import console
from twmort.progress import plural
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import current_manifest

_WARNINGS_SHOWN = 8
_MEMBERS_NAMED = 5


def summarise(home: Home, record: dict[str, Any], year: int | None = None) -> None:
    """Refusals and warnings as messages, then the outcome."""
    from twmort.history.headlines import headlines_of, latest

    refused = [problem for problem in record["problems"] if problem["severity"] == "error"]
    warnings = [problem for problem in record["problems"] if problem["severity"] == "warning"]
    for problem in refused:
        console.say(f"Refused: {problem['message']}")
    _say_warnings(warnings)

    release = current_manifest(home)
    if release is None:
        click.echo("Nothing to publish: no file of a known layout has been taken in.")
        return
    if year and not any(partition.year == year for partition in release.partitions):
        console.say(f"Warning: no product has its inputs for {year}.")
    if record["status"] == "published":
        click.echo(
            f"Published release {release.release_id} to {home.warehouse} in {record['seconds']:.0f} s."
        )
        click.echo(
            f"  {plural(record['files_new'], 'new file')}, {len({p['file'] for p in refused})} refused; "
            f"{plural(record['partitions_computed'], 'partition')} computed, "
            f"{record['partitions_reused']} reused; {plural(len(warnings), 'warning')}"
        )
        for f in latest(headlines_of(home, release.release_id)):
            click.echo(
                f"  {f.measure.capitalize()} ({f.detail}), {f.year}: {round(f.value, 2):,.10g}"
            )
        if record["changes"]:
            click.echo(f"  Revised most: {record['changes'][0]}. twmort diff shows the rest.")
    elif record["partitions_computed"]:
        mended = plural(record["partitions_computed"], "damaged partition")
        click.echo(
            f"Nothing new: release {release.release_id} stays, with {mended} computed again."
        )
    else:
        click.echo(f"Nothing new: release {release.release_id} stays, and nothing was recomputed.")
    for skip in release.skipped:
        if skip.year is None:
            click.echo(f"  Skipped {skip.product}: {skip.reason}")
    if release.awaiting_a_run:
        click.echo(
            f"  {plural(len(release.awaiting_a_run), 'partition')} outside this run's limits await a plain run"
        )
    click.echo(f"  Report: {home.report_index}")
    if release.synthetic:
        click.echo(console.SYNTHETIC)


def _say_warnings(warnings: list[dict[str, Any]]) -> None:
    """Name every file that was left out, and one example of each other kind."""
    left_out = [w for w in warnings if w["rule"] == "unknown_layout"]
    if left_out:
        console.say(f"Warning: {left_out_in_words(left_out)}")
    others = [w for w in warnings if w["rule"] not in ("unknown_layout", "correction")]
    counts = Counter(w["rule"] for w in others)
    for rule, count in list(counts.items())[:_WARNINGS_SHOWN]:
        latest = [w for w in others if w["rule"] == rule][-1]
        console.say(
            f"Warning: {latest['message']}"
            + (f" [{rule}, in {count} files]" if count > 1 else f" [{rule}]")
        )
    if len(warnings) > len(left_out) + min(len(counts), _WARNINGS_SHOWN):
        console.say("twmort status lists all the warnings.")


def left_out_in_words(warnings: list[dict[str, Any]]) -> str:
    """The files of no known layout, with an archive named once for many members."""
    archives: dict[str, list[str]] = {}
    for warning in warnings:
        archives.setdefault(re.sub(r"(?i)(\.zip)/.*", r"\1", warning["file"]), []).append(
            warning["file"]
        )
    names = [
        ", ".join(files) if len(files) <= _MEMBERS_NAMED else f"{len(files)} files in {archive}"
        for archive, files in archives.items()
    ]
    return f"left out {plural(len(warnings), 'file')} of no known layout: {', '.join(names)}"
