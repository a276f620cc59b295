"""The closing summary of a run."""

import re
from collections import Counter
from typing import Any

import click

from flows.cli import console
from twmort.monitoring.signals import signal_in_words, signals_of
from twmort.progress import plural
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import Manifest, current_manifest, load_manifest

_WARNINGS_SHOWN = 8
_MEMBERS_NAMED = 5


def summarise(home: Home, record: dict[str, Any], year: int | None = None) -> None:
    """Refusals and warnings as messages, then the outcome."""
    refused, warnings = say_problems(home, record)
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
        show_headlines(home, release.release_id)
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


def show_headlines(home: Home, release_id: int | str) -> None:
    from twmort.history.headlines import headlines_of, latest
    from twmort.history.provisional import in_words, is_whole_year

    for f in latest(headlines_of(home, release_id)):
        click.echo(f"  {f.measure.capitalize()} ({f.detail}), {f.year}: {round(f.value, 2):,.10g}")
    release = load_manifest(home, release_id)
    whole = [row["year"] for row in release.provisional if is_whole_year(row)]
    for row in release.provisional:
        if row["year"] in (release.provisional[-1]["year"], *whole[-1:]):
            click.echo(f"  {in_words(row)}")
    for signal in signals_of(release):
        click.echo(f"  Signal: {signal_in_words(signal)}")


def say_problems(home: Home, record: dict[str, Any]) -> tuple[list[Any], list[Any]]:
    """Returns the refusals and the warnings."""
    refused = [problem for problem in record["problems"] if problem["severity"] == "error"]
    warnings = [problem for problem in record["problems"] if problem["severity"] == "warning"]
    for problem in refused:
        console.say(f"Refused: {problem['message']}")
    _say_warnings(warnings, _said_before(home, record, current_manifest(home)))
    return refused, warnings


def _said_before(home: Home, record: dict[str, Any], release: Manifest | None) -> set[str]:
    """The warnings of the release that was current when the run began."""
    if release and release.run_id == record["run_id"]:
        release = load_manifest(home, release.parent_id) if release.parent_id else None
    return {warning["message"] for warning in release.warnings} if release else set()


def _say_warnings(warnings: list[dict[str, Any]], said: set[str]) -> None:
    """The new ones, with doubts first; every file that was left out; and a count of the rest."""
    left_out = [w for w in warnings if w["rule"] == "unknown_layout"]
    old = [w for w in warnings if w["message"] in said and w not in left_out]
    new = [w for w in warnings if w not in (*left_out, *old) and w["rule"] != "correction"]
    doubts = [w for w in new if w["suite"] == "belief"][-_WARNINGS_SHOWN:]
    others = [w for w in new if w["suite"] != "belief"]
    lines = [f"{w['message']} [{w['rule']}]" for w in (*reversed(doubts), *others)]
    if len(others) > _WARNINGS_SHOWN:
        lines[len(doubts) :] = _one_of_each_kind(others)[:_WARNINGS_SHOWN]
    for line in lines:
        console.say(f"Warning: {line}")
    if len(left_out) > _WARNINGS_SHOWN:
        console.say(
            f"Warning: {left_out_in_words(left_out)}. twmort check says what each seems to be."
        )
    else:
        for warning in left_out:
            console.say(f"Warning: {warning['message']} [{warning['rule']}]")
    if len(warnings) > len(left_out) + len(lines):
        earlier = f"Still standing: {plural(len(old), 'earlier warning')}. " if old else ""
        console.say(f"{earlier}twmort status lists all the warnings.")


def _one_of_each_kind(warnings: list[dict[str, Any]]) -> list[str]:
    counts = Counter(w["rule"] for w in warnings)
    latest = {w["rule"]: w["message"] for w in warnings}
    return [
        f"{latest[rule]} [{rule}{f', in {count} files' if count > 1 else ''}]"
        for rule, count in counts.items()
    ]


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
