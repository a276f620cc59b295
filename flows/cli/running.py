"""The commands that publish: run and demo."""

import os
from pathlib import Path
from typing import Any

import click

from flows.cli import console
from twmort.errors import UsageError
from twmort.warehouse.home import Home

DEMO_HOME = "twmort-demo"


@console.command
@click.argument("inbox", required=False, type=click.Path(exists=True, path_type=Path))
@click.option("--year", metavar="YEAR", help="Compute only this year (CE or ROC).")
@click.option(
    "--only", metavar="PRODUCT", help="Compute only this product, and those it is made from."
)
@click.option("--allow-partial", is_flag=True, help="Go on without refused files.")
def run(inbox: Path | None, year: str | None, only: str | None, allow_partial: bool) -> None:
    """Ingest what is new, recompute what is out of date, and publish.

    INBOX is a folder or a file; by default, the home's inbox.
    """
    from twmort.pipeline.plan import Scope

    scope = Scope.of(year, year, only)
    _annual_run(
        console.home(), inbox, year=scope.first_year, only=only, allow_partial=allow_partial
    )


@console.command
@click.option(
    "--seed",
    default=2000,
    show_default=True,
    type=click.IntRange(0),
    help="Seed for the random draws.",
)
def demo(seed: int) -> None:
    """Write synthetic files in the agencies' layouts, and run everything on them.

    The demo has a home of its own, ./twmort-demo, unless --home or $TWMORT_HOME names one.
    """
    from twmort.demo import write_demo
    from twmort.warehouse.inbox import SYNTHETIC_MARKER, list_files
    from twmort.warehouse.manifest import current_manifest

    home = Home(console.options().home or os.environ.get("TWMORT_HOME") or DEMO_HOME)
    release = current_manifest(home)
    waiting = list_files(home.inbox) if home.inbox.exists() else []
    if (release and not release.synthetic) or not all(file.synthetic for file in waiting):
        raise UsageError(f"{home.root} holds real data; name another --home for the demo")
    folder = home.inbox / "synthetic"
    console.say(f"Writing synthetic files to {folder} (see its {SYNTHETIC_MARKER})")
    write_demo(folder, seed)
    _annual_run(home, None)
    console.say(
        f'Try: twmort query --home {home.root} "select * from mart.life_expectancy limit 5"'
    )


def _annual_run(home: Home, inbox: Path | None, **parameters: Any) -> None:
    from flows.cli.orchestration import prefect_for
    from flows.cli.summary import summarise

    with prefect_for(home):
        from flows.annual import annual_run

        record: Any = annual_run(
            home=str(home.root), inbox=inbox and str(inbox.absolute()), **parameters
        )
    summarise(home, record, parameters.get("year"))
