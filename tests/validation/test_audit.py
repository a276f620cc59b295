"""Every expectation on a published table is shown to fail, by spoiling a sound release."""

import shutil

import duckdb
import pytest

from tests.support import causes_csv, deaths_csv, deliver, population_csv, run
from tests.validation import excess_cases as excess
from tests.validation import forecast_cases as forecast
from tests.validation import loss_cases as losses
from twmort.suites import all_suites
from twmort.validation.audit import audit
from twmort.warehouse.manifest import STUDY
from twmort.warehouse.tables import tables

SHARED_CASES = {
    "repeated_key": "insert into {table} select * from {table} limit 1",
    "not_a_number": "update {table} set {number} = 'nan'",
    "unlisted_area": "update {table} set area_code = 'XX'",
}
RATES = {"outside_own_interval": "sdr = sdr_upper + 1", "national_smr_is_not_one": "smr = 1.01"}
CASES = {
    **forecast.CASES,
    **losses.CASES,
    **excess.CASES,
    "mart.life_table": {
        "probability_out_of_range": "death_probability = -0.1",
        "survivors_do_not_follow": "survivors = survivors + age",
        "expectancy_does_not_follow": "life_expectancy = life_expectancy + 0.01",
        "implausible_life_expectancy": "life_expectancy = 150",
    },
    "mart.life_expectancy": {
        "outside_own_interval": "lower = upper",
        "not_one_default": "is_default = true",
    },
    "mart.graduation": {
        "negative_probability": "whittaker = -1e-9",
        "probability_above_one": "gompertz = 1.1",
    },
    "mart.graduation_test": {"p_value_out_of_range": "runs_p = 1.5"},
    "mart.infant_life_table": {"probability_out_of_range": "death_probability = -0.1"},
    "mart.cause_deleted": {"gain_from_another_table": "gain = gain + (cause = 'cancer')::int"},
    "mart.cause_deleted_curve": {"probability_out_of_range": "death_probabilities = [0.1, -0.1]"},
    "mart.decomposition": {"counted_twice": "cause = replace(cause, 'other', 'all')"},
    "mart.reconciliation": {"differs_from_official": "agrees = false"},
    "mart.small_area_rate": {"negative_rate": "rate = -1"},
    "mart.small_area_prior": {"negative_deviation": "standard_deviation = -1"},
    "mart.small_area_study": {"coverage_out_of_range": "coverage = 2"},
    "mart.small_area_kind_study": {"coverage_out_of_range": "coverage = 2"},
    "mart.group_life_table": {
        "probability_out_of_range": "death_probability = -0.1",
        "survivors_do_not_follow": "survivors = survivors + age",
        "expectancy_does_not_follow": "life_expectancy = life_expectancy + 0.01",
        "outside_own_interval": "lower = upper + 1",
    },
    "mart.indicator": {"outside_own_interval": "lower = value + 1"},
    "mart.group_smr": {"negative_figure": "heterogeneity = -1"},
    "mart.graduation_study": {"negative_error": "mape = -1"},
    **{
        f"mart.regression{end}": {"impossible_r_squared": "r_squared = 2"} for end in ("", "_study")
    },
    **{
        f"mart.regression_diagnostic{end}": {"impossible_p_value": "p_value = 2"}
        for end in ("", "_study")
    },
    "mart.regression_backcast": {"backcast_sees_its_year": "horizon = 0"},
    "mart.country_study": {"not_one_chosen": "is_chosen = false"},
    **{f"mart.{kind}_rate": RATES for kind in ("cancer", "chapter", "cause_group")},
    "mart.standardised_rate": {
        **RATES,
        "causes_exceed_all": "deaths = deaths + (cause = 'cancer')::int",
        "implausible_rate": "crude_rate = 1000 * crude_rate",
    },
}
# How to make sound a row of ones that breaks a rule as it is.
MENDS = {
    **{
        f"mart.excess_{name}": "observed = 2"
        for name in ("deaths", "totals", "sensitivity", "weekly", "by_age")
    },
    "mart.mortality_watch": "observed = 2",
    "mart.provisional": "estimated_inputs = 'provisional'",
    **{
        f"mart.{name}_forecast": "year = 2"
        for name in ("mortality", "life_expectancy", "loss", "provisional")
    },
    "mart.projected_life_table": "death_probability = 0.5, lower = 0.4",
    "mart.forecast_backtest": "trial_base_year = 0",
}
SUITES = [suite for suite in all_suites() if suite.name.startswith("mart.")]


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    home, years = tmp_path_factory.mktemp("audit"), range(2008, 2011)
    official = "measure,year,area_code,sex,value\nsdr,2030,TW,both,400\n"
    run(
        home,
        deliver(
            home / "inbox",
            p_csv=population_csv(range(2007, 2011)),
            d_csv=deaths_csv(years),
            c_csv=causes_csv(years),
            o_csv=official,
        ),
    )
    with duckdb.connect(
        shutil.copy(home / "warehouse.duckdb", home / "spoilt.duckdb")
    ) as connection:
        # A table that so small an inbox leaves empty gets one row to spoil.
        for table in (tables()[suite.name] for suite in SUITES):
            if not len(connection.table(table.name)):
                literals = {"varchar": "'TW'", "date": "'2020-01-01'"}
                row = [literals.get(column.type, "1") for column in table.columns]
                connection.execute(f"insert into {table.name} values ({', '.join(row)})")
                if table.name in MENDS:
                    connection.execute(f"update {table.name} set {MENDS[table.name]}")
        yield connection


@pytest.fixture(scope="module")
def unspoilt(database):
    """The result of every rule on the tables as they are."""
    checks = audit(database, {suite.name: [STUDY] for suite in SUITES})
    return {(check.suite, check.rule): check for check in checks}


def test_every_mart_table_has_a_suite():
    assert {suite.name for suite in SUITES} == {
        name for name in tables() if name.startswith("mart.")
    }


@pytest.mark.parametrize(
    ("table", "rule"), [(s.name, rule.rule) for s in SUITES for rule in s.checks]
)
def test_the_rule_can_fail(database, unspoilt, table, rule):
    assert unspoilt[table, rule].passed and unspoilt[table, rule].rows_checked
    number = next(column.name for column in tables()[table].columns if column.type == "double")
    spoil = SHARED_CASES.get(rule) or "update {table} set " + CASES[table][rule]
    database.begin()
    try:
        database.execute(spoil.format(table=table, number=number))
        found = {c.rule: c.stops for c in audit(database, {table: [STUDY]}) if not c.passed}
        assert found[rule] == (rule != "differs_from_official")
    finally:
        database.rollback()
