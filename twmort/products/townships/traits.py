"""What tells, without its own deaths, how a township's mortality differs from the rest of its county's."""

import numpy as np

from twmort.methods.arrays import Flags, Floats, Ints, ratio
from twmort.products.townships.history import AGES, COUNTY_OF, History
from twmort.reference.areas import AREAS, OFFSHORE_COUNTIES, TOWNSHIPS
from twmort.reference.places import NEIGHBOURS, SQUARE_KM, kind_of

_MOUNTAIN, _PLAINS = (
    np.array([AREAS[code].indigenous == kind for code in TOWNSHIPS])
    for kind in ("mountain", "plains")
)
_OFFSHORE = np.array([code[:5] in OFFSHORE_COUNTIES for code in TOWNSHIPS])
_RURAL = np.array([kind_of(code) == "rural" for code in TOWNSHIPS])
_SIZES = np.array([SQUARE_KM[code] for code in TOWNSHIPS])
# A mountain township says little of the lowland ones beside it, nor they of it.
_ADJOINING = np.array([np.isin(TOWNSHIPS, NEIGHBOURS[code]) for code in TOWNSHIPS]) & (
    _MOUNTAIN[:, None] == _MOUNTAIN
)
_REST_OF_COUNTY = (COUNTY_OF[:, None] == COUNTY_OF) & ~np.eye(len(TOWNSHIPS), dtype=bool)
# A neighbour's ratio to the nation is drawn to 1 with the weight of these deaths.
_PRIOR_DEATHS = 20
# A trait is the mark of a class, whose effect may be large, only if this many townships with data have it.
_SMALLEST_CLASS = 8
# In units of a trait. An odd population, such as one without women, is not taken further.
_FURTHEST = 6
# The people at which one kind of township ends. The last kind is the indigenous and the offshore.
_LARGER = (30_000, 100_000)
KINDS = len(_LARGER) + 2


def traits_of(past: History) -> tuple[Floats, Flags]:
    """By township and trait, and which traits are strong. A unit of each is about a usual difference.

    Most are taken less their mean over the rest of the county, as its standard already has that.
    """
    used = ~past.disaster[:, None, :, None]
    people = past.exposure[:, :2].sum(axis=-2)
    deaths, expected = (
        (each[:, :2] * used).sum(axis=(1, 2))
        for each in (past.deaths, past.exposure * past.national_rates)
    )
    held = expected.any(axis=-1)

    def apart(values: Floats) -> Floats:
        weights = _REST_OF_COUNTY * expected.sum(axis=-1)
        return values - np.where(
            weights.any(axis=1), ratio(weights @ values, weights.sum(axis=1)), values
        )

    def log_ratio(top: Floats, bottom: Floats) -> Floats:
        return np.log((top + 1) / (bottom + 1))

    def neighbours(ages: Flags) -> Floats:
        """Their mean log ratio to the nation, less that of the rest of the county."""
        d, e = deaths[:, ages].sum(axis=-1), expected[:, ages].sum(axis=-1)
        weights = _ADJOINING * e / (e + 10 * _PRIOR_DEATHS)
        county = np.log(
            (_REST_OF_COUNTY @ d + _PRIOR_DEATHS) / (_REST_OF_COUNTY @ e + _PRIOR_DEATHS)
        )
        own = np.log((d + _PRIOR_DEATHS) / (e + _PRIOR_DEATHS))
        return (
            (weights @ own - weights.sum(axis=1) * county)
            / (weights.sum(axis=1) + 0.5)
            * ~_MOUNTAIN
        )

    everyone, working = (
        people.sum(axis=(1, 2)),
        people[..., (AGES >= 25) & (AGES < 55)].sum(axis=-1),
    )
    years = np.maximum(past.exposure[:, -1].any(axis=-1).sum(axis=-1), 1)
    classes = [apart(1.0 * _MOUNTAIN), apart(1.0 * _PLAINS), 1.0 * _OFFSHORE]
    strong = [(each & held).sum() >= _SMALLEST_CLASS for each in (_MOUNTAIN, _PLAINS, _OFFSHORE)]
    others = [
        np.ones(len(TOWNSHIPS)),
        apart(1.0 * _RURAL),
        apart(np.log1p(everyone / years / _SIZES)),
        apart(10 * log_ratio(working[:, 0], working[:, 1])),
        apart(3 * log_ratio(people[..., AGES >= 65].sum(axis=(1, 2)), everyone)),
        10 * neighbours(AGES < 65),
        10 * neighbours(AGES >= 65),
    ]
    return np.column_stack([*classes, *others]).clip(-_FURTHEST, _FURTHEST), np.array(
        strong + [False] * len(others)
    )


def kinds_of(past: History) -> Ints:
    """By township, one of KINDS. A large one is a mean of many places, and so strays less."""
    people = past.exposure[:, -1].sum(axis=-1).max(axis=-1)
    return np.where(_MOUNTAIN | _PLAINS | _OFFSHORE, KINDS - 1, np.searchsorted(_LARGER, people))
