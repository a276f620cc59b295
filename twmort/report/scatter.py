"""Points against two measures, with a fitted line."""

from twmort.report.blocks import Cell, Table, View
from twmort.report.charts import INK, TEAL
from twmort.wording.text import Text, number

_HEIGHT = 380


def scatter(
    named: list[tuple[Text, float, float]],
    line: tuple[float, float],
    what: Text,
    across: Text,
    unit: Text,
) -> View:
    """Each point has its name, x and y. `line` is an intercept and a slope."""
    labels, x, y = (list(each) for each in zip(*named, strict=True))
    ends = [min(x), max(x)]
    cells: list[list[Cell]] = [[name, number(a, 1), number(b, 2)] for name, a, b in named]
    dots = {
        "type": "scatter",
        "mode": "markers",
        "x": [round(each, 2) for each in x],
        "y": [round(each, 3) for each in y],
        "marker": {"color": TEAL, "size": 7, "opacity": 0.7},
        "hoverinfo": "text+x+y",
        "hovertext": labels,
    }
    fitted = {
        "type": "scatter",
        "mode": "lines",
        "x": ends,
        "y": [line[0] + line[1] * end for end in ends],
        "line": {"color": INK, "width": 1.5, "dash": "dash"},
        "hoverinfo": "skip",
    }
    layout = {
        "xaxis": {"title": {"text": across}},
        "yaxis": {"title": {"text": unit}},
        "height": _HEIGHT,
        "showlegend": False,
    }
    return View(Table([what, across, unit], cells), {"data": [dots, fitted], "layout": layout})
