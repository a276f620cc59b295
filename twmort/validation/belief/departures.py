"""The comparison of delivered counts with expected ones, wherever the expectation comes from."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from twmort.datasets.belief import Limits
from twmort.methods.arrays import Floats, ratio
from twmort.reference.causes import ALL, CAUSES, SUDDEN_CAUSES
from twmort.validation.belief.chance import Grade, grade
from twmort.validation.belief.doubt import Departure, about, likely_scale
from twmort.validation.belief.patterns import Found, displaced_ages, swapped_causes, swapped_sexes
from twmort.validation.belief.tallies import AGES, SEXES, Tally, merged

# One age group, and one cause, move more than a total does.
_AGE_LIMITS = Limits(1.6, 2.0)
_CAUSE_LIMITS = Limits(1.8, 2.5)
# Rare causes come and go with the habits of a few doctors.
_FEWEST_MISCODED = 100
# One crash can make a smaller part of an area's count.
_FEWEST_IN_A_PART = 25
# No release waits for a count that is out by fewer, unless it is a total and out so many times over.
_FEWEST_HELD, _NO_MATTER_HOW_FEW = 200, 8
# For each year that the expectation is older than usual, the limits on a total widen by the first of
# these, and those on its parts and its pattern by the second.
_YEARLY_SLACK = (0.03, 0.15)
# A part that makes this much of a total's gap explains it.
_EXPLAINS = 0.8
# A part that moves its whole by more than this puts the whole in question too.
MATERIAL = 0.02
ACCIDENTS = CAUSES.index("accidents")


@dataclass(frozen=True)
class Terms:
    """`noise` is how many times a Poisson count's the chance is. The counts are so many years `later`
    than those that the expectation comes from, which is `usual` up to that many.

    `cause_trend` is how the other areas' deaths from each cause have changed. Where the causes
    have been redefined and no other area can show how, it is NaN. `accidents` are the deaths
    that may be expected of that cause.
    """

    subject: str
    limits: Limits
    noise: ArrayLike = 1.0
    later: ArrayLike = 0.0
    usual: float = 0.0
    cause_trend: Floats | float = 1.0
    by_age: bool = True
    accidents: Floats | None = None


def departures(observed: Tally, expected: Tally, terms: Terms) -> dict[int, list[Departure]]:
    """For each unit that departs, what explains it best."""
    shifted, parts = _Lists(), _Lists()
    noise, later = (
        np.broadcast_to(each, observed.total.shape)[:, None] for each in (terms.noise, terms.later)
    )
    slack, drift = (1 + each * np.maximum(np.abs(later) - terms.usual, 0) for each in _YEARLY_SLACK)
    # People who move change a population's size far more than its make-up.
    chance = np.minimum(noise[:, 0], np.sqrt(2))
    if observed.by_age is not None and expected.by_age is not None and terms.by_age:
        assert observed.bounds is not None and expected.bounds is not None
        bounds = observed.bounds & expected.bounds
        seen, due = merged(observed.by_age, bounds), merged(expected.by_age, bounds)
        # Where either has most of its count at no known sex or age, only the totals can differ.
        is_split = [
            2 * each.sum(axis=(1, 2)) >= t.total for each, t in ((seen, observed), (due, expected))
        ]
        due = np.where(np.all(is_split, axis=0)[:, None, None], due, seen)
        shifted.add(swapped_sexes(seen, due, chance, terms.subject))
        shifted.add(displaced_ages(seen, due, bounds, chance, later[:, 0], terms.subject))
        limits = Limits(*(np.reshape(each, (-1, 1)) for each in terms.limits))
        by_sex = seen.sum(axis=2), due.sum(axis=2)
        parts.add(_parts("sex", *by_sex, grade(*by_sex, limits, noise, slack * 1.1), terms))
        by_age = seen.sum(axis=1), due.sum(axis=1)
        parts.add(_parts("age", *by_age, grade(*by_age, _AGE_LIMITS, noise, drift), terms))
    if observed.by_cause is not None and expected.by_cause is not None:
        shifted.add(swapped_causes(observed.by_cause, expected.by_cause, chance * drift[:, 0]))
        seen, due = (
            each.sum(axis=2, dtype=float) for each in (observed.by_cause, expected.by_cause)
        )
        compared = ~np.isin(CAUSES, SUDDEN_CAUSES) & ~np.isnan(terms.cause_trend)
        compared = compared & seen.any(axis=1)[:, None] & due.any(axis=1)[:, None]
        trends = (1.0, np.nan_to_num(terms.cause_trend, nan=1.0))
        if terms.accidents is not None:
            due[:, ACCIDENTS], compared[:, ACCIDENTS] = terms.accidents, seen.any(axis=1)
            trends = (1.0, np.where(np.arange(len(CAUSES)) == ACCIDENTS, 1.0, trends[1]))
        grades = np.minimum(
            *(grade(seen, due * each, _CAUSE_LIMITS, noise, drift) for each in trends)
        )
        compared &= np.abs(seen - due) >= _FEWEST_MISCODED
        parts.add(_parts("cause", seen, due, grades * compared, terms))

    whole = grade(observed.total, expected.total, terms.limits, terms.noise, slack[:, 0])
    gap, times = (
        np.abs(observed.total - expected.total),
        ratio(observed.total + 1, expected.total + 1),
    )
    is_small = (gap < _FEWEST_HELD) & (np.abs(np.log(times)) < np.log(_NO_MATTER_HOW_FEW))
    whole = np.minimum(whole, np.where(is_small, Grade.DOUBTFUL, Grade.HELD))
    found = {}
    for unit in sorted({*shifted, *parts, *np.flatnonzero(whole).tolist()}):
        seen_total, due_total = observed.total[unit], expected.total[unit]
        total = level(Grade(whole[unit]), seen_total, due_total, terms.subject)
        own = parts.get(unit, [])
        explaining = [each for each in own if each.misplaced >= _EXPLAINS * total.misplaced]
        best = shifted.get(unit) or (explaining if total.grade else own) or [total]
        worst = max(each.grade for each in (total, *own, *best))
        found[unit] = [
            replace(
                each,
                grade=worst,
                causes=(*each.causes, ALL)
                if each.kind == "cause" and each.misplaced > MATERIAL * due_total
                else each.causes,
            )
            for each in best
        ] + ([total] if total.grade and unit in shifted else [])
    return found


def level(found: Grade, observed: float, expected: float, subject: str) -> Departure:
    return Departure(
        "total",
        found,
        f"{_count(observed)} {subject}",
        f"about {about(expected)}",
        likely_scale(observed / max(expected, 1e-9)),
        abs(observed - expected),
    )


class _Lists(dict[int, list[Departure]]):
    def add(self, found: Found) -> None:
        for unit, departure in found:
            self.setdefault(int(unit), []).append(departure)


def _parts(
    kind: str, observed: Floats, expected: Floats, grades: np.ndarray, terms: Terms
) -> Found:
    """By unit, and by sex, age or cause."""
    grades = np.minimum(
        grades, np.where(np.abs(observed - expected) < _FEWEST_HELD, Grade.DOUBTFUL, Grade.HELD)
    )
    grades *= np.maximum(observed, expected) >= _FEWEST_IN_A_PART
    for unit, part in zip(*np.nonzero(grades), strict=True):
        subject = {
            "sex": lambda i: f"{SEXES[i]} {terms.subject}",
            "age": lambda i: f"{terms.subject} in the age group from {AGES[i]}",
            "cause": lambda i: f"deaths from {CAUSES[i]}",
        }[kind](part)
        found = level(
            Grade(grades[unit, part]), observed[unit, part], expected[unit, part], subject
        )
        yield (
            unit,
            replace(
                found,
                kind=kind,
                mistake=f"Rows are probably missing, or coded to another {kind}"
                if observed[unit, part] < expected[unit, part]
                else f"Rows are probably counted twice, or belong to another {kind}",
                sex=SEXES[part] if kind == "sex" else None,
                causes=(CAUSES[part],) if kind == "cause" else (),
            ),
        )


def _count(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else f"{count:.3g}"
