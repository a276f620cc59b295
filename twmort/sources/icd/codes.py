"""One year's ICD codes as a file writes them, and the revision that they are of."""

import re

import polars as pl

from twmort.errors import ReadError
from twmort.reference.icd import REVISIONS, find_code, revision_in, spell
from twmort.sources import values
from twmort.sources.records import parse

# Among this many deaths some are from infections, whose ICD-9 codes start with 0.
_ENOUGH_FOR_INFECTIONS = 500
_SHORTENED = re.compile(r"[0-9]{1,2}(\.[0-9]*)?")


def spelt(rows: pl.DataFrame, year: int) -> tuple[pl.Series, int]:
    """The column `icd` in the usual spelling, and its revision."""
    texts = {text: values.plain(text) for text in rows["icd"].unique(maintain_order=True)}
    # A spreadsheet makes 38.9 of 038.9.
    texts = {
        text: code.zfill(len(code) + 3 - len(code.partition(".")[0]))
        if _SHORTENED.fullmatch(code)
        else code
        for text, code in texts.items()
    }
    revision = _revision(rows, texts, year)
    if revision == 9:
        _refuse_ambiguous(rows)

    def code(text: str) -> str:
        if places := find_code(texts[text], revision):
            return spell(places, revision)
        example, unknown = (
            ("C34.9 or C349", "R99") if revision == 10 else ("162.9 or 1629", "799.9")
        )
        raise ValueError(
            f"is not an ICD-{revision} code such as {example}; an unknown cause is {unknown}"
        )

    return parse(rows, "icd", code, pl.String), revision


def _revision(rows: pl.DataFrame, texts: dict[str, str], year: int) -> int:
    """E872 is a code in both. The other codes decide, or else the year."""
    fits = {text: [r for r in REVISIONS if find_code(code, r)] for text, code in texts.items()}
    only = {
        r: rows.filter(pl.col("icd").is_in([t for t in fits if fits[t] == [r]])) for r in REVISIONS
    }
    fewer, more = sorted(REVISIONS, key=lambda r: (only[r].height, r == revision_in(year)))
    for line, text in only[fewer]["line", "icd"].head(1).rows():
        raise ReadError(
            f"icd {text.strip()!r} is of ICD-{fewer}, and other codes of {year} are of ICD-{more}; "
            "give a year's deaths in one revision",
            line,
        )
    return more


def _refuse_ambiguous(rows: pl.DataFrame) -> None:
    distinct = rows.unique("icd", keep="first", maintain_order=True)
    distinct = distinct.with_columns(parse(distinct, "icd", values.plain, pl.String), written="icd")

    def like(pattern: str) -> pl.DataFrame:
        return distinct.filter(pl.col("icd").str.contains(pattern))

    # Without its point or its zero, 038.9 (sepsis) would be read as 389 (deafness).
    is_large = rows["deaths"].sum() >= _ENOUGH_FOR_INFECTIONS and like("^[1-7]").height
    if (
        like("^[0-9]{4,5}$").height
        and (like("^[0-9]{1,2}$").height or is_large)
        and like("^0").is_empty()
    ):
        for line, text in like("^[0-9]{1,3}$")["line", "icd"].head(1).rows():
            raise ReadError(
                f"icd {text!r} may have lost a leading zero, as no code has one; get the file "
                "again and import that column as text, or write the codes with their point",
                line,
            )
    # The ministry writes external causes without their E. Tables that give each injury twice,
    # by cause and by nature, write the E.
    by_cause, by_nature = (
        float(rows.filter(pl.col("icd").is_in(like(start)["written"].implode()))["deaths"].sum())
        for start in ("^e", "^[89][0-9]{2}")
    )
    if by_cause and abs(by_nature - by_cause) < by_cause / 5:
        line, text = like("^[89][0-9]{2}")["line", "icd"].row(0)
        raise ReadError(
            f"icd {text!r} is the nature of an injury, as such codes have about as many deaths as "
            "the E codes, and those deaths would count twice; keep only the E codes",
            line,
        )
