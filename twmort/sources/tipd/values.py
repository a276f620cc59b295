"""Age groups as TIPD's files might spell them."""

import re

from twmort.reference.ages import find_age_group, is_unknown_age
from twmort.reference.text import normalise
from twmort.sources.values import AGE_AS_DATE, OLDEST, looks_like_date


def age_group(text: str, open_age: int | None = None) -> tuple[int | None, int | None]:
    """The lower bound and width of `37`, `35-39` or `85+`. An unknown age has neither."""
    text = normalise(text)
    if text in ("", ".", "na") or is_unknown_age(text):
        return None, None
    # An exact age counts by its completed years.
    group = find_age_group(re.sub(r"^([0-9]+)\.[0-9]+", r"\1", text))
    if group is None or group[0] + (group[1] or 1) - 1 > OLDEST:
        cause = f"; {AGE_AS_DATE}" if looks_like_date(text) else ""
        raise ValueError(f"is not an age up to {OLDEST}, such as 37, 35-39 or 85+{cause}")
    return (open_age, None) if open_age is not None and group[0] >= open_age else group
