"""A count that is not what was expected."""

from dataclasses import dataclass
from math import log10

from twmort.validation.belief.chance import Grade
from twmort.validation.belief.tallies import Series

# The kinds of departure that are about how many there are, and not about a pattern that has shifted.
AMOUNTS = ("total", "sex", "age", "cause")


@dataclass(frozen=True)
class Departure:
    """What `came`, what was `due` and the likely `mistake`, each in words.

    `misplaced` is how many are too many, too few or in the wrong cell. Where only one sex or some
    causes are in question, it names them.
    """

    kind: str
    grade: Grade
    came: str
    due: str
    mistake: str
    misplaced: float
    sex: str | None = None
    causes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Doubt:
    """`against` is what the expectation comes from. If that is another count, `other` has it."""

    series: Series
    unit: int
    departure: Departure
    against: str
    other: Series | None = None
    other_unit: int = 0


def about(count: float) -> str:
    """To three figures, as an expectation is no more exact."""
    return f"{float(f'{count:.3g}'):,.0f}" if count >= 10 else f"{count:.2g}"


def likely_scale(ratio: float) -> str:
    """The mistake that most often makes a count this many times what it should be."""
    if not 1e-6 < ratio < 1e6:
        return "One of the two counts is probably missing"
    power = round(log10(ratio))
    if power and abs(log10(ratio) - power) < 0.15:
        unit = {1: "tens", 2: "hundreds", 3: "thousands", 4: "ten thousands"}.get(-power)
        return (
            f"The counts are probably in {unit}"
            if unit
            else f"The counts are probably multiplied by {10.0**power:,g}"
        )
    if ratio > 1.7:
        return f"That is {ratio:.1f} times as many: rows are probably counted more than once, or are another area's"
    if ratio > 1:
        return "Rows may be counted twice, or be another area's"
    return "Rows are probably missing, or are another area's"
