"""A grid of years and ages, coloured on either side of zero."""

from twmort.questions.release import Row
from twmort.report.blocks import Table, View
from twmort.report.charts import BLUE, RED
from twmort.wording.text import Text, number

_HEIGHT, _DEEPEST = 380, 3


def heat(rows: list[Row], column: str, across: Text, down: Text, unit: Text) -> View:
    """A year without rows is blank."""
    values = {(row["age"], row["year"]): round(row[column], 2) for row in rows}
    ages, held = (sorted(set(each)) for each in zip(*values, strict=True))
    years = list(range(held[0], held[-1] + 1))
    trace = {
        "type": "heatmap",
        "x": years,
        "y": list(map(str, ages)),
        "z": [[values.get((age, year)) for year in years] for age in ages],
        "zmin": -_DEEPEST,
        "zmax": _DEEPEST,
        "colorscale": [[0, BLUE], [0.5, "#f4f4f4"], [1, RED]],
        "colorbar": {"thickness": 10, "title": {"text": unit, "side": "right"}},
        "hoverinfo": "x+y+z",
        "hoverongaps": False,
    }
    layout = {
        "xaxis": {"title": {"text": across}, "tickformat": "d", "showgrid": False},
        "yaxis": {"title": {"text": down}, "type": "category", "showgrid": False},
        "height": _HEIGHT,
    }
    cells = [[str(year), *(number(values.get((age, year)), 1) for age in ages)] for year in held]
    return View(
        Table([across, *map(str, ages)], cells),
        {"data": [trace], "layout": layout, "calendar": True},
    )
