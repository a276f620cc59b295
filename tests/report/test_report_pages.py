"""What the report and the briefing say, and that a browser shows it."""

import re

import pytest

from tests.report import pages
from tests.report.pages import by_label, figure, read, trace, visit
from tests.support import select, value
from twmort.questions.release import open_release
from twmort.report import charts
from twmort.report.blocks import Figure, Page, Section
from twmort.report.page import render
from twmort.warehouse.home import Home
from twmort.wording.text import interval, number, text
from twmort.wording.words import STAND_INS, word

HARMFUL = "<script>alert(1)</script><img src=x onerror=alert(2)>.csv"
E0 = "from mart.life_expectancy where is_default and age = 0"


@pytest.fixture(scope="module")
def report(reported):
    return read(reported / "reports/index.html")


@pytest.fixture(scope="module")
def briefing_file(reported, tmp_path_factory):
    from twmort.report.shelf import write_on_request

    return write_on_request(Home(reported), 1, "台東", "zh", tmp_path_factory.mktemp("briefing"))


@pytest.fixture(scope="module")
def browser():
    with pages.chromium() as browser:
        yield browser


def test_the_headlines_are_the_warehouses(report, reported):
    e0 = value(
        reported,
        f"select life_expectancy {E0} and area_code = 'TW' and year = 2010 and sex = 'male'",
    )
    deaths = value(
        reported,
        "select sum(deaths)::int from core.deaths where area_code = 'TW' and year = 2010 and source = 'moi'",
    )
    assert f"Life expectancy, men {e0:.2f} years 2010" in report.en
    assert f"男性平均壽命 {e0:.2f} 歲 2010 年（民國 99 年）" in report.zh
    assert f"Deaths {deaths:,} 2010" in report.en


def test_the_charts_are_the_warehouses(report, reported):
    women = trace(figure(report, "Life expectancy in Taiwan").charts[0], "Women")
    rows = select(
        reported,
        f"select year, life_expectancy {E0} and area_code = 'TW' and sex = 'female' order by 1",
    )
    assert women["x"] == rows["year"].to_list()
    assert women["y"] == pytest.approx(rows["life_expectancy"].to_list(), rel=1e-6)

    gain = "select gain from mart.cause_deleted where (year, area_code, sex, cause, method) = (2010, 'TW', 'male', 'cancer', 'annual')"
    assert by_label(figure(report, "Gain without").charts[1]) == {
        "Cancer": pytest.approx(value(reported, gain), rel=1e-6)
    }

    crude = select(
        reported,
        "select crude from mart.graduation where (year, area_code, sex) = (2010, 'TW', 'both') and crude > 0 order by age",
    )
    drawn = trace(figure(report, "Crude and graduated").charts[0], "Crude")
    assert drawn["y"] == pytest.approx((crude["crude"] * 1e5).to_list(), rel=1e-6)

    towns = select(
        reported,
        f"select area_code, life_expectancy {E0} and length(area_code) = 8 and year = 2010 and sex = 'both'",
    )
    shaded = next(each for each in figure(report, "Map of").charts[0]["data"] if "zmin" in each)
    assert dict(zip(shaded["locations"], shaded["z"], strict=True)) == pytest.approx(
        dict(towns.rows()), abs=1e-4
    )
    assert len(report.shapes["features"]) == 16

    e0 = "select life_expectancy from mart.group_life_table where population_group = 'indigenous' and is_default and sex = 'both' and age = 0 order by year desc limit 1"
    row = figure(report, "Life expectancy by group").text.partition("All indigenous people|")[2]
    assert row.split("|")[1].rstrip("†") == f"{value(reported, e0):.2f}"


def test_every_figure_has_its_method_and_source(report, briefing_file):
    for title, each in (report.figures | read(briefing_file).figures).items():
        assert "Method: " in each.text, title
        assert each.text.partition("Source: ")[2].startswith(("Ministry", "Taiwan Indigenous")), (
            title
        )


def test_an_unreliable_figure_is_marked(report, reported):
    flagged = select(
        reported,
        f"select name {E0.replace('where', 'join core.areas using (area_code) where')} and year = 2010 and sex = 'both' and reliability = 'mostly_borrowed'",
    )
    ranked = figure(report, "Townships ranked")
    hollow = [
        tip["en"]
        for each in ranked.charts[0]["data"]
        for tip, symbol in zip(each["hovertext"], each["marker"]["symbol"], strict=True)
        if symbol == "circle-open"
    ]
    assert (
        [tip.partition(" ·")[0] for tip in hollow] == flagged["name"].to_list() == ["臺東縣成功鎮"]
    )
    assert "† fewer than 50 deaths" in hollow[0]
    assert "† Use with caution" in ranked.text


def test_what_is_absent_is_said_with_the_file_that_supplies_it(report):
    for what, file in [
        ("excess deaths", "m0s2"),
        ("earnings lost", "annual_earnings"),
        ("forecasts", "for enough years in common"),
    ]:
        assert file in report.en.partition(f"Not available: {what}")[2][:400]
    # The causes did come, so they are not asked for.
    assert "dead104.txt" not in report.en
    assert "尚無資料：超額死亡" in report.zh


def test_the_briefing_tells_real_differences_from_chance(briefing_file):
    page = read(briefing_file)
    assert "life expectancy was below Taiwan's in 臺東市." in page.en
    assert "above Taiwan's in" not in page.en
    listed = figure(page, "Each township's figures").text
    assert listed.count("Lower than Taiwan") == 3
    assert listed.count("Within chance") == 3 * 15
    # One township in fifteen has twice the deaths.
    assert "killed more than at Taiwan's rates: Cancer (1.0" in page.en


@pytest.mark.parametrize(
    "name", ["臺東縣", "台東縣", "台東", "台东县", "10014", "Taitung", "taitung county"]
)
def test_a_county_has_many_spellings(name):
    from twmort.wording.choices import area

    assert area(name) == "10014"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("新竹", "could be 新竹縣 (10004) or 新竹市 (10018)"),
        ("Taitong County", "did you mean Taitung County?"),
        ("x'; drop table t; --", "is not an area"),
    ],
)
def test_what_is_no_place_is_explained(cli, reported, name, message):
    status, out, err = cli("report", "--home", reported, "--area", name)
    assert (status, out) == (2, "")
    assert message in err


def test_a_county_without_data_gets_a_briefing_that_says_so(cli, reported, tmp_path):
    status, out, _ = cli(
        "report", "--home", reported, "--area", "臺北縣", "-o", tmp_path / "a.html"
    )
    assert (status, out.strip()) == (0, str(tmp_path / "a.html"))
    page = read(tmp_path / "a.html")
    assert "Not available: life expectancy for New Taipei City" in page.en
    assert "dead104.txt" in page.en


def test_numbers_and_codes_read_well():
    assert [number(v, 1, True) for v in (1234.56, -0.04, -2, None)] == [
        "+1,234.6",
        "0.0",
        "\u22122.0",
        "–",
    ]
    assert interval(-5, 3, 0).zh == "\u22125 至 3"
    assert word(STAND_INS, "ages_end_at_95").zh == "95 歲以上為外推值"
    assert word(STAND_INS, "new_kind").zh == "new kind"


def test_a_line_breaks_where_a_year_is_missing():
    rows = [{"year": year, "value": 1.0} for year in (2000, 2001, 2003)]
    view = charts.lines(
        [charts.Series(text("a"), charts.points(rows, "year", "value"))], text("x"), text("y"), 0
    )
    (line,) = view.chart["data"]
    assert line["x"] == [2000, 2001, None, 2003]
    assert line["marker"]["size"] == [0, 0, 0, 6]


@pytest.mark.slow
def test_the_report_works_in_a_browser(browser, reported):
    with visit(browser, reported / "reports/index.html") as page:
        pages.assert_every_view_usable(page)
        assert page.locator("h1").inner_text() == "Mortality in Taiwan"
        assert HARMFUL in page.locator("#quality").text_content()
        assert page.locator("img").count() == 0

        pages.open_view(page, "townships")
        ranked = page.locator("figure", has_text="Townships ranked")
        ranked.get_by_role("button", name="Women").click()
        pages.settle(page)
        ranked.locator(".point").first.hover(force=True)
        assert "95% interval" in ranked.locator(".hovertext").text_content()
        ranked.get_by_text("Show the numbers").click()
        e0 = value(
            reported,
            f"select life_expectancy {E0} and (year, area_code, sex) = (2010, '10014010', 'female')",
        )
        assert f"臺東縣臺東市\t{e0:.2f} (" in ranked.inner_text()

        page.get_by_role("button", name="中文").click()
        pages.settle(page)
        assert "全國" in ranked.locator(".legend").text_content()
        assert "Source" not in page.locator("main").inner_text()


@pytest.mark.slow
def test_the_briefing_suits_a_phone_and_paper(browser, briefing_file):
    with visit(browser, briefing_file, width=375) as page:
        pages.assert_usable(page)
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        widths = page.evaluate(
            "[...document.querySelectorAll('.chart')].map(box => box.layout.width)"
        )
        # 180 mm is 680 pixels.
        assert set(widths) == {675}
        assert 2 <= page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") <= 6
        pages.assert_chinese_shows(page)


def test_labels_stay_text_in_charts_and_a_synthetic_page_says_so(browser, reported, tmp_path):
    label = text(
        '</script><a href="https://example.invalid">x</a><img src=x onerror=alert(1)>%{x}&amp;'
    )
    drawn = [charts.Point("key", text("<b>x</b>"), 1.0)]
    view = charts.bars(
        [charts.Series(label, drawn), charts.Series(text("b"), drawn)], label, label, 0
    )
    page = Page(
        label, label, [Section("only", label, [Figure(label, label, label, "t", [], [view])])]
    )
    with open_release(Home(reported)) as release:
        release.manifest.synthetic = True
        (tmp_path / "page.html").write_bytes(render(page, release))
    assert '@top-center { content: "SYNTHETIC DATA' in read(tmp_path / "page.html").html
    with visit(browser, tmp_path / "page.html", locale="zh-TW") as page:
        assert page.locator("h1").inner_text() == label.en
        assert page.locator(".legendtext").first.text_content() == label.en
        assert page.locator(".ytick").text_content() == "<b>x</b>"
        assert page.locator("img, .chart svg a").count() == 0
        assert page.locator(".annotation-text").text_content() == "合成資料"
        page.mouse.wheel(0, 2000)
        assert page.locator(".synthetic").bounding_box()["y"] == 0
        page.emulate_media(media="print")
        assert page.locator(".stamp").is_visible()


def test_an_earlier_year_shows_nothing_later(cli, reported, tmp_path):
    assert cli("report", "--home", reported, "--year", 98, "-o", tmp_path / "a.html")[0] == 0
    page = read(tmp_path / "a.html")
    e0 = value(
        reported, f"select life_expectancy {E0} and (area_code, year, sex) = ('TW', 2009, 'male')"
    )
    assert f"Life expectancy, men {e0:.2f} years 2009" in page.en
    assert [title for title in page.figures if "2010" in title] == []
    status, _, err = cli("report", "--home", reported, "--year", 2011)
    assert status == 2
    assert "one year that has figures: 2008-2010" in err


def test_the_checks_messages_are_in_chinese_too(report):
    quality = report.zh.partition("本版依據")[2].partition("使用中的檔案")[0]
    assert "可供配適的資料不足 5 年" in quality
    assert re.findall(r"\b(?:the|has|needs|no) [a-z]+", quality) == []
