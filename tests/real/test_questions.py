"""Questions on the real files, against the warehouse's own tables and the ministry's workbook."""

import re

import polars as pl
import pytest
from python_calamine import CalamineWorkbook

import twmort
from tests.support import shared
from twmort.reference.areas import COUNTIES, OFFSHORE_COUNTIES

FIGURES = (
    *("deaths", "exposure", "crude_rate", "sdr", "sdr_lower", "sdr_upper", "smr", "smr_lower"),
    *("smr_upper", "rank", "reliability", "coverage", "estimated_inputs"),
)


def assert_same(ours, published, keys):
    both = published.join(ours, keys)
    assert both.height == published.height > 0
    for name in FIGURES:
        left, right = pl.col(name), pl.col(f"{name}_right")
        same = left.is_close(right, abs_tol=1e-9) if both[name].dtype.is_float() else left == right
        assert both.filter(~same.fill_null(left.is_null() & right.is_null())).is_empty(), name


@pytest.mark.parametrize(
    ("year", "standard", "source"),
    [
        (1992, "mohw", "mohw"),
        (1995, "who2000", "mohw"),
        (2009, "mohw", "mohw"),
        (2023, "who2000", "moi"),
    ],
)
def test_one_year_area_and_cause_is_the_published_rate(real, year, standard, source):
    home, flags = twmort.connect(real), {"year": year, "standard": standard, "source": source}
    published = home.table("standardised_rate", **flags)
    flags |= {"area": published["area_code"].unique().to_list(), "sex": "male,female,both"}
    splits = ["area,sex", *["area,sex,cause"] * (source == "mohw")]
    ours = pl.concat(home.rates(by=by, **flags) for by in splits)
    assert_same(ours, published, ["area_code", "sex", "cause"])
    row = published.sample(seed=year)
    alone = {key: row[column].item() for key, column in (("area", "area_code"), ("sex", "sex"))}
    assert_same(home.rates(**flags | alone, cause=row["cause"].item()), row, ["cause"])


def test_sites_are_the_published_rates(more):
    home = twmort.connect(more)
    published = home.table("cancer_rate", year=2019, within="TW", standard="mohw").rename(
        {"site": "cause"}
    )
    ours = home.rates(area="TW", within="TW", sex="male,female,both", by="area,sex,site")
    named = published.filter(~pl.col("cause").is_in(["all", "other"]))
    assert_same(ours, named, ["area_code", "sex", "cause"])
    assert set(ours["first_year"]) == {2019}, "and not the year of the extract of lung cancer"


@pytest.mark.parametrize(
    ("area", "years"), [("10014", "2021-2023"), ("09007", "2003-2005"), ("east", "2008-2010")]
)
def test_life_expectancy_is_the_published_one(real, area, years):
    home = twmort.connect(real)
    published = home.table("life_expectancy", year=years[-4:], is_default=True, age=65, sex="male")
    found = home.compare(area, "TW", year=years, against_year=years[-4:], age="65+", sex="male")
    expected = dict(published["area_code", "life_expectancy"].rows())
    assert found["a", "b"].row(0) == pytest.approx((expected[area], expected["TW"]), abs=1e-6)


def table(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


def by_year(rows):
    """The figures of a long series."""
    return {
        int(found[1]) + 1911: [cell for cell in row[1:] if cell != ""]
        for row in rows
        if (found := re.fullmatch(r"民國\s*(\d+)年", str(row[0]).strip()))
    }


@pytest.fixture(scope="module")
def yearbook(more, tmp_path_factory):
    """Ours for 2019, and the ministry's for 2020."""
    from twmort.questions.release import open_release
    from twmort.report.yearbook import write_yearbook
    from twmort.warehouse.home import Home

    with open_release(Home(more)) as release:
        ours, _ = write_yearbook(release, "108", None, tmp_path_factory.mktemp("yearbook"))
    return ours, shared("more/109年國人死因統計表.ods")


def test_suicide_by_age_is_table_12_to_the_last_digit(yearbook, more):
    ours, theirs = (by_year(table(path, "表12")) for path in yearbook)
    for year in range(1994, 2016):
        assert ours[year] == pytest.approx(theirs[year], abs=0.005), year
    # The two years before lack the islands' deaths, and the ministry leaves out their people too.
    main = [code for code in COUNTIES if code not in OFFSHORE_COUNTIES]
    for year in (1992, 1993):
        rows = twmort.connect(more).rates(
            year=year, area=main, cause="suicide", age="5-64", by="age"
        )
        assert rows["crude_rate"].to_list() == pytest.approx(theirs[year][2:14], abs=0.005)
        assert ours[year] == pytest.approx(theirs[year], rel=0.02)


def test_infant_and_neonatal_deaths_are_table_10(yearbook, more):
    ours, theirs = (by_year(table(path, "表10")) for path in yearbook)
    indicators = twmort.connect(more).table("indicator", area="TW", sex="both")
    # The ministry's files differ from its table by one newborn: in sex for three years, then in number.
    apart = {year: [0, 1, -1] for year in (2001, 2002, 2003)} | {2004: [1, 1, 0]}
    for year in range(1992, 2016):
        for name, start in (("neonatal_mortality", 0), ("infant_mortality", 4)):
            *deaths, rate = theirs[year][start : start + 4]
            gaps = [a - b for a, b in zip(ours[year][start:], deaths, strict=False)]
            assert gaps == apart.get(year, [0, 0, 0]), year
            row = indicators.filter(year=year, indicator=name).row(0, named=True)
            assert row["deaths"] == ours[year][start]
            assert [row["value"], ours[year][start + 3]] == pytest.approx([rate, rate], rel=0.015)


def test_the_counties_neonatal_deaths_add_up_to_the_nations(real):
    rows = twmort.connect(real).table(
        "indicator", year=2015, sex="both", indicator="neonatal_mortality"
    )
    assert rows.height == 23 and rows["deaths"].sum() == 2 * 539


def test_the_sites_of_2019_are_those_beside_2020_in_tables_7_to_9(yearbook):
    for name in ("表7", "表8", "表9"):
        ours, theirs = (
            [[cell for cell in row[2:] if isinstance(cell, float)] for row in table(path, name)]
            for path in yearbook
        )
        # The ministry's rows have 2020's figures, then 2019's, then five changes.
        published = [row[(len(row) - 5) // 2 : -5] for row in theirs if len(row) > 10]
        found = [row for row in ours if row]
        assert len(found) == 16
        for row in (row for row in published if len(row) == 4 or row[0] <= 15):
            (same,) = (each for each in found if each[-4:] == pytest.approx(row[-4:], abs=0.005))
            # Two of women's sites have 278 deaths. We give both one place, and the ministry does not.
            assert same[:-4] == row[:-4] or row[1] == 278
