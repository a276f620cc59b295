"""The manual's pages, taken apart."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = sorted(
    path.relative_to(ROOT).as_posix()
    for path in (*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md"))
)
_FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.S | re.M)


@dataclass(frozen=True)
class Block:
    language: str
    text: str

    @property
    def commands(self):
        """Each command's words, and for a `console` block what it is shown to print."""
        if self.language == "console":
            steps = (step.partition("\n") for step in re.split(r"(?m)^\$ ", self.text)[1:])
            return [(shlex.split(line), shown) for line, _, shown in steps]
        return [(words, "") for words in _shell_lines(self.text)] if self.language == "sh" else []


def _shell_lines(text):
    """A line goes on after a backslash, or while a quote is open."""
    pending = ""
    for line in text.replace("\\\n", "").splitlines(keepends=True):
        try:
            words = shlex.split(pending + line, comments=True)
        except ValueError:
            pending += line
            continue
        pending = ""
        if words:
            yield words
    assert not pending, f"a quote is never closed: {pending}"


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, *languages):
    found = [Block(language, text) for _, language, text in _FENCED.findall(read(page))]
    return [block for block in found if not languages or block.language in languages]


def prose(page):
    return _FENCED.sub("", read(page))


def code_spans(page):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(page))]


def links(page):
    return re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]+`", "", prose(page)))


def anchors(page):
    """As GitHub makes them. A repeated heading gets a number."""
    found = []
    for heading in re.findall(r"(?m)^#+ (.+)", prose(page)):
        found.append(re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-"))
    return {f"{name}-{found[:at].count(name)}".removesuffix("-0") for at, name in enumerate(found)}
