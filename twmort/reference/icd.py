"""ICD-9 and ICD-10 codes and ranges, as spans of places: one place for each four-character code."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from string import ascii_uppercase

from twmort.reference.text import normalise

REVISIONS = (9, 10)
FIRST_ICD10_YEAR = 2008
EVERY_CODE = {9: range(10, 10_000), 10: range(26_000)}

# A fifth character and beyond divides no cause. WHO's dagger and asterisk may follow.
_CODE = {
    9: re.compile(r"(?:e(?=[89]))?()([0-9]{3})(?:\.?([0-9])[0-9]?|\.?[x-]|\.)?"),
    10: re.compile(r"([a-z])([0-9]{2})(?:\.?([0-9])[0-9a-z]{0,3}|\.?[x-]|\.)?[†*+]?"),
}


def revision_in(year: int) -> int:
    """The revision by which Taiwan coded that year's deaths."""
    return 10 if year >= FIRST_ICD10_YEAR else 9


def find_code(text: str, revision: int) -> range | None:
    """The places of `C34.9`, `c349`, `C34`, `162.9` or `E812`. A three-character code has ten.

    ICD-9's 800 to 999 are external causes, with or without their E, as the ministry writes them.
    """
    match = _CODE[revision].fullmatch(normalise(text))
    if match is None:
        return None
    letter, digits, fourth = match.groups()
    first = 10 * (100 * ascii_uppercase.index(letter.upper()) + int(digits))
    places = range(first, first + 10)
    if first not in EVERY_CODE[revision]:
        return None
    return places[int(fourth) :][:1] if fourth else places


def spell(places: range, revision: int) -> str:
    """`C34.9`, `C34` or `C33-C34`, and likewise `162.9` and `E812`."""
    whole = places.start % 10 == places.stop % 10 == 0

    def code(place: int) -> str:
        category, fourth = divmod(place, 10)
        if revision == 10:
            text = f"{ascii_uppercase[category // 100]}{category % 100:02}"
        else:
            text = f"{'E' * (category >= 800)}{category:03}"
        return text if whole else f"{text}.{fourth}"

    return "-".join(dict.fromkeys([code(places[0]), code(places[-1])]))


def revision_of(code: str) -> int:
    """Of a code or a range as `spell` writes it."""
    return 9 if re.match("[Ee][89][0-9]{2}|[0-9]", code) else 10


def places_of(code: str) -> range:
    """Of a code as `spell` writes it."""
    return parse_ranges(code, revision_of(code))[0]


def reach_over(codes: Iterable[range], spans: Iterable[range]) -> bool:
    """Whether an extract with these codes can be taken to have all deaths in the spans.

    Its lowest and highest code there must enclose three quarters of them, or all but one category.
    Lung cancer alone is not cancer.
    """
    places = sorted(place for span in spans for place in span)
    inside = set(places).intersection(
        place
        for code in codes
        for place in range(code.start // 10 * 10, code.start // 10 * 10 + 10)
    )
    if not inside:
        return False
    beyond = len(places) - (places.index(max(inside)) - places.index(min(inside)) + 1)
    return beyond <= max(len(places) / 4, 10)


def parse_ranges(texts: str | Iterable[str], revision: int) -> list[range]:
    """`I01-I02.0 I05-I09`, or a list of such. Raises ValueError."""
    found = []
    for text in texts.split() if isinstance(texts, str) else texts:
        ends = [find_code(end, revision) for end in normalise(text).split("-")]
        first, last = ends[0], ends[-1]
        if len(ends) > 2 or first is None or last is None:
            example = "I20-I25" if revision == 10 else "410-414"
            raise ValueError(f"{text!r} is not an ICD-{revision} code or range, such as {example}")
        if last.stop <= first.start:
            raise ValueError(f"the range {text!r} ends before it starts")
        found.append(range(first.start, last.stop))
    return found


@dataclass(frozen=True)
class Classification:
    """Classes of one revision's codes, no two of which share a code."""

    revision: int
    owners: Mapping[int, str]

    @classmethod
    def of(cls, ranges: Mapping[str, Iterable[range]], revision: int) -> "Classification":
        """Raises ValueError where ranges overlap, within a class or between two."""
        owners: dict[int, str] = {}
        for name, spans in ranges.items():
            for span in spans:
                if shared := [place for place in span if place in owners]:
                    other, codes = owners[shared[0]], spell(_runs(shared)[0], revision)
                    whose = f"twice in {name}" if other == name else f"in both {other} and {name}"
                    raise ValueError(f"{codes} is {whose}")
                owners |= dict.fromkeys(span, name)
        return cls(revision, owners)

    def classes(self, code: range) -> set[str | None]:
        """Those that a code may belong to, with None for no class. A short code may have several."""
        return {self.owners.get(place) for place in code}

    def require_within(self, whole: Iterable[range], name: str) -> None:
        """Raises ValueError if a class has a code that the whole lacks."""
        inside = {place for span in whole for place in span}
        for run in _runs(self.owners.keys() - inside):
            codes = spell(run, self.revision)
            raise ValueError(f"{self.owners[run.start]} has {codes}, which is not in {name}")

    def require_cover(self, whole: Iterable[range], name: str) -> None:
        """Raises ValueError unless the classes have just the codes of the whole."""
        spans = list(whole)
        self.require_within(spans, name)
        if gaps := _runs(place for span in spans for place in span if place not in self.owners):
            codes = ", ".join(spell(run, self.revision) for run in gaps)
            raise ValueError(f"the parts of {name} leave out {codes}")


def _runs(places: Iterable[int]) -> list[range]:
    runs: list[range] = []
    for place in sorted(places):
        start = runs.pop().start if runs and runs[-1].stop == place else place
        runs.append(range(start, place + 1))
    return runs
