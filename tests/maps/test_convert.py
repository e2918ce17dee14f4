"""From a map file to a routable graph: times, turn bans, the cache and bad maps."""

import bz2
import gzip
import xml.etree.ElementTree as ET

import numpy as np
import osmium
import pytest

import evacplan
from evacplan.maps.convert import load_network
from evacplan.routing.time_dependent import quickest_routes
from evacplan.support.binaries import run_program
from evacplan.traffic.delays import free_flow
from evacplan.workflows.scenarios import demo_scenario
from towns import Town, case_of, edge_ids, grid, grid_scenario, place, straight, write_scenario

HOME, SCHOOL = [place("Home", 0, 0, vehicles=5)], [place("School", 1000, 0)]


def network_of(path, **overrides):
    return load_network(evacplan.load_scenario(path, overrides=overrides))


def test_free_flow_time_is_length_over_speed(tmp_path):
    case = case_of(straight().scenario(tmp_path, HOME, SCHOOL))
    assert case.free_time_s[0, 0] == pytest.approx(100, abs=0.2)


@pytest.mark.parametrize("banned", [False, True])
def test_routes_obey_turn_bans(tmp_path, banned):
    town = Town()
    main = town.road((0, 0), (300, 0), name="Main", oneway="yes")
    left = town.road((300, 0), (300, 300), name="Left", oneway="yes")
    town.road((300, 0), (600, 0), (600, 300), (300, 300), name="Round", oneway="yes")
    town.road((300, 300), (300, 600), name="Last", oneway="yes")
    if banned:
        town.ban(main, (300, 0), left)
    case = case_of(town.scenario(tmp_path, HOME, [place("School", 300, 600)]))
    first = np.array([0])
    route = quickest_routes(case, first, first, np.zeros(1), free_flow(case.graph)).row(0)
    streets = case.graph.street[case.graph.turn_edge[route]].tolist()
    assert streets == ["Main", "Round" if banned else "Left", "Last"]


def test_free_flow_routes_match_duarouter_on_a_real_network(tmp_path):
    from evacplan.decisions.feasibility import prepare

    case = prepare(demo_scenario(), 1)
    vehicles = np.flatnonzero(case.demand.origin == 0)[:150]
    routes = quickest_routes(case, vehicles, vehicles % 4, np.zeros(150), free_flow(case.graph))
    trips = ET.Element("routes")
    for row in range(150):
        edges = edge_ids(case, routes.row(row))
        ET.SubElement(trips, "trip", {"from": edges[0]}, to=edges[-1], id=str(row), depart="0")
    ET.ElementTree(trips).write(tmp_path / "trips.xml")
    options = ["--weights.minor-penalty=0", "--weights.turnaround-penalty=0", "--write-costs"]
    run_program(
        "duarouter", ["-n", case.network.file, "-r", "trips.xml", "-o", "o.xml", *options], tmp_path
    )
    theirs = [float(route.get("cost")) for route in ET.parse(tmp_path / "o.xml").iter("route")]
    turns = case.graph.turns
    ours = np.add.reduceat((turns.drive_s + turns.cross_s)[routes.values], routes.start[:-1])
    assert ours == pytest.approx(theirs, rel=0.01)
    assert ours - case.skipped_s[vehicles] == pytest.approx(
        case.free_time_s[vehicles, vehicles % 4]
    )


def test_every_form_of_a_map_gives_the_same_graph(tmp_path):
    path = grid_scenario(tmp_path, seed=3)
    plain = network_of(path)
    xml = (tmp_path / "town.osm").read_bytes()
    (tmp_path / "a, b.osm.gz").write_bytes(gzip.compress(xml))
    (tmp_path / "town.osm.bz2").write_bytes(bz2.compress(xml))
    with osmium.SimpleWriter(str(tmp_path / "town.osm.pbf")) as writer:
        osmium.apply(str(tmp_path / "town.osm"), writer)
    forms = [{"osm": name} for name in ("a, b.osm.gz", "town.osm.bz2", "town.osm.pbf")]
    for form in [*forms, {"sumo": str(plain.file)}]:
        assert network_of(path, network=form).file.read_bytes() == plain.file.read_bytes()


def test_the_cache_goes_by_content_and_options(tmp_path, empty_cache):
    path = grid_scenario(tmp_path / "a", seed=3)
    first = network_of(path).file
    written = first.stat().st_mtime_ns
    assert network_of(grid_scenario(tmp_path / "b", seed=3)).file == first
    assert first.stat().st_mtime_ns == written
    assert b'type="actuated"' in gzip.decompress(first.read_bytes())
    for key, value, sign in (
        ("lefthand", True, b'lefthand="true"'),
        ("signals", "static", b'type="static"'),
    ):
        other = network_of(path, **{f"network.{key}": value}).file
        assert sign in gzip.decompress(other.read_bytes())
    assert network_of(grid_scenario(tmp_path / "a", seed=4)).file != first


def footpath():
    town = Town()
    town.road((0, 0), (100, 0), highway="footway")
    return town.xml()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "is missing"),
        (b"", "is empty"),
        (grid().xml()[:900], "cut off"),
        (gzip.compress(grid().xml(), mtime=0)[:300], "cut off"),
        (bz2.compress(grid().xml())[:300], "cut off"),
        (b"\0\0\0\x0d\n\tOSMHeader\x18\xff", "cut off"),
        (b"<html>Not found</html>", "no map"),
        (b"<net/>", "goes in network.sumo"),
        (b'<!DOCTYPE osm [<!ENTITY a "b">]><osm>&a;</osm>', "DOCTYPE"),
        (b'<osm version="0.6"/>', "no roads for cars"),
        (footpath(), "no roads for cars"),
    ],
    ids=range(11),
)
def test_a_bad_map_is_named(tmp_path, content, message):
    if content is not None:
        (tmp_path / "town.osm").write_bytes(content)
    with pytest.raises(evacplan.InputError, match=rf"town\.osm.*{message}"):
        network_of(write_scenario(tmp_path, HOME, SCHOOL))


def test_a_network_without_a_projection_is_refused(tmp_path):
    run_program("netgenerate", ["--grid", "-o", "grid.net.xml"], tmp_path)
    with pytest.raises(evacplan.InputError, match="no geographic projection"):
        network_of(write_scenario(tmp_path, HOME, SCHOOL, network={"sumo": "grid.net.xml"}))
