"""Past a limit, the refusal is quick and the memory is not spent."""

import struct
import time
import tracemalloc

import pytest

from tests.sources.forms import (
    RECORDS,
    as_text,
    as_xls,
    as_xlsx,
    as_zip,
    meaning,
    ods_cell,
    ods_of,
    with_part,
)
from tests.support import deaths_csv, deliver, run
from twmort.errors import ReadError
from twmort.sources import limits, read_file
from twmort.sources.formats import workbooks
from twmort.sources.formats.archives import unpack
from twmort.warehouse.inbox import list_files

DEATHS = RECORDS["deaths"]
TEXT = as_text(DEATHS)
SHEET = "xl/worksheets/sheet1.xml"


def declaring(archive, size):
    """The archive, with its directory giving each member this unpacked size."""
    first, *entries = archive.split(b"PK\x01\x02")
    return b"PK\x01\x02".join(
        [first, *(e[:20] + struct.pack("<I", size) + e[24:] for e in entries)]
    )


def nested(depth):
    return as_zip({"a.zip": nested(depth - 1)}) if depth else TEXT


def with_cell_at(reference, row):
    cell = f'<row r="{row}"><c r="{reference}{row}"><v>1</v></c></row></sheetData>'
    return with_part(as_xlsx(DEATHS), SHEET, lambda xml: xml.replace("</sheetData>", cell))


def repeated(rows, columns):
    cells = ods_cell(1, columns)
    return ods_of(f'<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row>')


def xls_with_a_far_cell():
    """The last number's row and column, which follow its record's type and length, at their most."""
    data = as_xls([*DEATHS, [0.123456789]])
    at = data.rindex(b"\x03\x02\x0e\x00") + 4
    return data[:at] + b"\xff\xff\xff\xff" + data[at + 4 :]


BOMBS = {
    "unpacked size": (lambda: declaring(as_zip(dict.fromkeys("abc", "1")), 2**29), "1,024 MiB"),
    "packing": (lambda: as_zip({"a.csv": bytes(20 * limits.MIB)}), "300 times"),
    "packing within": (
        lambda: as_zip({"a.zip": as_zip({"a": bytes(20 * limits.MIB)})}),
        "300 times",
    ),
    "understated size": (lambda: declaring(as_zip({"a": bytes(60 * limits.MIB)}), 10), "damaged"),
    "members": (lambda: as_zip(dict.fromkeys(map(str, range(10_001)), "")), "10,000 members"),
    "nesting": (lambda: nested(5), "nested deeper"),
    "xlsx packing": (
        lambda: with_part(as_xlsx(DEATHS), SHEET, lambda xml: xml + " " * 20 * limits.MIB),
        "300 times",
    ),
    "xlsx far corner": (lambda: with_cell_at("XFD", 1_048_576), "limit"),
    "xlsx far cell": (lambda: with_cell_at("CV", 1_000_000), "limit"),
    "xlsx far row": (lambda: with_cell_at("A", 4_000_000_000), "limit"),
    "xls far cell": (xls_with_a_far_cell, "limit"),
    "ods repeats": (lambda: repeated(1_000_000, 16_000), "limit"),
    "ods fewer repeats": (lambda: repeated(90_000, 1000), "limit"),
    "ods long cell": (
        lambda: ods_of(f"<table:table-row>{ods_cell('x' * 40_000)}</table:table-row>"),
        "32,767 characters",
    ),
    "rows": (lambda: TEXT + b"1\n" * 5_000_000, "5,000,000"),
    "columns": (lambda: TEXT + b"1," * 20_000 + b"\n", "16,384"),
    "cell": (lambda: TEXT.replace(b"1211", b"1" * 40_000), "32,767 characters"),
    "quoted cell": (lambda: TEXT.replace(b"1211", b'"' + b"1\n" * 20_000 + b'"'), "32,767"),
}


@pytest.mark.parametrize("bomb", BOMBS)
def test_past_a_limit(bomb):
    make, reason = BOMBS[bomb]
    data, start = make(), time.monotonic()
    tracemalloc.start()
    try:
        with pytest.raises(ReadError, match=reason):
            for name, content in unpack("a", data):
                read_file(content, name)
        assert tracemalloc.get_traced_memory()[1] < 30 * limits.MIB
    finally:
        tracemalloc.stop()
    assert time.monotonic() - start < 10


def test_up_to_a_limit():
    assert [content for _, content in unpack("a", nested(4))] == [TEXT]
    vast = with_part(as_xlsx(DEATHS), SHEET, lambda xml: xml.replace("A1:F9", "A1:XFD1048576"))
    assert meaning(vast) == meaning(TEXT)


def test_limits_hold_for_nested_zips_together(monkeypatch):
    data = as_zip(dict.fromkeys("abc", as_zip(dict.fromkeys("abcd", "1" * 1000))))
    for limit, most in (("MEMBERS", 14), ("UNPACKED_BYTES", 12_000)):
        with monkeypatch.context() as patch, pytest.raises(ReadError, match="the limit of"):
            patch.setattr(limits, limit, most)
            next(unpack("a", data))


def test_too_many_cells(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 50)
    for data in (TEXT, as_xlsx(DEATHS)):
        with pytest.raises(ReadError, match="54 cells, over the limit of 50"):
            read_file(data)


def test_a_file_too_large_is_not_read(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + limits.MIB)
    with pytest.raises(ReadError, match="513 MiB, over the limit"):
        list_files(tmp_path)[0].read()


def test_a_workbook_that_takes_too_long_costs_only_itself(monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ReadError, match="memory or time"):
        patch.setattr(workbooks, "_BASE_SECONDS", 0)
        read_file(repeated(4000, 1000))
    assert meaning(as_xlsx(DEATHS)) == meaning(TEXT)


def test_a_zip_member_stays_in_the_home(tmp_path):
    names = ["../../out.csv", f"{tmp_path}/out.csv", "..\\..\\out.csv"]
    inbox = deliver(tmp_path / "a" / "in", a_zip=as_zip(dict.fromkeys(names, deaths_csv())))
    run(tmp_path / "a" / "home", inbox)
    assert (tmp_path / "a/home/warehouse.duckdb").exists()
    assert not list(tmp_path.rglob("*out.csv"))
