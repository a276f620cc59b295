"""The little Markdown that generated pages need."""

import re
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (header, *rows)]
    first, *rest = (f"| {line} |" for line in lines)
    return "\n".join([first, "|---" * len(header) + "|", *rest, ""])


def names(listed: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in listed)


def plain(text: str) -> str:
    """Keep Markdown from reading it as a tag, a formula or emphasis."""
    return re.sub(r"[<*$]", r"\\\g<0>", " ".join(text.split()))
