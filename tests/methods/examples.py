"""A sound call of everything that twmort.methods exports, with a value for every parameter.

An array stands for whatever holds several values. `test_any_argument` spoils each argument in turn.
"""

from copy import deepcopy
from functools import cache, partial

import numpy as np

from twmort import methods

_RANDOM = np.random.default_rng(7)


def hazard(ages):
    return 0.004 * (ages < 1) + 0.0004 + 3e-5 * np.exp(0.095 * ages)


AGES = methods.abridged_ages()
MIDDLES = AGES + np.append(np.diff(AGES), 10) / 2
RATES = hazard(MIDDLES)
EXPOSURE = np.linspace(60_000, 6_000, AGES.size).round()
DEATHS = _RANDOM.poisson(EXPOSURE * RATES).astype(float)
COUNTS = {"deaths": DEATHS, "exposure": EXPOSURE}
OLD = {"deaths": DEATHS[-7:], "exposure": EXPOSURE[-7:], "ages": MIDDLES[-7:]}

YEARS = np.arange(2001, 2013)
RATE_GRID = RATES * np.exp(-0.02 * (YEARS[:, None] - 2001))
EXPOSURE_GRID = np.tile(EXPOSURE, (YEARS.size, 1))
DEATH_GRID = _RANDOM.poisson(EXPOSURE_GRID * RATE_GRID).astype(float)
GRID = {"deaths": DEATH_GRID, "exposure": EXPOSURE_GRID}
WEIGHTED_GRID = GRID | {"weights": np.ones(DEATH_GRID.shape)}
SMALL_GRID = {name: values[:5, -6:] for name, values in GRID.items()}

SINGLE = np.arange(101)
PEOPLE = np.linspace(40_000, 400, SINGLE.size).round()
SINGLE_DEATHS = _RANDOM.poisson(3 * PEOPLE * hazard(SINGLE)).astype(float)

SERIES = {"series": 10 - np.cumsum(_RANDOM.normal(1, 0.4, 16)), "horizon": 3}
X = _RANDOM.uniform(1, 10, (24, 2))
Y = 5 + X @ [2.0, 0.5] + _RANDOM.normal(size=24)
RESIDUALS = _RANDOM.normal(size=24)
TRAINING = np.arange(24) % 5 != np.arange(3)[:, None]

MONTHS = np.arange(60)
MONTHLY = {"deaths": _RANDOM.poisson(900, 60).astype(float), "fitted": MONTHS < 48, "memory": None}
SURVIVAL = {"survival": np.exp(-5 * RATES), "yearly_earnings": 400.0 * (AGES >= 15) * (AGES < 65)}
SHARES = np.array([np.linspace(0.2, 0.4, AGES.size), np.linspace(0.8, 0.6, AGES.size)])
INFANT_DEATHS = np.array([40.0, 9, 6, 4, 12, 8, 14, 11])


def example(name):
    """The function and its arguments. Each call of this has a generator in the same state."""
    call, arguments = _examples()[name]
    return call, {
        key: deepcopy(value) if isinstance(value, np.random.Generator) else value
        for key, value in arguments.items()
    }


def names():
    return sorted(_examples())


@cache
def _examples():
    random = np.random.default_rng(1)
    table, later = (methods.table_from_rates(RATE_GRID[year], AGES) for year in (0, -1))
    lee_carter = methods.lee_carter_svd(**GRID)
    data = methods.experience(**GRID, years=YEARS, ages=AGES)
    old = data.part(ages=AGES >= 60)
    fit = methods.fit_lee_carter(data)
    how = methods.Simulation(horizon=2, draws=20)
    ahead = {"how": how, "random": random}
    forecast = methods.forecast_mortality(fit, how, deepcopy(random))
    index = methods.random_walk(**SERIES)
    crude = methods.crude_probabilities(SINGLE_DEATHS, PEOPLE)
    graduation = {"crude": crude, "population": PEOPLE[:100]}
    by_rates = {"rates": RATES, "ages": AGES, "sex": "female"}
    referred = COUNTS | {"reference_rates": RATES}
    areas = {
        "deaths": DEATH_GRID[:6].reshape(2, 3, -1),
        "exposure": EXPOSURE_GRID[:6].reshape(2, 3, -1),
        "standard_rates": RATE_GRID[:3],
        "ages": MIDDLES,
        "classes": np.zeros(2, int),
        "disaster": np.zeros((2, 3), bool),
    }
    functions = {
        "abridged_ages": {"open_age": 90},
        "akaike": {"line": methods.piecewise_lines(X[:, 0], Y, 1)[1], "y": Y},
        "annual_table": COUNTS
        | {
            "ages": AGES,
            "sex": "male",
            "kept": np.full(86, 0.8),
            "reference": hazard(np.r_[0:5, 5:90:5]),
        },
        "arima": SERIES | {"order": np.array([0, 1, 0]), "constant": True},
        "arriaga": {"first": table, "second": later, "symmetric": True},
        "arriaga_by_cause": {
            "first": table,
            "second": later,
            "first_shares": SHARES,
            "second_shares": SHARES[::-1],
        },
        "auto_arima": SERIES | {"series": SERIES["series"][:6]},
        "bootstrap_lee_carter": WEIGHTED_GRID | {"random": random, "draws": 2},
        "bootstrap_standard_error": {
            "estimate": partial(np.sum, axis=-1),
            "expected_deaths": DEATHS,
            "random": random,
            "draws": 5,
        },
        "chiang_table": COUNTS | {"ages": AGES, "sex": "male", "infant_years": 0.1},
        "closed_table": COUNTS
        | {
            "ages": AGES,
            "sex": "male",
            "law": "gompertz",
            "fitted_ages": np.array([60, 84]),
            "from_age": 85,
            "open_age": 100,
        },
        "closed_up": {"series": SERIES["series"]},
        "common_ages": {"grids": AGES},
        "count_baseline": MONTHLY
        | {
            "exposure": np.full(60, 1e5),
            "time": MONTHS / 12,
            "terms": np.cos(np.pi * MONTHS / 6)[:, None],
        },
        "crude_probabilities": {"deaths": SINGLE_DEATHS, "population": PEOPLE},
        "death_probability": {
            "rate": RATES[2:],
            "width": np.full(17, 5.0),
            "years_lived": np.full(17, 2.5),
        },
        "decennial_table": {
            "graduation": methods.graduate(**graduation),
            "infant_probability": 0.004,
            "infant_years": 0.15,
        },
        "delta_standard_error": by_rates | {"log_covariance": np.diag(1 / DEATHS)},
        "experience": WEIGHTED_GRID
        | {
            "years": YEARS,
            "ages": AGES,
            "sex": "male",
            "excluded_years": np.array([2003, 2004]),
            "breaks": np.array([2006, 2009]),
        },
        "fit_apc": {"data": old},
        "fit_cbd": {"data": old, "logit": True},
        "fit_lee_carter": {"data": data, "estimator": "svd", "second_stage": "deaths"},
        "fit_li_lee": {"data": data, "reference_rates": RATE_GRID},
        "fit_tests": {"observed": DEATHS, "expected": EXPOSURE * RATES, "parameters": 2.0},
        "forecast_by_life_expectancy": {"fit": fit} | ahead,
        "forecast_mortality": {"fit": methods.fit_li_lee(data, RATE_GRID), "reference": forecast}
        | ahead,
        "forecast_with_age_trends": {"fit": fit} | ahead,
        "forecast_no_change": {"data": data} | ahead,
        "from_long_table": {
            "table": {"t": [2001, 2002], "x": [0, 0], "d": [3, 4], "n": [900, 800]},
            "year": "t",
            "age": "x",
            "deaths": "d",
            "exposure": "n",
        },
        "gompertz_least_squares": {"hazard": RATES, "weights": EXPOSURE, "ages": MIDDLES},
        "gompertz_poisson": OLD,
        "graduate": graduation | {"log_scale": False},
        "graduate_without_cause": graduation | {"kept": np.full(100, 0.8)},
        "half_drift": SERIES,
        "held_out_errors": {"x": X[:, 0], "y": Y, "training": TRAINING, "most_knots": 1},
        "index_method": {"name": "random_walk"},
        "infant_denominators": {"monthly_births": np.linspace(2000, 1800, 24)},
        "infant_shares": {"deaths": INFANT_DEATHS[:4], "days": np.array([0, 7, 28, 180])},
        "infant_table": {"deaths": INFANT_DEATHS, "denominators": np.full(8, 24_000.0)},
        "infant_years_lived": {"infant_rate": np.array([0.004, 0.03, 0.1]), "sex": "male"},
        "kannisto_poisson": OLD,
        "kernel_rates": COUNTS | {"ages": MIDDLES, "bandwidth": 4.0},
        "learn_prior": areas,
        "least_squares": {"terms": X, "response": Y},
        "lee_carter_approximation": WEIGHTED_GRID,
        "lee_carter_partial_smr": GRID | {"reference_rates": RATES, "pooled_years": 2},
        "lee_carter_poisson": WEIGHTED_GRID | {"start": lee_carter},
        "lee_carter_shrunk": WEIGHTED_GRID,
        "lee_carter_svd": WEIGHTED_GRID,
        "lee_carter_weighted": WEIGHTED_GRID,
        "life_expectancy_from_rates": by_rates,
        "life_table": {
            "probabilities": table.death_probability[:-1],
            "ages": AGES,
            "years_lived": np.diff(AGES) / 2,
            "open_expectancy": 6.0,
            "radix": 1000.0,
        },
        "lifetime_earnings_lost": SURVIVAL
        | {"ages": AGES, "discount_rate": 0.03, "wage_growth": 0.01},
        "linear_baseline": MONTHLY
        | {"design": np.vander(MONTHS / 12, 2), "length": np.full(60, 30.0)},
        "ljung_box": {"residuals": RESIDUALS, "lag": 4, "fitted_coefficients": 1},
        "makeham_poisson": OLD,
        "mape": {"forecast": EXPOSURE * RATES, "actual": DEATHS},
        "mape_grade": {"percent": 12.0},
        "match_deaths": WEIGHTED_GRID | {"fit": lee_carter},
        "match_life_expectancy": {
            "fit": lee_carter,
            "observed": data.life_expectancy(data.rates),
            "life_expectancy": data.life_expectancy,
        },
        "month_mean": MONTHLY | {"month": MONTHS % 12 + 1},
        "noisy_walk": SERIES,
        "normality_test": {"residuals": RESIDUALS},
        "partial_smr": referred,
        "joinpoint": {
            "years": YEARS,
            "rates": DEATH_GRID[:, -1],
            "standard_errors": np.sqrt(DEATH_GRID[:, -1]),
            "joinpoints": 1,
            "breaks": np.array([2008]),
            "log": True,
            "confidence": 0.9,
        },
        "piecewise_lines": {"x": X[:, 0], "y": Y, "most_knots": 1, "training": TRAINING},
        "poisson_limits": {"count": DEATHS, "confidence": 0.9},
        "published_earnings_lost": SURVIVAL,
        "random_splits": {"points": 10, "repeats": 2, "generator": random},
        "random_walk": SERIES,
        "regroup": {"values": DEATHS, "ages": AGES, "new_ages": np.array([0, 15, 65])},
        "reverting": SERIES | {"sampling_variance": np.full(16, 0.1)},
        "runs_test": {"residuals": RESIDUALS, "order": Y},
        "s_curve": SERIES
        | {"series": 10 / (1 + np.exp(np.arange(-8, 8) / 3)) + RESIDUALS[:16] / 9},
        "sampled_walk": SERIES | {"noise": 0.01, "shrink": False, "confidence": 0.9},
        "single_age_deaths": {
            "deaths": DEATHS,
            "ages": AGES,
            "last_age": 100,
            "exposure": PEOPLE,
            "penalty": 2.0,
        },
        "small_area_rates": areas | {"prior": methods.learn_prior(**areas)},
        "split_standard_error": {"errors": Y},
        "standardised_rate": COUNTS | {"weights": EXPOSURE[::-1], "confidence": 0.9},
        "standardised_ratio": COUNTS
        | {"reference_deaths": DEATH_GRID[0], "reference_exposure": EXPOSURE, "confidence": 0.9},
        "stepwise": {"terms": X, "response": Y, "most_inflation": 5.0},
        "survival_without_cause": {
            "death_probability": table.death_probability,
            "deaths": DEATHS // 3,
            "all_deaths": DEATHS,
        },
        "table_from_rates": by_rates,
        "topals": COUNTS | {"standard_rates": RATES, "ages": MIDDLES},
        "trend_and_month": MONTHLY
        | {"days": np.full(60, 30.0), "year": 2015 + MONTHS // 12, "month": MONTHS % 12 + 1},
        "ungroup_deaths": {
            "deaths": DEATHS[-6:-1],
            "bounds": AGES[-6:],
            "exposure": PEOPLE[60:85],
            "penalty": 2.0,
        },
        "ungroup_population": {"population": EXPOSURE[:-1], "bounds": AGES},
        "variance_inflation": {"terms": X},
        "variance_tests": {"residuals": RESIDUALS, "order": Y},
        "weighted_deaths": {"deaths": DEATHS, "weights": 95 - MIDDLES, "confidence": 0.9},
        "whittaker": {"values": np.log(RATES), "weights": DEATHS, "smoothing": 5.0, "order": 2},
        "whittaker_2d": {
            "values": np.log(RATE_GRID[:5, -6:]),
            "weights": SMALL_GRID["deaths"],
            "smoothing": np.array([5.0, 2.0]),
            "order": np.array([1, 2]),
        },
        "whittaker_poisson": COUNTS | {"smoothing": 5.0, "order": 2},
        "whittaker_poisson_2d": SMALL_GRID
        | {"smoothing": np.array([5.0, 2.0]), "order": np.array([1, 2])},
        "whittaker_ratio": referred | {"smoothing": 5.0},
        "working_years_lost": {"ages": AGES, "first": 20, "end": 65},
        "years_lost_before": {"ages": AGES, "limit": 75},
        "Simulation": vars(how),
    }
    level, ages = {"confidence": 0.9}, {"ages": MIDDLES}
    of_results = [
        (
            methods.month_mean(**functions["month_mean"]).limits,
            {"members": MONTHS[None] >= 48} | level,
        ),
        (data.life_expectancy, {"rates": RATES}),
        (data.part, {"years": YEARS > 2003, "ages": AGES >= 60}),
        (data.bridged, {}),
        (data.require, {"fewest_years": 3}),
        (methods.gompertz_poisson(**OLD).hazard, ages),
        (methods.kannisto_poisson(**OLD).hazard, ages),
        (methods.makeham_poisson(**OLD).hazard, ages),
        (index.interval, level | {"parameter_uncertainty": False}),
        (index.simulate, {"random": random, "draws": 8, "normals": RESIDUALS.reshape(8, 3)}),
        (fit.log_rates, {"predictor": np.log(RATES)}),
        (forecast.rates, level),
        (forecast.life_expectancy, level),
        (forecast.with_ages_from, {"other": forecast}),
        (methods.chiang_table(**COUNTS, ages=AGES).interval, level),
        (methods.least_squares(X, Y).predict, {"terms": X[:4]} | level),
    ]
    found = {name: (getattr(methods, name), given) for name, given in functions.items()}
    found["common_ages"] = lambda grids: methods.common_ages(grids, AGES), {"grids": AGES}
    return found | {call.__qualname__: (call, given) for call, given in of_results}
