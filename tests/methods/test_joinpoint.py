"""Joinpoint regression against the National Cancer Institute's program, a plain search, and simulation."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import oracle
from twmort.methods import joinpoint


def test_the_programs_output_to_its_three_decimals():
    """Its output is from mkiang/drug_mortality_2023."""
    published, agreed = oracle("joinpoint"), []
    for (name,), rows in oracle("in_joinpoint").group_by("series"):
        theirs, series = published.filter(series=name), rows["year", "rate", "standard_error"]
        found = joinpoint(*series, theirs["joinpoints"][0])
        assert found.joinpoints.tolist() == theirs["first_year"][1:-1].to_list()
        ours = np.column_stack([[*vars(found.segments).values()], [*vars(found.average).values()]])
        assert_allclose(ours.T, theirs["annual_change", "lower", "upper"], atol=0.0005001, rtol=0)
        agreed.append(joinpoint(*series).joinpoints.size == theirs["joinpoints"][0])
    assert len(agreed) == 25 and np.mean(agreed) > 0.8


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("breaks", [[], [2009]])
def test_the_search_finds_what_trying_every_set_finds(count, breaks):
    random = np.random.default_rng(count)
    years = np.delete(np.arange(2000, 2020), [4, 13])
    values, errors = random.normal(size=(3, 18)).cumsum(axis=1), random.uniform(0.5, 2, 18)

    def is_allowed(knots):
        edges = [1999, *knots, 2020]
        between = (years[(years > a) & (years < b)] for a, b in pairwise(edges))
        return all(
            np.bincount(np.searchsorted(breaks, own, "right"), minlength=1).max() > 1
            for own in between
        )

    def squares(knots, y):
        terms = [years**0, years - 2010, *(np.maximum(years - k, 0) for k in knots)]
        design = np.column_stack([*terms, *(years >= b for b in breaks)]) / errors[:, None]
        return np.linalg.lstsq(design, y / errors)[1][0]

    allowed = list(filter(is_allowed, combinations(years, count)))
    found = joinpoint(years, values, errors, count, breaks=breaks, log=False)
    for y, knots, line in zip(values, found.joinpoints, found.fitted, strict=True):
        assert is_allowed(knots)
        least = min(squares(each, y) for each in allowed)
        assert (((y - line) / errors) ** 2).sum() == pytest.approx(least)


@pytest.mark.parametrize("size", [8, 12, 24])
@pytest.mark.parametrize("jump", [1, 1.3])
def test_straight_lines_stay_straight_and_their_limits_cover(size, jump):
    years = np.arange(2008 - size // 2, 2008 + size // 2)
    expected = 400 * 0.98 ** (years - 2000) * np.where(years >= 2008, jump, 1)
    deaths = np.random.default_rng(size).poisson(expected, (2000, size))
    found = joinpoint(years, deaths, np.sqrt(deaths), breaks=[2008] * (jump != 1))
    assert np.isfinite(found.joinpoints[:, :1]).sum() <= 0.1 * 2000
    assert 0.92 <= ((found.average.lower < -2) & (found.average.upper > -2)).mean() <= 0.98


def test_series_in_one_call_are_fitted_as_each_alone():
    years = np.arange(2000, 2020)
    rates = 50 * np.array([0.97 ** (years - 2000), 1.1 ** abs(years - 2008), np.ones(20)])
    found = joinpoint(years, rates, 1.0)
    assert_allclose(found.joinpoints, [[np.nan], [2008], [np.nan]])
    assert_allclose(
        found.segments.value, [[-3, np.nan], [100 / 1.1 - 100, 10], [0, np.nan]], atol=1e-9
    )
    assert joinpoint(years, rates[1], 1.0).average.value == pytest.approx(
        100 * 1.1 ** (3 / 19) - 100
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2], [3, 4], 1), "years must number 3"),
        (([1, 3, 2], [3, 4, 5], 1), "years must rise"),
        (([1, 2, 3], [3, 0, 5], 1), "rates must"),
        ((range(7), range(1, 8), 1, 2), "joinpoints can be at most 1"),
        ((range(200), range(1, 201), 1, 9), "joinpoints can be at most 3"),
    ],
)
def test_what_has_no_fit_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        joinpoint(*arguments)
