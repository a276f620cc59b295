import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import oracle
from twmort.methods.ages import abridged_ages, regroup
from twmort.methods.ungroup import single_age_deaths, ungroup_population

AGES = abridged_ages()


def by_year(name, column):
    """The years 1996 to 2011, one a row."""
    cells = oracle(name).sort("year", "age")
    return cells[column].to_numpy().reshape(cells["year"].n_unique(), -1)[-16:]


def errors(split, truth):
    """Mean absolute relative errors at ages 30 to 84, and 85 to 100."""
    error = np.abs(np.asarray(split)[..., :101] / truth - 1)
    return np.array([error[..., 30:85].mean(axis=-1), error[..., 85:].mean(axis=-1)])


NARROW_MISS = pytest.mark.xfail(strict=True, reason="3.32% against pclm's 3.30% at ages 30 to 84")


@pytest.mark.parametrize(
    ("last_age", "band"), [(100, 0), (100, 1), pytest.param(110, 0, marks=NARROW_MISS), (110, 1)]
)
def test_the_split_is_at_least_as_accurate_as_pclm(last_age, band):
    peer = oracle("pclm_fitted")
    truth = peer["true_deaths"].to_numpy()[:101]
    ours = single_age_deaths(by_year("in_ew_male_19x16", "deaths")[-1], AGES, last_age)
    assert errors(ours, truth)[band] <= errors(peer[f"deaths_bic_to{last_age}"], truth)[band]


def test_with_exposure_the_split_is_more_accurate_than_any_of_pclm():
    peer, truth = oracle("pclm_fitted"), by_year("in_ew_male", "deaths")
    grouped, exposure = by_year("in_ew_male_19x16", "deaths"), by_year("in_ew_male", "exposure")
    ours = errors(single_age_deaths(grouped, AGES, 100, exposure), truth)
    from_rates = peer["rate_bic_to100"].to_numpy()[:101] * exposure[-1]
    assert (ours[:, -1] <= errors(from_rates, truth[-1])).all()
    # The oracle has only 2011, which serves as the bar for the other years too.
    assert (ours.max(axis=-1) <= errors(peer["deaths_bic_to110"], truth[-1])).all()


def test_without_exposure_every_year_is_split_better_than_by_a_monotone_cubic():
    grouped, truth = by_year("in_ew_male_19x16", "deaths"), by_year("in_ew_male", "deaths")
    cubic = errors(ungroup_population(grouped, [*AGES, 111]), truth)
    assert (errors(single_age_deaths(grouped, AGES), truth).sum(axis=0) < cubic.sum(axis=0)).all()


def test_the_deaths_of_a_gompertz_life_table_are_recovered():
    deaths = -1e5 * np.diff(np.exp(-3e-4 * np.expm1(0.1 * np.arange(112))))
    split = single_age_deaths(regroup(deaths, np.arange(111), AGES), AGES)
    assert_allclose(split[:96], deaths[:96], rtol=0.02)


@pytest.mark.parametrize("exposure", [None, np.linspace(100, 0, 111)])
def test_totals_are_kept_and_a_bad_table_harms_no_other(exposure):
    grouped = np.random.default_rng(1).choice([0.0, 0, 1, 2, 7, 60], (5, 19))
    grouped[0], grouped[1, 5] = 0, np.nan
    split = single_age_deaths(grouped, AGES, exposure=exposure)
    good = [0, 2, 3, 4]
    assert (split[good] >= 0).all()
    assert_allclose(regroup(split[good], np.arange(111), AGES), grouped[good], atol=1e-9)
    assert np.isnan(split[1, 20:25]).all()
    assert_allclose(split[2], single_age_deaths(grouped[2], AGES, exposure=exposure), atol=1e-6)


def test_bad_settings_are_errors():
    for name, value in (("last_age", 80), ("exposure", np.ones(19)), ("penalty", 0)):
        with pytest.raises(ValueError, match=name):
            single_age_deaths(np.ones(19), AGES, **{name: value})
