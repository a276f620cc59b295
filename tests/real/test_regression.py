"""Life expectancy from SDR and SMR on the real files, against Yue, Wang and Lu."""

import pytest

from tests.support import select, value


@pytest.mark.parametrize(("sex", "slope"), [("male", -0.022), ("female", -0.030)])
def test_the_county_line_is_the_papers(studied, sex, slope):
    rows = select(studied, "select * from mart.regression_study where method = 'sdr_regression'")
    fit = rows.filter(sex=sex, age=0, term="sdr").row(0, named=True)
    assert (fit["first_year"], fit["last_year"], fit["observations"]) == (2000, 2020, 20 * 21)
    assert fit["r_squared"] >= 0.93
    assert fit["estimate"] == pytest.approx(slope, rel=0.2)


@pytest.mark.parametrize("period", ["published", "all_years"])
@pytest.mark.parametrize("sex", ["male", "female"])
def test_the_piecewise_line_beats_the_straight_one_out_of_sample(studied, period, sex):
    rows = select(studied, "select * from mart.country_study").filter(period=period, sex=sex)
    assert set(rows["countries"]) == {13}
    assert rows.filter("is_chosen")["mape"].item() < rows.filter(knots=0)["mape"].item()


@pytest.mark.parametrize(("sex", "published"), [("male", 0.5), ("female", 0.35)])
def test_backcasts_are_as_close_as_the_papers(real, sex, published):
    rows = select(
        real,
        f"""select * from mart.regression_backcast
        where sex = '{sex}' and age = 0 and method = 'sdr_regression' and base_years = 3
            and year <= 2020 and year - horizon - base_years + 1 >= 2000""",
    )
    assert set(rows["horizon"]) == set(range(1, 11))
    assert rows["mape"].mean() <= published


@pytest.mark.parametrize("method", ["sdr_regression", "smr_regression"])
def test_every_township_has_a_figure_at_birth(real, method):
    rows = f"from mart.life_expectancy where method = '{method}' and age = 0 and year between 2001 and 2015"
    assert value(real, f"select count(*) {rows}") == 368 * 3 * 15
    assert value(real, f"select count(*) {rows} and reliability = 'outside_fitted_range'") > 0
