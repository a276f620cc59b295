"""The commands that publish: run, backfill, study, withdraw and demo."""

import os
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from flows.cli import choices, console
from twmort.errors import UsageError
from twmort.privacy import has_id_number, masked
from twmort.progress import plural
from twmort.warehouse.home import Home

DEMO_HOME = "twmort-demo"


def _run_options(function: Callable[..., None]) -> Callable[..., None]:
    for decorate in (
        click.option("--accept", is_flag=True, help="Publish a revision that would be held."),
        click.option("--allow-partial", is_flag=True, help="Go on without refused files."),
        click.option(
            "--only",
            metavar="PRODUCT",
            help="Compute only this product, and those it is made from.",
            **choices.listed(choices.PRODUCT),
        ),
        click.argument("inbox", required=False, type=click.Path(exists=True, resolve_path=True)),
    ):
        function = decorate(function)
    return function


@console.command
@_run_options
@click.option("--year", metavar="YEAR", help="Compute only this year (CE or ROC).")
@click.option(
    "--readmit",
    metavar="FILE",
    multiple=True,
    help="Take in a withdrawn, rolled-back or replaced file again.",
)
@click.option("--draft", is_flag=True, help="Show what would change, and publish nothing.")
@click.option(
    "--set",
    "changes",
    metavar="KEY=VALUE",
    type=choices.SETTING,
    multiple=True,
    help="Give the draft another setting, as in losses.discount_rate=0.05. May be repeated.",
)
def run(
    year: str | None,
    readmit: tuple[str, ...],
    draft: bool,
    changes: tuple[str, ...],
    **options: Any,
) -> None:
    """Ingest what is new, recompute what is out of date, and publish.

    INBOX is a folder or a file; by default, the home's inbox.
    """
    from twmort.pipeline.scope import Scope

    scope = Scope.of(year, year, options["only"])
    if draft:
        from flows.cli.drafts import show_draft

        del options["only"]
        show_draft(console.home(), scope, changes, readmit, **options)
        return
    if changes:
        raise UsageError("--set is for a --draft; to publish with a setting, put it in twmort.toml")
    _start(
        console.home(),
        "annual",
        "annual_run",
        year=scope.first_year,
        readmit=list(readmit),
        **options,
    )


@console.command
@_run_options
@click.option(
    "--from",
    "first",
    metavar="YEAR",
    help="Start with this year (CE or ROC) [the first with data].",
)
@click.option("--to", "last", metavar="YEAR", help="End with this year [the last with data].")
@click.option("--dask/--no-dask", default=None, help="Compute on Dask [as the settings say].")
@click.option("--dry-run", is_flag=True, help="List the work, and write nothing.")
def backfill(first: str | None, last: str | None, dry_run: bool, **options: Any) -> None:
    """Compute a range of years, each as of that year. Finished partitions are never redone.

    Like run, it first takes in what is new in INBOX; by default, the home's inbox.
    """
    from twmort.pipeline.scope import Scope

    home, scope = console.home(), Scope.of(first, last, options["only"], backfill=True)
    if not dry_run:
        _start(
            home,
            "backfill",
            "backfill",
            first_year=scope.first_year,
            last_year=scope.last_year,
            **options,
        )
        return
    from twmort.pipeline.dry_run import planned_work

    inbox = Path(options["inbox"]) if options["inbox"] else None
    files, work = planned_work(home, inbox, scope, options["allow_partial"])
    click.echo(
        console.table(
            ["product", "year", "work"], [(p, year or None, what) for p, year, what in work]
        )
    )
    due = sum(what.startswith(("compute", "recompute")) for _, _, what in work)
    click.echo(
        f"It would take in {plural(len(files), 'new file')} and compute {plural(due, 'partition')}."
    )


@console.command
@click.option(
    "--only", metavar="STUDY", help="Run only this study.", **choices.listed(choices.STUDY)
)
def study(only: str | None) -> None:
    """Run the method comparisons on the data already taken in, and publish them."""
    from twmort.pipeline.scope import Scope
    from twmort.warehouse.manifest import find_release

    Scope.of(None, None, only, studies=True)
    find_release(console.home(), None)
    _start(console.home(), "study", "study", only=only)


@console.command
@click.argument("file")
@click.option(
    "--reason", default="delivered in error", show_default=True, help="Say why, for the ledger."
)
@click.option("--accept", is_flag=True, help="Also publish other changes that would be held.")
def withdraw(file: str, reason: str, accept: bool) -> None:
    """Publish a release without a wrongly delivered file. What it had replaced comes back.

    FILE is its name in ops.files, the start of its checksum, or the path of a copy.
    """
    from twmort.pipeline.intake import find_delivered
    from twmort.warehouse.manifest import find_release, load_manifest

    home = console.home()
    entry = find_delivered(load_manifest(home, find_release(home, None)).ledger, file)
    console.say(f"Withdrawing {entry.name} ({entry.sha256[:12]})")
    _start(home, "withdraw", "withdraw", file=entry.sha256, reason=reason, accept=accept)


@console.command
@click.option(
    "--seed",
    default=2000,
    show_default=True,
    type=click.IntRange(0),
    help="Seed the random draws with this.",
)
def demo(seed: int) -> None:
    """Write synthetic files in the agencies' layouts, and run everything on them.

    The demo has a home of its own, ./twmort-demo, unless --home or $TWMORT_HOME names one.
    """
    from twmort.demo import latest_months, national_history, write_demo
    from twmort.warehouse.inbox import SYNTHETIC_MARKER, list_files
    from twmort.warehouse.manifest import current_manifest

    home = Home(console.options().home or os.environ.get("TWMORT_HOME") or DEMO_HOME)
    release = current_manifest(home)
    waiting = list_files(home.inbox) if home.inbox.exists() else []
    if (release and not release.synthetic) or not all(file.synthetic for file in waiting):
        raise UsageError(f"{home.root} holds real data; name another --home for the demo")
    folder = home.inbox / "synthetic"
    console.say(f"Writing synthetic files to {folder} (see its {SYNTHETIC_MARKER})")
    country = write_demo(folder, seed)
    for more in (national_history, latest_months):
        more.write(folder / "tidy", country)
    _start(home, "annual", "annual_run", inbox=None)
    console.say(
        f'Try: twmort query --home {home.root} "select * from mart.life_expectancy limit 5"'
    )


def _start(home: Home, module: str, flow: str, **parameters: Any) -> None:
    from flows.cli.orchestration import live_server, run_flow
    from flows.cli.summary import summarise

    _keep_from_prefect(parameters)
    record = None
    # Under a live server the flow runs in any case, so that the UI shows it.
    if home.state().current and not live_server(home):
        record = _if_unchanged(home, module, **parameters)
    summarise(home, record or run_flow(home, module, flow, **parameters), parameters.get("year"))


def _keep_from_prefect(parameters: dict[str, Any]) -> None:
    """Prefect stores a flow's parameters, so they must hold no ID number."""
    inbox, readmit = parameters.get("inbox"), parameters.get("readmit", [])
    if inbox and has_id_number(Path(inbox).name):
        raise UsageError(
            f"{inbox} has an ID number in its name; rename it, or run on the folder that holds it"
        )
    for name in filter(has_id_number, readmit):
        raise UsageError(f"--readmit {name} has an ID number; give the name that ops.files shows")
    if "reason" in parameters:
        parameters["reason"] = masked(parameters["reason"])


def _if_unchanged(home: Home, module: str, **given: Any) -> dict[str, Any] | None:
    """The record of a run or a backfill that has nothing to do."""
    from twmort.pipeline.scope import Scope
    from twmort.pipeline.unchanged import unchanged_run

    if module not in ("annual", "backfill") or given.get("readmit"):
        return None
    first, last = (given.get(name, given.get("year")) for name in ("first_year", "last_year"))
    is_backfill, inbox = module == "backfill", given.get("inbox")
    scope = Scope.of(first, last, given.get("only"), backfill=is_backfill)
    record = unchanged_run(home, "backfill" if is_backfill else "run", inbox and Path(inbox), scope)
    return asdict(record) if record else None
