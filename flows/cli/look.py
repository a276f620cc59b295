"""The commands that look at a home: query and status."""

import csv
import sys
from typing import Any

import click

from flows.cli import console
from flows.cli.summary import left_out_in_words
from twmort.monitoring.signals import signal_in_words
from twmort.progress import plural, spans

_ROWS_SHOWN = 1000
_BATCH = 10_000


@console.command
@click.argument("sql")
@click.option("--csv", "as_csv", is_flag=True, help="Print every row, at full precision, as CSV.")
@click.option(
    "--release",
    "name",
    metavar="ID",
    help="Ask this release, or held or draft, not the current one.",
)
def query(sql: str, as_csv: bool, name: str | None) -> None:
    """Run a read-only query on the current release."""
    from twmort.warehouse import query as warehouse
    from twmort.warehouse.manifest import DRAFT, current_manifest, find_release, load_manifest

    home = console.home()
    with warehouse.query(home, sql, name) as cursor:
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
    release = load_manifest(home, find_release(home, name)) if name else current_manifest(home)
    if name == DRAFT:
        console.say("These figures are a DRAFT, and have not been published.")
    if release and release.synthetic:
        console.say(console.SYNTHETIC)
    if release and release.has_stale_years:
        console.say("Warning: some years are out of date after a limited run; see ops.partitions.")


@console.command
@console.json_option
def status(as_json: bool) -> None:
    """Show the last runs, each source's freshness, warnings and skipped products."""
    from twmort.monitoring.status import status as read_status

    report = read_status(console.home())
    console.result(report, as_json, _lines(report))


def _lines(report: dict[str, Any]) -> list[str]:
    release = report["release"]
    if release is None:
        lines = [f"{report['home']} has no release yet."]
    else:
        lines = [
            f"Release {release['release_id']} in {report['home']}, "
            f"published {console.time(release['published_at'])}"
        ]
        lines += [console.SYNTHETIC] if release["synthetic"] else []

    success = report["last_success"]
    lines += (
        [f"The last successful run ended {console.time(success['finished_at'])}."]
        if success
        else []
    )
    lines += [f"The home takes {report['bytes_used'] / 1e6:,.0f} MB."] if report["runs"] else []
    lines += [f"{name} is out of date; twmort study renews it." for name in report["stale_studies"]]
    lines += [f"Signal: {signal_in_words(row)}" for row in report["watch"] if row["signal"]]
    lines += ["A rollback made this release current."] if report["rolled_back"] else []
    lines += [f"Wrong settings: {report['settings_error']}"] if report["settings_error"] else []
    lines += [
        "The last alert did not reach {channel} ({reason}).".format(**a)
        for a in report["undelivered_alerts"]
    ]

    def section(title: str, header: list[str], rows: list[Any]) -> None:
        if rows:
            lines.extend(["", title, console.table(header, rows, "  ")])

    runs = report["runs"]
    section(
        "Last runs",
        ["started", "command", "status", "seconds", "release", "new files", "computed"],
        [
            (
                console.time(r["started_at"]),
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
        ["source", "dataset", "from", "to", "delivered", "next due", "late"],
        [
            (
                *(s[key] for key in ("source", "dataset", "first_period", "last_period")),
                s["delivered_at"] and console.time(s["delivered_at"]),
                s["due"],
                ""
                if not s["late"]
                else plural(s["days_late"], "day")
                if s["due"]
                else "never delivered",
            )
            for s in report["sources"]
        ],
    )
    section("Skipped", ["product", "years", "areas", "reason"], _skipped(report["skipped"]))
    section(
        "Awaiting a plain run", ["product", "years"], console.years_by_product(report["pending"])
    )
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
