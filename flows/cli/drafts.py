"""What `run --draft` prints."""

from collections.abc import Sequence
from pathlib import Path

import click

from flows.cli import console, history
from flows.cli.summary import say_problems, show_headlines
from twmort.pipeline.draft import make_draft
from twmort.pipeline.scope import Scope
from twmort.progress import plural
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import DRAFT, load_manifest


def show_draft(
    home: Home,
    scope: Scope,
    changes: Sequence[str],
    readmit: Sequence[str],
    inbox: str | None,
    allow_partial: bool,
    accept: bool,
) -> None:
    """It needs no Prefect, which would keep a record of it."""
    path = Path(inbox) if inbox else None
    draft = make_draft(home, scope, changes, path, allow_partial, readmit, accept)
    say_problems(home, draft.record)
    click.echo(
        f"DRAFT, not published: {plural(draft.record['files_new'], 'new file')}, "
        f"{plural(draft.record['partitions_computed'], 'partition')} computed."
    )
    manifest = load_manifest(home, DRAFT)
    if manifest.parent_id:
        click.get_current_context().invoke(history.diff, first=DRAFT)
    else:
        show_headlines(home, DRAFT)
        if manifest.synthetic:
            click.echo(console.SYNTHETIC)
    verdict = "would be held until --accept." if draft.held_for else "would not be held."
    click.echo("\n".join(["", f"A real run {verdict}", *draft.held_for]))
    console.say("To look further: twmort diff draft, or query and export with --release draft.")
