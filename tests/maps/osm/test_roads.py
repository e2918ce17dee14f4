"""The network that a map gives: barriers, bans, signs, lanes, speeds and corrections."""

import gzip
import xml.etree.ElementTree as ET

import numpy as np
import pytest

import evacplan
from evacplan.build.map_quality import map_notes
from evacplan.maps.opposite import Opposites
from evacplan.support.binaries import run_program
from evacplan.workflows.check import check
from towns import (
    FEW,
    ON_FOOT,
    Town,
    case_of,
    corners,
    fork,
    lonlat,
    place,
    straight,
    streets_taken,
    write_scenario,
)

HOME, HALL = [place("Home", 0, 0, vehicles=5)], [place("Hall", 1400, 0)]
LOCKED = {"barrier": "gate", "locked": "yes", "access": "no"}


def network_xml(case):
    return ET.fromstring(gzip.decompress(case.network.file.read_bytes()))


def adjacency_of(case):
    """Pairs of streets."""
    graph = case.graph
    own = graph.turn_onto >= 0
    return set(
        zip(graph.street[graph.turn_edge[own]], graph.street[graph.turn_onto[own]], strict=True)
    )


@pytest.mark.parametrize(
    ("node", "tags"),
    [
        ({"barrier": "bollard"}, {}),
        (LOCKED, {}),
        ({"barrier": "gate", "access": "private"}, {}),
        (None, {"motor_vehicle": "no"}),
        (None, {"access": "private"}),
        (None, {"highway": "service"}),
        (None, {"oneway": "reversible"}),
    ],
)
def test_nobody_takes_a_short_cut_that_is_not_theirs(tmp_path, node, tags):
    case = case_of(fork(node, **tags).scenario(tmp_path, HOME, HALL))
    assert streets_taken(case) == ["Home Street", "Long Way", "Hall Street"]
    assert case.free_time_s[0, 0] == pytest.approx(220, abs=2)


def test_with_a_bollard_and_the_long_way_closed_nobody_is_safe(tmp_path):
    path = fork({"barrier": "bollard"}).scenario(tmp_path, HOME, HALL, closures=[{"way": 3}])
    metrics = evacplan.run(path, "nearest").metrics
    assert (metrics["clearance_s"], metrics["people_not_safe"]) == (None, 5)


def test_a_gate_where_a_drive_meets_the_road_shuts_only_the_drive(tmp_path):
    town = fork(LOCKED)
    town.road((700, 0), (700, -300), highway="service", name="Drive")
    assert "Short Cut" in streets_taken(case_of(town.scenario(tmp_path, HOME, HALL)))
    farm = [place("Farm", 700, -300, vehicles=1)]
    with pytest.raises(evacplan.EvacuationError, match=r"locked gate on Drive \(way 5"):
        case_of(town.scenario(tmp_path, farm, HALL))


@pytest.mark.parametrize(
    ("node", "tags", "named"),
    [
        ({"barrier": "gate"}, {}, "1 unlocked gate"),
        ({"ford": "yes"}, {}, "1 ford"),
        (None, {"motor_vehicle:conditional": "no @ (Nov-Apr)"}, "1 part-time road"),
    ],
)
def test_check_and_the_report_name_what_a_plan_relies_on(tmp_path, caplog, node, tags, named):
    path = fork(node, **tags).scenario(tmp_path, HOME, HALL)
    check(evacplan.load_scenario(path), tmp_path / "check.html")
    assert f"rely on {named}: Short Cut" in caplog.text
    (warning,) = evacplan.run(path, "nearest").metrics["warnings"]
    assert warning.startswith(f"The plan relies on {named}: Short Cut (lon 9.009")
    assert "5 vehicles" in warning


def test_locked_gates_and_ferries_are_listed_as_unused(tmp_path):
    town = fork(LOCKED)
    town.road((0, 0), (0, -900), highway=None, route="ferry", name="Lake Ferry")
    notes = "\n".join(map_notes(case_of(town.scenario(tmp_path, HOME, HALL))))
    assert (
        "Locked gates, which nobody passes: Short Cut (way 2, lon 9.00938, lat 48.00000)" in notes
    )
    assert "Ferries, which nobody takes: Lake Ferry (way 5" in notes


def test_walkers_pass_a_bollard_but_no_locked_gate(tmp_path):
    people = [place("Home", 0, 0, people=1)]
    for node, street in (({"barrier": "bollard"}, "Short Cut"), (LOCKED, "Long Way")):
        assert street in streets_taken(
            case_of(fork(node).scenario(tmp_path, people, HALL, **ON_FOOT))
        )


@pytest.mark.parametrize(("node", "tags"), [(None, {"maxheight": "2.2"}), ({"maxheight": "3"}, {})])
def test_a_bus_goes_round_a_low_bridge_that_cars_pass(tmp_path, node, tags):
    buses = {
        "collection_points": [place("Stop", 100, 0, people=5)],
        "depot": lonlat(0, 0),
        "buses": [{"seats": 30}],
        "method": {"multimodal": FEW},
    }
    trips = evacplan.run(fork(node, **tags).scenario(tmp_path, HOME, HALL, **buses)).trips
    distance_m = trips.groupby("mode")["distance_m"].mean()
    assert distance_m.to_dict() == pytest.approx({"car": 1400, "bus": 2100}, abs=60)


def avenue(median_m):
    """Divided, with a crossing street at 500 m and a turning place at 1,500 m."""
    town, top = Town(), median_m
    east = town.road((0, 0), (500, 0), name="East", oneway="yes")
    town.road((500, 0), (1500, 0), name="Far East", oneway="yes")
    cross = town.road((500, 0), (500, top), name="Cross")
    town.road((500, top), (500, 300), name="North")
    town.road((500, -300), (500, 0), name="South")
    town.road((1500, 0), (1500, top), name="Turn", oneway="yes")
    town.road((1500, top), (500, top), name="Far West", oneway="yes")
    west = town.road((500, top), (-300, top), name="West", oneway="yes")
    town.ban(east, [cross], west, "no_u_turn")
    return town


@pytest.mark.slow
@pytest.mark.parametrize("signals", [False, True])
@pytest.mark.parametrize("median_m", [9, 40])
def test_a_ban_by_way_of_a_road_bans_that_turn_and_no_other(tmp_path, median_m, signals):
    town = avenue(median_m)
    town.signals = {(500, 0), (500, median_m)} if signals else set()
    starts = [place("West end", 0, 0, vehicles=1), place("South end", 500, -300, vehicles=1)]
    path = town.scenario(tmp_path, starts, [place("Hall", -300, median_m)])
    # The least that the law leaves: to the end of North, round, and back.
    distance_m = evacplan.run(path, "nearest").trips.sort_values("origin")["distance_m"]
    assert distance_m.tolist() == pytest.approx([1100 + median_m, 1900 - median_m], abs=25)
    north = case_of(town.scenario(tmp_path, starts[:1], [place("Hill", 500, 300)]))
    assert set(streets_taken(north)) - {"Cross"} == {"East", "North"}
    assert north.network.survey.unread_bans == 0


def crossroads(**minor):
    town = Town()
    arms = {"West": (-300, 0), "East": (300, 0), "North": (0, 300), "South": (0, -300)}
    for name, (x, y) in arms.items():
        town.road((x, y), (x / 30, y / 30), (0, 0), name=name, **(minor if y else {}))
    return town


def crossroads_case(town, folder, **tables):
    ends = [place("Home", -300, 0, vehicles=1)], [place("Hall", 300, 0)]
    return case_of(town.scenario(folder, *ends, **tables))


@pytest.mark.parametrize(
    ("tags", "left"),
    [
        ("no_left_turn", {"East", "South", "West"}),
        ("only_left_turn", {"North"}),
        ({"restriction:motorcar": "no_left_turn"}, {"East", "South", "West"}),
        ({"type": "restriction:motorcar", "restriction": "only_left_turn"}, {"North"}),
        ({"restriction:conditional": "no_left_turn @ (07:00-09:00)"}, {"East", "South", "West"}),
        ({"restriction": "no_left_turn", "except": "psv;motorcar"}, None),
        ({"restriction:hgv": "no_left_turn"}, None),
        ("no_left_turn_on_red", None),
    ],
)
def test_each_form_of_a_turn_ban_is_kept(tmp_path, tags, left):
    town = crossroads()
    town.ban(1, (0, 0), 3, tags)
    onto = {
        onto for street, onto in adjacency_of(crossroads_case(town, tmp_path)) if street == "West"
    }
    assert onto | {"West"} == (left or {"East", "North", "South"}) | {"West"}


@pytest.mark.parametrize("highway", ["residential", "primary"])
def test_no_u_turn_at_a_junction_gets_round_a_ban(tmp_path, highway):
    """The left turn is banned. Junctions lie 100 m beyond it, and the nearest dead end 400 m."""
    town = Town()
    west = town.road((-300, 0), (0, 0), highway=highway)
    town.road((0, 0), (100, 0), (900, 0), highway=highway)
    town.road((0, 0), (0, -100), (0, -400))
    town.road((100, 0), (100, 800))
    town.road((0, -100), (-800, -100))
    town.ban(west, (0, 0), town.road((0, 0), (0, 300)))
    ends = [place("Home", -300, 0, vehicles=1)], [place("Hall", 0, 300)]
    trips = evacplan.run(town.scenario(tmp_path, *ends), "nearest").trips
    assert trips["distance_m"][0] == pytest.approx(600 + 2 * 400, abs=30)


def test_nobody_leaves_a_roundabout_to_turn_around_its_island_and_enter_again(tmp_path):
    """That way passes the queue on the ring, and locks with those who come up the arm."""
    town = Town()
    ring = [(0, -60), (52, -30), (52, 30), (0, 60), (-60, 0), (0, -60)]
    town.road(*ring, junction="roundabout", name="Ring")
    town.road((52, -30), (150, 0), oneway="yes", name="Out")
    town.road((150, 0), (52, 30), oneway="yes", name="In")
    town.road((150, 0), (600, 0), name="Arm")
    town.road((-60, 0), (-600, 0))
    ends = [place("Home", -600, 0, vehicles=1)], [place("Hall", 600, 0)]
    graph = case_of(town.scenario(tmp_path, *ends)).graph
    onward = (graph.street[graph.turn_edge] == "Out") & (graph.turn_onto >= 0)
    is_planned = dict(
        zip(graph.street[graph.turn_onto[onward]], graph.is_turn[onward], strict=True)
    )
    assert is_planned == {"Arm": True, "In": False}


def test_a_ban_for_buses_leaves_cars_alone(tmp_path):
    town = crossroads()
    town.ban(1, (0, 0), 3, {"restriction:bus": "no_left_turn"})
    graph = crossroads_case(town, tmp_path).graph
    (barred,) = np.flatnonzero(~graph.turn_buses)
    assert graph.street[[graph.turn_edge[barred], graph.turn_onto[barred]]].tolist() == [
        "West",
        "North",
    ]


def test_a_ban_holds_inside_a_joined_junction_and_a_senseless_one_is_counted(tmp_path):
    town = avenue(9)
    town.bans.clear()
    town.ban(1, (500, 0), 3)
    town.ban(1, (1500, 0), 4)
    case = case_of(town.scenario(tmp_path, HOME, [place("Hall", -300, 9)]))
    assert {onto for street, onto in adjacency_of(case) if street == "East"} == {
        "Far East",
        "South",
    }
    assert ("South", "North") in adjacency_of(case)
    assert "Not understood in the map: 1 turn restriction." in map_notes(case)


@pytest.mark.parametrize(
    ("signs", "stopping"),
    [
        ({(0, 10): {}, (0, -10): {}}, {"North": "s", "South": "s"}),
        ({(-10, 0): {"direction": "forward"}, (10, 0): {}}, {"West": "s", "East": "s"}),
        ({(0, 0): {"stop": "all"}}, dict.fromkeys(["North", "South", "East", "West"], "w")),
    ],
)
def test_those_who_face_a_stop_sign_stop(tmp_path, signs, stopping):
    town = crossroads()
    town.node_tags = {point: {"highway": "stop"} | tags for point, tags in signs.items()}
    root = network_xml(crossroads_case(town, tmp_path))
    street = {edge.get("id"): edge.get("name") for edge in root.iter("edge")}
    states = {(street[c.get("from")], c.get("state")) for c in root.iterfind("connection[@via]")}
    assert {pair for pair in states if pair[0] and pair[1] in "sw"} == set(stopping.items())


def test_turn_lanes_and_bus_lanes_reach_the_network(tmp_path):
    town = crossroads()
    town.ways[0][1].update({"oneway": "yes", "lanes": "3", "turn:lanes": "left|left|through;right"})
    town.ways[1][1].update({"lanes": "4", "busway": "lane"})
    town.ways[2][1].update({"lanes": "4"})
    graph = crossroads_case(town, tmp_path).graph
    own = (graph.street[graph.turn_edge] == "West") & (graph.turn_onto >= 0)
    lanes = dict(zip(graph.street[graph.turn_onto[own]], graph.turn_lanes[own], strict=True))
    assert lanes == {"North": 0b110, "East": 0b001, "South": 0b001}
    east = graph.street == "East"
    assert (graph.lanes[east].tolist(), graph.all_lanes[east].tolist()) == ([1, 1], [2, 2])


def test_a_single_track_road_is_slow_has_no_lane_to_spare_and_warns_of_oncoming_cars(tmp_path):
    town = Town()
    town.road((0, 0), (1400, 0), name="Lane", lanes="1", maxspeed="60 mph")
    both = [*HOME, place("Far", 1400, 0, vehicles=5)]
    shelters = [
        place("Hall", 1400, 0, capacity_vehicles=5),
        place("Barn", 0, 0, capacity_vehicles=5),
    ]
    path = town.scenario(tmp_path, both, shelters)
    case = case_of(path)
    assert case.graph.speed_mps * 3.6 == pytest.approx([40, 40], abs=0.1)
    assert Opposites(case.network).spare_lanes(0, 0) == 0
    warnings = evacplan.run(path, "nearest").metrics["warnings"]
    assert any("both directions along Lane" in warning for warning in warnings)


def test_a_main_road_with_no_limit_is_slow_through_a_village_only(tmp_path):
    town = Town()
    town.road(
        (0, 0), (3000, 0), (3200, 0), (6000, 0), highway="secondary", maxspeed=None, name="B1"
    )
    for x in (3000, 3200):
        town.road((x, 0), (x, 200), maxspeed="signals")
    case = case_of(town.scenario(tmp_path, HOME, [place("Hall", 6000, 0)]))
    graph = case.graph
    main = graph.street == "B1"
    by_speed = {
        k: graph.length_m[main & (np.round(graph.speed_mps * 3.6) == k)].sum() / 2 for k in (50, 80)
    }
    assert 200 < by_speed[50] < 1000
    assert sum(by_speed.values()) == pytest.approx(6000, abs=50)
    notes = "\n".join(map_notes(case))
    assert f"the speed limit of {graph.edges} sections" in notes
    assert "maxspeed=signals on 2 ways" in notes


@pytest.mark.parametrize("lons", [(179.99, 180, -180, -179.99), (9, 9.01, 9.01, 9.02)])
def test_lengths_are_true_across_the_antimeridian_and_beside_a_far_first_node(tmp_path, lons):
    nodes = "".join(
        f'<node id="{k}" lon="{lon}" lat="0"/>' for k, lon in enumerate((-60, *lons), 1)
    )
    second = 4 if lons[1] == 180 else 3
    ways = "".join(
        f'<way id="{a}"><nd ref="{a}"/><nd ref="{b}"/><tag k="highway" v="road"/></way>'
        for a, b in ((2, 3), (second, 5))
    )
    (tmp_path / "town.osm").write_text(f'<osm version="0.6">{nodes}{ways}</osm>')
    ends = (
        [{"name": "A", "lon": lons[0], "lat": 0, "vehicles": 1}],
        [{"name": "B", "lon": lons[3], "lat": 0}],
    )
    # A fiftieth of a degree of the equator, at 50 km/h.
    assert case_of(write_scenario(tmp_path, *ends)).free_time_s[0, 0] == pytest.approx(
        160.3, abs=0.3
    )


def test_a_ready_network_in_a_web_maps_projection_gets_a_warning(tmp_path, caplog):
    path = straight(1400).scenario(tmp_path, HOME, HALL, network={"sumo": "web.net.xml"})
    run_program(
        "netconvert",
        ["--osm-files=town.osm", "-o", "web.net.xml", "--proj=+proj=merc +ellps=WGS84"],
        tmp_path,
    )
    case_of(path)
    assert "lengths here 1.49 times their true size" in caplog.text


@pytest.mark.parametrize(
    "choice", [{"way": 2}, {"street": "short cut"}, {"polygon": corners(690, -10, 710, 10)}]
)
def test_a_planner_can_open_a_gate(tmp_path, choice):
    path = fork(LOCKED).scenario(tmp_path, HOME, HALL, roads=[choice | {"open": True}])
    case = case_of(path)
    assert "Short Cut" in streets_taken(case)
    assert not case.network.survey.locked_gates


def test_a_planner_can_set_lanes_and_speeds_and_take_a_road_away(tmp_path):
    roads = [{"street": "Long Way", "lanes": 2, "speed_kmh": 72}, {"way": 2, "open": False}]
    result = evacplan.run(
        fork().scenario(tmp_path, HOME, HALL, roads=roads), "nearest", tmp_path / "run"
    )
    graph = case_of(result.folder / "scenario.toml").graph
    found = set(zip(graph.street, graph.lanes, graph.speed_mps, strict=True))
    assert found == {("Home Street", 1, 10), ("Long Way", 2, 20), ("Hall Street", 1, 10)}


@pytest.mark.parametrize("mode", [{}, ON_FOOT])
def test_a_planner_can_add_a_road_between_two_others(tmp_path, mode):
    town = straight()
    town.road((0, 300), (1000, 300), name="Far Bank")
    line = [list(lonlat(*point).values()) for point in ((400, 5), (400, 150), (400, 290))]
    roads = [{"name": "Pontoon <b>", "line": line, "speed_kmh": 36}]
    ends = [place("Home", 0, 0, people=1)], [place("Hall", 1000, 300)]
    result = evacplan.run(town.scenario(tmp_path, *ends, roads=roads, **mode), "nearest")
    assert result.trips["distance_m"][0] == pytest.approx(1300, abs=15)
    assert "relies on 1 added road: Pontoon <b>" in result.metrics["warnings"][0]


@pytest.mark.parametrize(
    ("road", "message"),
    [
        ({"street": "Short Cutt", "lanes": 2}, 'roads entry 1: .*Did you mean "Short Cut"'),
        ({"way": [2, 99], "open": True}, "no road with the OSM way id 99"),
        ({"polygon": corners(0, 900, 9, 909), "lanes": 2}, "no road of the map fits it"),
        ({"line": [[48.0, 9.0], [48.1, 9.0]], "name": "New"}, 'roads "New": its line must'),
        ({"way": 2}, "say what to correct"),
    ],
)
def test_a_correction_that_fits_nothing_is_refused(tmp_path, road, message):
    with pytest.raises(evacplan.InputError, match=message):
        case_of(fork().scenario(tmp_path, HOME, HALL, roads=[road]))


@pytest.mark.parametrize(
    ("closure", "left"),
    [
        ({"street": "Short Cut"}, []),
        ({"polygon": corners(690, -10, 710, 10)}, []),
        ({"way": [2, 3], "from_s": 9000}, [[3]]),
    ],
)
def test_closing_a_road_that_nobody_may_use_is_no_error(tmp_path, caplog, closure, left):
    case = case_of(fork(access="private").scenario(tmp_path, HOME, HALL, closures=[closure]))
    assert [own.way for own in case.scenario.closures] == left
    assert "change nothing, as nobody may use their roads" in caplog.text


def test_two_nodes_on_one_spot_do_no_harm(tmp_path):
    town = Town()
    town.road((0, 0), (700, 0), (700.0001, 0), (1400, 0), highway="tertiary", maxspeed=None)
    assert case_of(town.scenario(tmp_path, HOME, HALL)).graph.length_m == pytest.approx(1400, abs=1)
