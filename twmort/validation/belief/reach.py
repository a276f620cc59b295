"""Which areas a doubt is about, where larger areas are sums of smaller ones."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from twmort.methods.arrays import Floats
from twmort.reference.areas import AREAS
from twmort.reference.causes import ALL, CAUSES
from twmort.validation.belief.chance import Grade
from twmort.validation.belief.departures import MATERIAL
from twmort.validation.belief.doubt import Doubt
from twmort.validation.belief.tallies import Series

# Parts that hold this much of what is misplaced in a whole explain it.
_EXPLAINS = 0.6


def located(doubts: Iterable[Doubt]) -> list[Doubt]:
    """Each fault once: in the few parts that explain it, or else in the whole and none of its parts."""
    found: dict[tuple[Series, int], list[Doubt]] = {}
    for doubt in doubts:
        found.setdefault((doubt.series, doubt.unit), []).append(doubt)
    within: dict[tuple[Series, int], list[tuple[Series, int]]] = {}
    for series, unit in found:
        for whole in wholes(series, unit):
            within.setdefault((series, whole), []).append((series, unit))

    # Counties before the nation.
    for key in sorted(within.keys() & found.keys(), key=lambda key: -len(key[0].area(key[1]))):
        (series, whole), parts = key, [part for part in within[key] if part in found]
        own, theirs = found[key], [each for part in parts for each in found[part]]
        if not parts:
            continue
        misplaced = [sum(each.departure.misplaced for each in some) for some in (own, theirs)]
        others = series.tally.total[whole] - sum(series.tally.total[unit] for _, unit in parts)
        is_local = len(parts) == 1 or 2 * others > series.tally.total[whole]
        if is_local and misplaced[1] >= _EXPLAINS * misplaced[0]:
            worst = max(each.departure.grade for each in own)
            del found[key]
            largest = max(parts, key=lambda part: sum(d.departure.misplaced for d in found[part]))
            found[largest] = [at_least(each, worst) for each in found[largest]]
            continue
        kinds = {each.departure.kind for each in own}
        for part in parts:
            folded = [
                each
                for each in found[part]
                if each.departure.kind in kinds
                or each.departure.grade <= max(d.departure.grade for d in own)
            ]
            for each in folded:
                found[key] = [at_least(d, each.departure.grade) for d in found[key]]
            found[part] = [each for each in found[part] if each not in folded]
            if not found[part]:
                del found[part]
    return [doubt for own in found.values() for doubt in own]


def at_least(doubt: Doubt, grade: Grade) -> Doubt:
    return replace(
        doubt, departure=replace(doubt.departure, grade=max(grade, doubt.departure.grade))
    )


def wholes(series: Series, unit: int) -> Iterator[int]:
    """The units that are sums with this one in them, smallest first."""
    year, month, area = series.units["year", "month", "area_code"].row(int(unit))
    while area := AREAS[area].parent_code:
        whole = series.positions.get((year, month, area))
        if whole is None or not series.units["summed"][whole]:
            return
        yield whole


def felt_in(doubt: Doubt, expected: Floats | None) -> str:
    """The largest area whose count it moves materially, and by more than chance does."""
    series, departure = doubt.series, doubt.departure
    causes = [CAUSES.index(cause) for cause in departure.causes if cause != ALL]
    by_cause, felt = series.tally.by_cause, doubt.unit
    for whole in wholes(series, doubt.unit):
        count = (
            by_cause[whole, causes].sum()
            if causes and by_cause is not None
            else series.tally.total[whole]
        )
        moved = departure.misplaced
        if departure.kind == "total" and expected is not None:
            # What one part lacks, another may have.
            moved = np.fmin(moved, abs(count - expected[whole]))
        if moved > max(MATERIAL * count, 2 * np.sqrt(count)):
            felt = whole
    return series.area(felt)
