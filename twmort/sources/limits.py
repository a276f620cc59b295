"""How large a delivered file may be. Each limit is far above any real file, and is in the docs."""

from twmort.errors import ReadError

MIB = 1024**2

FILE_BYTES = 512 * MIB
# These three hold for a zip file together with the zip files inside it, and for a workbook's parts.
UNPACKED_BYTES = 1024 * MIB
MEMBERS = 10_000
NESTING = 4
# Text packs about 10 to 1, and an ods file up to 120 to 1. Small files may pack as they like.
PACKING_RATIO = 300
PACKING_FROM_BYTES = 16 * MIB

ROWS = 5_000_000
CELLS = 50_000_000
# Excel's own limits.
COLUMNS = 16_384
CELL_LENGTH = 32_767

TOO_LONG_A_CELL = f"a cell is longer than the limit of {CELL_LENGTH:,} characters"


def check_file(size: int, what: str = "it") -> None:
    if size > FILE_BYTES:
        raise ReadError(
            f"{what} has {size / MIB:,.0f} MiB, over the limit of {FILE_BYTES // MIB} MiB for one "
            "file; split it, or take it out of the inbox"
        )


def table_fault(rows: int = 0, columns: int = 0, cells: int = 0) -> str | None:
    """Which limit a table of this size is past, in words."""
    sizes = {"rows": (rows, ROWS), "columns": (columns, COLUMNS), "cells": (cells, CELLS)}
    for what, (size, limit) in sizes.items():
        if size > limit:
            return f"there are {size:,} {what}, over the limit of {limit:,}; split the table"
    return None


def check_table(rows: int = 0, columns: int = 0, cells: int = 0, line: int | None = None) -> None:
    if fault := table_fault(rows, columns, cells):
        raise ReadError(fault, line)
