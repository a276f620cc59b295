"""Age codes and labels, as (lower bound, width). An open group has no width."""

import re

from twmort.reference.text import normalise

AgeGroup = tuple[int | None, int | None]

# Codes 1 and 2 split the first year at four weeks. Code 99 is an unknown age.
MOHW_AGE_CODES: dict[int, AgeGroup] = {
    1: (0, 1),
    2: (0, 1),
    **{code: (code - 2, 1) for code in range(3, 7)},
    **{code: (5 * (code - 6), 5) for code in range(7, 26)},
    26: (100, None),
    99: (None, None),
}

_AGE = r"([0-9]{1,3})(?:歲|y|yrs?|years?)?"
_LABEL = re.compile(
    rf"{_AGE}(?:(?:[-~至到]|to){_AGE}|((?:\+|[及含]?以上|plus|(?:and|or|&)(?:over|older|above))歲?))?"
)
_FROM = re.compile(rf"(?:≥|≧|>=){_AGE}")
_UNDER = re.compile(rf"(?:未滿|<|under){_AGE}")
_UNKNOWN = re.compile("unknown|unk|notstated|(?:年齡)?(?:不詳|未詳|不明)")


def find_age_group(label: str) -> tuple[int, int | None] | None:
    """Read `7`, `5-9`, `5～9歲`, `85+`, `100歲以上`, `85 and over` or `未滿1歲`."""
    text = normalise(label)
    if match := _FROM.fullmatch(text):
        return int(match[1]), None
    if match := _UNDER.fullmatch(text):
        return (0, int(match[1])) if int(match[1]) else None
    match = _LABEL.fullmatch(text)
    if match is None:
        return None
    first = int(match[1])
    if match[3]:
        return first, None
    width = int(match[2] or first) - first + 1
    return (first, width) if width > 0 else None


def is_unknown_age(label: str) -> bool:
    return bool(_UNKNOWN.fullmatch(normalise(label)))
