"""The files inside zip archives."""

import io
import zipfile
import zlib
from collections.abc import Iterator

from twmort.errors import ReadError

ZIP_MAGIC = b"PK\x03\x04"
MAX_DEPTH = 4
MAX_UNPACKED_BYTES = 2 * 1024**3

_UTF8_NAME = 0x800


def is_litter(path: str) -> bool:
    """Hidden files, and what Excel, macOS and Windows leave beside real ones."""
    parts = path.replace("\\", "/").split("/")
    return any(part.startswith((".", "~$")) and part not in (".", "..") for part in parts) or bool(
        {"__MACOSX", "Thumbs.db", "desktop.ini"} & set(parts)
    )


def is_archive(data: bytes) -> bool:
    """Whether this is a zip file other than an Office or OpenDocument file."""
    if not data.startswith(ZIP_MAGIC):
        return False
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise ReadError("this zip file or workbook is cut short or damaged") from error
    return not {"[Content_Types].xml", "mimetype"} & set(names)


def unpack(name: str, data: bytes, depth: int = 0) -> Iterator[tuple[str, bytes]]:
    """A plain file itself, or each file in an archive, named `archive.zip/member`.

    Members are never written under their own names, so none can land outside the home.
    """
    if not is_archive(data):
        yield name, data
        return
    if depth == MAX_DEPTH:
        raise ReadError(f"zip files are nested more than {MAX_DEPTH} deep; unpack them first")
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise ReadError(f"the zip file unpacks to more than {MAX_UNPACKED_BYTES // 1024**3} GiB")
    for member in sorted(archive.infolist(), key=_member_name):
        inner = _member_name(member)
        if member.is_dir() or is_litter(inner):
            continue
        try:
            content = archive.read(member)
        except (
            zipfile.BadZipFile,
            zlib.error,
            RuntimeError,
            EOFError,
            ValueError,
            OSError,
        ) as error:
            raise ReadError(f"{inner} cannot be unpacked ({error})") from error
        yield from unpack(f"{name}/{inner}", content, depth + 1)


def _member_name(member: zipfile.ZipInfo) -> str:
    """Windows in Taiwan writes names in cp950, which zipfile has decoded as cp437."""
    if not member.flag_bits & _UTF8_NAME:
        for encoding in ("utf-8", "cp950"):
            try:
                return member.filename.encode("cp437").decode(encoding)
            except UnicodeError:
                continue
    return member.filename
