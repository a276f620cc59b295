"""One spelling for the labels in Taiwanese tables."""

import unicodedata
from functools import lru_cache

# NFKC leaves these alone. U+5DFF looks like 市 and stands for it in the ministry's older files.
_VARIANTS = str.maketrans({"台": "臺", "\u5dff": "市", "\u2212": "-", "\u2013": "-", "\u2014": "-"})


@lru_cache(maxsize=65_536)
def normalise(label: str) -> str:
    """Drop all white space, and fold width, case and variant characters."""
    return "".join(unicodedata.normalize("NFKC", label).split()).translate(_VARIANTS).lower()
