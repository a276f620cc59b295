"""CODiS's and Open-Meteo's exports, in the shapes that their sites give."""

from datetime import date

import pytest

from tests.sources.forms import CHANGES, WORKBOOKS, as_text, meaning
from tests.support import shared
from twmort.errors import ReadError
from twmort.sources import read_file
from twmort.sources.reading import examine

ENGLISH = ["ObsTime", "Temperature", "T_Max", "T_Max_Time", "T_Min"]
CHINESE = ["觀測時間(day)", "氣溫(℃)", "最高氣溫(℃)", "最高氣溫時間(LST)", "最低氣溫(℃)"]
PLACE = [
    "latitude",
    "longitude",
    "elevation",
    "utc_offset_seconds",
    "timezone",
    "timezone_abbreviation",
]
POINTS = [(25.06, 121.5), (22.6, 120.3)]
DAYS = ["time", *(f"temperature_2m_{each} (°C)" for each in ("mean", "max", "min"))]


@pytest.mark.parametrize(
    "header", [[ENGLISH], [CHINESE], [ENGLISH, CHINESE], [CHINESE, ENGLISH], [ENGLISH, [], CHINESE]]
)
def test_codis_has_its_names_in_either_language_and_order(header):
    rows = [*header, ["01", 18.6, 23.2, "2023-03-01 13:28", 16.5]]
    (day,) = meaning(as_text(rows), "466920.csv")["weather"]
    assert day[:5] == ("466920", date(2023, 3, 1), 18.6, 23.2, 16.5)


def test_the_real_export_with_english_first():
    name = "466920-2023-03.csv"
    days = meaning(shared(f"more/{name}").read_bytes(), name)["weather"]
    assert (len(days), days[-1][:5]) == (31, ("466920", date(2023, 3, 31), 18.6, 20.2, 16.8))


def export(points, hours=0, daily=True):
    """The site adds `location_id` to each table if there are several places."""

    def table(header, rows):
        several = len(points) > 1
        body = [[i] * several + row for i in range(len(points)) for row in rows(i)]
        return [["location_id"] * several + header, *body, []]

    places = table(PLACE, lambda i: [[*points[i], "NaN", 28800, "Asia/Taipei", "GMT+8"]])
    hourly = table(
        ["time", "temperature_2m (°C)"],
        lambda i: [[f"2012-01-{1 + h // 24:02}T{h % 24:02}:00", 30.5] for h in range(hours)],
    )
    days = table(DAYS, lambda i: [["2012-01-01", 14.5 + i, 99, 12.5], ["2012-01-02", *["NaN"] * 3]])
    return places + hourly * bool(hours) + days * daily


@pytest.mark.parametrize("hours", [0, 2, 48])
@pytest.mark.parametrize("places", [1, 2])
def test_open_meteo_in_every_shape_and_form(places, hours):
    rows = export(POINTS[:places], hours)
    expected = [
        ("open_meteo_25.06_121.5", date(2012, 1, 1), 14.5, 99, 12.5),
        ("open_meteo_25.06_121.5", date(2012, 1, 2), None, None, None),
        ("open_meteo_22.6_120.3", date(2012, 1, 1), 15.5, 99, 12.5),
        ("open_meteo_22.6_120.3", date(2012, 1, 2), None, None, None),
    ][: 2 * places]
    saved = {
        "plain": as_text(rows),
        "semicolons": as_text(rows, "utf-16", ";", "\r\n"),
        **{kind: write(rows) for kind, write in WORKBOOKS.items()},
        **{form: as_text(change(rows)) for form, change in CHANGES.items()},
    }
    for form, data in saved.items():
        assert [day[:5] for day in meaning(data)["weather"]] == expected, form


def test_many_places_in_one_grid_cell_stay_apart():
    assert read_file(as_text(export(POINTS[:1] * 40))).rows["weather"]["station"].n_unique() == 40


def test_a_fault_below_the_hours_has_its_own_line():
    data = as_text(export(POINTS, 48))
    with pytest.raises(ReadError, match="line 106: location_id '7' is not in the table of places"):
        read_file(data.replace(b"1,2012-01-01,", b"7,2012-01-01,"))


def test_hours_alone_are_left_out():
    assert "without daily temperatures" in examine(as_text(export(POINTS, 48, False)), "a.csv").text
