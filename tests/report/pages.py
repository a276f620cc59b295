"""Reading a report as a program, and as a browser."""

import json
import re
import shutil
from contextlib import contextmanager
from html import unescape
from types import SimpleNamespace

import pytest

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# Each chart's marks, and whether its labels lie within it.
_DRAWN = """() => [...document.querySelectorAll('section:not([hidden]) .chart')].map(box => ({
    title: box.parentElement.querySelector('h3').innerText,
    marks: box.querySelectorAll('.point, .js-line, .choroplethlocation, .hm').length,
    fits: box.querySelector('svg').getBoundingClientRect().right <= innerWidth,
}))"""
# A character without a glyph is drawn as the same box as any other.
_HAS_GLYPHS = """() => new Set([...'臺灣壽'].map(character => {
    const canvas = document.createElement('canvas'), pen = canvas.getContext('2d');
    pen.font = '40px ' + getComputedStyle(document.body).fontFamily;
    pen.fillText(character, 0, 50);
    return canvas.toDataURL();
})).size === 3"""


def words(html, language="en"):
    """The text that shows in one language, with a bar between cells."""
    other = "zh-Hant" if language == "en" else "en"
    body = html.partition("<body>")[2].partition("<script")[0] if "<body>" in html else html
    body = re.sub(rf'<span lang="{other}">.*?</span>', "", body, flags=re.S)
    body = re.sub(r"</(p|li|h\d|tr)>", " ", body.replace("</td>", "|"))
    return " ".join(unescape(re.sub("<[^>]*>", "", body)).split())


def read(path):
    """A page's HTML, its text in each language, its map, and its figures by English title."""
    html = path.read_text(encoding="utf-8")
    data = json.loads(re.search(r'id="data">(.*?)</script>', html, re.S)[1])
    body = html.partition("<body>")[2].partition("<script")[0]
    figures = {
        words(re.search("<h3>.*?</h3>", part)[0]): SimpleNamespace(text=words(part), charts=charts)
        for part, charts in zip(
            re.findall("<figure.*?</figure>", body, re.S), data["figures"], strict=True
        )
    }
    return SimpleNamespace(
        html=html, en=words(html), zh=words(html, "zh"), figures=figures, shapes=data["shapes"]
    )


def figure(page, start):
    return next(each for title, each in page.figures.items() if title.startswith(start))


def trace(chart, name):
    return next(each for each in chart["data"] if each.get("name", {}).get("en") == name)


def by_label(chart):
    """The values of a chart that has names down its side."""
    names = [label["en"] for label in chart["layout"]["yaxis"]["ticktext"]]
    return {
        names[y]: x for each in chart["data"] for x, y in zip(each["x"], each["y"], strict=True)
    }


@contextmanager
def chromium():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        pytest.skip("chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def visit(browser, path, width=1280, locale="en-GB", address=""):
    """Open a file offline. Any console error, dialog or request for something else fails the test."""
    context = browser.new_context(
        viewport={"width": width, "height": 800}, locale=locale, offline=True, has_touch=width < 500
    )
    page, faults = context.new_page(), []
    page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    own = path.as_uri(), "blob:", "data:"
    page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
    page.set_default_timeout(120_000)
    page.goto(path.as_uri() + address)
    settle(page)
    yield page
    context.close()
    assert faults == []


def settle(page):
    page.wait_for_selector("html[data-ready]", state="attached")


def open_view(page, name):
    page.locator(f'nav a[data-to="{name}"]').click()
    page.wait_for_selector(f"section#{name}")
    settle(page)


def assert_every_view_usable(page):
    for name in page.eval_on_selector_all("nav a", "links => links.map(a => a.dataset.to)"):
        open_view(page, name)
        assert_usable(page, needs_a_chart=False)
    assert page.locator(".chart svg").count()


def assert_usable(page, needs_a_chart=True):
    charts = page.evaluate(_DRAWN)
    assert charts or not needs_a_chart
    assert [chart for chart in charts if not (chart["marks"] and chart["fits"])] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def assert_chinese_shows(page):
    assert page.locator("h1").inner_text().endswith(("報告", "簡報"))
    if not page.evaluate(_HAS_GLYPHS):
        pytest.skip("no Chinese font is installed")
