"""The English templates of stored messages, each with its Chinese, from data/*.toml.

A table there is a kind of piece, such as a `clause` or a `period`, and may be spread over files.
Its entries are `"English template" = "Chinese template"`, with the same `{fields}` in any order.

A field has a kind too: a table, or one in fields.py. The first of these decides it:

1. The Chinese names it, as in `{passed_over:source}`.
2. The English has a format, so it is a number; or `!r`, so it is quoted.
3. The field is named for it, as `{period}` and `{period_2}` are.

Any other field is one word, and is shown as it is. The Chinese needs no spaces around its fields.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from string import Formatter

from twmort.wording.fields import KINDS

_FOLDER = Path(__file__).parent / "data"


@dataclass(frozen=True, slots=True)
class Template:
    """The English is `literals` with a field of each of `kinds` between them.

    In `chinese`, a number stands for the field at that position. `letters` counts its own English.
    """

    literals: tuple[str, ...]
    kinds: tuple[str, ...]
    chinese: tuple[str | int, ...]
    letters: int

    def whole_words(self) -> list[str]:
        """Those that any text of this form has between spaces."""
        return [word for word in "\0".join(self.literals).split(" ") if word and "\0" not in word]


@dataclass
class Table:
    """One kind's templates. Each is filed under its rarest word, so a text is tried on few."""

    fixed: dict[str, str] = field(default_factory=dict)
    by_word: dict[str, list[Template]] = field(default_factory=dict)
    wordless: list[tuple[str, Template]] = field(default_factory=list)

    def candidates(self, text: str) -> Iterator[Template]:
        for word in dict.fromkeys(text.split(" ")) if self.by_word else ():
            if word in self.by_word:
                yield from self.by_word[word]
        for literal, template in self.wordless:
            if literal in text:
                yield template


def entries(file: str = "*") -> dict[str, dict[str, str]]:
    """As they are written, by kind."""
    found: dict[str, dict[str, str]] = {}
    for path in sorted(_FOLDER.glob(f"{file}.toml")):
        for kind, pairs in tomllib.loads(path.read_text(encoding="utf-8")).items():
            if repeated := found.setdefault(kind, {}).keys() & pairs.keys():
                raise ValueError(f"{path.name} has a second entry for {min(repeated)!r}")
            found[kind] |= pairs
    return found


@cache
def tables() -> dict[str, Table]:
    written = entries()
    return {kind: _table(pairs, {*written, *KINDS}) for kind, pairs in written.items()}


def _table(pairs: dict[str, str], kinds: Collection[str]) -> Table:
    table = Table({english: chinese for english, chinese in pairs.items() if "{" not in english})
    templates = [_template(*pair, kinds) for pair in pairs.items() if pair[0] not in table.fixed]
    uses = Counter(word for each in templates for word in each.whole_words())
    for each in templates:
        if words := each.whole_words():
            rarest = min(words, key=lambda word: (uses[word], -len(word)))
            table.by_word.setdefault(rarest, []).append(each)
        else:
            table.wordless.append((max(each.literals, key=len), each))
    return table


def _template(english: str, chinese: str, kinds: Collection[str]) -> Template:
    parts, translated = list(Formatter().parse(english)), list(Formatter().parse(chinese))
    fields = {name: _kind(name, spec, mark, kinds) for _, name, spec, mark in parts if name}
    stated = {name: kind for _, name, kind, _ in translated if name}
    if fields.keys() != stated.keys():
        raise ValueError(f"{english!r} and its Chinese have different fields")
    if unknown := {kind for kind in stated.values() if kind and kind not in kinds}:
        raise ValueError(f"the Chinese of {english!r} names no known kind: {min(unknown)}")
    names = [name for _, name, _, _ in parts if name]
    literals = [literal for literal, *_ in parts] + [""] * bool(parts[-1][1])
    pieces: list[str | int] = []
    for literal, name, _, _ in translated:
        pieces += [literal] * bool(literal)
        pieces += [names.index(name)] if name else []
    return Template(
        tuple(literals),
        tuple(stated[name] or fields[name] for name in names),
        tuple(pieces),
        sum(map(str.isalpha, "".join(literals))),
    )


def _kind(name: str, spec: str | None, conversion: str | None, kinds: Collection[str]) -> str:
    stem = re.sub("_[0-9]$", "", name)
    if conversion:
        return "quoted"
    if spec and stem != "month":
        return "number"
    return stem if stem in kinds else "code"
