"""The commands that look at a home: query and status."""

import csv
import json
import sys
from typing import Any

import click

from flows.cli import console
from flows.cli.summary import left_out_in_words
from twmort.progress import plural, spans

_ROWS_SHOWN = 1000
_BATCH = 10_000


@console.command
@click.argument("sql")
@click.option("--csv", "as_csv", is_flag=True, help="Print every row, at full precision, as CSV.")
def query(sql: str, as_csv: bool) -> None:
    """Run a read-only query on the current release."""
    from twmort.warehouse import query as warehouse
    from twmort.warehouse.manifest import current_manifest

    home = console.home()
    with warehouse.query(home, sql) as cursor:
        header = [column[0] for column in cursor.description]
        if as_csv:
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerow(header)
            while rows := cursor.fetchmany(_BATCH):
                writer.writerows(
                    [str(v).lower() if isinstance(v, bool) else v for v in row] for row in rows
                )
        else:
            click.echo(console.table(header, cursor.fetchmany(_ROWS_SHOWN)))
            if cursor.fetchone():
                console.say(f"These are the first {_ROWS_SHOWN:,} rows; --csv prints them all.")
    release = current_manifest(home)
    if release and release.synthetic:
        console.say(console.SYNTHETIC)
    if release and any(partition.stale for partition in release.partitions):
        console.say("Warning: some years are out of date after a limited run; see ops.partitions.")


@console.command
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
def status(as_json: bool) -> None:
    """Show the last runs, each source's freshness, warnings and skipped products."""
    from twmort.warehouse.status import status as read_status

    report = read_status(console.home())
    click.echo(
        json.dumps(report, ensure_ascii=False, indent=2) if as_json else "\n".join(_lines(report))
    )


def _lines(report: dict[str, Any]) -> list[str]:
    release = report["release"]
    if release is None:
        lines = [f"{report['home']} has no release yet."]
    else:
        lines = [
            f"Release {release['release_id']} in {report['home']}, published {_time(release['published_at'])}"
        ]
        lines += [console.SYNTHETIC] if release["synthetic"] else []

    def section(title: str, header: list[str], rows: list[Any]) -> None:
        if rows:
            lines.extend(["", title, console.table(header, rows, "  ")])

    runs = report["runs"]
    section(
        "Last runs",
        ["started", "command", "status", "seconds", "release", "new files", "computed"],
        [
            (
                _time(r["started_at"]),
                r["command"],
                r["status"],
                r["seconds"] and round(r["seconds"]),
                r["release_id"],
                r["files_new"],
                r["partitions_computed"],
            )
            for r in runs
        ],
    )
    if runs and runs[0]["message"]:
        lines += ["", f"The last run's status is {runs[0]['status']}: {runs[0]['message']}"]
    section(
        "Sources",
        ["dataset", "source", "from", "to", "delivered"],
        [
            (
                s["dataset"],
                s["source"],
                s["first_period"],
                s["last_period"],
                _time(s["delivered_at"]),
            )
            for s in report["sources"]
        ],
    )
    section("Skipped", ["product", "years", "areas", "reason"], _skipped(report["skipped"]))
    section("Awaiting a plain run", ["product", "years"], _by_product(report["pending"]))
    last = runs[0]["problems"] if runs and not runs[0]["message"] else []
    problems = [
        *report["warnings"],
        *(problem for problem in last if problem not in report["warnings"]),
    ]
    left_out = [problem for problem in problems if problem["rule"] == "unknown_layout"]
    if problems:
        lines += ["", "Warnings (their rows are in ops.check_rows)"]
    for problem in (problem for problem in problems if problem not in left_out):
        refused = "Refused: " if problem["severity"] == "error" else ""
        lines.append(f"  {refused}{problem['message']} [{problem['rule']}]")
    return [*lines, f"  The last run {left_out_in_words(left_out)}"] if left_out else lines


def _time(stamp: str) -> str:
    return f"{stamp[:10]} {stamp[11:16]} UTC"


def _skipped(skips: list[dict[str, Any]]) -> list[tuple[str, str, str, str]]:
    """One row for all the years in which a product left out the same areas for the same reason."""
    areas: dict[tuple[str, str, int], list[str]] = {}
    for skip in skips:
        areas.setdefault((skip["product"], skip["reason"], skip["year"]), []).append(
            skip["area_code"] or ""
        )
    years: dict[tuple[str, str, str], list[int]] = {}
    for (product, reason, year), codes in areas.items():
        named = ", ".join(codes) if len(codes) <= 3 else plural(len(codes), "area")
        years.setdefault((product, named, reason), []).extend([year] if year else [])
    return sorted(
        (product, spans(each) or "all", named, why) for (product, named, why), each in years.items()
    )


def _by_product(pairs: list[dict[str, Any]]) -> list[tuple[str, str]]:
    names = dict.fromkeys(pair["product"] for pair in pairs)
    return [
        (name, spans([pair["year"] for pair in pairs if pair["product"] == name])) for name in names
    ]
