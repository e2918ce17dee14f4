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


def test_points_skip_junctions_that_lead_nowhere(tmp_path):
    town = straight()
    town.road((0, 0), (0, 60), oneway="yes")
    town.road((1000, 60), (1000, 0), oneway="yes")
    town.road((-30, 70), (-90, 70))
    case = case_of(
        town.scenario(tmp_path, [place("Home", 0, 65, vehicles=1)], [place("S", 1000, 65)])
    )
    assert case.origins[0].moved_m == pytest.approx(65, abs=1)
    assert case.shelter_junctions[0].moved_m == pytest.approx(65, abs=1)


def test_an_island_has_no_road_to_the_mainland(tmp_path):
    town = grid()
    town.road((0, 1000), (300, 1000))
    origins = [place("Town", 0, 0, vehicles=5), place("Isle", 0, 1000, vehicles=5)]
    mainland = place("School", 800, 0)
    with pytest.raises(evacplan.EvacuationError, match='origin "Isle": no road leads from it'):
        case_of(town.scenario(tmp_path, origins, [mainland]))
    hill = place("Hill", 300, 1000, capacity_vehicles=3)
    with pytest.raises(evacplan.EvacuationError, match=r"can reach hold 8: 2 too few.*Isle"):
        case_of(town.scenario(tmp_path, origins, [mainland, hill]))


def test_a_far_point_is_named_and_a_swap_is_suggested_only_where_it_fits(tmp_path):
    swapped = [{"name": "School", "lon": 48.0, "lat": 9.01}]
    with pytest.raises(evacplan.InputError, match=r'shelter "School".* km .*swapped'):
        case_of(straight().scenario(tmp_path, HOME, swapped))
    with pytest.raises(evacplan.InputError, match=r'origin "Farm".* 2,998 m .*max_snap_m'):
        case_of(straight().scenario(tmp_path, [place("Farm", 0, 3000, vehicles=1)], SCHOOL))
    antipode = [{"name": "Far", "lon": 100.0, "lat": 0.0, "vehicles": 1, "radius_m": 50}]
    with pytest.raises(evacplan.InputError, match=r'origin "Far".* km .*radius_m'):
        case_of(straight().scenario(tmp_path, antipode, SCHOOL))


def test_an_area_spreads_along_its_streets_but_not_its_motorway(tmp_path):
    town = straight()
    town.road((0, 0), (0, 80), (1000, 80), (1000, 0), highway="motorway", maxspeed="100")
    case = case_of(
        town.scenario(tmp_path, [place("Area", 500, 0, vehicles=400, radius_m=200)], SCHOOL)
    )
    first = case.sources.values[case.sources.start[case.demand.source]]
    assert set(case.graph.street[first]) == {"Long Street"}
    counts, _ = np.histogram(case.demand.start_m, bins=[0, 270, 500, 730, 1000])
    assert counts.tolist() == pytest.approx([0, 200, 200, 0], abs=12)


def test_an_origin_on_a_shelters_junction_gets_a_warning(tmp_path, caplog):
    case_of(grid().scenario(tmp_path, HOME, [place("School", 10, 10)]))
    assert '"Home" and the shelter "School" landed on the same junction' in caplog.text


def test_people_limit_a_shelter_exactly(tmp_path):
    shelters = [place("School", 1000, 0, capacity_people=110, capacity_vehicles=500)]
    path = straight().scenario(tmp_path, HOME, shelters, demand={"people_per_vehicle": 1.1})
    assert case_of(path).shelters.capacity.vehicles.tolist() == [100]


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
