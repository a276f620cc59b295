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
from twmort.methods.lee_carter import (
    LeeCarter,
    lee_carter_partial_smr,
    lee_carter_poisson,
    lee_carter_svd,
)
from twmort.methods.old_age import Kannisto, Makeham, kannisto_poisson, makeham_poisson
from twmort.methods.piecewise import (
    PiecewiseLines,
    akaike,
    held_out_errors,
    piecewise_lines,
    random_splits,
    split_standard_error,
)
from twmort.methods.rate_tables import (
    bootstrap_standard_error,
    delta_standard_error,
    table_from_rates,
)
from twmort.methods.reference_graduation import ReferenceGraduation, partial_smr, whittaker_ratio
from twmort.methods.regression import (
    Regression,
    ResidualTest,
    least_squares,
    normality_test,
    runs_test,
    variance_tests,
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
    "LeeCarter",
    "LifeTable",
    "Makeham",
    "MortalityRatio",
    "ObservedTable",
    "PiecewiseLines",
    "Prior",
    "ReferenceGraduation",
    "Regression",
    "ResidualTest",
    "SmallAreaRates",
    "abridged_ages",
    "akaike",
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
    "held_out_errors",
    "infant_denominators",
    "infant_shares",
    "infant_table",
    "infant_years_lived",
    "kannisto_poisson",
    "kernel_rates",
    "learn_prior",
    "least_squares",
    "lee_carter_partial_smr",
    "lee_carter_poisson",
    "lee_carter_svd",
    "life_table",
    "makeham_poisson",
    "normality_test",
    "partial_smr",
    "piecewise_lines",
    "poisson_limits",
    "random_splits",
    "regroup",
    "runs_test",
    "single_age_deaths",
    "small_area_rates",
    "split_standard_error",
    "standardised_rate",
    "standardised_ratio",
    "table_from_rates",
    "topals",
    "ungroup_deaths",
    "ungroup_population",
    "variance_tests",
    "whittaker",
    "whittaker_2d",
    "whittaker_poisson",
    "whittaker_poisson_2d",
    "whittaker_ratio",
]
