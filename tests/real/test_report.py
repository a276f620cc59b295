"""The report of the real extracts."""

import pytest

from tests.report import pages
from tests.report.pages import by_label, figure, read, trace
from tests.support import select, shared, value
from twmort.questions.release import Release
from twmort.report.shelf import write_on_request
from twmort.sources import read_file
from twmort.warehouse.home import Home

BOTH = "area_code = 'TW' and sex = 'both'"


@pytest.fixture(scope="module")
def report(real):
    return read(real / "reports/index.html")


@pytest.fixture(scope="module")
def mapped(studied, tmp_path_factory):
    """The report after the studies, with the real boundaries, which are not among the extracts."""
    outlines = (
        read_file(shared("samples/towns-10t.json").read_bytes()).rows["boundaries"].to_dicts()
    )
    rows = Release.rows
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Release,
            "rows",
            lambda self, table, *a, **k: (
                outlines if table == "core.boundaries" else rows(self, table, *a, **k)
            ),
        )
        home = Home(studied)
        return write_on_request(
            home, home.state().current, None, "zh", tmp_path_factory.mktemp("map")
        )


def test_it_opens_with_the_ministries_own_figures(report):
    assert "1|Cancer|46,829|128.0|" in figure(report, "Leading causes of death, 2015").text
    absent = [
        part.partition(" ")[2].split(" T")[0] for part in report.en.split("Not available:")[1:]
    ]
    assert [what[:16] for what in absent] == [
        "the map of towns",
        "deaths by cancer",
        "the comparison o",
        "life tables of i",
    ]


def test_forecasts_are_the_warehouses(report, real):
    rows = select(
        real,
        f"select year, life_expectancy, upper from mart.provisional_forecast where {BOTH} and age = 0 and base_year = 2025 order by 1",
    )
    chart = figure(report, "Life expectancy forecast from 2025").charts[0]
    line, band = trace(chart, "Both sexes, forecast"), chart["data"][0]
    assert line["x"] == rows["year"].to_list()
    assert line["y"] == pytest.approx(rows["life_expectancy"].to_list(), rel=1e-6)
    assert band["y"][: rows.height] == pytest.approx(rows["upper"].to_list(), rel=1e-6)
    trial = select(
        real,
        f"select life_expectancy from mart.forecast_backtest where {BOTH} and is_default and base_year = 2023 order by year",
    )
    drawn = trace(figure(report, "Backtest").charts[0], "Forecast")["y"]
    assert list(filter(None, drawn)) == pytest.approx(trial.to_series().to_list(), rel=1e-6)


def test_losses_and_parts_are_the_warehouses(report, real):
    key = f"{BOTH} and cause = 'accidents' and basis = 'observed'"
    working = value(real, f"select wypll from mart.years_lost where {key} and year = 2015")
    assert by_label(figure(report, "Years lost by cause").charts[1])["Accidents"] == pytest.approx(
        working, rel=1e-6
    )
    money = value(
        real,
        f"select loss_ntd from mart.economic_loss where {key} and year = 2014 and method = 'lifetime'",
    )
    assert by_label(figure(report, "Earnings lost by cause").charts[0])[
        "Accidents"
    ] == pytest.approx(money / 1e8, rel=1e-6)
    e0 = select(
        real,
        f"select life_expectancy from mart.life_expectancy where {BOTH} and age = 0 and is_default and year in (2014, 2015) order by year",
    )
    parts = by_label(figure(report, "The change in life expectancy by cause, 2015").charts[0])
    assert sum(parts.values()) == pytest.approx(e0.item(1, 0) - e0.item(0, 0), abs=1e-5)


def test_excess_deaths_are_the_warehouses(report, real):
    where = "where area_code = 'TW' and is_default and year = 2022"
    year = select(real, f"select * from mart.excess_totals {where} and is_year").row(0, named=True)
    listed = figure(report, "Excess deaths by year").text.partition("2022|")[2].split("|")
    assert listed[0] == "207,230"
    assert [listed[i] for i in (2, 6, 7)] == [
        f"{year[c]:,.0f}" for c in ("excess", "covid_deaths", "indirect_deaths")
    ]
    june = select(real, f"select * from mart.excess_deaths {where} and month = 6").row(
        0, named=True
    )
    band = figure(report, "Deaths by month").charts[0]["data"][0]
    edges = [y for x, y in zip(band["x"], band["y"], strict=True) if x == "2022-06-01"]
    assert edges == pytest.approx(
        [june["observed"] - june["lower"], june["observed"] - june["upper"]], rel=1e-6
    )


def test_every_code_that_shows_has_its_chinese(report, real):
    from twmort.wording.words import CAUTIONS, STAND_INS, word

    columns = select(
        real,
        "select table_name, column_name from duckdb_columns() where schema_name = 'mart' and column_name = 'estimated_inputs' and table_name in (select table_name from duckdb_tables())",
    )
    listed = " union ".join(
        f"select unnest(string_split({c}, ',')) from (select distinct {c} from mart.{t})"
        for t, c in columns.rows()
    )
    assert [
        code for code in select(real, listed).to_series() if word(STAND_INS, code).zh.isascii()
    ] == []
    flags = "select distinct reliability from mart.life_expectancy where is_default and reliability <> 'reliable'"
    assert set(select(real, flags).to_series()) <= set(CAUTIONS)


def test_with_its_map_it_is_small_and_works_on_a_phone(mapped):
    assert mapped.stat().st_size < 15e6
    assert "Each model's past errors" in read(mapped).figures
    with pages.chromium() as browser, pages.visit(browser, mapped, width=375) as page:
        pages.assert_every_view_usable(page)
        assert page.locator(".choroplethlocation").count() == 368 + 22
        pages.assert_chinese_shows(page)
