"""Demographic methods on NumPy arrays, with age on the last axis and any leading axes.

Lists and pandas or Polars columns serve as arrays (see `arguments`), and every result has `to_frame`.

The modules import `scipy` as a whole, which loads each part on first use. Importing the parts by
name would cost every run and worker a second.
"""

from twmort.methods.age_trends import forecast_with_age_trends
from twmort.methods.ages import abridged_ages, common_ages, regroup
from twmort.methods.annual import AnnualTable, annual_table
from twmort.methods.arima import arima, auto_arima
from twmort.methods.baselines import (
    Baseline,
    count_baseline,
    linear_baseline,
    month_mean,
    trend_and_month,
)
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
from twmort.methods.experience import Experience, experience
from twmort.methods.forecast_checks import LjungBox, ljung_box, mape, mape_grade
from twmort.methods.gompertz import Gompertz, gompertz_least_squares, gompertz_poisson
from twmort.methods.graduation_tests import FitTests, fit_tests
from twmort.methods.index_forecast import (
    CannotForecast,
    IndexForecast,
    closed_up,
    half_drift,
    noisy_walk,
    random_walk,
    reverting,
)
from twmort.methods.index_methods import index_method
from twmort.methods.infants import InfantTable, infant_denominators, infant_shares, infant_table
from twmort.methods.intervals import Estimate, poisson_limits
from twmort.methods.joinpoint_regression import Joinpoint, joinpoint
from twmort.methods.kernel import kernel_rates
from twmort.methods.lee_carter import (
    LeeCarter,
    lee_carter_approximation,
    lee_carter_svd,
    lee_carter_weighted,
    match_deaths,
    match_life_expectancy,
)
from twmort.methods.lee_carter_likelihood import (
    bootstrap_lee_carter,
    lee_carter_partial_smr,
    lee_carter_poisson,
    lee_carter_shrunk,
)
from twmort.methods.long_table import CountTable, from_long_table
from twmort.methods.mortality_fit import MortalityFit, fit_lee_carter, fit_li_lee
from twmort.methods.mortality_forecast import (
    MortalityForecast,
    Simulation,
    forecast_by_life_expectancy,
    forecast_mortality,
    forecast_no_change,
)
from twmort.methods.old_age import Kannisto, Makeham, kannisto_poisson, makeham_poisson
from twmort.methods.old_age_models import fit_apc, fit_cbd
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
    life_expectancy_from_rates,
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
from twmort.methods.s_curve import s_curve
from twmort.methods.sampled_walk import sampled_walk
from twmort.methods.small_area import Prior, SmallAreaRates, learn_prior, small_area_rates
from twmort.methods.standardisation import MortalityRatio, standardised_rate, standardised_ratio
from twmort.methods.stepwise import stepwise, variance_inflation
from twmort.methods.ungroup import single_age_deaths, ungroup_deaths, ungroup_population
from twmort.methods.whittaker_henderson import (
    Graduation,
    whittaker,
    whittaker_2d,
    whittaker_poisson,
    whittaker_poisson_2d,
)
from twmort.methods.years_lost import (
    lifetime_earnings_lost,
    published_earnings_lost,
    survival_without_cause,
    weighted_deaths,
    working_years_lost,
    years_lost_before,
)

__all__ = [
    "AnnualTable",
    "Baseline",
    "CannotForecast",
    "ClosedTable",
    "CountTable",
    "DecennialCurves",
    "Estimate",
    "Experience",
    "FitTests",
    "FittedRates",
    "Gompertz",
    "Graduation",
    "IndexForecast",
    "InfantTable",
    "Joinpoint",
    "Kannisto",
    "LeeCarter",
    "LifeTable",
    "LjungBox",
    "Makeham",
    "MortalityFit",
    "MortalityForecast",
    "MortalityRatio",
    "ObservedTable",
    "PiecewiseLines",
    "Prior",
    "ReferenceGraduation",
    "Regression",
    "ResidualTest",
    "Simulation",
    "SmallAreaRates",
    "abridged_ages",
    "akaike",
    "annual_table",
    "arima",
    "arriaga",
    "arriaga_by_cause",
    "auto_arima",
    "bootstrap_lee_carter",
    "bootstrap_standard_error",
    "chiang_table",
    "closed_table",
    "closed_up",
    "common_ages",
    "count_baseline",
    "crude_probabilities",
    "death_probability",
    "decennial_table",
    "delta_standard_error",
    "experience",
    "fit_apc",
    "fit_cbd",
    "fit_lee_carter",
    "fit_li_lee",
    "fit_tests",
    "forecast_by_life_expectancy",
    "forecast_mortality",
    "forecast_no_change",
    "forecast_with_age_trends",
    "from_long_table",
    "gompertz_least_squares",
    "gompertz_poisson",
    "graduate",
    "graduate_without_cause",
    "half_drift",
    "held_out_errors",
    "index_method",
    "infant_denominators",
    "infant_shares",
    "infant_table",
    "infant_years_lived",
    "joinpoint",
    "kannisto_poisson",
    "kernel_rates",
    "learn_prior",
    "least_squares",
    "lee_carter_approximation",
    "lee_carter_partial_smr",
    "lee_carter_poisson",
    "lee_carter_shrunk",
    "lee_carter_svd",
    "lee_carter_weighted",
    "life_expectancy_from_rates",
    "life_table",
    "lifetime_earnings_lost",
    "linear_baseline",
    "ljung_box",
    "makeham_poisson",
    "mape",
    "mape_grade",
    "match_deaths",
    "match_life_expectancy",
    "month_mean",
    "noisy_walk",
    "normality_test",
    "partial_smr",
    "piecewise_lines",
    "poisson_limits",
    "published_earnings_lost",
    "random_splits",
    "random_walk",
    "regroup",
    "reverting",
    "runs_test",
    "s_curve",
    "sampled_walk",
    "single_age_deaths",
    "small_area_rates",
    "split_standard_error",
    "standardised_rate",
    "standardised_ratio",
    "stepwise",
    "survival_without_cause",
    "table_from_rates",
    "topals",
    "trend_and_month",
    "ungroup_deaths",
    "ungroup_population",
    "variance_inflation",
    "variance_tests",
    "weighted_deaths",
    "whittaker",
    "whittaker_2d",
    "whittaker_poisson",
    "whittaker_poisson_2d",
    "whittaker_ratio",
    "working_years_lost",
    "years_lost_before",
]
