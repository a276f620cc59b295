"""The real extracts through the real command, against the official figures."""

import csv
import hashlib
from itertools import pairwise

import polars as pl
import pytest
from python_calamine import CalamineWorkbook

from tests.support import command, deliver, run, select, shared, value, without


def headline(*measures):
    rows = pl.read_csv(shared("published/headline_figures.csv"), infer_schema=False)
    return rows.filter(pl.col("measure").is_in(measures)).to_dicts()


def test_the_run_is_quiet(first_run):
    assert "Published release 1" in first_run.out
    assert "Traceback" not in first_run.messages and "Flow run" not in first_run.messages
    assert "dead93.txt, line 19270" in first_run.messages


def test_every_ministry_file_is_taken_in(real):
    names = set(select(real, "select name from ops.files").to_series())
    root = shared("extracts")
    delivered = {
        p.relative_to(root).as_posix()
        for f in ("mohw", "moi")
        for p in (root / f).rglob("*")
        if p.is_file()
    }
    assert delivered <= names


def test_every_death_in_the_cause_files_is_accounted_for(real):
    counted = {}
    for path in shared("extracts/mohw").glob("dead*.txt"):
        with path.open() as file:
            counted[int(path.stem[4:]) + 1911] = sum(int(row["N"]) for row in csv.DictReader(file))
    assert sorted(counted) == list(range(1992, 2016))
    rates = "mart.standardised_rate where source = 'mohw' and standard = 'mohw'"
    for rows in (
        "core.deaths_by_cause where length(area_code) = 8",
        f"{rates} and area_code = 'TW' and sex = 'both' and cause = 'all'",
        f"{rates} and area_code similar to '[0-9]{{5}}' and sex != 'both' and cause != 'all'",
    ):
        assert (
            dict(select(real, f"select year, sum(deaths)::int from {rows} group by year").rows())
            == counted
        )


def test_national_populations_equal_the_files_totals(real):
    sheet = (
        CalamineWorkbook.from_path(shared("extracts/moi/population_with_age.xlsx"))
        .get_sheet_by_index(0)
        .to_python()
    )
    stated = {int(row[1]): above[3] for above, row in pairwise(sheet) if row[2] == "男"}
    sql = "select year, sum(population) from core.population where area_code = 'TW' and month = 12 and year < 2025 group by year"
    assert dict(select(real, sql).rows()) == stated
    assert (stated[2000], stated[2014], stated[2024]) == (22_276_672, 23_433_753, 23_400_220)


def test_headline_deaths_and_rates_to_the_last_digit(real):
    rows = headline("deaths", "sdr")
    assert len(rows) == 15
    for row in rows:
        source = "moi" if row["publisher"] == "MOI" else "mohw"
        ours = value(
            real,
            "select {measure} from mart.standardised_rate where year = {year} and area_code = '{area_code}' "
            "and sex = '{sex}' and cause = '{cause}' and standard = 'mohw' ".format(**row)
            + f"and source = '{source}'",
        )
        digits = len(row["value"].partition(".")[2])
        assert f"{ours:.{digits}f}" == row["value"], row


def test_headline_life_expectancy(real):
    for row in headline("life_expectancy"):
        sql = "select life_expectancy from mart.life_expectancy where is_default and age = 0 and year = {year} and area_code = '{area_code}' and sex = '{sex}'"
        assert value(real, sql.format(**row)) == pytest.approx(float(row["value"]), abs=0.15), row


@pytest.mark.parametrize("sex", ["male", "female"])
def test_national_life_expectancy(real, sex):
    sql = f"from mart.life_expectancy where is_default and age = 0 and area_code = 'TW' and sex = '{sex}' and year between 1998 and 2023"
    both = select(real, sql).join(
        pl.read_csv(shared("published/moi_e0_e85.csv"), schema_overrides={"year": pl.Int16}), "year"
    )
    gaps = (both["life_expectancy"] - both[f"e0_{sex}"]).abs()
    assert len(gaps) == 26
    assert (gaps <= 0.25).sum() >= 24
    assert gaps.mean() <= 0.07


def test_the_curve_follows_the_official_one(real):
    official = pl.read_csv(
        shared("published/moi_qx.csv"), schema_overrides={"year": pl.Int16, "age": pl.Int16}
    )
    ours = select(
        real, "from mart.life_table where area_code = 'TW' and method = 'annual' and year != 2010"
    )
    both = ours.join(official, ["year", "sex", "age"])
    gap = (pl.col("death_probability") / pl.col("qx") - 1).abs().mean()
    assert both.height == 6 * 2 * 85
    assert both.filter(pl.col("age").is_between(15, 59)).select(gap).item() <= 0.002
    assert both.filter(pl.col("age") >= 25).select(gap).item() <= 0.005


def test_missing_counties_are_missing_and_flagged(real):
    rates = select(
        real,
        "select distinct year, area_code, coverage from mart.standardised_rate where source = 'mohw' and year < 1995",
    )
    assert rates.filter(area_code="09020")["year"].to_list() == [1994]
    assert sorted(rates.filter(area_code="TW", coverage="partial")["year"]) == [1992, 1993]


def test_every_township_has_a_rate_in_every_year_with_a_population(real):
    sql = """select year, count(*) from mart.standardised_rate join core.areas using (area_code)
        where level = 'township' and cause = 'all' and standard = 'who2000' group by year"""
    assert dict(select(real, sql).rows()) == dict.fromkeys(range(2001, 2016), 368 * 3)


def test_a_second_run_does_nothing(real):
    before = (real / "warehouse.duckdb").stat().st_mtime_ns
    record = run(real, shared("extracts"))
    assert (record["status"], record["partitions_computed"], record["release_id"]) == (
        "unchanged",
        0,
        1,
    )
    assert (real / "warehouse.duckdb").stat().st_mtime_ns == before


def test_bad_files_never_reach_the_warehouse(real, tmp_path):
    def text(year):
        return shared(f"extracts/mohw/dead{year}.txt").read_bytes().decode()

    before = hashlib.sha256((real / "warehouse.duckdb").read_bytes()).digest()
    deliver(
        tmp_path,
        cut_txt=text(98)[: text(98).index("\r\n", 500_000) - 5],
        short_txt=without(text(99), "99,46"),
        negative_txt=text(97).replace(",21,1\r\n", ",21,-1\r\n", 1),
    )
    result = command("run", tmp_path, "--home", real)
    assert (result.returncode, result.stdout) == (1, "")
    assert "Traceback" not in result.stderr
    for words in (
        f"cut.txt, line {text(98).count(chr(10), 0, 500_000) + 1}: the line has",
        "short.txt: 臺東縣 (10014) has no rows for 2010",
        "negative.txt, line 2: the count -1",
    ):
        assert words in result.stderr
    assert hashlib.sha256((real / "warehouse.duckdb").read_bytes()).digest() == before


def test_the_ministrys_zip_holds_nothing_new(real):
    assert run(real, shared("samples/mohw-5965-download.zip"))["status"] == "unchanged"
