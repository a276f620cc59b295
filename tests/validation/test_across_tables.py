"""Every rule across the tables passes on a few sound rows, and catches them spoiled."""

import duckdb
import pytest

from tests.support import deaths_csv, deliver, population_csv, run
from twmort.errors import TwmortError
from twmort.products import products
from twmort.products.life_tables import life_table
from twmort.suites import load_suite
from twmort.validation.across_tables import SUITE, audit_view, tables_of, views
from twmort.validation.findings import Context
from twmort.warehouse.tables import tables

RULES = {rule.rule: rule for rule in load_suite(SUITE).checks}
CELLS = """(values (2010), (2011)) as years(year),
    (values ('TW', 1e6), ('63000', 5e5), ('64000', 5e5), ('east', 1e5)) as areas(area_code, people),
    (values ('male', 77, 1), ('female', 83, 1), ('both', 80, 2)) as sexes(sex, life_expectancy, size)"""
SOUND = {
    "area_code": "area_code",
    "population_group": "area_code",
    "base_year": "year - 1",
    "level": "if(area_code = 'TW', 'nation', if(area_code = 'east', 'group', 'county'))",
    "parent_code": "if(area_code = 'TW', null, 'TW')",
    "year": "year",
    "sex": "sex",
    "age": "0",
    "cause": "'all'",
    "model": "'age_trends'",
    "standard": "'who2000'",
    "life_expectancy": "life_expectancy",
    "lower": "life_expectancy - 0.1",
    "upper": "life_expectancy + 0.1",
    "observed": "100",
    "exposure": "people * size",
    **dict.fromkeys(("deaths", "peyll", "loss_ntd"), "people * size / 100"),
    **dict.fromkeys(("death_probability", "rate"), "0.001"),
    "death_probabilities": "[0.001]",
}
# The tables that have no sexes get the rows for both.
FILTERS = {"core.areas": "sex = 'both' and year = 2010"}
BOTH = "life_expectancy = {0}, lower = {0} - 0.1, upper = {0} + 0.1 where sex = 'both'"
SHIFT = "life_expectancy = life_expectancy + 4, lower = lower + 4, upper = upper + 4"
SPOILS = [
    ("both_sexes_outside", "life_expectancy", BOTH.format(76)),
    ("both_sexes_not_between", "life_expectancy", BOTH.format(83.1)),
    ("both_sexes_not_between", "group_life_table", BOTH.format(76)),
    ("both_sexes_outside", "life_expectancy_forecast", BOTH.format(84)),
    (
        "both_sexes_not_between",
        "life_expectancy_forecast",
        "model = 'lee_carter', " + BOTH.format(84),
    ),
    ("forecast_outside_the_sexes", "mortality_forecast", "rate = 0.002 where sex = 'both'"),
    (
        "causes_exceed_all",
        "mortality_forecast",
        "rate = rate; insert into mart.mortality_forecast select f.* replace "
        "(c as cause, 'shares' as model, 0.6 * rate as rate) "
        "from mart.mortality_forecast as f, (values ('cancer'), ('stroke')) as causes(c)",
    ),
    ("nobody_dies", "life_table", "death_probability = 0"),
    ("nobody_dies", "group_life_table", "death_probability = 0"),
    ("nobody_dies", "cause_deleted_curve", "death_probabilities = [0.001, 0]"),
    ("nobody_dies", "small_area_rate", "rate = 0"),
    ("probability_too_low", "life_table", "death_probability = 0, method = 'chiang'"),
    ("probability_too_low", "infant_life_table", "death_probability = 0"),
    ("probability_too_low", "mortality_forecast", "rate = 9e-6"),
    ("impossible_limits", "life_expectancy", "upper = 176"),
    ("collapsed_interval", "life_expectancy", "lower = life_expectancy, upper = life_expectancy"),
    ("unbelievable_default", "life_expectancy", "lower = 34"),
    ("unbelievable_default", "life_expectancy_forecast", BOTH.format(93)),
    *(
        ("excess_above_deaths", f"excess_{name}", "upper = 101")
        for name in ("deaths", "totals", "sensitivity", "weekly")
    ),
    ("parts_do_not_add_up", "standardised_rate", "deaths = deaths + 2 where sex = 'male'"),
    ("parts_do_not_add_up", "years_lost_by_age", "peyll = 1.01 * peyll"),
    ("parts_do_not_add_up", "excess_deaths", "expected = 2"),
    ("part_exceeds_nation", "economic_loss", "loss_ntd = 4 * loss_ntd where area_code = '63000'"),
    ("part_exceeds_nation", "years_lost", "peyll = 4 * peyll where area_code = '63000'"),
    ("whole_far_from_parts", "life_expectancy", f"{SHIFT} where area_code = 'TW'"),
    ("defaults_differ", "group_life_table", "life_expectancy = life_expectancy + 0.01"),
    ("defaults_differ", "life_table", "method = 'decennial'"),
    ("unexplained_jump", "life_expectancy", f"{SHIFT} where year = 2011"),
]
CONTEXT = Context({})


@pytest.fixture(scope="module")
def sound():
    with duckdb.connect() as database:
        database.execute("create schema core; create schema mart")
        for table in (tables()[name] for name in set().union(*map(tables_of, views()))):
            others = {"varchar": "'any'", "date": "'2010-01-01'"}
            values = [SOUND.get(c.name) or others.get(c.type, "1") for c in table.columns]
            where = FILTERS.get(table.name, "true" if "sex" in table.grain else "sex = 'both'")
            database.execute(table.declaration)
            database.execute(
                f"insert into {table.name} select {', '.join(values)} from {CELLS} where {where}"
            )
        yield database


@pytest.fixture
def database(sound):
    sound.begin()
    yield sound
    sound.rollback()


def result(database, rule, left_out=None):
    found = audit_view(database, RULES[rule].view, CONTEXT, left_out or {})
    return next(check for check in found if check.rule == rule)


def test_every_rule_has_a_case():
    assert {rule for rule, _, _ in SPOILS} == set(RULES)


@pytest.mark.parametrize(("rule", "table", "spoil"), SPOILS)
def test_the_rule_catches_a_spoiled_table(database, rule, table, spoil):
    assert result(database, rule).passed
    database.execute(f"update mart.{table} set {spoil}")
    check = result(database, rule)
    assert not check.passed and check.rows[0]["area_code"] in check.message


def test_a_jump_that_the_deaths_explain_is_no_fault(database):
    database.execute(f"update mart.life_expectancy set {SHIFT} where year = 2011")
    database.execute("update mart.standardised_rate set sdr = 0.75 where year = 2011")
    assert result(database, "unexplained_jump").passed


def test_a_stale_year_is_not_held_against_the_fresh_ones(database):
    database.execute("update mart.group_life_table set life_expectancy = 70 where year = 2010")
    assert not result(database, "defaults_differ", {"mart.group_life_table": [2011]}).passed
    assert result(database, "defaults_differ", {"mart.group_life_table": [2010]}).passed


def test_a_run_publishes_nothing_that_fails(home, monkeypatch):
    # Or the products that import this function would keep its stand-in.
    products()
    monkeypatch.setattr(life_table, "possible_limit", lambda upper, *_: upper + 100)
    inbox = deliver(home / "inbox", p_csv=population_csv(), d_csv=deaths_csv())
    with pytest.raises(TwmortError, match="impossible_limits"):
        run(home, inbox, only="life_table")
    assert not (home / "warehouse.duckdb").exists()
