"""The register's village API (ODRP014): a month's pages as one file in the village layout."""

import csv
import io
from typing import Any

from twmort.fetch.client import Client, FetchError, below
from twmort.fetch.months import Month
from twmort.reference.text import normalise

FIRST_MONTH = Month(2018, 1)

_FOUND, _NO_DATA = "OD-0101-S", "OD-0102-S"
# The country has about 7,700 villages, which fill four pages.
_MOST_PAGES = 100
_AGES = {**{f"{age:03}": f"{age}歲" for age in range(100)}, "100up": "100歲以上"}
_COLUMNS = {
    "statistic_yyymm": "統計年月",
    "district_code": "區域別代碼",
    "site_id": "區域別",
    "village": "村里",
    "people_total": "人口數",
    **{
        f"people_age_{key}_{letter}": f"{age}-{sex}"
        for key, age in _AGES.items()
        for letter, sex in (("m", "男"), ("f", "女"))
    },
}
_SPELLINGS = {**_COLUMNS, "村里名稱": "村里"}
_HEADER = list(_COLUMNS.values())
_OPTIONAL = {"區域別代碼": ""}


def file_name(month: Month) -> str:
    return f"villages-{month.roc}.csv"


def download(client: Client, month: Month) -> bytes | None:
    """None if the month is not published. Rows are sorted, so their order is never a change."""
    base = client.settings.villages_url.get_secret_value()
    villages: dict[tuple[str, ...], list[str]] = {}
    page, pages, size = 0, 1, 0
    while page < pages:
        page += 1
        answer = client.json(below(base, month.roc, f"page={page}"))
        code = answer.get("responseCode") if isinstance(answer, dict) else None
        if code == _NO_DATA and page == 1:
            return None
        if code == _NO_DATA:
            raise FetchError(f"page {page} of {pages} has no data")
        if code != _FOUND:
            raise FetchError(f"page {page} does not have the response code {_FOUND}")
        totals = _count(answer, "totalPage"), _count(answer, "totalDataSize")
        if page > 1 and totals != (pages, size):
            raise FetchError(f"the totals changed between pages {page - 1} and {page}; try again")
        pages, size = totals
        if pages > _MOST_PAGES:
            raise FetchError(f"totalPage is {pages}, and at most {_MOST_PAGES} pages are read")
        for row in _rows(answer.get("responseData"), page):
            _, district, township, village, *_ = row
            # Codes tell apart villages whose rare characters are printed alike.
            key = (district,) if len(district) > 8 else (district, township, village)
            if key in villages:
                raise FetchError(f"page {page} repeats the village {township + village!r}")
            villages[key] = row
    if len(villages) != size:
        raise FetchError(
            f"the pages hold {len(villages):,} villages, but totalDataSize is {size:,}"
        )
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_HEADER, *sorted(villages.values())])
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _count(answer: dict[str, Any], key: str) -> int:
    text = str(answer.get(key))
    if not (text.isdecimal() and len(text) < 10 and int(text)):
        raise FetchError(f"{key} is missing, or is not a count")
    return int(text)


def _rows(records: Any, page: int) -> list[list[str]]:
    if not (records and isinstance(records, list) and all(isinstance(r, dict) for r in records)):
        raise FetchError(f"page {page} has no list of villages")
    # The API is made from CSV files, and the first key can still carry their byte order mark.
    keys = {key: normalise(key).lstrip("\ufeff") for key in set().union(*records)}
    names = {key: _SPELLINGS.get(plain, plain) for key, plain in keys.items()}
    rows = []
    for record in records:
        cells = _OPTIONAL | {names[k]: str(v).strip() for k, v in record.items() if v is not None}
        try:
            rows.append([cells[name] for name in _HEADER])
        except KeyError as error:
            raise FetchError(f"a village on page {page} has no {error.args[0]}") from None
    return rows
