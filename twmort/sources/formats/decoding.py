"""A text file's encoding and delimiter, from its bytes."""

import codecs
import csv
import io
import math
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from charset_normalizer import from_bytes

from twmort.errors import ReadError

DELIMITERS = ",\t;|"

_ENCODINGS = ["utf_8", "cp950"]
_WIDE_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
# Nearly any bytes pass for UTF-16, so it is offered only after its mark, or for letters between zeros.
_WIDE = re.compile(rb"^\xff\xfe|^\xfe\xff|\0[^\0]\0")
_BYTES_SAMPLED = 4000
_HIGH_PAIR = re.compile(rb"[\x80-\xff]{2}")
_USER_DEFINED = re.compile(
    rb"[\x81-\xa0\xc7\xc8\xfa-\xfe][\x40-\x7e\xa1-\xfe]|\xc6[\xa1-\xfe]|\xa3\xe1"
)
_RARE_CHARACTERS = "twmort-rare-characters"
_LINES_SAMPLED = 60


def _rare_character(error: UnicodeError) -> tuple[str, int]:
    """Windows keeps rare characters, as in villages' names, in ranges that Python's cp950 lacks."""
    assert isinstance(error, UnicodeDecodeError)
    pair = _USER_DEFINED.match(error.object, error.start)
    if error.encoding != "cp950" or pair is None:
        raise error
    return chr(0xF0000 + int.from_bytes(pair[0]) - 0x8000), pair.end()


codecs.register_error(_RARE_CHARACTERS, _rare_character)


def decode(data: bytes, whole: bool = True) -> tuple[str, ReadError | None]:
    """The text with LF line ends, as far as it can be made out, and its fault if it has one."""
    text, fault = _decode(data, whole)
    # A CRLF file that was converted once more has CRCRLF.
    if "\r\r\n" in text[:10_000]:
        text = text.replace("\r\r\n", "\n")
    text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
    if fault is None and "\0" in text:
        fault = ReadError(
            "there are zero bytes in the text; the file is damaged or still being copied",
            text.count("\n", 0, text.index("\0")) + 1,
        )
    # DOS tools end a file with Ctrl-Z.
    return text.removesuffix("\x1a"), fault


def _decode(data: bytes, whole: bool) -> tuple[str, ReadError | None]:
    encodings = _WIDE_ENCODINGS if _WIDE.search(data, 0, _BYTES_SAMPLED) else _ENCODINGS
    matches = from_bytes(
        data, steps=1, threshold=math.inf, cp_isolation=encodings, preemptive_behaviour=False
    )
    # Accented Latin can look more like Chinese than like itself, but Big5 is hardly ever valid UTF-8.
    match = next((m for m in matches if "utf_8" in m.could_be_from_charset), matches.best())
    return (str(match), None) if match else _unmatched(data, whole, encodings)


def _unmatched(data: bytes, whole: bool, encodings: list[str]) -> tuple[str, ReadError | None]:
    """What the library cannot do, as it takes only bytes that are valid from first to last.

    That leaves Big5 with user-defined characters, a file's start that ends within a character, and
    the line on which a damaged file goes wrong.
    """
    failures = []
    for encoding in encodings:
        try:
            text = codecs.getincrementaldecoder(encoding)(_RARE_CHARACTERS).decode(data, whole)
            return text.removeprefix("\ufeff"), None
        except UnicodeError as error:
            start = getattr(error, "start", 0)
            failures.append(
                (data[:start].decode(encoding, "replace").count("\n") + 1, start, encoding)
            )
    if encodings == _ENCODINGS and not _HIGH_PAIR.search(data):
        # Saved on a Western Windows, with the odd dash, ellipsis or accent. The library cannot be
        # offered cp1252, in which it would accept a damaged Chinese file.
        with suppress(UnicodeDecodeError):
            return data.decode("cp1252"), None
    line, _, encoding = max(failures)
    fault = ReadError(
        "these bytes are not UTF-8, UTF-16 or Big5 text; the file is cut short or damaged", line
    )
    return data.decode(encoding, "replace").removeprefix("\ufeff"), fault


def find_delimiter(text: str) -> str:
    """The mark that splits the most lines into one and the same number of fields, and many."""
    if stated := re.match(r'"?sep=(.)"?\n', text):
        return stated[1] if stated[1] in DELIMITERS else ","
    lines = list(islice(filter(str.strip, io.StringIO(text)), _LINES_SAMPLED))

    def score(mark: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            for line in lines:
                if mark in line:
                    widths[len(next(csv.reader([line], delimiter=mark))) - 1] += 1
        return max((marks * count**2 for marks, count in widths.items()), default=0)

    return max(DELIMITERS, key=score)
