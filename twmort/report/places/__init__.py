"""Each county's, township's and group's own view, as data that the page's script lays out."""

from collections.abc import Sequence
from typing import Any

from twmort.questions.release import Release
from twmort.reference.areas import AREAS, COUNTIES, TOWNSHIPS
from twmort.report.places import causes, lives, months
from twmort.report.places.sheets import Book
from twmort.wording.choices import SIMPLIFIED, spellings
from twmort.wording.words import area_name


def groups_of(release: Release) -> list[str]:
    """Of areas, and TIPD's."""
    named = release.query(
        "select group_name as name from core.area_groups "
        "union select population_group from core.group_counts order by name"
    )
    return [row["name"] for row in named]


def place_views(release: Release, only: str | None = None) -> dict[str, Any]:
    """Of every place, or `only` one."""
    groups = groups_of(release)
    codes: Sequence[str] = [only] if only else [*COUNTIES, *TOWNSHIPS, *groups]
    book = Book(codes, release.manifest.synthetic)
    for part in (lives, causes, months):
        part.add(book, release)
    members: dict[str, list[str]] = {}
    for row in release.rows("core.area_groups"):
        members.setdefault(row["group_name"], []).append(row["area_code"])
    for code in TOWNSHIPS:
        members.setdefault(code[:5], []).append(code)
    listed = {
        code: {
            "name": area_name(code),
            "short": area_name(code, short=True),
            "spellings": spellings(code),
            "county": code[:5] if code in AREAS and code not in COUNTIES else None,
            "parts": members.get(code, []),
            "views": book.views[code],
        }
        for code in codes
    }
    variants = {chr(simple): chr(usual) for simple, usual in SIMPLIFIED.items()} | {"台": "臺"}
    return {"places": listed, "order": codes, "variants": variants, **book.shared()}
