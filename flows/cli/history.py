"""The commands about releases: releases, diff, rollback, verify and explain."""

import json
from typing import Any

import click

from flows.cli import choices, console
from twmort.errors import UsageError
from twmort.progress import plural, spans

_LINES_SHOWN = 20


@console.command
@console.json_option
def releases(as_json: bool) -> None:
    """List the releases."""
    from twmort.history.rollback import list_releases

    listed = list_releases(console.home())
    rows = [
        (
            *(each[key] for key in ("release_id", "parent_id")),
            console.time(each["published_at"]),
            *(each[key] for key in ("command", "files", "partitions_changed", "code_version")),
            ", ".join(
                word
                for word, is_so in (
                    ("current", each["current"]),
                    ("not kept", not each["kept"]),
                    ("SYNTHETIC", each["synthetic"]),
                )
                if is_so
            ),
        )
        for each in listed
    ]
    header = ["release", "parent", "made", "by", "files", "partitions changed", "version", ""]
    console.result(
        listed, as_json, [console.table(header, rows) if rows else "There is no release yet."]
    )


@console.command
@click.argument("first", metavar="[A]", required=False)
@click.argument("second", metavar="[B]", required=False)
@click.option(
    "--top",
    default=5,
    show_default=True,
    type=click.IntRange(0),
    help="Show this many rows of each table.",
)
@console.json_option
def diff(first: str | None, second: str | None, top: int, as_json: bool) -> None:
    """Show the inputs, settings and figures that differ from release A to release B.

    With one release or none, compares it or the current one with its parent. A release that waits to
    be accepted is called held, and what twmort run --draft made is called draft.
    """
    from twmort.history.diff import diff as compare_releases

    found = compare_releases(console.home(), first, second, top)
    lines = [f"From release {found['from']} to release {found['to']}"]
    lines += ["The draft has not been published."] * ("draft" in (first, second))
    lines += _section(
        "Files", [f"{f['name']} ({f['sha256'][:12]}): {f['change']}" for f in found["files"]]
    )
    lines += _section(
        "Settings",
        [f"{s['key']}: {_json(s['before'])} to {_json(s['after'])}" for s in found["settings"]],
    )
    lines += _section(
        "Code", ["{before} to {after}".format(**found["code"])] if found["code"] else []
    )
    lines += _section(
        "Partitions", [": ".join(pair) for pair in console.years_by_product(found["partitions"])]
    )
    lines += _section("Headline figures", [move["text"] for move in found["headlines"]])
    lines += _section("Provisional figures that gave way", _given_way(found["provisional"]))
    for table in found["tables"]:
        lines += ["", table["text"]]
        if rows := table["moved_most"]:
            header = [*list(rows[0])[:-2], f"{table['figure']} before", "after"]
            lines.append(console.table(header, [list(row.values()) for row in rows], "  "))
    lines += [] if found["tables"] else ["", "No figure differs."]
    console.result(found, as_json, lines, found["synthetic"])


@console.command
@click.argument("release", metavar="[ID]", required=False)
def rollback(release: str | None) -> None:
    """Make an earlier release current again; by default, the current one's parent."""
    from twmort.history.rollback import find_published, roll_back
    from twmort.monitoring.metrics import write_metrics
    from twmort.pipeline.run import start_run
    from twmort.report.shelf import renew_index

    home = console.home()
    find_published(home, release)
    with start_run(home, "rollback", mending=False) as run:
        left = run.state.current
        restored, set_aside, back = roll_back(home, release)
        renew_index(home, {"status": "rolled_back"})
        run.record.status = "rolled_back"
    write_metrics(home)
    lines = _section(
        "Later runs leave these files out, until twmort run --readmit names them", set_aside
    )
    lines += _section("These files were withdrawn since, and are now in force again", back)
    changes = f"twmort diff {left} {restored} shows what changed."
    click.echo("\n".join([f"Release {restored} is current again. {changes}", *lines]))


@console.command
@click.argument("release", metavar="[ID]", required=False)
def verify(release: str | None) -> int:
    """Rebuild a release from its raw files and compare; by default, the current one."""
    from twmort.pipeline.verify import verify as rebuild

    verdict = rebuild(console.home(), release)
    if not verdict.same_code:
        console.say(
            "Note: the release was made by other code than this, which may explain differences."
        )
    outcome = "differs from" if verdict.faults else "equals"
    click.echo(
        "\n  ".join(
            [f"Release {verdict.release_id} {outcome} its rebuild from raw.", *verdict.faults]
        )
    )
    return 1 if verdict.faults else 0


@console.command
@click.argument("table", type=choices.TABLE)
@click.argument("key", nargs=-1, metavar="COLUMN=VALUE...")
@click.option("--release", metavar="ID", help="Look in this release, not the current one.")
@console.json_option
def explain(table: str, key: tuple[str, ...], release: str | None, as_json: bool) -> None:
    """Show the files, settings, code and warnings behind a figure.

    For example: twmort explain mart.life_expectancy year=2009 area_code=TW sex=male age=0
    """
    from twmort.history.explain import explain as trace

    pairs = [part.partition("=") for text in key for part in text.split(",")]
    if not all(equals for _, equals, _ in pairs):
        raise UsageError("give the key as COLUMN=VALUE, such as year=2009 area_code=TW")
    found = trace(
        console.home(), table, {name.strip(): text.strip() for name, _, text in pairs}, release
    )
    rows = found["rows"]
    lines = [f"{found['table']} in release {found['release_id']}: {plural(len(rows), 'row')}", ""]
    lines.append(
        console.table(list(rows[0]), [list(row.values()) for row in rows[:_LINES_SHOWN]], "  ")
    )
    made = ["twmort {version}, code fingerprint {fingerprint}".format(**found["code"])]
    for partition in found["partitions"]:
        made.append(
            "{product} for {year}: first in release {release_id}, run {run_id}".format(**partition)
        )
        if partition["stale"]:
            made.append(
                "  STALE: its inputs have changed since; the files below are those that it used"
            )
    files = [
        (f["name"], f["source"], spans(f["years"]), console.time(f["delivered_at"]), f["sha256"])
        for f in found["files"]
    ]
    lines += _section("Computed by", made)
    lines += [
        "",
        "Files",
        console.table(["name", "source", "years", "delivered", "sha256"], files, "  "),
    ]
    lines += _section(
        "Settings", [f"{name} = {_json(section)}" for name, section in found["settings"].items()]
    )
    warnings = [f"{each['message']} [{each['rule']}]" for each in found["warnings"]]
    lines += _section("Warnings", warnings or ["none"])
    console.result(found, as_json, lines, found["synthetic"])


def _given_way(rows: list[dict[str, Any]]) -> list[str]:
    """Each of the nation's, and the counties' in one line for each year."""
    lines = []
    for year in sorted({row["year"] for row in rows}):
        own = [row for row in rows if row["year"] == year]
        lines += [
            "Life expectancy at birth ({sex}), {year}: {life_expectancy:.2f} provisional ({lower:.2f} to "
            "{upper:.2f}), {final_life_expectancy:.2f} final, off by {error:+.2f}. "
            "Standardised rate: {sdr:.1f} provisional, {final_sdr:.1f} final".format(**row)
            for row in own
            if row["area_code"] == "TW"
        ]
        if counties := [row for row in own if row["area_code"] != "TW"]:
            error = sum(abs(row["error"]) for row in counties) / len(counties)
            inside = sum(row["is_within_limits"] for row in counties)
            lines.append(
                f"Counties, {year}: off by {error:.2f} years on average from that year's own tables, with "
                f"{inside} of {len(counties)} inside their limits; --json lists them"
            )
    return lines


def _section(title: str, lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _LINES_SHOWN:,} more"] if len(lines) > _LINES_SHOWN else []
    return ["", title, *(f"  {line}" for line in (*lines[:_LINES_SHOWN], *more))] if lines else []


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
