"""The health ministry's list of cancer sites. As among causes, `all` is the total and `other` the rest."""

from twmort.reference.files import read_rows
from twmort.reference.text import normalise

# The ministry's earlier files use another list.
FIRST_SITE_YEAR = 2008

SITE_ROWS = read_rows("cancer_sites.csv")
SITES = tuple(row["site"] for row in SITE_ROWS)
SITE_CODES = {int(row["code"]): row["site"] for row in SITE_ROWS if row["code"]}
# The sites that are counted in one sex, and whose rates have that sex's population.
SEX_OF_SITE = {row["site"]: row["sex"] for row in SITE_ROWS if row["sex"]}

_NAMES = {
    normalise(name): row["site"]
    for row in SITE_ROWS
    for name in (row["site"], row["name"], row["english_name"], *row["other_names"].split())
} | {site.removesuffix("_cancer"): site for site in SITES}


def find_site(label: str) -> str | None:
    """The slug for a slug, an English name or a Chinese one."""
    return _NAMES.get(normalise(label))
