"""A made-up Taiwan: real townships with invented people, who are born, age and die by a model."""

from dataclasses import dataclass

import numpy as np

from twmort.methods.arrays import Floats, Ints
from twmort.reference.areas import AREAS, COUNTIES, OFFSHORE_COUNTIES, TOWNSHIPS
from twmort.reference.causes import OTHER, cause_codes

AGES = np.arange(101)
YEARLY_FALL = 0.018

# Each cause's weight at its peak age, that age, and the spread around it in years.
_CAUSE_CURVES = {
    "cancer": (4.6, 60, 20),
    "heart_disease": (1.3, 90, 35),
    "stroke": (0.9, 80, 25),
    "diabetes": (0.7, 74, 16),
    "pneumonia": (1.3, 100, 20),
    "accidents": (3.5, 15, 21),
    "chronic_lower_respiratory_disease": (0.6, 90, 15),
    "liver_disease": (1.0, 45, 13),
    "suicide": (1.6, 28, 15),
    "kidney_disease": (0.35, 80, 22),
    "hypertension": (0.4, 95, 20),
    "perinatal_conditions": (6.0, 0, 0.3),
    "congenital_anomalies": (2.0, 0, 4),
    "covid19": (0.3, 85, 20),
    OTHER: (1.8, 90, 100),
}
_RARE_CAUSE = (0.02, 70, 30)


@dataclass(frozen=True)
class Country:
    """Arrays by township, sex (male, female) and age, in dictionaries by year.

    `population` is at the year's end, and starts a year before the rest. `hazard` is the truth
    behind `deaths`. `births` has no age axis, and `causes` has one for the year's cause list.
    """

    seed: int
    years: range
    population: dict[int, Ints]
    hazard: dict[int, Floats]
    deaths: dict[int, Ints]
    births: dict[int, Ints]
    causes: dict[int, Ints]


def by_county(values: Ints) -> Ints:
    """Sum the townships, which are on the first axis, in the order of COUNTIES."""
    starts = [[code[:5] for code in TOWNSHIPS].index(county) for county in COUNTIES]
    return np.add.reduceat(values, starts, axis=0)


def simulate(seed: int, years: range) -> Country:
    random = np.random.default_rng(seed)
    size, frailty = _townships(random)
    start = _hazard(years[0], frailty)
    # A population whose births peaked some forty years ago.
    shape = np.exp(-np.cumsum(start, axis=-1) - ((AGES - 35) / 42) ** 2)
    people = random.poisson(size[:, None, None] * shape / shape.sum(axis=(1, 2), keepdims=True))
    country = Country(seed, years, {years[0] - 1: people}, {}, {}, {}, {})
    for year in years:
        hazard = _hazard(year, frailty)
        births = random.poisson(people[:, 1, 20:40].sum(axis=-1, keepdims=True) * [0.0315, 0.029])
        # Those alive at the start spend half of the year at their age, and half at the next.
        cohorts = np.concatenate([births[..., None], people], axis=-1)
        before = random.binomial(people, -np.expm1(-hazard / 2))
        cohorts[..., 1:] -= before
        cohorts[..., -2] += cohorts[..., -1]
        after = random.binomial(cohorts[..., :-1], -np.expm1(-hazard / 2))
        people = cohorts[..., :-1] - after
        country.population[year], country.hazard[year] = people, hazard
        country.births[year], country.deaths[year] = births, before + after
        # The health ministry's files miss about one death in a hundred.
        certified = random.binomial(before + after, 0.99)
        country.causes[year] = random.multinomial(certified, cause_shares(year))
    return country


def _townships(random: np.random.Generator) -> tuple[Floats, Floats]:
    """Each township's size, and its mortality against the nation's."""
    county = np.array([COUNTIES.index(code[:5]) for code in TOWNSHIPS])
    mountain = np.array([AREAS[code].indigenous == "mountain" for code in TOWNSHIPS])
    offshore = np.array([code[:5] in OFFSHORE_COUNTIES for code in TOWNSHIPS])
    city = np.array([code.startswith("6") for code in TOWNSHIPS])
    typical = np.select([mountain, offshore, city], [6000, 5000, 70_000], 32_000)
    size = np.maximum(typical * random.lognormal(0, 0.7, len(TOWNSHIPS)), 1500)
    log_frailty = random.normal(0, 0.08, len(COUNTIES))[county] + random.normal(
        0, 0.06, len(county)
    )
    return size, np.exp(log_frailty + 0.5 * mountain - 0.08 * city)


def _hazard(year: int, frailty: Floats) -> Floats:
    """Childhood, a young-adult hump and a Gompertz rise, falling year by year."""
    age = AGES + 0.5
    childhood = 0.004 * (AGES == 0) + 0.0005 * np.exp(-age / 4) + 0.0001
    hump = np.exp(-((np.log(age / 30) / 0.5) ** 2))
    male = childhood + 0.0005 * hump + 6.5e-5 * np.exp(0.087 * age)
    female = 0.85 * childhood + 0.0002 * hump + 1.1e-5 * np.exp(0.104 * age)
    # Local differences fade in old age.
    local = frailty[:, None, None] ** np.clip(1.6 - age / 80, 0, None)
    return local * np.stack([male, female]) * np.exp(-YEARLY_FALL * (year - 2008))


def cause_shares(year: int) -> Floats:
    """By age and cause."""
    curves = [_CAUSE_CURVES.get(cause, _RARE_CAUSE) for cause in cause_codes(year).values()]
    weight, peak, spread = np.array(curves, dtype=float).T
    shares = weight * np.exp(-0.5 * ((AGES[:, None] - peak) / spread) ** 2)
    return shares / shares.sum(axis=-1, keepdims=True)
