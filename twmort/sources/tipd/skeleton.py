"""Help with mapping a table of no known layout: its columns, and a mapping to fill in."""

import json
import re
from dataclasses import dataclass

import polars as pl

from twmort.reference.groups import DIMENSIONS
from twmort.sources.formats.sheets import Sheet, cell_text
from twmort.sources.tipd.identifiers import may_show, names_an_identifier

_FEW_VALUES = 30
_GUESSES = {
    "sex": "sex|gender|性別",
    "age": "^age|_age|年齡",
    "survival": "surv|alive|dea[dt]|died|存活|死亡",
    "count": "^n$|count$|freq|人數",
    "people": "people|ethn|tribe|族",
    "marriage": "marr|marit|婚",
    "education": "edu|教育",
    "region": "region|area|區",
}


@dataclass(frozen=True)
class _Column:
    """`shown` holds the values that can identify nobody, with their labels if they have any."""

    name: str
    distinct: int
    shown: dict[str, str]

    def describe(self) -> str:
        parts = [f"{value or '(blank)'} {label}".strip() for value, label in self.shown.items()]
        if hidden := self.distinct - len(self.shown):
            parts.append(f"{hidden:,} {'more ' if parts else 'distinct '}not shown")
        return f"#   {self.name}: {', '.join(parts)}"


def skeleton(sheet: Sheet, file: str) -> str | None:
    """TOML to fill in, or None unless the sheet has a header and a column that could be the sex."""
    columns = _columns(sheet)
    if len(columns) < 3 or not any(c.distinct in (2, 3, 4) and c.shown for c in columns):
        return None
    guessed: dict[str, _Column] = {}
    for role, pattern in _GUESSES.items():
        for column in columns:
            if re.search(pattern, column.name.lower()) and column not in guessed.values():
                guessed.setdefault(role, column)
    lines = [
        f"# {file}{f', sheet {sheet.name},' if sheet.name else ''} has these columns:",
        *(column.describe() for column in columns),
        "# If it is from TIPD, fill this in and add it to twmort.toml. See docs/tipd.md.",
        "[[tipd.layouts]]",
        f"name = {_quoted(file.rsplit('/', 1)[-1].rsplit('.', 1)[0])}",
        f'rows = "{"counts" if "count" in guessed else "persons"}"  # persons or counts',
        'period = ["YYYY-MM-DD", "YYYY-MM-DD"]  # the two dates of the register',
        "[tipd.layouts.columns]  # guessed from their names",
    ]
    for role in _GUESSES:
        needed = role in guessed or role in ("sex", "age", "survival")
        name = guessed[role].name if role in guessed else ""
        lines.append(f"{'' if needed else '# '}{role} = {_quoted(name)}")
    meanings = {"sex": "male, female, unknown", "survival": "survived, left"}
    for role in ("sex", "survival", *(name for name in DIMENSIONS if name in guessed)):
        choice = meanings.get(role, "a word of your choice, unknown")
        lines.append(f"[tipd.layouts.codes.{role}]  # {choice} or ignored")
        for value, label in guessed[role].shown.items() if role in guessed else ():
            lines += [f'{_quoted(value)} = ""{label and "  # "}{label}'] if value else []
    return "\n".join(lines)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _columns(sheet: Sheet) -> list[_Column]:
    filled = [sum(map(bool, row)) for row in sheet.head]
    if not any(filled):
        return []
    index = filled.index(max(filled))
    # In a file with no header, that row is a person's.
    if any(re.search(r"^[-\d./]+$|\d{6}", text) for text in sheet.head[index]):
        return []
    body = sheet.cells()["cells"].slice(index + 1)
    body = body.filter(body.list.join("").str.strip_chars() != "")
    columns = []
    for position, cell in enumerate(sheet.first_rows()[index]):
        if name := " ".join(cell_text(cell).split()):
            texts = body.list.get(position, null_on_oob=True).fill_null("")
            texts = texts.str.replace_all(r"\s+", " ").str.strip_chars().alias("text")
            columns.append(_column(name, texts, dict(sheet.labels.get(position, {}))))
    return columns


def _column(name: str, texts: pl.Series, labels: dict[str, str]) -> _Column:
    counts = texts.value_counts().sort(pl.col("text").str.len_chars(), "text")
    if counts.height > _FEW_VALUES or names_an_identifier(name):
        return _Column(name, counts.height, {})
    shown = {
        text: labels.get(text, "")
        for text, rows in counts.iter_rows()
        if may_show(name, text, rows)
    }
    return _Column(name, counts.height, shown)
