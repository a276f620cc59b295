"""Every exported function, with each of its arguments in another container or spoilt.

An argument is held to the strictest rule unless a list here says otherwise, so a new function needs
only its entry in `examples`.
"""

import inspect
from dataclasses import is_dataclass
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.methods.examples import example, names
from twmort import methods

# Each entry is function:argument.
MAY_BE_NEGATIVE = """
    *:series *:residuals *:terms *:response *:x *:y *:values *:errors *:normals *:design *_test*:order
    *:predictor mape:* *:excluded_years *:breaks *.hazard:ages gompertz_*:ages kannisto_poisson:ages makeham_poisson:ages
    kernel_rates:ages gompertz_least_squares:hazard
"""
MAY_BE_INFINITE = "gompertz_least_squares:hazard *:most_inflation *.life_expectancy:rates *:predictor *:fitted_ages"
ANY_LENGTH = """
    *.hazard:ages *:series *:excluded_years *:breaks *:errors *:terms *:design *:new_ages *:grids
    *:infant_rate *:count *:expected_deaths ljung_box:residuals normality_test:residuals
    *years_lost*:ages whittaker*_2d:smoothing *:classes *:predictor
"""
ANY_SCALE = "count_baseline:exposure ungroup_deaths:exposure single_age_deaths:exposure"
BY_ROW = "*:design count_baseline:terms least_squares:terms stepwise:terms"
# A missing value here is left out of a fit or a score, which does without it.
LEFT_OUT = """
    *_baseline:deaths *month*:deaths *:series *:residuals *_test*:order variance_inflation:terms
    mape:actual gompertz_least_squares:hazard fit_tests:observed fit_tests:expected
    small_area_rates:deaths learn_prior:deaths
"""
# These say how much a cell counts, and it counts for nothing if they are missing.
NO_WEIGHT = """
    experience:deaths experience:exposure experience:weights graduate*:population
    small_area_rates:exposure learn_prior:exposure learn_prior:standard_rates
"""
MAY_BE_NONE = """
    *:memory *:start *:normals *:constant piecewise_lines:training chiang_table:infant_years
    annual_table:reference *:disaster single_age_deaths:exposure mape_grade:percent joinpoint:joinpoints
"""


def listed(patterns, name, key):
    return any(fnmatchcase(f"{name}:{key}", pattern) for pattern in patterns.split())


def figures(result):
    """All the numbers in a result, in one row."""
    if is_dataclass(result):
        result = [value for name, value in vars(result).items() if not name.startswith("_")]
    if isinstance(result, dict):
        result = list(result.values())
    if isinstance(result, list | tuple):
        return np.concatenate([[], *map(figures, result)])
    if isinstance(result, str) or callable(result):
        return np.zeros(0)
    return np.asarray(result, float).ravel()


def outcome(name, /, **changes):
    call, arguments = example(name)
    return figures(call(**arguments | changes))


def given(name, kind=np.ndarray | int | float):
    return {key: value for key, value in example(name)[1].items() if isinstance(value, kind)}


def with_one(value, element):
    """With the element in its middle cell."""
    if not isinstance(value, np.ndarray):
        return element
    changed = value.astype(float if isinstance(element, float) else object)
    changed.flat[changed.size // 2] = element
    return changed


def refused(name, key, value):
    with pytest.raises(ValueError, match=rf"\b{key}\b"):
        outcome(name, **{key: value})
        pytest.fail(f"{name} took {key} = {value}")


def as_pandas(array):
    """With the row numbers that a filter leaves, and the types that can hold pd.NA."""
    if array.ndim > 2:
        return array
    kind = pd.Series if array.ndim == 1 else pd.DataFrame
    return kind(array, index=np.arange(len(array)) * 2 + 5).convert_dtypes()


def as_polars(array):
    if array.ndim > 2:
        return array
    column = pl.Series(array) if array.ndim == 1 else pl.DataFrame(array, orient="row")
    return column.fill_nan(None) if array.dtype.kind == "f" else column


def as_list(array):
    return np.where(np.isnan(array), None, array).tolist()


def exported():
    for name in methods.__all__:
        found = getattr(methods, name)
        if inspect.isfunction(found):
            yield name, found
        else:
            for key, member in inspect.getmembers(found, inspect.isfunction):
                if key[0] != "_" and key != "to_frame" and "." in member.__qualname__:
                    yield member.__qualname__, member


def test_every_exported_function_has_an_example_with_all_its_parameters():
    functions = dict(exported())
    assert len(functions) > 90
    assert functions.keys() - set(names()) == set(), "add these to tests/methods/examples.py"
    for name, function in functions.items():
        assert set(inspect.signature(function).parameters) - {"self"} == set(example(name)[1]), name


def test_all_that_the_package_imports_is_exported():
    public = {key for key, value in vars(methods).items() if callable(value) and key[0] != "_"}
    assert public == set(methods.__all__)


@pytest.mark.parametrize("name", names())
def test_lists_and_columns_give_what_arrays_give(name):
    arrays, wanted = given(name, np.ndarray), outcome(name)
    assert name in ("index_method", "mape_grade") or np.isfinite(wanted).any()
    for container in (as_list, as_pandas, as_polars) if arrays else ():
        found = outcome(name, **{key: container(value) for key, value in arrays.items()})
        assert_allclose(found, wanted, rtol=1e-7, atol=1e-9, err_msg=container.__name__)


@pytest.mark.parametrize("name", names())
def test_missing_stays_missing(name):
    whole = outcome(name)
    for key, value in given(name).items():
        gap = with_one(value, np.nan)
        try:
            found = outcome(name, **{key: gap})
        except ValueError:
            refused(name, key, gap)
            continue
        if np.isnan(found).sum() <= np.isnan(whole).sum():
            assert listed(LEFT_OUT + NO_WEIGHT, name, key), f"a missing {key} left no trace"
            assert not np.array_equal(found, whole, equal_nan=True), key
            if not listed(NO_WEIGHT, name, key):
                zero = outcome(name, **{key: with_one(value, 0.0)})
                left_out_too = listed("mape:* *:hazard *:expected runs_test:residuals", name, key)
                assert np.array_equal(found, zero, equal_nan=True) == left_out_too, key
        if isinstance(gap, np.ndarray):
            for container in (as_list, as_pandas, as_polars):
                assert_allclose(outcome(name, **{key: container(gap)}), found, 1e-7, 1e-9)


@pytest.mark.parametrize("name", names())
def test_what_cannot_be_right_is_refused_by_name(name):
    for key, value in example(name)[1].items():
        refused(name, key, with_one(value, "n/a"))
        if not listed(MAY_BE_NONE, name, key):
            refused(name, key, None)
        if key == "confidence":
            refused(name, key, 95)
    for key, value in given(name).items():
        if not listed(MAY_BE_NEGATIVE, name, key):
            refused(name, key, with_one(value, -1.0))
        if not listed(MAY_BE_INFINITE, name, key):
            refused(name, key, with_one(value, np.inf))
        if np.asarray(value).dtype.kind in "ib" and key != "year":
            refused(name, key, with_one(value, 2.5))
        if isinstance(value, np.ndarray) and not listed(ANY_LENGTH, name, key):
            refused(name, key, value[..., :-1])
        if listed(BY_ROW, name, key):
            refused(name, key, value[:-1])


def test_no_function_takes_swapped_counts_or_spreads_a_total_over_the_ages():
    tried = 0
    for name in names():
        arrays = given(name, np.ndarray)
        for key in arrays.keys() & {"exposure", "population", "denominators"}:
            if "deaths" in arrays and not listed(ANY_SCALE, name, key):
                with pytest.raises(ValueError, match="swapped"):
                    outcome(name, **{"deaths": arrays[key], key: arrays["deaths"]})
                if name != "standardised_ratio":
                    refused(name, "deaths", arrays["deaths"].sum())
                tried += 1
    assert tried > 25


@pytest.mark.parametrize("name", names())
def test_no_argument_is_changed_and_every_result_has_a_frame(name):
    call, arguments = example(name)
    before = {key: value.copy() for key, value in given(name, np.ndarray).items()}
    result = call(**arguments)
    for key, value in before.items():
        assert_array_equal(arguments[key], value)
    parts = list(result.values()) if isinstance(result, dict) else result
    for part in parts if isinstance(parts, list) else [parts]:
        if is_dataclass(part) and name != "Simulation":
            frame = part.to_frame()
            assert frame.height and frame.width > 1
            assert not any(each.is_nested() or each == pl.Object for each in frame.dtypes)
