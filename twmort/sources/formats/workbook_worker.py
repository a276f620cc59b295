"""The process that decodes workbooks. Run as a script, so that it starts without the package.

Each request on standard input is a pickled (bytes, memory allowed, limits). Each answer is a pickled
(kind, content): `sheets` with [(name, rows)], or a failure with its details. A hidden sheet's rows
are None.
"""

import io
import os
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum


def _allow(memory: int) -> None:
    if sys.platform != "win32":
        import resource

        # macOS, and a hard limit that is lower already, refuse this.
        with suppress(ValueError, OSError):
            hard = resource.getrlimit(resource.RLIMIT_AS)[1]
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (memory, hard))


def _decode(data: bytes, most: dict[str, int]) -> tuple[str, Any]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets: list[tuple[str, Any]] = []
    cells = 0
    for about in workbook.sheets_metadata:
        name = about.name
        # Cached copies of linked workbooks, which the ministry's .ods files often carry.
        if name.startswith("'") and "'#" in name:
            continue
        if about.visible != SheetVisibleEnum.Visible:
            sheets.append((name, None))
            continue
        sheet = workbook.get_sheet_by_name(name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        cells += height * width
        if height > most["rows"] or width > most["columns"] or cells > most["cells"]:
            return "size", (name, height, width, cells)
        rows = sheet.to_python(skip_empty_area=False)
        for line, row in enumerate(rows, 1):
            for cell in row:
                if type(cell) is str and len(cell) > most["cell_length"]:
                    return "long_cell", (name, line)
        sheets.append((name, rows))
    return "sheets", sheets


def _answer(data: bytes, most: dict[str, int]) -> bytes:
    try:
        return pickle.dumps(_decode(data, most))
    except MemoryError:
        os._exit(1)
    except BaseException as error:  # A panic in calamine is not an Exception.
        return pickle.dumps(("damaged", str(error)[:200]))


def _serve() -> None:
    answer = pickle.dumps(("ready", None))
    while True:
        sys.stdout.buffer.write(answer)
        sys.stdout.buffer.flush()
        del answer
        try:
            data, memory, most = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        _allow(memory)
        answer = _answer(data, most)


if __name__ == "__main__":
    _serve()
