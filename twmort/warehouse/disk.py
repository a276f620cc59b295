"""Writes that a crash leaves either undone or whole."""

import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

PARTIAL = ".partial"


def flush(path: Path) -> None:
    """Force a file, or a folder's files, onto the disk."""
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        with file.open("rb+") as handle:
            os.fsync(handle.fileno())


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path, scratch: Path | None = None) -> Iterator[Path]:
    """Yield a name to write a file or a new folder under; it becomes `path` if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    aside = (scratch or path.parent) / f".{uuid.uuid4().hex}{PARTIAL}"
    try:
        yield aside
        flush(aside)
        aside.replace(path)
    finally:
        remove(aside)


def write_json(path: Path, content: Any, scratch: Path | None = None) -> None:
    with replacing(path, scratch) as aside:
        aside.write_text(json.dumps(content, ensure_ascii=False, indent=1), encoding="utf-8")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))
