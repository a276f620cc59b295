"""A change in the code or in a file costs what it changed. The code is changed in a copy of the tree."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import (
    causes_csv,
    deaths_csv,
    deliver,
    figures,
    population_csv,
    recomputed,
    release,
    run,
    select,
    value,
)

AREAS = ["TW", "63000"]
YEARS = range(2008, 2012)
_RUN = """
import json, sys
from pathlib import Path
import twmort
from tests.support import run
from tests.verdicts import remember_verdicts
remember_verdicts()
assert Path(twmort.__file__).is_relative_to(Path.cwd())
print(json.dumps(run(sys.argv[1])))
"""


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    home = tmp_path_factory.mktemp("changes")
    deliver(
        home / "inbox",
        people_csv=population_csv(range(2007, 2012), AREAS),
        deaths_csv=deaths_csv(YEARS, AREAS),
        causes_csv=causes_csv([2010], AREAS),
    )
    run(home)
    return home


@pytest.fixture
def home(published, home):
    return shutil.copytree(published, home)


@pytest.fixture
def tree(tmp_path):
    root, tree = Path(__file__).parents[2], tmp_path / "tree"
    for folder in ("flows", "tasks", "twmort", "sql", "expectations", "tests"):
        shutil.copytree(root / folder, tree / folder)
    return tree


def attempt(tree, home):
    return subprocess.run(
        [sys.executable, "-c", _RUN, home],
        cwd=tree,
        env=os.environ | {"PYTHONPATH": str(tree)},
        capture_output=True,
        encoding="utf-8",
    )


def run_from(tree, home):
    result = attempt(tree, home)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout.splitlines()[-1])


def edit(paths, pattern, replacement):
    changes = 0
    for path in paths:
        text, count = re.subn(pattern, replacement, path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8")
        changes += count
    assert changes, f"{pattern} is no longer in the code"


def change_life_table(tree, statement):
    """Have the product run a statement on its `result` before it returns it."""
    code = f"""
from dataclasses import replace

def changed(inputs):
    result = compute(inputs)
    {statement}
    return result

PRODUCT = replace(PRODUCT, compute=changed)
"""
    edit([tree / "twmort/products/life_tables/life_table.py"], r"\Z", code)


def test_the_reports_code_comments_and_docstrings_recompute_nothing(tree, home, published):
    edit(tree.glob("twmort/report/**/*.py"), "Life expectancy", "Expectation of life")
    edit(tree.glob("twmort/**/*.py"), r'(\A|(?:\)| -> .*|class .*):\n +)"""', r'\1"""Reworded. ')
    edit(tree.glob("twmort/**/*.py"), r"(?m)^(def |class )", r"# A comment.\n\1")
    edit(tree.glob("expectations/**/*.yml"), r"\A", "# A comment.\n")
    assert run_from(tree, home)["partitions_computed"] == 0
    assert value(home, "select max(release_id) from ops.partitions") == 1
    assert figures(home) == figures(published)
    assert "Expectation of life" in (home / "reports/index.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_product_whose_rows_stay_the_same_is_recomputed_alone(tree, home, published):
    change_life_table(tree, "assert result.tables")
    assert run_from(tree, home)["partitions_computed"] == len(YEARS)
    assert recomputed(home) == [("life_table", year) for year in YEARS]
    assert figures(home) == figures(published)


@pytest.mark.slow
def test_a_changed_product_is_recomputed_with_what_reads_its_changed_rows(tree, home):
    change_life_table(
        tree,
        "if inputs.year == 2009: result.tables['mart.life_table'] = "
        "[rows.filter(area_code='TW') for rows in result.tables['mart.life_table']]",
    )
    record = run_from(tree, home)
    # A decomposition compares a year's table with the last; 2009 has no causes to delete.
    expected = [
        *(("life_table", year) for year in YEARS),
        *(("decomposition", year) for year in (2009, 2010)),
        # A group of areas takes its default table from there.
        ("group_life_table", 2009),
    ]
    assert (recomputed(home), record["partitions_computed"]) == (sorted(expected), len(expected))
    years = "select distinct year from mart.decomposition where area_code = '63000' order by 1"
    assert select(home, years)["year"].to_list() == [2008, 2010, 2011]


@pytest.mark.slow
def test_a_changed_rule_is_put_to_the_files_that_passed_the_old_one(tree, home):
    rule = r"(rule: negative_count\n(?:.*\n)*?.*min_value: )0"
    edit([tree / "expectations/shared/counts.yml"], rule, r"\g<1>5")
    result = attempt(tree, home)
    assert (result.returncode, release(home)) == (1, 1)
    # The first count under 5 is that of boys aged 1 to 4.
    assert "deaths.csv, line 3: the count 2" in result.stderr


def test_a_corrected_cell_that_moves_no_figure_stops_there(home, published):
    """Another source outranks the corrected one."""
    header, _, rows = deaths_csv([2009], AREAS).partition("\n")
    rival = f"{header},source,basis\n" + rows.replace("\n", ",rival,registration\n")
    for text in (rival, rival.replace("TW,male,5,5,3,", "TW,male,5,5,4,")):
        record = run(home, deliver(home / "inbox", rival_csv=text))
        assert (record["files_new"], record["partitions_computed"]) == (1, 0)
    assert release(home) == 3
    assert figures(home) == figures(published)


def test_a_death_given_another_cause_leaves_the_life_tables_alone(home):
    text = causes_csv([2010], AREAS)
    moved = text.replace("63000,male,5,5,cancer,0", "63000,male,5,5,cancer,1")
    moved = moved.replace("63000,male,5,5,other,3", "63000,male,5,5,other,2")
    run(home, deliver(home / "inbox", causes_csv=moved))
    products = {product for product, _ in recomputed(home)}
    assert {"standardised_rate", "cause_deleted"} <= products
    assert not {"life_table", "decennial"} & products


TOY_TABLE = """\
-- Men's deaths for each woman's.
-- grain: year, area_code
-- figure: ratio
create table mart.sex_ratio (
    year smallint not null,
    area_code varchar not null,
    ratio double not null  -- Men's deaths over women's
);
"""
TOY_MODULE = '''\
"""Men's deaths for each woman's."""

import polars as pl

from twmort.products.product import Inputs, Need, Product, Result


def compute(inputs: Inputs) -> Result:
    men, women = (pl.col("deaths").filter(sex=sex).sum() for sex in ("male", "female"))
    rows = inputs.rows("core.deaths").group_by("year", "area_code").agg(ratio=men / women)
    return Result({"mart.sex_ratio": [rows]})


PRODUCT = Product("sex_ratio", ("mart.sex_ratio",), (Need("core.deaths"),), compute)
'''


def add_toy(tree, module=TOY_MODULE):
    (tree / "sql/mart/sex_ratio.sql").write_text(TOY_TABLE)
    (tree / "twmort/products/rates/sex_ratio.py").write_text(module)


def test_a_new_product_needs_only_its_module_and_its_table(tree, home):
    add_toy(tree)
    assert run_from(tree, home)["status"] == "published"
    assert recomputed(home) == [("sex_ratio", year) for year in YEARS]
    assert select(home, "from mart.sex_ratio order by all").rows() == [
        (year, area, 1.0) for year in YEARS for area in sorted(AREAS)
    ]
    audited = "select rule, passed, rows_checked from ops.checks where suite = 'mart.sex_ratio'"
    assert set(select(home, audited).rows()) == {
        (rule, True, len(YEARS) * len(AREAS))
        for rule in ("repeated_key", "not_a_number", "unlisted_area")
    }


@pytest.mark.slow
def test_a_new_product_without_rules_of_its_own_can_fail_its_audit(tree, home):
    add_toy(tree, TOY_MODULE.replace("men / women", "men / (women - men)"))
    result = attempt(tree, home)
    assert (result.returncode, release(home)) == (1, 1)
    assert "not_a_number" in result.stderr
