"""The manual's reference pages, from the code's own declarations. `make docs` writes them."""

from collections.abc import Callable

from twmort.report.dictionary import dictionary
from twmort.report.manual.methods import methods_page
from twmort.report.manual.rules import rules_page
from twmort.report.manual.settings import settings_page

PAGES: dict[str, Callable[[], str]] = {
    "dictionary.md": dictionary,
    "functions.md": methods_page,
    "rules.md": rules_page,
    "settings.md": settings_page,
}
