"""Making a home from a backup."""

from pathlib import Path

from twmort.errors import UsageError
from twmort.pipeline.repair import Finding, repair
from twmort.warehouse.backup import unpack_backup
from twmort.warehouse.disk import remove
from twmort.warehouse.home import Home

_UNPACKING = ".restoring"


def restore(home: Home, file: Path) -> list[Finding]:
    """Nothing enters the home until all of the backup has passed. Returns what it could not give."""
    aside, is_new = home.root / _UNPACKING, not home.root.exists()
    if not is_new and any(
        path != aside and path.name != "lost+found" for path in home.root.iterdir()
    ):
        mend = ", or mend this one with twmort repair --backup FILE" * home.releases.exists()
        raise UsageError(f"{home.root} is not empty; restore to a new --home{mend}")
    home.root.mkdir(parents=True, exist_ok=True)
    remove(aside)
    try:
        old_inbox = unpack_backup(file, aside)
        unpacked = Home(aside)
        # This also makes raw/ private, before it leaves the private folder.
        with unpacked.locked():
            state = unpacked.state()
            state.seen[str(home.inbox)] = state.seen.pop(old_inbox, {})
            unpacked.save(state)
        for path in sorted(aside.iterdir()):
            path.rename(home.root / path.name)
    finally:
        remove(aside)
        if is_new and not any(home.root.iterdir()):
            home.root.rmdir()
    return [finding for finding in repair(home) if not finding.mended]
