"""Finding and downloading maps, from a server on loopback."""

import hashlib
import json
import socket
from urllib.parse import unquote_plus

import osmnx
import pytest

import evacplan
from evacplan.maps.source import find_map
from towns import case_of, place, straight, write_scenario

MAP = straight().xml()
SHA256 = hashlib.sha256(MAP).hexdigest()
BOX = [8.99, 47.99, 9.02, 48.01]
RING = [[9.0, 47.99], [9.02, 47.99], [9.02, 48.01], [9.0, 48.01], [9.0, 47.99]]
BOUNDARY = {
    "geojson": {"type": "Polygon", "coordinates": [RING]},
    "boundingbox": ["47.99", "48.01", "9.0", "9.02"],
    "importance": 0.5,
    "display_name": "Longtown",
    "lat": "48",
    "lon": "9",
}


def scenario(folder, **network):
    origins, shelters = [place("Home", 0, 0, vehicles=1)], [place("School", 1000, 0)]
    return write_scenario(folder, origins, shelters, network=network)


def fetch(folder, **network):
    loaded = evacplan.load_scenario(scenario(folder, **network))
    return find_map(loaded.network, loaded.path)


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file() and path.stat().st_size]


def test_a_map_is_downloaded_once_despite_a_busy_server(tmp_path, server):
    server.answers["/m"] = [503, "break off", MAP]
    for _ in range(2):
        assert (
            fetch(tmp_path, osm="t.osm", url=f"{server.url}/m", sha256=SHA256).read_bytes() == MAP
        )
    assert len(server.requests) == 3


def test_data_folders_come_before_a_download(tmp_path, server, monkeypatch):
    for name, content in (("other", b"another map"), ("right", MAP)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "t.osm").write_bytes(content)
    monkeypatch.setenv("EVACPLAN_DATA", f"{tmp_path}/other:{tmp_path}/right")
    found = fetch(tmp_path, osm="t.osm", url=f"{server.url}/m", sha256=SHA256.upper())
    assert found == tmp_path / "right" / "t.osm"
    assert not server.requests


def test_a_changed_local_map_is_refused_and_kept(tmp_path, server):
    (tmp_path / "t.osm").write_bytes(MAP[:-9])
    with pytest.raises(evacplan.InputError, match=r"t\.osm: its SHA-256 is"):
        fetch(tmp_path, osm="t.osm", url=f"{server.url}/m", sha256=SHA256)
    assert (tmp_path / "t.osm").read_bytes() == MAP[:-9]


@pytest.mark.parametrize(
    ("answer", "cause", "requests"),
    [
        (404, "answered 404", 1),
        (429, "answered 429", 3),
        ("silence", "in time", 3),
        (b"x", "SHA-256", 1),
    ],
)
def test_a_failed_download_says_what_to_do(tmp_path, server, empty_cache, answer, cause, requests):
    server.answers["/m"] = [answer]
    timeout_s = 0.5 if answer == "silence" else 30
    with pytest.raises(evacplan.InputError) as refusal:
        fetch(tmp_path, osm="t.osm", url=f"{server.url}/m", sha256=SHA256, timeout_s=timeout_s)
    for part in (cause, f"{server.url}/m", str(tmp_path / "t.osm"), "EVACPLAN_DATA", "make demo"):
        assert part in str(refusal.value)
    assert len(server.requests) == requests
    assert not files_in(empty_cache)


def test_without_a_connection_there_is_no_second_attempt(tmp_path, server, caplog):
    caplog.set_level("INFO")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(evacplan.InputError, match="no working connection"):
            fetch(tmp_path, osm="t.osm", url=f"http://127.0.0.1:{closed.getsockname()[1]}/m")
    assert "trying again" not in caplog.text


def test_a_box_is_fetched_raw_with_its_turn_bans(tmp_path, server):
    server.answers["/interpreter"] = [504, MAP]
    for _ in range(2):
        assert case_of(scenario(tmp_path, bbox=BOX)).graph.edges == 2
    assert len(server.requests) == 2
    query = unquote_plus(server.requests[-1][1].decode())
    assert "(47.990000,8.990000,48.010000,9.020000)" in query
    assert "restriction" in query


def test_a_place_is_found_and_osmnx_is_left_as_it_was(tmp_path, server, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = dict(vars(osmnx.settings))
    server.answers = {"/search": [429, json.dumps([BOUNDARY]).encode()], "/interpreter": [MAP]}
    assert case_of(scenario(tmp_path, place="Longtown")).graph.edges == 2
    assert "q=Longtown" in server.requests[0][0]
    assert "(47.981007,8.986560,48.018993,9.033440)" in unquote_plus(
        server.requests[-1][1].decode()
    )
    assert vars(osmnx.settings) == before
    assert not list((tmp_path / "cache").glob("*.json"))


@pytest.mark.parametrize(
    ("answer", "message", "requests"), [(429, "answered 429", 3), (b"[]", '"Atlantis"', 1)]
)
def test_the_search_for_a_place_ends(tmp_path, server, answer, message, requests):
    server.answers["/search"] = [answer]
    with pytest.raises(evacplan.EvacplanError, match=message):
        fetch(tmp_path, place="Atlantis")
    assert len(server.requests) == requests


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (MAP.replace(b"</osm>", b"<remark> Query timed out </remark></osm>"), "Query timed out"),
        (MAP[:-20], "not a whole OSM file"),
        (b"<osm/>", "no roads there"),
    ],
    ids=range(3),
)
def test_part_of_a_map_is_never_kept(tmp_path, server, empty_cache, answer, message):
    server.answers["/interpreter"] = [answer]
    with pytest.raises(evacplan.EvacplanError, match=message):
        fetch(tmp_path, bbox=BOX)
    assert not files_in(empty_cache)


def test_a_continent_is_not_requested(tmp_path, server):
    with pytest.raises(evacplan.InputError, match="smaller area"):
        fetch(tmp_path, bbox=[0, 40, 20, 55])
    assert not server.requests
