"""The kinds of field that are known by their shape or from words.py, and not from templates."""

import re
from collections.abc import Callable
from functools import cache

from twmort.wording.source_names import source_name

# From a field's English to its Chinese, or to None if it is not of that kind.
Reader = Callable[[str], str | None]

# What a message has in place of a value of any kind.
_ABSENT = {"blank": "（空白）", "(withheld)": "（已隱匿）"}
_NUMBER = r"[-+]?(?:[0-9](?:[0-9,.]*[0-9])?(?:e[-+][0-9]+)?|nan|inf)%?"
_CODE = r"[^ ]*[^ ,;:]"


def _shaped(pattern: str, shown: Callable[[str], str] = str) -> Reader:
    fits = re.compile(pattern).fullmatch
    return lambda value: _ABSENT.get(value) or (shown(value) if fits(value) else None)


def _word(kind: str) -> Reader:
    return _shaped(_CODE, lambda code: _vocabularies()[kind].get(code, code))


@cache
def _vocabularies() -> dict[str, dict[str, str]]:
    # Imported here, as the datasets bring Polars with them.
    from twmort.reference.cancer_sites import SITE_ROWS
    from twmort.reference.causes import CAUSE_ROWS
    from twmort.reference.classifications import CHAPTER_ROWS
    from twmort.wording import words

    methods = words.METHODS | words.EXCESS_MODELS | words.SHORT_MODELS
    texts = {"sex": words.SEXES, "dataset": words.DATASETS, "method": methods}
    sites = {row["site"]: row["name"] for row in SITE_ROWS}
    causes = {row["cause"]: row["name"] for row in CAUSE_ROWS}
    return {kind: {code: each.zh for code, each in own.items()} for kind, own in texts.items()} | {
        "cause": sites | causes,
        "site": causes | sites,
        "chapter": {row["chapter"]: row["name"] for row in CHAPTER_ROWS},
    }


def _area(code: str) -> str:
    from twmort.wording.words import area_name

    return area_name(code).zh


def _users(value: str) -> str:
    return value


def _file(name: str) -> str | None:
    """The colon of `Accepted:` is not the one that ends a file's name."""
    return None if name.endswith(". Accepted") else name


def _workbook(name: str) -> str | None:
    """Without a suffix before it, `, sheet` is more likely a part of the name."""
    return name if re.search(r"\.[A-Za-z]{3,4}$", name) else None


def _source(code: str) -> str | None:
    return source_name(code).zh if " " not in code else None


# These may hold anything, and are never changed.
_VERBATIM: dict[str, Reader] = {
    "text": _users,
    "file": _file,
    "other_file": _users,
    "workbook": _workbook,
    "sheet": _users,
    "station": _users,
}

# No value of these has a space, so the search for where one ends can stop at the first.
ONE_WORD = frozenset({"code", "number", "n", "year", "month", "area_code"})

KINDS: dict[str, Reader] = _VERBATIM | {
    "code": _shaped(_CODE),
    "quoted": _shaped(r"""'.*'|".*\""""),
    "number": _shaped(_NUMBER),
    "n": _shaped(_NUMBER),
    "year": _shaped("[0-9]{4}"),
    "month": _shaped("[0-9]{1,2}", lambda digits: str(int(digits))),
    "country": _shaped(r"[A-Z][\w.'-]*(?: (?:and |of )?[A-Z][\w.'-]*){0,4}"),
    "area_code": _shaped(_CODE, _area),
    "source": _source,
    "model": _word("method"),
    **{kind: _word(kind) for kind in ("sex", "dataset", "method", "cause", "site", "chapter")},
    # Their tables have the words, and a code that is not there stays as it is.
    "measure": _shaped(_CODE),
    "dimension": _shaped(_CODE),
    "agency": _shaped("[A-Z_]+"),
}
