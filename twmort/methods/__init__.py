"""Demographic methods on NumPy arrays, with age on the last axis and any leading axes."""

from twmort.methods.ages import abridged_ages, common_ages, regroup
from twmort.methods.annual import AnnualTable, annual_table
from twmort.methods.chiang import ObservedTable, chiang_table
from twmort.methods.closure import ClosedTable, closed_table
from twmort.methods.columns import LifeTable, death_probability, infant_years_lived, life_table
from twmort.methods.decennial import (
    DecennialCurves,
    crude_probabilities,
    decennial_table,
    graduate,
    graduate_without_cause,
)
from twmort.methods.decomposition import arriaga, arriaga_by_cause
from twmort.methods.gompertz import Gompertz, gompertz_least_squares, gompertz_poisson
from twmort.methods.graduation_tests import FitTests, fit_tests
from twmort.methods.infants import InfantTable, infant_denominators, infant_shares, infant_table
from twmort.methods.intervals import Estimate, poisson_limits
from twmort.methods.kernel import kernel_rates
from twmort.methods.old_age import Kannisto, Makeham, kannisto_poisson, makeham_poisson
from twmort.methods.rate_tables import (
    bootstrap_standard_error,
    delta_standard_error,
    table_from_rates,
)
from twmort.methods.relational import FittedRates, topals
from twmort.methods.small_area import Prior, SmallAreaRates, learn_prior, small_area_rates
from twmort.methods.standardisation import MortalityRatio, standardised_rate, standardised_ratio
from twmort.methods.ungroup import single_age_deaths, ungroup_deaths, ungroup_population
from twmort.methods.whittaker_henderson import (
    Graduation,
    whittaker,
    whittaker_2d,
    whittaker_poisson,
    whittaker_poisson_2d,
)

__all__ = [
    "AnnualTable",
    "ClosedTable",
    "DecennialCurves",
    "Estimate",
    "FitTests",
    "FittedRates",
    "Gompertz",
    "Graduation",
    "InfantTable",
    "Kannisto",
    "LifeTable",
    "Makeham",
    "MortalityRatio",
    "ObservedTable",
    "Prior",
    "SmallAreaRates",
    "abridged_ages",
    "annual_table",
    "arriaga",
    "arriaga_by_cause",
    "bootstrap_standard_error",
    "chiang_table",
    "closed_table",
    "common_ages",
    "crude_probabilities",
    "death_probability",
    "decennial_table",
    "delta_standard_error",
    "fit_tests",
    "gompertz_least_squares",
    "gompertz_poisson",
    "graduate",
    "graduate_without_cause",
    "infant_denominators",
    "infant_shares",
    "infant_table",
    "infant_years_lived",
    "kannisto_poisson",
    "kernel_rates",
    "learn_prior",
    "life_table",
    "makeham_poisson",
    "poisson_limits",
    "regroup",
    "single_age_deaths",
    "small_area_rates",
    "standardised_rate",
    "standardised_ratio",
    "table_from_rates",
    "topals",
    "ungroup_deaths",
    "ungroup_population",
    "whittaker",
    "whittaker_2d",
    "whittaker_poisson",
    "whittaker_poisson_2d",
]
