"""Every link in the manual leads somewhere, and so does every mention of it in the code."""

import re

import pytest

from tests.docs.pages import PAGES, ROOT, anchors, links


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = ((ROOT / page).parent / path).resolve() if path else ROOT / page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_a_broken_link_is_noticed():
    assert leads_somewhere("docs/checks.md", "../README.md#limits")
    assert leads_somewhere("docs/sources.md", "#the-agencies-layouts")
    assert not leads_somewhere("docs/checks.md", "README.md#limits")
    assert not leads_somewhere("docs/checks.md", "nowhere.md")


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    internal = {link for link in links(page) if "://" not in link}
    assert sorted(link for link in internal if not leads_somewhere(page, link)) == []


def test_the_index_lists_every_page():
    others = {page.removeprefix("docs/") for page in PAGES if "README" not in page}
    assert others - set(links("docs/README.md")) == set()


def test_the_pages_that_the_code_names_exist():
    files = [path for name in ("flows", "tasks", "twmort") for path in (ROOT / name).rglob("*.py")]
    text = "".join(path.read_text(encoding="utf-8") for path in files)
    named = set(re.findall(r"docs/[\w-]+\.md(?:#[\w-]+)?", text))
    assert "docs/sources.md" in named
    assert sorted(link for link in named if not leads_somewhere("README.md", link)) == []
