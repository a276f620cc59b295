"""The cells of xls, xlsx and ods workbooks.

calamine lays each sheet out as a full grid, and ends its process when it cannot. A few damaged
bytes can ask for a grid of terabytes, so it runs in a process of its own, with little memory.
"""

import atexit
import os
import pickle
import re
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from twmort.errors import ReadError, TwmortError
from twmort.sources import limits
from twmort.sources.formats.archives import ZIP_MAGIC, open_zip, verify

Grid = list[list[object]]

WORKBOOK_SUFFIXES = (".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")
_OLE_MAGIC = b"\xd0\xcf\x11\xe0"
# The first record of an Excel 97 workbook. It survives when a cut file has lost its directory.
_XLS_START = b"\x09\x08\x10\x00\x00\x06"
# The FILEPASS record follows it, perhaps after the one for write protection.
_XLS_PASSWORD = re.compile(re.escape(_XLS_START) + rb".{14}(\x86\0\0\0)?\x2f\0", re.DOTALL)
_MANIFEST = "META-INF/manifest.xml"
_PASSWORD = "the workbook is password-protected; save it without the password"

# What decoding may take, for any workbook and for each unpacked byte. An xls cell can be 6 bytes.
_BASE_MEMORY, _MOST_MEMORY = 384 * limits.MIB, 6144 * limits.MIB
_MEMORY_PER_XML_BYTE, _MEMORY_PER_XLS_BYTE = 12, 40
_BASE_SECONDS, _SECONDS_PER_MIB = 15.0, 1.0


def is_container(data: bytes) -> bool:
    """Whether the bytes start as a workbook does. Word files and the like start the same."""
    return data.startswith((ZIP_MAGIC, _OLE_MAGIC))


def read_workbook(data: bytes, name: str) -> list[tuple[str, Grid | None]]:
    """Each sheet's name, and its rows unless it is hidden. A document of another kind has none."""
    promised = name.lower().endswith(WORKBOOK_SUFFIXES)
    if data.startswith(ZIP_MAGIC):
        archive = open_zip(data)
        parts = archive.namelist()
        is_ods = b"opendocument.spreadsheet" in data[:200] or (
            "content.xml" in parts and b"opendocument." not in data[:200]
        )
        if not (promised or is_ods or any(part.startswith("xl/") for part in parts)):
            return []
        # calamine stops reading before a part's checksum, and would take damaged digits as they come.
        size, memory_per_byte = (
            verify(archive, ("content.xml", _MANIFEST, "xl/")),
            _MEMORY_PER_XML_BYTE,
        )
    else:
        if _has_stream(data, "EncryptedPackage") and not name.lower().endswith((".docx", ".pptx")):
            raise ReadError(_PASSWORD)
        others = ("WordDocument", "PowerPoint Document", "__nameid_version1.0")
        if not promised and (
            any(_has_stream(data, stream) for stream in others)
            or not (_has_stream(data, "Workbook") or _XLS_START in data)
        ):
            return []
        size, memory_per_byte = len(data), _MEMORY_PER_XLS_BYTE

    memory = min(_BASE_MEMORY + memory_per_byte * size, _MOST_MEMORY)
    most = {
        "rows": limits.ROWS,
        "columns": limits.COLUMNS,
        "cells": limits.CELLS,
        "cell_length": limits.CELL_LENGTH,
    }
    seconds = _BASE_SECONDS + _SECONDS_PER_MIB * size / limits.MIB
    kind, content = _WORKER.ask((data, memory, most), seconds)
    if kind == "sheets":
        return list(content)
    raise ReadError(_PASSWORD) if _is_encrypted(data) else _refusal(kind, content)


def _is_encrypted(data: bytes) -> bool:
    """calamine reports these as files of an unknown format."""
    if not data.startswith(ZIP_MAGIC):
        return bool(_XLS_PASSWORD.search(data))
    archive = open_zip(data)
    if _MANIFEST not in archive.namelist():
        return False
    with archive.open(_MANIFEST) as manifest:
        return b"encryption-data" in manifest.read(limits.MIB)


def _has_stream(data: bytes, name: str) -> bool:
    return f"{name}\0".encode("utf-16-le") in data


def _refusal(kind: str, content: Any) -> ReadError:
    if kind == "size":
        return ReadError(str(limits.table_fault(*content[1:])), sheet=content[0])
    if kind == "long_cell":
        return ReadError(limits.TOO_LONG_A_CELL, content[1], content[0])
    if kind == "damaged":
        return ReadError(
            f"the workbook cannot be opened ({content}); it is cut short, damaged, "
            "or past the limit on cells"
        )
    return ReadError(
        "the workbook is past the limit on memory or time for its size; it is damaged, or has "
        "a stray cell far outside its table"
    )


class _Worker:
    """One decoding process, started on first use and again after a file that it failed on."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, request: object, seconds: float) -> tuple[str, Any]:
        with self._lock:
            was_used, deadline = self._process is not None, time.monotonic() + seconds
            answer = self._exchange(request, seconds)
            if was_used and answer[0] != "sheets" and time.monotonic() < deadline:
                # An earlier file may have left the process short of memory, or it may be gone.
                answer = self._exchange(request, seconds)
            return answer

    def _exchange(self, request: object, seconds: float) -> tuple[str, Any]:
        process = self._process = self._process or _start()
        assert process.stdin and process.stdout
        answer: tuple[str, Any] = ("ended", None)
        watchdog = threading.Timer(seconds, process.kill)
        watchdog.start()
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                pickle.dump(request, process.stdin)
                process.stdin.flush()
                answer = pickle.load(process.stdout)
        finally:
            watchdog.cancel()
            # After a failure or an interruption, the next file starts afresh.
            if answer[0] != "sheets":
                self.stop()
        return answer

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _start() -> subprocess.Popen[bytes]:
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("workbook_worker.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "RUST_BACKTRACE": "0"},
        )
        assert process.stdout
        pickle.load(process.stdout)
    except (EOFError, OSError, pickle.UnpicklingError) as error:
        raise TwmortError(
            f"the process that reads workbooks does not start ({error}); "
            "check that python-calamine is installed"
        ) from error
    return process


_WORKER = _Worker()
atexit.register(_WORKER.stop)
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_WORKER.forget)
