"""Demographic methods on NumPy arrays, with age on the last axis and any leading axes."""

from twmort.methods.ages import abridged_ages, common_ages, regroup
from twmort.methods.annual import AnnualTable, annual_table
from twmort.methods.chiang import ObservedTable, chiang_table
from twmort.methods.columns import LifeTable, death_probability, infant_years_lived, life_table
from twmort.methods.gompertz import Gompertz, gompertz_poisson
from twmort.methods.intervals import Estimate, poisson_limits
from twmort.methods.standardisation import MortalityRatio, standardised_rate, standardised_ratio
from twmort.methods.ungroup import ungroup_deaths, ungroup_population

__all__ = [
    "AnnualTable",
    "Estimate",
    "Gompertz",
    "LifeTable",
    "MortalityRatio",
    "ObservedTable",
    "abridged_ages",
    "annual_table",
    "chiang_table",
    "common_ages",
    "death_probability",
    "gompertz_poisson",
    "infant_years_lived",
    "life_table",
    "poisson_limits",
    "regroup",
    "standardised_rate",
    "standardised_ratio",
    "ungroup_deaths",
    "ungroup_population",
]
