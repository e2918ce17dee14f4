"""Overpass and Nominatim, as played by a server on loopback."""

import json
from urllib.parse import unquote_plus

import pytest
import shapely

import evacplan
from evacplan.maps.features import download_features
from evacplan.maps.source import find_map
from running import command
from towns import place, straight, write_scenario

MAP = straight().xml()
BOX = [8.99, 47.99, 9.02, 48.01]
NOON = "Tue, 05 Mar 2024 12:00:00 GMT"


def scenario(folder, **network):
    origins, shelters = [place("Home", 0, 0, vehicles=1)], [place("School", 1000, 0)]
    return write_scenario(folder, origins, shelters, network=network)


def fetch(folder, **network):
    path = scenario(folder, **network)
    return find_map(evacplan.load_scenario(path).network, path)


def last_query(server):
    return unquote_plus(server.requests[-1][1].decode())


@pytest.mark.parametrize(
    ("path", "answer", "pause_s"),
    [
        ("/m", 429, 2),
        ("/m", (503, {"Retry-After": "17"}), 17),
        ("/m", (429, {"Retry-After": NOON.replace("00 GMT", "45 GMT"), "Date": NOON}), 45),
        ("/m", (429, {"Retry-After": NOON}), 2),
        ("/m", (429, {"Retry-After": "soon"}), 2),
        ("/interpreter", 429, 30),
        ("/interpreter", (429, {"Retry-After": "5"}), 30),
        ("/interpreter", (429, {"Retry-After": "50"}), 50),
        ("/interpreter", 504, 2),
    ],
)
def test_a_busy_server_gets_the_rest_that_it_asks_for(tmp_path, server, path, answer, pause_s):
    server.answers[path] = [answer, MAP]
    network = {"osm": "t.osm", "url": f"{server.url}/m"} if path == "/m" else {"bbox": BOX}
    assert fetch(tmp_path, **network).read_bytes() == MAP
    assert server.pauses == [pause_s]


def test_a_long_rest_is_neither_sat_out_nor_cut_short(tmp_path, server):
    server.answers["/interpreter"] = [(429, {"Retry-After": "3600"}), MAP]
    with pytest.raises(evacplan.EvacplanError, match="asks for 3,600 s of rest"):
        fetch(tmp_path, bbox=BOX)
    assert (len(server.requests), server.pauses) == (1, [])


def test_osmnx_rests_too_and_asks_no_more_once_it_has_given_up(server, caplog):
    server.answers["/interpreter"] = [429, (429, {"Retry-After": "40"}), 429]
    assert not download_features(shapely.box(*BOX), shapely.box(*BOX), 30)
    assert (len(server.requests), server.pauses) == (3, [30, 40])
    assert "buildings and possible shelters cannot be downloaded" in caplog.text


def test_the_query_asks_for_every_road_ferry_barrier_and_ban(tmp_path, server):
    server.answers["/interpreter"] = [MAP]
    fetch(tmp_path, bbox=BOX)
    for part in (
        'way["highway"](',
        '["route"~"^(ferry|',
        '["type"~"^restriction"]',
        "node(w.ways)",
    ):
        assert part in last_query(server)
    for built_up in ('way["landuse"="residential"](', 'node["place"]('):
        assert built_up in last_query(server)
    assert last_query(server).endswith("out body;")


def result(name, kind, importance, lat=48.0, shape="Polygon"):
    return {
        "display_name": name,
        **dict(zip(("class", "type"), kind.split("="), strict=True)),
        "importance": importance,
        "boundingbox": [str(value) for value in (lat - 0.01, lat + 0.01, 9.0, 9.02)],
        "geojson": {"type": shape},
    }


TOWN = result("Longtown, Swabia", "boundary=administrative", 0.4)
CENTRE = result("Longtown, Swabia", "place=town", 0.5, shape="Point")
BAKERY = result("Longtown, Mill Street, Kiel", "shop=bakery", 0.9, lat=54)
NAMESAKE = result("Longtown, Hesse", "boundary=administrative", 0.3, lat=50)


@pytest.mark.parametrize(
    ("results", "name", "south", "doubt"),
    [
        ([BAKERY, TOWN], "Longtown, Swabia", "47.981007", None),
        ([CENTRE, TOWN], "Longtown, Swabia", "47.981007", None),
        ([BAKERY, CENTRE], "Longtown, Swabia", "47.963020", "a box around its centre"),
        ([NAMESAKE, TOWN], "Longtown, Swabia", "47.981007", 'also fits "Longtown, Hesse"'),
        ([BAKERY], "Longtown, Mill Street, Kiel", "53.981007", "no town or district (shop=bakery)"),
    ],
)
def test_a_town_comes_before_a_shop_and_any_doubt_is_a_warning(
    tmp_path, server, caplog, results, name, south, doubt
):
    caplog.set_level("INFO")
    server.answers = {"/search": [json.dumps(results).encode()], "/interpreter": [MAP]}
    for _ in ("downloaded", "from the cache"):
        caplog.clear()
        fetch(tmp_path, place="Longtown")
        said = caplog.records[-1]
        assert f'"Longtown" is taken to be {name}.' in said.message
        assert said.levelname == ("WARNING" if doubt else "INFO")
        assert (doubt or "") in said.message
    assert len(server.requests) == 2
    assert f"({south}," in last_query(server)


def test_check_names_the_place(tmp_path, server):
    server.answers = {"/search": [json.dumps([TOWN]).encode()], "/interpreter": [MAP]}
    done = command("check", scenario(tmp_path, place="Longtown"), cwd=tmp_path)
    assert "Place: Longtown, Swabia.\n" in done.stdout


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (json.dumps([BAKERY | {"geojson": {"type": "Point"}}]), "only Longtown, Mill Street"),
        ("<html>", "no list of places"),
        ('{"error": "busy"}', "no list of places"),
    ],
)
def test_no_map_is_fetched_for_a_place_that_was_not_found(tmp_path, server, answer, message):
    server.answers["/search"] = [answer.encode()]
    with pytest.raises(evacplan.EvacplanError, match=message):
        fetch(tmp_path, place="Longtown")
    assert len(server.requests) == 1
