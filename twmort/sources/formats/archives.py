"""The files inside zip archives."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from twmort.errors import ReadError
from twmort.sources import limits

ZIP_MAGIC = b"PK\x03\x04"

_DIRECTORY_ENTRY = b"PK\x01\x02"
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_LITTER = {"__macosx", "thumbs.db", "desktop.ini"}
# All that zipfile lets through from damaged bytes.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    RuntimeError,
    EOFError,
    ValueError,
    OverflowError,
    OSError,
)


def is_litter(path: str) -> bool:
    """Hidden files, and what Excel, macOS and Windows leave beside real ones."""
    return any(
        part in _LITTER or (part.startswith((".", "~$")) and part not in (".", ".."))
        for part in path.replace("\\", "/").lower().split("/")
    )


def open_zip(data: bytes, what: str = "this zip file or workbook") -> zipfile.ZipFile:
    # Counted in the bytes, since listing millions of members would itself take the memory.
    _check_members(data.count(_DIRECTORY_ENTRY))
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE as error:
        raise ReadError(f"{what} is cut short or damaged, or is still being copied") from error


def is_document(archive: zipfile.ZipFile) -> bool:
    """Whether this is an Office or OpenDocument file."""
    marks = {"[Content_Types].xml", "xl/workbook.xml", "META-INF/manifest.xml", "mimetype"}
    return not marks.isdisjoint(archive.namelist())


def verify(archive: zipfile.ZipFile, parts: tuple[str, ...]) -> int:
    """Hold a document to the limits, and the parts that start so to their checksums.

    Returns its unpacked size.
    """
    size = _Budget().charge(archive.infolist())
    for member in (each for each in archive.infolist() if each.filename.startswith(parts)):
        with _opened(archive, member) as content:
            while content.read(limits.MIB):
                pass
    return size


def unpack(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    """A plain file itself, or each file in an archive, named `archive.zip/member`.

    Members are never written under their own names, so none can land outside the home.
    """
    # An archive past a limit is refused whole, before any of its members is handed on.
    for _ in _walk(name, data, _Budget(), only_zips=True):
        pass
    yield from _walk(name, data, _Budget(), only_zips=False)


@dataclass
class _Budget:
    members: int = 0
    size: int = 0

    def charge(self, members: list[zipfile.ZipInfo]) -> int:
        """Count the sizes that the members declare. No member is read past its declared size."""
        size = sum(member.file_size for member in members)
        self.members += len(members)
        self.size += size
        _check_members(self.members)
        if self.size > limits.UNPACKED_BYTES:
            raise ReadError(
                f"it unpacks to more than the limit of {limits.UNPACKED_BYTES // limits.MIB:,} MiB"
            )
        packed = sum(member.compress_size for member in members)
        for whole, small in [(size, packed), *((m.file_size, m.compress_size) for m in members)]:
            if whole > max(limits.PACKING_FROM_BYTES, limits.PACKING_RATIO * small):
                raise ReadError(
                    f"{small:,} bytes of it unpack to {whole // limits.MIB:,} MiB, over the limit "
                    f"of {limits.PACKING_RATIO} times the packed size; no table packs that well"
                )
        return size


def _check_members(count: int) -> None:
    if count > limits.MEMBERS:
        raise ReadError(f"it has more than the limit of {limits.MEMBERS:,} members; split it")


def _walk(
    name: str, data: bytes, budget: _Budget, only_zips: bool, depth: int = 0
) -> Iterator[tuple[str, bytes]]:
    archive = None
    if data.startswith(ZIP_MAGIC):
        archive = open_zip(data, name) if depth else open_zip(data)
    if archive is None or is_document(archive):
        if archive and depth:
            budget.size += sum(member.file_size for member in archive.infolist())
            budget.charge([])
        yield name, data
        return
    if depth == limits.NESTING:
        raise ReadError(
            f"zip files are nested deeper than the limit of {limits.NESTING}; unpack them first"
        )
    budget.charge(archive.infolist())
    for member in sorted(archive.infolist(), key=_member_name):
        inner = _member_name(member)
        if inner.endswith("/") or is_litter(inner):
            continue
        limits.check_file(member.file_size, inner)
        with _opened(archive, member) as opened:
            if only_zips and not opened.peek(len(ZIP_MAGIC)).startswith(ZIP_MAGIC):
                continue
            # One byte more, so that the end is reached and the checksum compared.
            content = opened.read(member.file_size + 1)
        yield from _walk(f"{name}/{inner}", content, budget, only_zips, depth + 1)


@contextmanager
def _opened(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[zipfile.ZipExtFile]:
    name = _member_name(member)
    if member.flag_bits & _ENCRYPTED:
        raise ReadError(f"{name} in it is password-protected; unpack it first")
    # zipfile can bound what it unpacks for these two methods only.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ReadError(f"{name} in it is not packed by the usual Deflate method; unpack it first")
    try:
        with archive.open(member) as content:
            assert isinstance(content, zipfile.ZipExtFile)
            yield content
    except _DAMAGE as error:
        raise ReadError(f"it is damaged: {name} cannot be unpacked ({error})") from error


def _member_name(member: zipfile.ZipInfo) -> str:
    """Windows in Taiwan writes names in cp950, which zipfile has decoded as cp437."""
    if not member.flag_bits & _UTF8_NAME:
        for encoding in ("utf-8", "cp950"):
            try:
                return member.filename.encode("cp437").decode(encoding)
            except UnicodeError:
                continue
    return member.filename
