"""The tables of leading causes and cancer sites: a block of columns for each sex, or for each year."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby

from twmort.errors import ReadError
from twmort.reference.areas import NATION
from twmort.reference.cancer_sites import SITE_ROWS
from twmort.reference.causes import ALL, CAUSE_ROWS, OTHER
from twmort.reference.icd import parse_ranges
from twmort.sources import values
from twmort.sources.mohw.summary.words import (
    Meaning,
    figure,
    is_on_old_boundaries,
    plain,
    title_of,
    understand,
)
from twmort.sources.printed_figures import Figure, Findings, Row

_HEADER = re.compile(r"順位?|icd.*|合計|(癌症)?死亡原因")
_NAMES = re.compile(r"(癌症)?(死亡原因|死因)")
# What a title may say of all blocks, or a label of one.
_LABELS = ("sex", "year", "age_group", "area_code", "deaths_of")
_COUNT = "([0-9]+(?:,[0-9]{3})*)人?"
_DENOMINATOR = re.compile(
    rf"([0-9]{{2,4}}年)(年中人口數|出生數)[計為]?{_COUNT}[,;、]?男性{_COUNT}[,;、]?女性{_COUNT}"
)


@dataclass
class _Block:
    """`columns` are those of its `name`, `code`, `share` and measures. `deaths` are by what they are of."""

    columns: dict[str, int]
    about: dict[str, str] = field(default_factory=dict)
    deaths: dict[str, float | None] = field(default_factory=dict)


def read_ranking(rows: Sequence[Row], findings: Findings) -> list[Figure]:
    start = next((i for i, row in enumerate(rows) if any(map(_HEADER.fullmatch, row.texts))), 0)
    first = next((i for i, row in enumerate(rows) if i > start and row.has_numbers), 0)
    if not start or not first:
        raise ReadError("it has no header with 死亡原因 and rows below it", rows[0].line)
    end = next((i for i, r in enumerate(rows) if i > first and values.is_note(r.text)), len(rows))
    title, header = title_of(rows[:start]), rows[start:first]
    if title["cause"] not in ([], ["cancer"]) or title["site"]:
        raise ReadError("it divides a cause into parts that are not known", rows[0].line)
    facet = "site" if title["cause"] else "cause"
    blocks = _blocks(header)
    _label(blocks, title, header)
    units = title["per"] or understand(*(text for row in header for text in row.texts))["per"]
    figures = [
        each
        for block in blocks
        for each in _figures(block, facet, rows[first:end], units, findings)
    ]
    unsound = set(_against_the_sexes(blocks, rows[first].line, findings))
    figures = [each for each in figures if (each.site or each.cause) not in unsound]
    return [*figures, *_denominators(blocks, rows[end:], findings)]


def _blocks(header: Sequence[Row]) -> list[_Block]:
    """Each starts at a column of deaths, and has the nearest column of names to its left."""
    blocks: list[_Block] = []
    left: dict[str, int] = {}
    for column, cells in enumerate(zip(*(row.texts for row in header), strict=True)):
        heading = "".join(text for text in dict.fromkeys(cells) if not _as_label(text))
        meaning = understand(heading)
        if meaning.unknown:
            raise ReadError(f"the heading {heading[:30]!r} is not understood", header[0].line)
        if _NAMES.fullmatch(heading):
            left["name"] = column
        elif "code" in meaning["column"]:
            left["code"] = column
        elif meaning["column"] == ["share"] and blocks:
            blocks[-1].columns.setdefault("share", column)
        elif (measure := meaning.one("measure")) and not meaning["column"]:
            if measure == "deaths" and "name" in left:
                blocks.append(_Block(dict(left)))
            if not blocks or blocks[-1].columns.setdefault(measure, column) != column:
                raise ReadError(f"the column {heading} follows no 死亡人數", header[0].line)
    if not blocks:
        raise ReadError("the header has no columns 死亡原因 and 死亡人數", header[0].line)
    return blocks


def _as_label(text: str) -> Meaning | None:
    meaning = understand(text)
    is_label = meaning.facets and not meaning.unknown and set(meaning.facets) <= set(_LABELS)
    return meaning if is_label else None


def _label(blocks: Sequence[_Block], title: Meaning, header: Sequence[Row]) -> None:
    """A label is centred anywhere above its block, so only their order tells which is whose."""
    labels = [_as_label(text) for row in header for text in row.texts]
    for facet in _LABELS:
        given = [value for value, _ in groupby(v for m in labels if m for v in m[facet])]
        if len(given or title[facet]) > 1 and len(given) != len(blocks):
            raise ReadError("its labels do not fit its blocks of columns", header[0].line)
        each = given if len(given) > 1 else (given or title[facet]) * len(blocks)
        for block, value in zip(blocks, each, strict=False):
            block.about[facet] = value
    if "year" not in blocks[0].about:
        raise ReadError("neither the title nor the header gives its year", header[0].line)
    if len({tuple(block.about.values()) for block in blocks}) < len(blocks):
        raise ReadError("no labels tell its blocks of columns apart", header[0].line)
    edition = max(int(block.about["year"]) for block in blocks)
    if any(is_on_old_boundaries(block.about.get("area_code", ""), edition) for block in blocks):
        raise ReadError("its city has since been enlarged", header[0].line)


def _figures(
    block: _Block, facet: str, rows: Sequence[Row], units: Sequence[str], findings: Findings
) -> list[Figure]:
    """The total, the leading causes, 其他 for the rest, and then some of that rest."""
    figures: list[Figure | None] = []
    parts: list[float | None] = []
    for row in rows:
        name = row.texts[block.columns["name"]]
        if not row.has_numbers:
            continue
        cells = {
            key: findings.number(row, column)
            for key, column in block.columns.items()
            if key not in ("name", "code")
        }
        deaths, share, total = cells["deaths"], cells.pop("share", None), block.deaths.get(ALL)
        if not name and deaths is None:
            continue
        codes = row.texts[block.columns["code"]] if "code" in block.columns else ""
        subject = _subject(facet, name, codes)
        parts += [deaths] * (subject != ALL)
        if subject == OTHER:
            if not findings.adds_up(row.line, f"the {facet}s", parts, total, "their block"):
                return []
        elif subject is None:
            # The list for infants divides the perinatal conditions, as the open data do not.
            if "deaths_of" not in block.about:
                findings.leave_out(row.line, f"{name[:30]!r} is not a known {facet}", "the row")
        elif total and deaths and share and not _is_share(share, 100 * deaths / total):
            why = f"{deaths:,.0f} deaths are not {share:.6g}% of the table's {total:,.0f}"
            findings.leave_out(row.line, why, "the row", "total_mismatch")
        else:
            block.deaths[subject] = deaths
            about = block.about | {facet: subject}
            given = {measure: value for measure, value in cells.items() if value is not None}
            figures += [figure(row.line, v, measure, about, units) for measure, v in given.items()]
    return [each for each in figures if each]


def _is_share(stated: float, computed: float) -> bool:
    """A cell has the digits that are printed, or all of them."""
    decimals = next((n for n in (1, 2, 3) if round(stated, n) == stated), 3)
    return abs(stated - computed) <= 0.51 * 10**-decimals


def _subject(facet: str, name: str, codes: str) -> str | None:
    """By name, or else by ICD-10 ranges, which outlast the ministry's changes of wording."""
    meaning = understand(name)
    if plain(name) in ("其他", "其它"):
        return OTHER
    if values.is_total(name) or (
        facet == "site" and plain(name) in ("惡性腫瘤", "所有癌症死亡原因")
    ):
        return ALL
    if not meaning.unknown and list(meaning.facets) == [facet] and meaning.one(facet):
        return meaning.one(facet)
    try:
        return _by_ranges(facet).get(_places(re.split("[,、;]", codes)))
    except ValueError:
        return None


def _places(ranges: str | list[str]) -> frozenset[int]:
    return frozenset(place for span in parse_ranges(ranges, 10) for place in span)


@cache
def _by_ranges(facet: str) -> dict[frozenset[int], str]:
    rows = SITE_ROWS if facet == "site" else CAUSE_ROWS
    return {_places(row["icd10"]): row[facet] for row in rows if row["icd10"]}


def _against_the_sexes(blocks: Sequence[_Block], line: int, findings: Findings) -> Iterator[str]:
    """The causes or sites whose sexes do not add up."""
    by_sex = {block.about.get("sex"): block.deaths for block in blocks}
    if len(blocks) == 3 and set(by_sex) == {"both", "male", "female"}:
        for subject, total in by_sex["both"].items():
            parts = [by_sex[sex].get(subject) for sex in ("male", "female")]
            if not findings.adds_up(line, f"the sexes of {subject}", parts, total, subject):
                yield subject


def _denominators(
    blocks: Sequence[_Block], notes: Sequence[Row], findings: Findings
) -> Iterator[Figure]:
    """The mid-year population or the births that a note gives. An age group's are passed over."""
    areas = {block.about.get("area_code", NATION) for block in blocks}
    if len(areas) > 1 or any("age_group" in block.about for block in blocks):
        return
    for row in notes:
        for year, kind, *texts in _DENOMINATOR.findall(row.text):
            counts = [float(text.replace(",", "")) for text in texts]
            years = understand(year)["year"]
            # Each is half a sum, rounded.
            if years and findings.adds_up(
                row.line, "the sexes", counts[1:], counts[0], "the note", 1
            ):
                measure = "births" if kind == "出生數" else "exposure"
                for sex, count in zip(("both", "male", "female"), counts, strict=True):
                    yield Figure(row.line, measure, int(years[0]), count, min(areas), sex)
