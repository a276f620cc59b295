"""The data dictionary follows the declarations."""

from pathlib import Path

from twmort.report.dictionary import COMMAND, dictionary

DOCS = Path(__file__).parents[2] / "docs"


def test_the_dictionary_is_up_to_date():
    text = dictionary()
    assert "| **`age`** | smallint | Exact age, in years |" in text
    assert "### mart.cause_deleted_life_table\n\nA view." in text
    # A bare comparison would have pytest diff a hundred kilobytes.
    is_current = (DOCS / "dictionary.md").read_text(encoding="utf-8") == text
    assert is_current, f"run {COMMAND}"
