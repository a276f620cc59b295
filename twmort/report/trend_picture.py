"""A trend drawn as PNG or SVG, or as a page that holds the picture and the table."""

import io
import re
import textwrap
from pathlib import Path
from typing import Any

import jinja2
import matplotlib as mpl
import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from twmort.errors import UsageError
from twmort.questions.release import Release
from twmort.questions.trends import Trend
from twmort.reference.areas import AREAS, TOWNSHIPS
from twmort.report.briefly import briefly
from twmort.report.export.about import notes_on
from twmort.report.provenance import flags_of
from twmort.resources import PACKAGE
from twmort.warehouse.disk import replacing
from twmort.wording.choices import output_file
from twmort.wording.text import number

MOST_LINES = 8
_NOTES_DRAWN = 8
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "twmort",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
# Okabe and Ito's, which the colour-blind can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")


def draw(release: Release, trend: Trend, output: Path) -> Path:
    """As the output's name says. In a folder it is a page."""
    if trend.points["series"].n_unique() > MOST_LINES:
        raise UsageError(f"a picture holds {MOST_LINES} trends at most; select fewer")
    path = output_file(output, "trend.html")
    kind, picture = path.suffix.lower()[1:], io.BytesIO()
    notes = [*trend.notes, *(note.en for note in notes_on(release, flags_of(trend.rows)))]
    notes.append(f"{release.title.en}.")
    # A page lists the notes beside the picture, and any other picture must carry them.
    with mpl.rc_context(_STYLE):
        figure = _figure(trend, [] if kind == "html" else notes, release.manifest.synthetic)
        settings: dict[str, Any] = {"dpi": 150} if kind == "png" else {"metadata": {"Date": None}}
        figure.savefig(picture, format=kind.replace("html", "svg"), bbox_inches="tight", **settings)
    content = picture.getvalue()
    if kind == "html":
        text = (PACKAGE / "report/assets/trend.html").read_text(encoding="utf-8")
        svg = content.decode()
        page = jinja2.Template(text, autoescape=True).render(
            about=trend.about, svg=svg[svg.index("<svg") :], rows=briefly(trend.rows), notes=notes
        )
        content = page.encode()
    with replacing(path) as aside:
        aside.write_bytes(content)
    return path


def _figure(trend: Trend, notes: list[str], synthetic: bool) -> Figure:
    figure = Figure(figsize=(9, 5))
    axes = figure.subplots()
    lines = trend.points.partition_by("series", maintain_order=True)
    averages = trend.rows.filter(segment="all").to_dicts()
    for points, average, colour in zip(lines, averages, _COLOURS, strict=False):
        kept, out = (points.filter(pl.col("fitted").is_null() == side) for side in (False, True))
        axes.vlines(points["year"], points["lower"], points["upper"], colour, alpha=0.3)
        name = _in_latin(points["series"][0]) or "Average"
        label = f"{name}: {_change(average, trend.is_rate)}"
        axes.plot(kept["year"], kept["value"], "o", color=colour, markersize=4, label=label)
        axes.plot(out["year"], out["value"], "x", color=colour)
        for era in kept.partition_by("era"):
            axes.plot(era["year"], era["fitted"], color=colour)
    if len(lines) == 1 and trend.rows.height > 2:
        for row in trend.rows.filter(pl.col("segment") != "all").to_dicts():
            label = f"{row['first_year']}–{row['last_year']}: {_change(row, trend.is_rate)}"
            axes.plot([], [], color=_COLOURS[0], label=label)
            start = trend.points.filter(year=row["first_year"]).tail(row["segment"] != "1")
            axes.plot(start["year"], start["fitted"], "s", color=_COLOURS[0], markerfacecolor="w")
    if trend.points["fitted"].has_nulls():
        axes.plot([], [], "x", color="#555555", label="Left out as a disaster year")
    if trend.no_gap is not None:
        axes.axhline(trend.no_gap, color="#555555", linewidth=0.8)
    elif trend.is_rate:
        axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(axis="y", alpha=0.25)
    axes.set_ylabel(trend.unit)
    axes.legend(edgecolor="white", framealpha=0.9, fontsize=9)
    title = "SYNTHETIC DATA. " * synthetic + _in_latin(trend.about)
    axes.set_title(textwrap.fill(title, 85), loc="left", fontsize=11)
    if len(notes) > _NOTES_DRAWN:
        notes = [*notes[-_NOTES_DRAWN:], "The command prints the other notes."]
    below = [textwrap.fill(_in_latin(note), 135) for note in ["Bars are 95% limits.", *notes]]
    axes.text(0, -0.09, "\n".join(below), transform=axes.transAxes, va="top", fontsize=8)
    return figure


def _change(row: dict[str, Any], is_rate: bool) -> str:
    value, lower, upper = (number(row[k], 2, True) for k in ("annual_change", "lower", "upper"))
    return f"{value}{'%' if is_rate else ' years'} a year ({lower} to {upper})"


def _in_latin(text: str) -> str:
    """Townships have Chinese names only, which Matplotlib's own font lacks. They go by county and code."""
    for code in TOWNSHIPS:
        text = text.replace(AREAS[code].name, f"{AREAS[code[:5]].english_name} {code}")
    return re.sub("[\u2e80-\uffef]+", "…", text)
