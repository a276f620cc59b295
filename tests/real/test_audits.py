"""The tables of the real extracts, against each other."""

from tests.support import select, value
from twmort.suites import load_suite


def test_every_rule_across_the_tables_is_tried_and_passes(real):
    sql = "select rule from ops.checks where suite = 'across_tables' and passed and rows_checked > 1000"
    rules = {rule.rule for rule in load_suite("across_tables").checks}
    assert set(select(real, sql)["rule"]) == rules


def test_no_cause_is_forecast_to_kill_at_an_impossible_rate(real):
    young = "select max(upper) from mart.mortality_forecast where cause != 'all' and age < 50"
    assert value(real, young) < 0.01


def test_no_rate_that_is_hardly_known_is_called_reliable(real):
    sql = "select max(sdr_upper / sdr_lower) from mart.standardised_rate where reliability = 'reliable'"
    assert value(real, sql) < 6
