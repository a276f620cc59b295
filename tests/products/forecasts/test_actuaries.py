"""The projected life table, its cohorts and paths, and the forecast from provisional years."""

import numpy as np
import polars as pl
import pytest

import twmort
from tests.products.provisional import country
from tests.report.pages import words
from tests.support import SEXES, deliver, run, select, to_csv
from twmort.errors import UsageError

SETTINGS = "[forecast]\nhorizon = 3\ndraws = 200\nmodels = []\ninterest = 0.025\n"
AGES = np.arange(101)
PEOPLE = 1e6 * np.exp(-((AGES / 80) ** 6))


def hazard(year):
    """Kannisto's law by sex, falling 1% a year, with a floor."""
    line = np.array([[4e-5], [2e-5]]) * np.exp(0.1 * (AGES + 0.5)) * 0.99 ** (year - 2010)
    return 3e-4 + line / (1 + line)


def by_age(value, cells):
    rows = [
        (year, "TW", sex, age, 1 if age < 100 else "", int(count))
        for year, values in cells.items()
        for sex, own in zip(SEXES, np.broadcast_to(values, (2, AGES.size)), strict=True)
        for age, count in enumerate(own)
    ]
    return to_csv(f"year,area_code,sex,age,age_width,{value}", rows)


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    home, random = tmp_path_factory.mktemp("actuaries"), np.random.default_rng(4)
    deliver(home, twmort_toml=SETTINGS)
    totals = {(year, "TW"): (PEOPLE * hazard(year)).sum() * 0.96 for year in (2011, 2012, 2013)}
    deliver(
        home / "inbox",
        p_csv=by_age("population", dict.fromkeys(range(1995, 2013), PEOPLE)),
        d_csv=by_age("deaths", {y: random.poisson(PEOPLE * hazard(y)) for y in range(1996, 2011)}),
        m_csv=country.months(totals, last=(2013, 4)),
    )
    run(home)
    return home


def test_the_table_follows_the_true_law_and_closes_at_110(published):
    rows = select(published, "from mart.projected_life_table order by all")
    assert (rows["year"].max(), len(rows)) == (2010 + 113, 113 * 111 * 3)
    men = rows.filter(sex="male", year=2011)["death_probability"].to_numpy()
    assert men[30:100] == pytest.approx(-np.expm1(-hazard(2011)[0, 30:100]), rel=0.04)
    assert (np.diff(men[30:]) > 0).all() and men[110] == 1
    wide = rows.pivot("sex", index=["year", "age"], values="death_probability").filter(
        pl.col("age").is_between(50, 100)
    )
    assert wide["both"].is_between(wide["female"], wide["male"]).all()


@pytest.mark.parametrize(
    ("year", "sex", "age"), [(2011, "male", 65), (2013, "female", 0), (2012, "both", 109)]
)
def test_an_annuity_is_the_sum_along_the_tables_diagonal(published, year, sex, age):
    diagonal = f"sex = '{sex}' and year - age = {year - age} and age >= {age} order by age"
    alive, annuity, years = 1.0, 0.0, 0.0
    for k, q in enumerate(
        select(published, f"from mart.projected_life_table where {diagonal}")["death_probability"]
    ):
        annuity += alive / 1.025**k
        years += alive * (1 - q / 2)
        alive *= 1 - q
    row = select(published, f"from mart.cohort_life_expectancy where {diagonal}").row(0, named=True)
    assert (row["annuity_due"], row["life_expectancy"]) == pytest.approx((annuity, years), abs=1e-9)
    assert (alive, row["interest"]) == (0, 0.025)


def test_the_paths_are_the_draws_behind_the_limits(published, cli, tmp_path):
    paths = twmort.connect(published).paths(200, sex="female", age=80)
    table = select(
        published,
        "from mart.projected_life_table where sex = 'female' and age = 80 and year = 2013",
    )
    assert paths["year"].unique().to_list() == [2011, 2012, 2013]
    ordered = paths.filter(year=2013)["death_probability"].sort()
    assert (ordered[4], ordered[-5]) == pytest.approx(table.select("lower", "upper").row(0))

    def export(*flags):
        return cli("export", "paths", "--home", published, "-o", tmp_path / "paths.csv", *flags)

    assert export("--year", "2100", "--paths", "2")[0] == 0
    assert len(pl.read_csv(tmp_path / "paths.csv")) == 2 * 3 * 111
    assert "there are 200 paths" in export("--paths", "201")[2]
    assert "filter them" in export("--paths", "100000")[2]
    with pytest.raises(UsageError, match="base_year"):
        twmort.connect(published).paths(base_year=1999)


def test_the_provisional_forecast_starts_from_the_last_whole_year(published):
    own = "where is_default and age = 0 and sex = 'both' and year = 2013"
    later, final = (
        select(published, f"from mart.{name}_forecast {own}").row(0, named=True)
        for name in ("provisional", "life_expectancy")
    )
    start = select(published, "from mart.provisional where sex = 'both' and year = 2012")
    assert (later["base_year"], later["reliability"]) == (2012, "provisional")
    assert later["life_expectancy"] - start["life_expectancy"].item() == pytest.approx(0.1, abs=0.2)
    assert later["life_expectancy"] > final["life_expectancy"] + 0.2
    page = words((published / "reports/index.html").read_text())
    assert "Life expectancy forecast from 2012" in page and "Where the fit misses" in page


def test_it_gives_way_to_the_deaths_by_age(published):
    late = by_age("deaths", {year: PEOPLE * hazard(year) * 0.96 for year in (2011, 2012)})
    run(published, deliver(published / "inbox", late_csv=late))
    assert select(published, "from mart.provisional_forecast").is_empty()
