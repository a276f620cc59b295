import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import oracle
from twmort.methods.chiang import chiang_table
from twmort.methods.columns import death_probability, life_table

COLUMNS = {
    "lx": "survivors",
    "dx": "deaths",
    "Lx": "person_years",
    "Tx": "person_years_remaining",
}


@pytest.mark.parametrize(("sex", "base", "slope"), [("female", 0.053, 2.8), ("male", 0.045, 2.684)])
def test_the_french_table_agrees_with_demography(sex, base, slope):
    expected = oracle("life_table_fr_2006").filter(sex=sex)
    rate, ages = expected["mx"].to_numpy(), expected["age"].to_numpy()
    # Coale and Demeny's a0.
    lived = np.append(base + slope * rate[0], np.full(99, 0.5))
    for table in (
        life_table(death_probability(rate[:-1], 1, lived), ages, lived, 1 / rate[-1]),
        chiang_table(1e5 * rate, 1e5, ages, infant_years=lived[0]),
    ):
        assert_allclose(table.death_probability, expected["qx"], rtol=1e-13)
        assert_allclose(table.life_expectancy, expected["ex"], rtol=1e-13)
        for column, name in COLUMNS.items():
            assert_allclose(getattr(table, name) / 1e5, expected[column], rtol=1e-11)
