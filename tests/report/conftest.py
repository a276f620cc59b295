import json
import re

import pytest

from tests.support import causes_csv, deaths_csv, deliver, population_csv, run
from twmort.demo import tipd_files
from twmort.reference.areas import TOWNSHIPS

TAITUNG = [code for code in TOWNSHIPS if code.startswith("10014")]


def _rows(text):
    return text.partition("\n")[2]


def _hundredfold(text):
    return re.sub(r"(?m)(?<=[0-9])$", "00", text).replace(",000\n", ",0\n")


def _people(areas, people):
    """Ages 1 to 4 hold four times the infants, so that merging the two changes little."""
    text = population_csv(range(2007, 2011), areas, people)
    return text.replace(f",1,4,{people}\n", f",1,4,{4 * people}\n")


def _square(index):
    x, y = 121 + index % 4 / 10, 22.5 + index // 4 / 10
    return [[[x, y], [x + 0.1, y], [x + 0.1, y + 0.1], [x, y + 0.1], [x, y]]]


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """A release of the nation and Taitung, whose first township has twice the nation's death rates.

    Its second township has 20 people in each age group, and two files have names meant to do harm.
    """
    home = tmp_path_factory.mktemp("reported")
    years = 2008, 2009, 2010
    high, tiny, *plain = TAITUNG
    features = [
        {
            "type": "Feature",
            "properties": {"TOWNCODE": code},
            "geometry": {"type": "Polygon", "coordinates": _square(index)},
        }
        for index, code in enumerate(TAITUNG)
    ]
    inbox = deliver(
        home / "inbox",
        nation_csv=_people(["TW"], 1_000_000),
        towns_csv=_people([high, *plain], 10_000) + _rows(_people([tiny], 20)),
        deaths_csv=_hundredfold(deaths_csv(years)),
        causes_csv=_hundredfold(causes_csv(years))
        + _rows(causes_csv(years, plain))
        + _rows(causes_csv(years, [high], 20_000))
        + _rows(causes_csv(years, [tiny], 20)),
        map_json=json.dumps({"type": "FeatureCollection", "features": features}),
    )
    tipd_files.write_tidy(inbox / "tipd.csv", tipd_files.for_demo(1, range(2008, 2011)))
    (inbox / "deaths.csv").rename(inbox / "=cmd().csv")
    harmful = inbox / "<script>alert(1)<" / "script><img src=x onerror=alert(2)>.csv"
    harmful.parent.mkdir()
    (inbox / "nation.csv").rename(harmful)
    run(home)
    return home
