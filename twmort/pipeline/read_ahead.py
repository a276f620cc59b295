"""Filling the caches that a run will use, while it waits for its orchestrator."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from twmort.errors import ReadError
from twmort.pipeline.intake import members
from twmort.pipeline.run import remembering
from twmort.settings import load_settings
from twmort.warehouse.disk import checksum
from twmort.warehouse.home import Home
from twmort.warehouse.inbox import list_files
from twmort.warehouse.raw import raw_path
from twmort.warehouse.readings import Readings


def read_ahead(home: Home, inbox: Path, until: Callable[[], bool]) -> None:
    """Read files that the home has never met. Any trouble is left for the run to meet and report."""
    with suppress(Exception), home.locked(wait=False), remembering(home):
        readings = Readings(home, load_settings(home.settings_file))
        for file in list_files(inbox):
            if until():
                return
            for member in (member for member in members(file) if member.data and not member.error):
                assert member.data
                sha256 = checksum(member.data)
                if not raw_path(home, sha256).exists():
                    with suppress(ReadError):
                        readings.examine(sha256, member.name, member.data)
