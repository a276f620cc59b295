"""Writes that a crash leaves either undone or whole."""

import hashlib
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


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def file_checksum(path: Path) -> str | None:
    """None if the file cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def seal(content: Any) -> bytes:
    """JSON that carries its own checksum, for `read_sealed`."""
    body = json.dumps(content, ensure_ascii=False).encode(errors="surrogatepass")
    return b'["%s",\n%s]' % (checksum(body).encode(), body)


def write_sealed(path: Path, content: Any, scratch: Path | None = None) -> None:
    with replacing(path, scratch) as aside:
        aside.write_bytes(seal(content))


def read_sealed(path: Path) -> Any:
    """None if the file is missing or damaged."""
    try:
        return unseal(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None


def unseal(data: bytes | None) -> Any:
    head, _, rest = (data or b"").partition(b"\n")
    is_whole = head == b'["%s",' % checksum(rest[:-1]).encode() and rest.endswith(b"]")
    return json.loads(rest[:-1]) if is_whole else None
