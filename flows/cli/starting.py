"""The command for the first day: init."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from flows.cli import console

if TYPE_CHECKING:
    from twmort.fetch.origins import Input

_WIDTH = 100


@console.command
@console.json_option
def init(as_json: bool) -> None:
    """Make a home with a commented twmort.toml, and list the files to get.

    It says where each is, whether twmort fetch downloads it, and which products it unlocks. A
    twmort.toml that is already there is left as it is.
    """
    from twmort.fetch.origins import inputs
    from twmort.settings.template import template

    home, text = console.home(), template()
    home.state()
    home.inbox.mkdir(parents=True, exist_ok=True)
    try:
        with home.settings_file.open("x", encoding="utf-8") as file:
            file.write(text)
        console.say(f"Wrote {home.settings_file}, with every setting at its default.")
    except FileExistsError:
        console.say(f"{home.settings_file} is already there, and is left as it is.")
    listed = inputs()
    lines = [line for each in listed for line in _lines(each)]
    lines += [
        "Deaths and population are enough to start. A product whose files are missing is skipped.",
        f"Put the files in {home.inbox}, or download them with twmort fetch. Then: twmort run",
    ]
    console.result(list(map(asdict, listed)), as_json, lines)


def _lines(each: "Input") -> Iterator[str]:
    points = [
        f"{', '.join(origin.sources)}: {origin.where}. "
        + ("twmort fetch downloads it." if origin.fetched else "Download it by hand.")
        for origin in each.origins
    ]
    if each.is_tidy:
        points.append(f"tidy: a table of your own, as in docs/dictionary.md#{each.dataset}.")
    for verb, names in (("Unlocks", each.unlocks), ("Improves", each.improves)):
        points += [f"{verb} {', '.join(names)}."] if names else []
    if not (each.unlocks or each.improves):
        points.append(f"It unlocks no product; see docs/dictionary.md#{each.dataset}.")
    yield each.label
    for point in points:
        yield textwrap.fill(
            point,
            _WIDTH,
            initial_indent="  ",
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    yield ""
