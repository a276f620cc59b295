"""Seeded synthetic files of realistic shape, in the agencies' own layouts."""

from pathlib import Path

from twmort.demo import (
    economy_files,
    excess_files,
    map_files,
    mohw_files,
    moi_files,
    tidy_files,
    tipd_files,
)
from twmort.demo.country import Country, simulate
from twmort.warehouse.disk import remove
from twmort.warehouse.inbox import SYNTHETIC_MARKER

_NOTICE = """\
Everything in this folder is SYNTHETIC. twmort demo made it up from a model with seed {seed}.
The places are real and the numbers are not. This file makes twmort label all results from here.
"""


def write_demo(folder: Path, seed: int = 2000, years: range = range(2006, 2012)) -> Country:
    """Replace the folder with a synthetic inbox. The same seed gives the same bytes.

    The default years span the change of cause list in 2008 and the county mergers of 2010.
    """
    remove(folder)
    folder.mkdir(parents=True)
    (folder / SYNTHETIC_MARKER).write_text(_NOTICE.format(seed=seed), encoding="utf-8")
    country = simulate(seed, years)
    writers = {
        "mohw": mohw_files,
        "moi": moi_files,
        "tidy": tidy_files,
        "economy": economy_files,
        "excess": excess_files,
    }
    for name, writer in writers.items():
        (folder / name).mkdir()
        writer.write(folder / name, country)
    (folder / "tipd").mkdir()
    tipd_files.write_tidy(folder / "tipd" / "indigenous.csv", tipd_files.for_demo(seed, years))
    (folder / "map").mkdir()
    map_files.write(folder / "map")
    return country
