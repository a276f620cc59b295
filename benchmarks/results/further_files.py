"""A copy of a home that also has the ministries' published tables, which the extracts lack."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.measuring import shared, twmort


@contextmanager
def with_further_files(home: Path) -> Iterator[Path]:
    """Only the reconciliation, and what it is made from, is brought up to date."""
    # The folders inside `more` hold made-up files.
    files = [*filter(Path.is_file, shared("more").iterdir()), shared("samples/cancer108.txt")]
    with tempfile.TemporaryDirectory() as name:
        copy, inbox = Path(name) / "home", Path(name) / "inbox"
        shutil.copytree(home, copy, ignore=shutil.ignore_patterns("*.lock", "prefect"))
        inbox.mkdir()
        for file in files:
            shutil.copyfile(file, inbox / file.name)
        twmort("run", inbox, "--only", "reconciliation", "--accept", "--home", copy)
        yield copy
