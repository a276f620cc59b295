"""A page as one HTML file that needs nothing else."""

import base64
import hashlib
import json
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from twmort.questions.release import Release
from twmort.report.blocks import MARK, Figure, Live, Page
from twmort.wording.text import SEMICOLON, Text, join, with_roc
from twmort.wording.words import SEXES, SYNTHETIC, SYNTHETIC_FILES

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("start.js", "tables.js", "charts.js", "places.js", "report.js")
# For the templates and the script alike.
_LABELS = {
    "caution": Text("† Use with caution: ", "† 請審慎使用："),
    "method": Text("Method: ", "方法："),
    "standIns": Text("Stand-ins: ", "推估或代用的資料："),
    "source": Text("Source: ", "資料來源："),
    "numbers": Text("Show the numbers", "顯示數據"),
    "find": Text("Find a county, township or group", "搜尋縣市、鄉鎮市區或群體"),
    "nothing": Text(
        "This release has no figures for it. They need its deaths and its population by sex and age.",
        "本版沒有此地區的數字；須有其按性別及年齡分的死亡數與人口數。",
    ),
}
_NUMBER = re.compile(r"(?<![\w&#])([−+]?\d[\d,.]*(?:[–-]\d[\d,.]*)?%?)", re.ASCII)


def _unbroken(line: object) -> Markup:
    """A number, or a range of two, stays on one line."""
    return Markup(_NUMBER.sub(r"<bdi>\1</bdi>", str(escape(line))))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("twmort.report", "assets"),
        autoescape=True,
        auto_reload=False,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "T": Text,
        "MARK": MARK,
        "SYNTHETIC": SYNTHETIC,
        "SYNTHETIC_FILES": SYNTHETIC_FILES,
        "L": _LABELS,
    }
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "css": lambda words: "".join(f"\\{ord(character):06x}" for character in words),
        "aligned": lambda row, sides: zip(sides, row, strict=False),
        "roc": lambda words: with_roc(words) if isinstance(words, Text) else words,
        "unbroken": _unbroken,
        "listed": lambda parts: join(parts, SEMICOLON),
    }
    return environment


@cache
def _scripts() -> tuple[list[Markup], str]:
    """Plotly's, from its package, and ours; and their checksums, as the only scripts that may run."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    plotly = (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")
    ours = "".join((_ASSETS / name).read_text("utf-8") for name in _SCRIPTS)
    scripts = [plotly, f'"use strict";\n(() => {{\n{ours}}})();\n']
    digests = [base64.b64encode(hashlib.sha256(s.encode()).digest()).decode() for s in scripts]
    return list(map(Markup, scripts)), " ".join(f"'sha256-{digest}'" for digest in digests)


def _as_json(content: Any) -> Markup:
    """Without any `<`, no text in it can end its script element."""
    text = json.dumps(
        content,
        ensure_ascii=False,
        separators=(",", ":"),
        allow_nan=False,
        default=lambda each: {"en": each.en, "zh": each.zh},
    )
    return Markup(text.replace("<", "\\u003c"))


def render(page: Page, release: Release, language: str | None = None) -> bytes:
    """Without a `language`, the page opens in the browser's."""
    figures = [b for section in page.sections for b in section.blocks if isinstance(b, Figure)]
    charts = [[view.chart for view in figure.views] for figure in figures]
    scripts, checksums = _scripts()
    html = (
        _environment()
        .get_template("page.html")
        .render(
            page=page,
            release=release,
            language=language,
            style=Markup((_ASSETS / "report.css").read_text(encoding="utf-8")),
            data=_as_json(
                {
                    "title": page.title,
                    "figures": charts,
                    "shapes": page.shapes,
                    "places": page.places,
                    "sexes": SEXES,
                    "labels": _LABELS,
                }
            ),
            scripts=scripts,
            checksums=checksums,
        )
    )
    return html.encode(errors="replace")


def with_live(html: bytes, parts: list[Live]) -> bytes:
    """The page with these in place of the parts of the same names."""
    for part in parts:
        start, end = (f"<!--{edge} {part.name}-->".encode() for edge in ("live", "end"))
        fresh = _environment().get_template("blocks.html").module.show(part, False)  # type: ignore[attr-defined]
        before, _, rest = html.partition(start)
        html = before + str(fresh).strip().encode(errors="replace") + rest.partition(end)[2]
    return html


def is_whole(html: bytes, run_id: str) -> bool:
    """Whether this is a complete page of the release that the run made."""
    made_by = re.search(rb'<meta name="twmort-run" content="([^"]*)">', html[:2000])
    return bool(made_by and made_by[1] == run_id.encode() and html.endswith(b"</html>"))
