"""The reference pages follow the code."""

import inspect

import pytest

from tests.docs.pages import ROOT, anchors, read
from twmort import methods
from twmort.report.manual import PAGES
from twmort.report.manual.rules import meanings, rules_by_section
from twmort.settings import Settings


# tests/report/test_dictionary.py has the dictionary.
@pytest.mark.parametrize("name", sorted(PAGES.keys() - {"dictionary.md"}))
def test_a_generated_page_is_up_to_date(name):
    is_current = read(f"docs/{name}") == PAGES[name]()
    assert is_current, "run make docs"


def test_every_exported_name_has_an_entry_and_a_docstring():
    listed = anchors("docs/functions.md")
    for name in methods.__all__:
        exported = getattr(methods, name)
        assert ("class-" * inspect.isclass(exported) + name.lower()) in listed
        # A dataclass without a docstring is given its signature as one.
        assert exported.__doc__ and not exported.__doc__.startswith(f"{name}("), name
    signature = "abridged_ages(open_age: int = 85) -> Ints\n\n    The grid 0, 1-4"
    assert signature in read("docs/functions.md")


def test_every_setting_is_listed():
    sections = dict(part.split("\n", 1) for part in read("docs/settings.md").split("\n## ")[1:])
    for table, _, key in (each.partition(".") for each in Settings.dotted_keys()):
        assert (f"| `{key}` |" if key else f"[{table}]") in sections[table]
    assert "| `discount_rate` | `0.03` |" in sections["losses"]


def test_every_meaning_is_of_a_rule_that_exists():
    meant, declared = meanings(), rules_by_section()
    files = [
        path
        for name in ("sources", "pipeline", "validation")
        for path in (ROOT / "twmort" / name).rglob("*.py")
    ]
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    assert [name for name in meant.pop("reading") if f'"{name}"' not in source] == []
    assert {name: set(each) for name, each in meant.items()} == {
        name: set(each) for name, each in declared.items() if name != "tables"
    }
    assert "| `total_jumps` | error, acceptable |" in read("docs/rules.md")
