"""The tables with a row for each year or county, whose headings say what each column is."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from twmort.errors import ReadError
from twmort.reference.areas import COUNTIES, NATION, find_area, merged_part
from twmort.reference.causes import ALL
from twmort.sources import values
from twmort.sources.mohw.summary.words import (
    Meaning,
    figure,
    is_on_old_boundaries,
    title_of,
    understand,
)
from twmort.sources.printed_figures import Figure, Findings, Row, headings, year_of

CORNER = re.compile("年別|年度別?|年份|縣市別?|區域別")
_FACETS = ("sex", "year", "area_code", "age_group", "deaths_of", "cause", "site")
_TOTALS = ("總計", "合計", "全國")
_SUBTOTALS = ("臺灣地區", "臺灣省", "福建省", "金馬地區")


class _Column(NamedTuple):
    measure: str
    about: dict[str, str]
    units: list[str]


class _Sum(NamedTuple):
    name: str
    total: int
    parts: list[int]


def read_series(rows: Sequence[Row], findings: Findings) -> list[Figure]:
    start, first, edge = _outline(rows)
    title = title_of(rows[:start])
    paths = dict(list(enumerate(headings([row.texts for row in rows[start:first]])))[edge:])
    if any("性別" in path for path in paths.values()):
        raise ReadError("it has a row for each sex", rows[start].line)
    # A heading also spans the empty columns to its right.
    filled = [c for c in paths if any(values.is_number(row.texts[c]) for row in rows[first:])]
    paths = {c: paths[c] for c in filled if any(row.texts[c] for row in rows[start:first])}
    columns = {c: found for c, path in paths.items() if (found := _column(path, title))}
    sums = [*_sums_of_sexes(columns), *_sums_of_kinds(paths, columns)]
    for path in (path for c, path in paths.items() if c not in columns and not _is_aside(path)):
        findings.leave_out(
            rows[start].line, f"{''.join(path)[:30]!r} is not understood", "its column"
        )

    figures = []
    for row, label in _labelled(rows[first:], edge, columns, findings):
        wanted = {*columns, *(part for each in sums for part in each.parts)}
        cells = {column: findings.number(row, column) for column in sorted(wanted)}
        if all(
            findings.adds_up(row.line, name, [cells[part] for part in parts], cells[total])
            for name, total, parts in sums
        ):
            for position, (measure, about, units) in columns.items():
                if "year" not in about | label:
                    raise ReadError("neither the title nor the header gives its year", row.line)
                if (value := cells[position]) is not None:
                    figures.append(figure(row.line, value, measure, about | label, units))
    return _on_todays_boundaries([each for each in figures if each], findings)


def _label(texts: Sequence[str]) -> dict[str, str] | None:
    if year := year_of(texts):
        return {"year": str(year)}
    text = "".join(dict.fromkeys(texts))
    area = NATION if text in _TOTALS else None if text.isascii() else find_area(text)
    return {"area_code": area} if area and not merged_part(text) else None


def _outline(rows: Sequence[Row]) -> tuple[int, int, int]:
    """The header's first row, the first row of figures, and the first column right of their labels."""
    corners = [
        (index, column)
        for index, row in enumerate(rows)
        for column, text in enumerate(row.texts)
        if index and CORNER.fullmatch(text)
    ]
    if not corners:
        raise ReadError("its header has no column 年別 or 縣市別", rows[0].line)
    at, corner = corners[0]
    first = next(
        (
            i
            for i in range(at + 1, len(rows))
            if rows[i].texts[corner] not in ("", rows[at].texts[corner])
        ),
        0,
    )
    if not first or not rows[first].has_numbers:
        raise ReadError("its header is not followed by figures", rows[at].line)
    # The corner is centred in the header, whose upper rows are known by their several headings.
    start = at
    while start > 1 and _is_headings(rows[start - 1], corner):
        start -= 1
    headed = (
        column
        for column in range(corner + 1, len(rows[at].texts))
        if any(row.texts[column] not in ("", rows[at].texts[corner]) for row in rows[start:first])
    )
    return start, first, next(headed, len(rows[at].texts))


def _is_headings(row: Row, corner: int) -> bool:
    is_title = "單位" in row.text or list(understand(row.text).facets) == ["year"]
    return not is_title and not any(row.texts[: corner + 1])


def _column(path: Sequence[str], title: Meaning) -> _Column | None:
    """What a heading does not say comes from the title, if that says it of all columns."""
    own = understand("".join(path))
    if own.unknown or own["column"]:
        return None
    # A cause or a site may stand under a heading for all of them.
    own.facets["cause"] = [c for c in own["cause"] if c != ALL] or own["cause"]
    about: dict[str, str] = {}
    for facet in _FACETS:
        stated = own[facet] or title[facet]
        if len(stated) > 1:
            return None
        about |= dict.fromkeys([facet], stated[0]) if stated else {}
    measure = own.one("measure") or (
        None if own["measure"] else "deaths" if own["unit"] else title.one("measure")
    )
    return _Column(measure, about, own["per"] or title["per"]) if measure else None


def _is_kind(path: Sequence[str]) -> bool:
    """The kinds of accident have no codes in the open data. They only check their total."""
    return understand(*path[:1]).facets == {"cause": ["accidents"]} and len(path) > 2


def _is_aside(path: Sequence[str]) -> bool:
    return _is_kind(path) or bool(understand("".join(path))["column"])


def _sums_of_sexes(columns: dict[int, _Column]) -> Iterator[_Sum]:
    deaths = {c: column.about for c, column in columns.items() if column.measure == "deaths"}
    for total, about in deaths.items():
        wanted = [about | {"sex": sex} for sex in ("male", "female")]
        parts = [column for column, each in deaths.items() if each in wanted]
        if about.get("sex", "both") == "both" and len(parts) == 2:
            yield _Sum("the sexes", total, parts)


def _sums_of_kinds(
    paths: dict[int, tuple[str, ...]], columns: dict[int, _Column]
) -> Iterator[_Sum]:
    counts = {c: p for c, p in paths.items() if understand(*p[-1:])["measure"] == ["deaths"]}
    for total, path in counts.items():
        parts = [c for c, p in counts.items() if len(p) == 3 and p[0] == path[0] and _is_kind(p)]
        if total in columns and len(path) == 2 and any(paths[c][1] == "其他" for c in parts):
            yield _Sum("the kinds of accident", total, parts)


def _labelled(
    rows: Sequence[Row], edge: int, columns: dict[int, _Column], findings: Findings
) -> Iterator[tuple[Row, dict[str, str]]]:
    """The rows of figures, down to the notes."""
    for index, row in enumerate(rows):
        text = "".join(row.texts[:edge])
        if label := _label(row.texts[:edge]):
            yield row, label
        elif values.is_note(row.text):
            return
        elif row.has_numbers and not text:
            raise ReadError("a row of figures has no label", row.line)
        elif row.has_numbers and text not in _SUBTOTALS:
            findings.leave_out(row.line, f"{text[:20]!r} is no year or county of today", "the row")
        elif not row.has_numbers and not _restates(row, edge, columns):
            if any(_label(later.texts[:edge]) for later in rows[index:]):
                findings.leave_out(row.line, "a second header is not understood", "what follows")
            return


def _restates(row: Row, edge: int, columns: dict[int, _Column]) -> bool:
    """Whether a row only names the columns again, as one does where ICD-10 starts."""
    if any(text and not CORNER.fullmatch(text) for text in row.texts[:edge]):
        return False
    said = {position: understand(row.texts[position]) for position in columns}
    return any(meaning.facets for meaning in said.values()) and all(
        not meaning.unknown
        and all(meaning[f] in ([], [columns[position].about.get(f)]) for f in _FACETS)
        and meaning["measure"] in ([], [columns[position].measure])
        for position, meaning in said.items()
    )


def _on_todays_boundaries(figures: list[Figure], findings: Findings) -> list[Figure]:
    """Without the cities that were smaller then, and without a set of counties that misses its total."""
    edition = max((each.year for each in figures), default=0)
    figures = [each for each in figures if not is_on_old_boundaries(each.area_code, edition)]

    def series(each: Figure) -> Figure:
        return each._replace(line=0, value=0, area_code=NATION)

    unsound = set()
    for total in (
        each for each in figures if each.area_code == NATION and each.measure == "deaths"
    ):
        parts = [f.value for f in figures if f.area_code in COUNTIES and series(f) == series(total)]
        if len(parts) == len(COUNTIES) and not findings.adds_up(
            total.line, "the counties", parts, total.value, "their column"
        ):
            unsound.add(series(total))
    return [each for each in figures if series(each) not in unsound]
