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

_LABEL = re.compile(r"([0-9]{1,3})歲?(?:[-~至]([0-9]{1,3})歲?|(\+|及?以上))?")


def find_age_group(label: str) -> tuple[int, int | None] | None:
    """Read `7`, `5-9`, `5～9歲`, `85+` or `100歲以上`."""
    match = _LABEL.fullmatch(normalise(label))
    if match is None:
        return None
    first = int(match[1])
    if match[3]:
        return first, None
    width = int(match[2] or first) - first + 1
    return (first, width) if width > 0 else None
