"""One spelling for the labels in Taiwanese tables."""

import unicodedata
from functools import lru_cache

# NFKC leaves these alone. U+5DFF looks like 市 and stands for it in the ministry's older files.
_VARIANTS = str.maketrans(
    {
        "台": "臺",
        "\u5dff": "市",
        "\u22ef": "...",
        **dict.fromkeys("\u2010\u2012\u2013\u2014\u2015\u2212\u2500", "-"),
        **dict.fromkeys("\u223c\u301c", "~"),
        # Invisible: byte-order marks, zero-width spaces, direction marks and soft hyphens.
        **dict.fromkeys("\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"),
    }
)


@lru_cache(maxsize=65_536)
def normalise(label: str) -> str:
    """Drop all white space, and fold width, case and variant characters."""
    return "".join(unicodedata.normalize("NFKC", label).split()).translate(_VARIANTS).lower()
