"""The drawing of a map, on a town whose shapes are known."""

import math

import numpy as np
import pytest

from evacplan import InputError
from evacplan.maps import base_map as module
from evacplan.maps.base_map import ZOOM, base_map
from evacplan.workflows.scenarios import demo_network
from towns import Town, fork, lonlat


def pixel(x, y):
    """By the formula for OpenStreetMap's tiles."""
    lon, lat = lonlat(x, y).values()
    up = math.log(math.tan(math.pi / 4 + math.radians(lat) / 2))
    return [round(share * 256 * 2**ZOOM) for share in ((lon + 180) / 360, (1 - up / math.pi) / 2)]


def drawn(town, folder):
    (folder / "town.osm").write_bytes(town.xml())
    return base_map(folder / "town.osm", is_network=False)


def ring(town, x, y, **tags):
    town.road((x, y), (x + 20, y), (x + 20, y + 20), (x, y), highway=None, **tags)


def test_roads_gates_water_buildings_and_places_are_where_the_map_has_them(tmp_path):
    town = fork({"barrier": "gate", "locked": "yes"}, lanes="4", highway="primary")
    town.road((0, 0), (0, 90), highway="footway")
    town.road((1400, 0), (1400, 90), access="no")
    town.road((0, -50), (500, -50), highway=None, waterway="river")
    ring(town, 50, 50, building="house")
    ring(town, 300, 50, natural="water")
    town.node_tags[1400, 0] = {"place": "village", "name": "<b>Au</b>"}
    found = drawn(town, tmp_path)
    short_cut, path, closed = found.roads[1], *found.roads[4:]
    points = np.cumsum(np.reshape(short_cut.pop("line"), (-1, 2)), axis=0)
    assert points.tolist() == [pixel(x, 0) for x in (200, 700, 1200)]
    assert short_cut == {"way": 2, "name": "Short Cut", "rank": 2, "lanes": 2, "shut": False}
    assert (path["rank"], closed["rank"], closed["shut"]) == (7, 5, True)
    assert found.gates == [{"at": pixel(700, 0), "ways": [2]}]
    assert found.places == [{"at": pixel(1400, 0), "name": "<b>Au</b>", "rank": 2}]
    assert [line[:2] for line in found.buildings] == [pixel(50, 50)]
    assert [line[:2] for line in found.streams] == [pixel(0, -50)]
    assert [[len(line) for line in rings] for rings in found.water] == [[8]]


def test_buildings_past_the_limit_are_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "MAX_BUILDINGS", 1)
    town = fork()
    for x in (0, 50, 100):
        ring(town, x, 50, building="yes")
    found = drawn(town, tmp_path)
    assert (len(found.buildings), found.buildings_left_out) == (1, 2)


def test_a_map_with_only_a_path_is_refused(tmp_path):
    town = Town()
    town.road((0, 0), (90, 0), highway="footway")
    with pytest.raises(InputError, match="no road for cars"):
        drawn(town, tmp_path)


def test_a_sumo_network_is_drawn_with_its_street_names():
    found = base_map(demo_network(), is_network=True)
    assert not found.is_osm
    assert "Rudower Chaussee" in {road["name"] for road in found.roads}
