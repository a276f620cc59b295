"""Keeping national ID numbers out of every text that leaves raw/."""

import hashlib
import re
from string import ascii_lowercase

MASK = "[ID number]"

_LETTER = "A-Za-zＡ-Ｚａ-ｚ"
# A citizen's number has 1 or 2 after its letter, and a resident's 8 or 9, or before 2021 A to D.
# The check digit is not tested, as a mistyped number still points to somebody.
_NUMBER = (
    rf"(?:[{_LETTER}]|(?<![{_LETTER}])[A-ZＡ-Ｚ][- ])[1289１２８９]\d{{8}}(?!\d)"
    rf"|(?<![{_LETTER}])[{_LETTER}][A-Da-dＡ-Ｄａ-ｄ]\d{{8}}(?!\d)"
)
# Our own checksums, fingerprints and run ids can hold that shape by chance.
_OURS = r"(?<![0-9a-z])(?:[0-9a-f]{64}|[0-9a-f]{32}|[0-9a-f]{20}|[0-9a-f]{16}|[0-9a-f]{12})\b|\d{8}T\d{9}"
_EITHER = re.compile(f"({_OURS})|{_NUMBER}")
_TAG_LETTERS = 6


def masked(text: str, mask: str = MASK) -> str:
    return _EITHER.sub(lambda found: found[1] or mask, text)


def has_id_number(text: str) -> bool:
    return masked(text) != text


def masked_name(name: str, content: bytes) -> str:
    """Names that differ only in the number stay apart, by letters drawn from their `content`.

    A checksum of the number itself could be undone by trying them all, and digits could pass for a year.
    """
    if not has_id_number(name):
        return name
    drawn = hashlib.sha256(content).digest()[:_TAG_LETTERS]
    return masked(name, f"[ID number {''.join(ascii_lowercase[n % 26] for n in drawn)}]")
