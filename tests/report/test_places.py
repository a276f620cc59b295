"""Finding a place in the report, and sharing, saving and printing its view."""

import csv
import struct

import pytest

from tests.report import pages
from tests.report.pages import settle, visit
from tests.support import select, value

pytestmark = pytest.mark.slow

CITY, TINY = "10014010", "10014020"
E0 = "from mart.life_expectancy where is_default and age = 0"
WIDTHS = pytest.mark.parametrize("width", [1280, 375])


@pytest.fixture(scope="module")
def browser():
    with pages.chromium() as browser:
        yield browser


@pytest.fixture
def index(reported):
    return reported / "reports/index.html"


def panel(page, name):
    return page.locator(f'#place [data-name="{name}"]')


def cells(panel):
    return [row.split("\t") for row in panel.locator("table").inner_text().splitlines()]


def saved(page, panel, button):
    with page.expect_download() as download:
        panel.get_by_role("button", name=button).click()
    return download.value


@WIDTHS
def test_a_township_is_found_read_linked_and_downloaded(browser, reported, index, width):
    own = select(
        reported,
        f"select year, life_expectancy, lower, upper {E0} and area_code = '{CITY}' and sex = 'female' order by 1",
    )
    expected = [[str(year), *(f"{each:.2f}" for each in rest)] for year, *rest in own.rows()]
    with visit(browser, index, width) as page:
        page.locator("#search").fill("台東 市")
        page.get_by_role("option", name="臺東縣臺東市").click()
        page.get_by_role("button", name="Women").click()
        lives = panel(page, "life-expectancy")
        lives.get_by_text("Show the numbers").click()
        settle(page)
        pages.assert_usable(page)
        shown = cells(lives)
        assert [row[:4] for row in shown[1:]] == expected
        assert shown[0][4:] == ["Taitung County", "Taiwan"]
        assert "16 of 16" in page.locator(".card", has_text="Rank in its county").inner_text()

        download = saved(page, lives, "Download CSV")
        assert download.suggested_filename == f"life-expectancy-{CITY}-female.csv"
        lines = download.path().read_text("utf-8-sig").splitlines()
        assert list(csv.reader(lines)) == shown

        picture = saved(page, lives, "Save chart").path().read_bytes()
        across, down = struct.unpack(">II", picture[16:24])
        # The same size on a phone, and taller than the chart by its title and notes.
        assert (across, down > 2 * (360 + 80)) == (1864, True)

        page.get_by_role("button", name="中文").click()
        address, read = "#" + page.url.partition("#")[2], page.locator("main").inner_text()
        page.go_back()
        page.go_back()
        assert not lives.locator("table").is_visible()
        assert page.locator("#sex-female").inner_text() == "Women"

    with visit(browser, index, width, address=address) as fresh:
        assert fresh.locator("#place h2").inner_text() == "臺東縣臺東市"
        assert [row[:4] for row in cells(panel(fresh, "life-expectancy"))[1:]] == expected
        assert fresh.locator("main").inner_text()[:200] == read[:200]


@pytest.mark.parametrize(
    "typed", ["台東蘭", "臺東縣蘭嶼鄉", "兰屿", "台東縣蘭嶼鎮", "１００１４１６０"]
)
def test_the_keyboard_is_enough(browser, index, typed):
    with visit(browser, index) as page:
        page.keyboard.press("Tab")
        page.keyboard.insert_text(typed)
        page.keyboard.press("Enter")
        assert page.locator(":focus").inner_text() == "臺東縣蘭嶼鄉"
        for key in ("Tab", "Enter"):
            page.keyboard.press(key)
        page.wait_for_selector("#place h2:text('Taitung County')")


@WIDTHS
def test_the_map_leads_to_a_place_and_only_the_view_is_drawn(browser, index, width):
    drawn = "[...new Set([...document.querySelectorAll('.chart svg')].map(each => each.closest('section').id))]"
    with visit(browser, index, width, address="#townships") as page:
        assert page.evaluate(drawn) == ["townships"]
        first = page.locator(".choroplethlocation").first
        first.scroll_into_view_if_needed()
        box = first.bounding_box()
        touch = page.touchscreen.tap if width < 500 else page.mouse.click
        touch(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        assert page.locator("#place h2").inner_text() == "臺東縣臺東市"
        page.go_back()
        assert page.locator("#townships").is_visible()


def test_causes_are_pooled_and_none_with_under_five_deaths_is_named(browser, reported, index):
    cancer = (
        "select sum(deaths)::int from core.deaths_by_cause where cause = 'cancer' and area_code = "
    )
    with visit(browser, index, address=f"#place={CITY}") as page:
        (row,) = cells(panel(page, "causes"))[1:]
        assert row[:2] == ["Cancer", f"{value(reported, f'{cancer}{CITY!r}'):,}"]
        assert float(row[4]) == pytest.approx(2, abs=0.05)
        assert row[-1] == "Higher than Taiwan"
    assert value(reported, f"{cancer}{TINY!r} and sex = 'female'") < 5
    with visit(browser, index, address=f"#place={TINY}&sex=female") as page:
        assert "Cancer" not in page.locator("#place").text_content()


@pytest.mark.parametrize(
    ("area", "heading"),
    [
        ("蘭嶼", "臺東縣蘭嶼鄉"),
        ("east", "Hualien and Taitung"),
        ("indigenous", "All indigenous people"),
    ],
)
def test_any_place_has_a_briefing(cli, browser, reported, tmp_path, area, heading):
    assert cli("report", "--home", reported, "--area", area, "-o", tmp_path / "a.html")[0] == 0
    with visit(browser, tmp_path / "a.html") as page:
        assert page.locator("#place h2").inner_text().startswith(heading)


def test_an_address_that_makes_no_sense_opens_the_headlines(browser, index):
    with visit(browser, index, address="#view=<b>&place=constructor&sex=x&lang=fr&open=%") as page:
        assert page.locator("main > section:visible").get_attribute("id") == "headline"


def test_a_borrowed_estimates_rank_and_gap_have_its_caution(browser, index):
    with visit(browser, index, address=f"#place={TINY}") as page:
        assert "†" in page.locator(".card", has_text="Rank in its county").locator("b").inner_text()
        assert "mostly borrowed" in panel(page, "gap-by-age").locator(".caution").inner_text()
        assert panel(page, "gap-by-cause").count() == 0


def test_a_link_keeps_a_figures_tab_and_a_table_leads_to_its_places(browser, index):
    with visit(browser, index, address="#losses") as page:
        page.get_by_role("button", name="Before 70").click()
        address = "#" + page.url.partition("#")[2]
    with visit(browser, index, address=address) as page:
        lost = page.locator('[data-name="losses-1"]')
        assert lost.locator('[aria-pressed="true"]').inner_text() == "Before 70"
        assert saved(page, lost, "Download CSV").suggested_filename == "losses-1-Before 70.csv"
        pages.open_view(page, "townships")
        ranked = page.locator("figure", has_text="Townships ranked")
        ranked.get_by_text("Show the numbers").click()
        ranked.get_by_role("link", name="臺東縣綠島鄉").click()
        page.wait_for_selector("#place h2:text('臺東縣綠島鄉')")


def test_a_download_has_limits_as_numbers(cli, browser, reported, tmp_path):
    assert cli("report", "--home", reported, "--area", "台東", "-o", tmp_path / "a.html")[0] == 0
    with visit(browser, tmp_path / "a.html") as page:
        listed = page.locator("figure", has_text="Each township's figures")
        text = saved(page, listed, "Download CSV").path().read_text("utf-8-sig")
    header, *rows = csv.reader(text.splitlines())
    assert header[2:4] == ["95% interval lower", "95% interval upper"]
    own = f"select life_expectancy, lower, upper {E0} and (area_code, year, sex) = ('{CITY}', 2010, 'both')"
    assert rows[-1][1:4] == [f"{each:.2f}" for each in select(reported, own).row(0)]
