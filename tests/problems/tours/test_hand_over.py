"""best.csv, best.geojson and best.gpx, on rounds whose totals can be added up by hand."""

import csv
import json
import math
import xml.etree.ElementTree as ET
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import teamsim
from teamsim.core.problem import as_solution
from teamsim.loading.instances import read_instance
from teamsim.loading.solutions import read_solution

TRIANGLE = [(0, 0), (3, 0), (3, 4), (50, 50)]
"""The first three are 3, 4 and 5 apart."""
IDS = ["a", "b", "c", "far"]
GPX = {"": "http://www.topografix.com/GPX/1/1"}
NASTY = "=<b>]]>&\x00\x1b\uffff$x$"


def triangle(**more):
    return teamsim.orienteering(
        points=TRIANGLE, ids=IDS, prizes=[0, 0.1, 0.2, 9], max_length=100, root="a", **more
    )


def answer(instance, solution):
    """By column. The file must read back."""
    Path("best.csv").write_text(instance.solution_files(as_solution(solution))["best.csv"])
    assert read_solution(instance, "best.csv").tolist() == solution
    header, *rows = csv.reader(Path("best.csv").read_text("utf-8-sig").splitlines())
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def numbers(cells):
    return list(map(float, cells))


def maps(instance, tour):
    files = instance.final_files(instance.solution_from({"tour": tour}))
    return json.loads(files["best.geojson"])["features"], ET.fromstring(files["best.gpx"].encode())


def test_the_running_totals_end_with_the_way_back():
    columns = answer(triangle(speed=30, service="10min"), [0, 1, 2])
    assert list(columns)[:6] == ["order", "id", "x", "y", "prize", "cost_to_next"]
    assert numbers(columns["cost_to_next"]) == [6, 8, 10]
    assert numbers(columns["length_on_arrival"]) == [0, 6, 24]
    assert numbers(columns["running_length"]) == [6, 24, 44]
    assert numbers(columns["running_distance"]) == [3, 7, 12]
    assert columns["running_prize"] == ["0.0", "0.1", "0.3"]


def test_a_tour_with_an_end_has_no_way_back():
    columns = answer(triangle(end="c"), [0, 1, 2, 4])
    assert numbers(columns["running_length"]) == [3, 7, 7]
    assert "running_distance" not in columns


@pytest.mark.parametrize(
    ("instance", "solution"),
    [(triangle, [0, 2, 1, 3]), (lambda: teamsim.ring_star(points=TRIANGLE, ids=IDS), [0, 1, 2, 2, 0, 2, 1])],
    ids=["tour", "ring"],
)
def test_the_inputs_columns_are_kept_whatever_their_headers(instance, solution):
    headers = ["Order", "input order", "Id", "ORDER (no.)", "Hub", "Load (kg)", "Load (lb)", "=sum", "", "#"]
    given = {header: [f"{place} {each}" for each in IDS] for place, header in enumerate(headers)}
    columns = answer(replace(instance(), columns=given | {"X": ["0", "3", "3,0", "50"]}), solution)
    kept = list(columns)[-len(headers) :]
    assert kept[:3] == ["input Order", "input input order", "input Id"]
    for place, header in enumerate(kept):
        assert columns[header] == [f"{place} {each}" for each in columns["id"]]
    assert [header for header in columns if header.lower().endswith("x")] == ["x"]


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        *((number, number) for number in ("-5", "-0.25", "-3,5", "-1e-3", "-$2,171.00", "-2 171")),
        *((text, f"'{text}") for text in ("-2+3", "-A1", "=1", "@x", "+44 113", "-inf", "-1e3-1")),
        ("-1;=2", "'-1;'=2"),
    ],
)
def test_an_input_cell_stays_a_number_or_stays_text(cell, written):
    assert answer(replace(triangle(), columns={"note": [cell] * 4}), [0, 1])["note"] == [written] * 2


def test_the_map_files_have_the_route_the_stops_and_what_is_left_out():
    places = [(51.5, 359.5), (52, 0.00001), (51, 1), (40, 9)]
    instance = teamsim.orienteering(lat_lon=places, ids=["a", NASTY, "c", "far"], max_length=500, root="a")
    instance = replace(instance, columns={"Kind": ["w", "x", "y", "z"]})
    (route, *points), gpx = maps(instance, ["a", "c", NASTY])
    path = [[-0.5, 51.5], [1, 51], [0.00001, 52], [-0.5, 51.5]]
    assert route["geometry"] == {"type": "LineString", "coordinates": path}
    assert route["properties"]["length"] == pytest.approx(instance.length(np.array([0, 2, 1])))
    assert [
        tuple(each["properties"][key] for key in ("kind", "order", "name", "input Kind")) for each in points
    ] == [
        ("stop", 1, "a", "w"),
        ("stop", 2, "c", "y"),
        ("stop", 3, NASTY, "x"),
        ("left out", None, "far", "z"),
    ]
    assert points[-1]["geometry"]["coordinates"] == [9, 40]

    assert [each.tag.partition("}")[2] for each in gpx] == ["metadata", "wpt", "wpt", "wpt", "rte"]
    assert [numbers([each.get("lon"), each.get("lat")]) for each in gpx.findall("rte/rtept", GPX)] == path
    third = gpx.findall("wpt", GPX)[2]
    assert third.get("lon") == "0.00001000"  # GPX takes no exponent.
    assert third.findtext("name", namespaces=GPX) == r"3 =<b>]]>&\x00\x1b\uffff$x$"


def test_a_leg_across_the_date_line_is_cut_there():
    instance = teamsim.pctsp(lat_lon=[(10, 179), (14, -177), (0, 180)], root=0, end=2)
    (route, *_), gpx = maps(instance, [0, 1, 2])
    assert route["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[179, 10], [180, 11]], [[-180, 11], [-177, 14], [-180, 0]]],
    }
    assert [float(each.get("lon")) for each in gpx.findall("rte/rtept", GPX)] == [179, -177, -180]


def test_degrees_and_minutes_become_degrees_and_a_plane_has_no_map_files():
    header = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n"
    Path("geo.tsp").write_text(header + "1 38.30 -20.15\n2 39.00 26.45\n3 -5.06 1.00\nEOF\n")
    (route, *_), _ = maps(read_instance("geo.tsp"), [1, 2, 3])
    assert route["geometry"]["coordinates"][:3] == [[-20.25, 38.5], [26.75, 39], [1, -5.1]]
    assert triangle().final_files(as_solution([0, 1])) == {}


@pytest.mark.parametrize("tour", [[], [1]])
def test_a_tour_that_goes_nowhere_has_no_line(tour):
    instance = teamsim.pctsp(lat_lon=[(0, 0), (1, math.pi)], penalties=[1, 1])
    features, gpx = maps(instance, tour)
    assert [each["geometry"]["type"] for each in features] == ["Point", "Point"]
    assert len(gpx.findall("rte/rtept", GPX)) == len(tour)
