"""The commands that keep a home safe: repair, backup and restore."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from flows.cli import console
from twmort.errors import UsageError
from twmort.progress import plural, step
from twmort.warehouse.home import Home

if TYPE_CHECKING:
    from twmort.pipeline.repair import Finding

_FILE = click.Path(dir_okay=False, path_type=Path)


@console.command
@click.option(
    "--backup", "file", type=_FILE, help="Take what nothing else can give from this backup."
)
@console.json_option
def repair(file: Path | None, as_json: bool) -> int:
    """Check every stored file, and mend what is damaged or missing.

    It makes no release. Exits with 1 if something needs a backup or a new delivery.
    """
    from twmort.pipeline.repair import repair as mend

    home = _existing_home()
    found = mend(home, file)
    lines = _lines(found) or [f"Every file in {home.root} is sound."]
    console.result([asdict(each) for each in found], as_json, lines)
    return 0 if all(each.mended for each in found) else 1


@console.command
@click.argument("file", type=_FILE)
def backup(file: Path) -> int:
    """Write the raw files, the history and the kept releases to a new FILE.

    A run may go on meanwhile. Only its owner can read the file. Exits with 1 if damaged files had to
    be left out.
    """
    from twmort.warehouse.backup import back_up

    home = _existing_home()
    with step(f"Backing up {home.root}"):
        made = back_up(home, file)
    size = f"{plural(len(made.files), 'file')}, {file.stat().st_size / 1e6:,.1f} MB"
    click.echo(f"Wrote {file} ({size}). {_current(made.release_id)}")
    if made.left_out:
        heading = (
            "These are damaged or missing, and were left out; run twmort repair, and back up again:"
        )
        click.echo("\n  ".join([heading, *map(str, dict.fromkeys(made.left_out))]))
    return 1 if made.left_out else 0


@console.command
@click.argument("file", type=_FILE)
def restore(file: Path) -> int:
    """Check the backup in FILE, and make a new or empty home from it."""
    from twmort.pipeline.restore import restore as unpack

    home = console.home()
    lost = unpack(home, file)
    click.echo(
        "\n".join([f"Restored {home.root}. {_current(home.state().current)}", *_lines(lost)])
    )
    return 1 if lost else 0


def _existing_home() -> Home:
    home = console.home()
    if not any(path.exists() for path in (home.state_file, home.spare_state, home.releases)):
        raise UsageError(f"{home.root} has had no run; name another --home")
    return home


def _current(release_id: int | None) -> str:
    return f"Release {release_id} is current." if release_id else "It has no release."


def _lines(findings: list["Finding"]) -> list[str]:
    lines = []
    for title, mended in (("Mended", True), ("Not mended", False)):
        if listed := [f"  {f.path}: {f.remedy}" for f in findings if f.mended == mended]:
            lines += [title, *listed]
    return lines
