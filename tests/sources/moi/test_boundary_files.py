"""Boundary files: reading, checks, and the outlines that maps get."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import deliver, shared
from twmort.errors import ReadError
from twmort.pipeline.inspection import inspect
from twmort.reference.areas import COUNTIES, TOWNSHIPS
from twmort.reference.shapes import from_wkt
from twmort.report.maps import Atlas
from twmort.settings import Settings
from twmort.sources import read_file

SQUARE = [[121, 23], [121.5, 23], [121.5, 23.5], [121, 23.5], [121, 23]]
SQUARE_WKT = "MULTIPOLYGON (((121.0 23.0,121.5 23.0,121.5 23.5,121.0 23.5,121.0 23.0)))"


def geojson(*properties, ring=SQUARE, **options):
    geometry = {"type": "Polygon", "coordinates": [ring]}
    features = [{"type": "Feature", "properties": p, "geometry": geometry} for p in properties]
    return json.dumps({"type": "FeatureCollection", "features": features}, **options)


def outlines(text):
    reading = read_file(text if isinstance(text, bytes) else text.encode())
    assert reading.notes == []
    return dict(reading.rows["boundaries"].select("area_code", "boundary").rows())


def signed_area(ring):
    x, y = np.array(ring).T
    return (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def test_topojson_is_decoded_from_its_arcs():
    topology = {
        "type": "Topology",
        "transform": {"scale": [0.5, 0.25], "translate": [121, 23]},
        "arcs": [[[0, 0], [1, 0], [0, 2]], [[0, 0], [0, 2], [1, 0]]],
        "objects": {
            "towns": {
                "geometries": [
                    {"type": "Polygon", "arcs": [[0, -2]], "properties": {"TOWNCODE": "10014010"}}
                ]
            },
            "nation": {"type": "Polygon", "arcs": [[0, -2]]},
        },
    }
    assert outlines(json.dumps(topology)) == {"10014010": SQUARE_WKT}


@pytest.mark.parametrize(
    ("properties", "code"),
    [
        ({"TOWNCODE": 9007010}, "09007010"),
        ({"C_Name": "桃園縣", "T_Name": "楊梅鎮", "Town_ID": "1000304"}, "68000040"),
        ({"COUNTYNAME": "台東縣"}, "10014"),
    ],
)
def test_geojson_areas_are_known_by_code_or_name(properties, code):
    assert outlines(geojson(properties, indent=1, ensure_ascii=False)) == {code: SQUARE_WKT}


@pytest.mark.parametrize(
    "properties", [{"name": "France"}, {"TOWNCODE": "10014010", "VILLCODE": "1"}, None]
)
def test_other_maps_are_of_no_known_layout(properties):
    assert read_file(geojson(properties).encode()) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (geojson({"TOWNCODE": "10014010"})[:-30], "may be cut short"),
        (
            geojson({"TOWNCODE": "10014010"}, ring=[[250000, 2600000]] * 4),
            "deliver the map unprojected",
        ),
        (geojson({"TOWNCODE": "10014010"}, ring=[["a", "b"]]), "not valid TopoJSON or GeoJSON"),
        (geojson({"TOWNCODE": "10014010"}, ring=[]), "no outline"),
        (f'area_code,boundary\n10014,"{SQUARE_WKT[:-9]}\n', "line 2: the boundary is not a whole"),
    ],
)
def test_a_broken_map_is_refused(text, message):
    with pytest.raises(ReadError, match=message):
        read_file(text.encode())


def test_what_read_prints_reads_back(cli, tmp_path):
    deliver(tmp_path, map_json=geojson({"TOWNCODE": "09007010"}, {"COUNTYCODE": "09007"}))
    assert outlines(cli("read", tmp_path / "map.json")[1]) == {
        "09007": SQUARE_WKT,
        "09007010": SQUARE_WKT,
    }


def test_each_rule_can_fail(tmp_path):
    town, other = {"TOWNCODE": "10014010"}, [[x + 0.1, y] for x, y in SQUARE]
    twice = "area_code,boundary\n" + f'10015,"{SQUARE_WKT}"\n' * 2
    deliver(
        tmp_path,
        a_json=geojson(town, {"TOWNCODE": "99999999"}),
        b_json=geojson(town, ring=other),
        c_csv=twice,
    )
    failed = {(c.rule, c.severity) for c in inspect([tmp_path], Settings())[1] if not c.passed}
    assert failed == {
        ("unknown_outline", "warning"),
        ("copies_disagree", "error"),
        ("duplicate_key", "error"),
    }


def test_outlines_run_clockwise_and_leave_far_islets_out():
    spratly = "((114.3 10.3,114.4 10.3,114.4 10.4,114.3 10.3))"
    rows = [{"area_code": "64000100", "boundary": f"{SQUARE_WKT[:-1]},{spratly})"}]
    (feature,) = Atlas(SimpleNamespace(rows=lambda _: rows)).geojson()["features"]
    ((ring,),) = feature["geometry"]["coordinates"]
    assert signed_area(ring) == pytest.approx(-0.25, rel=0.01)


def test_the_real_map_covers_taiwan():
    found = outlines(shared("samples/towns-10t.json").read_bytes())
    assert set(found) == {*COUNTIES, *TOWNSHIPS}
    # A square degree is 111.3 by 110.8 km, times the cosine of the latitude. Taiwan has 36,197 km².
    area = sum(
        abs(signed_area(ring))
        * (-1 if hole else 1)
        * 111.3
        * 110.8
        * np.cos(np.radians(ring[0, 1]))
        for code in TOWNSHIPS
        for polygon in from_wkt(found[code])
        for hole, ring in enumerate(polygon)
    )
    assert area == pytest.approx(36_197, rel=0.03)


def test_the_demo_maps_every_township(demo_inbox):
    assert set(outlines((demo_inbox[0] / "map/townships.geojson").read_bytes())) == set(TOWNSHIPS)
