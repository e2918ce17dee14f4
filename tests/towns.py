"""Small made-up maps and scenarios, laid out in metres."""

import gzip
import re
import xml.etree.ElementTree as ET
from itertools import groupby, pairwise, product

import numpy as np
import tomli_w

import evacplan
from evacplan.decisions.feasibility import prepare
from evacplan.decisions.shelters.allocation import allocate_at_free_flow
from evacplan.decisions.unplanned import without_a_plan
from evacplan.model.plan import Trips
from evacplan.routing.time_dependent import quickest_routes
from evacplan.support.binaries import run_program
from evacplan.traffic.capacities import supply_of
from evacplan.traffic.delays import free_flow
from reference.town_builder import LAT, LON, Town, corners, lonlat, place, write_scenario

__all__ = ["LAT", "LON", "Town", "corners", "lonlat", "place", "write_scenario"]

FEW = {"population": 16, "generations": 15}
QUICK = {"max_iterations": 3, "micro_iterations": 1, "interval_s": 60, "lookahead_s": 300}
ONE_TRIAL = QUICK | {"max_iterations": 1}
LEAST = {
    "fixed": ONE_TRIAL,
    "dynamic": ONE_TRIAL,
    "joint": {"max_rounds": 1, "iterations": 4},
    "zonal": {"max_rounds": 1, "iterations": 12},
    "contraflow": {"drafts": 1},
    "multimodal": FEW,
}
"""For tests of what a plan must obey, and not of how good it is."""


def write_study(scenario, /, **keys):
    usual = {"scenario": scenario.name, "methods": ["nearest"], "reports": False}
    path = scenario.with_name("study.toml")
    path.write_text(tomli_w.dumps(usual | keys), encoding="utf-8")
    return path


def straight(length=1000):
    town = Town()
    town.road((0, 0), (length, 0), name="Long Street")
    return town


def fork(node=None, **tags):
    """Home Street, then Short Cut (1,000 m) or Long Way (1,800 m), then Hall Street.

    The tags are Short Cut's, which is way 2, and `node` those of its middle.
    """
    town = Town()
    town.road((0, 0), (200, 0), name="Home Street")
    town.road((200, 0), (700, 0), (1200, 0), name="Short Cut", **tags)
    town.road((200, 0), (200, 400), (1200, 400), (1200, 0), name="Long Way")
    town.road((1200, 0), (1400, 0), name="Hall Street")
    town.node_tags[700, 0] = node or {}
    return town


def grid(size=4, block=200, seed=None):
    """A square grid with a dead end off each corner. A seed varies speeds, lanes and signals."""
    town, rng = Town(), np.random.default_rng(seed or 0)
    marks = [block * k for k in range(size)]
    for fixed, (near, far) in product(marks, pairwise(marks)):
        for ends in (((near, fixed), (far, fixed)), ((fixed, near), (fixed, far))):
            varied = {
                "maxspeed": str(rng.choice([30, 50, 70])),
                "lanes": str(rng.choice([2, 2, 4])),
            }
            town.road(*ends, **(varied if seed else {}))
    for x, y in product((0, marks[-1]), repeat=2):
        town.road((x, y), (x + (block if x else -block), y))
    if seed:
        town.signals = {point for point in product(marks[1:-1], repeat=2) if rng.random() < 0.6}
    return town


def grid_scenario(folder, seed=None, vehicles=60, **tables):
    origins = [
        place("Point", 200, 200, vehicles=vehicles),
        place("Area", 350, 350, vehicles=vehicles, radius_m=220),
    ]
    shelters = [
        place("West", -200, 0, capacity_vehicles=vehicles * 2 // 3),
        place("East", 800, 600, capacity_vehicles=vehicles),
        place("North", -200, 600, capacity_vehicles=vehicles),
    ]
    defaults = {
        "departures": {"duration_s": 120},
        "method": {
            "fixed": QUICK,
            "dynamic": QUICK,
            "joint": {"max_rounds": 2},
            "contraflow": {"drafts": 2},
            "multimodal": FEW,
        },
    }
    return grid(seed=seed).scenario(folder, origins, shelters, **(defaults | tables))


def mixed(folder, **tables):
    defaults = {
        "collection_points": [
            place("Market", 300, 200, people=50, wheelchairs=3),
            place("=Church <b>", 400, 300, people=14, departures={"duration_s": 200}),
        ],
        "depot": lonlat(600, 100),
        "buses": [
            {"seats": 24},
            {"name": "Van <i>", "seats": 8, "wheelchair_places": 2, "ready_s": 60},
        ],
        "risk": [{**lonlat(200, 400), "radius_m": 400, "level": 2}],
        "demand": {"people_per_vehicle": 2.5},
    }
    path = grid_scenario(folder, 1, vehicles=30, **defaults | tables)
    return evacplan.load_scenario(path, overrides={"shelters.West.capacity_people": 70})


def everyone(folder, seed=1, **tables):
    """Cars, walkers, riders, a care home and a hospital; two depots, and a shelter with a gate."""
    shelters = [
        place("West", -200, 0, capacity_people=60, capacity_vehicles=15, special_needs=True)
        | {"gate_vehicles_per_hour": 240},
        place("East", 800, 600, capacity_people=90),
        place("Clinic", 800, 0, medical=True, capacity_people=4),
    ]
    shares = {"walk_share": 0.2, "ride_share": 0.25, "wheelchair_share": 0.1}
    defaults = {
        "demand": {"people_per_vehicle": 2, **shares},
        "departures": {"duration_s": 200},
        "walking": {"max_walk_m": 300},
        "facilities": [
            place("=Home <b>", 300, 600, kind="care home", people=8, wheelchairs=2, loading_s=10),
            place("Ward", 0, 300, kind="hospital", people=2, stretchers=2, loading_s=20),
        ],
        "depots": [place("North", 100, 600), place("South", 500, 0)],
        "buses": [
            {"seats": 14, "count": 2, "wheelchair_places": 2, "wheelchair_boarding_s": 20},
            {"name": "Ambulance", "seats": 0, "stretcher_places": 1, "depot": "South"}
            | {"stretcher_boarding_s": 40},
        ],
        "method": LEAST,
    }
    origins = [place("Area", 300, 300, people=120, radius_m=330)]
    return grid(seed=seed).scenario(folder, origins, shelters, **defaults | tables)


EAST = [place("East", 1400, 0)]
BRIEF = {"max_iterations": 2, "micro_iterations": 1}
OPTIONS = {"fixed": BRIEF, "dynamic": BRIEF, "joint": {"max_rounds": 1}}


def river(folder, vehicles=30, shelters=EAST, **tables):
    """1,400 m by way of the bridge, whose near end is 200 m out; 2,200 m round by the ford."""
    town = Town()
    town.road((0, 0), (200, 0), name="West Road", oneway="yes")
    town.road((200, 0), (1200, 0), name="Old Way; Große Brücke", ref="B3;B37", oneway="yes")
    town.road((200, 0), (200, 400), (1200, 400), (1200, 0), name="Ford", oneway="yes")
    town.road((1200, 0), (1400, 0), name="East Road", oneway="yes")
    tables = {"departures": {"duration_s": 580}, "method": OPTIONS} | tables
    return town.scenario(folder, [place("Home", 0, 0, vehicles=vehicles)], shelters, **tables)


ON_FOOT = {"demand": {"mode": "walk"}}


def corridor(folder, people, shelters, **tables):
    """People live evenly along 1,000 m of a dead end, and are safe at its eastern end."""
    # Just short of it, so that homes lie at 5, 15, ... m, and none on a round deadline's limit.
    area = corners(-50, -50, 999.9, 50)
    origins = [{"name": "Street", "polygon": area, "people": people}]
    return straight(1200).scenario(
        folder, origins, shelters, zone={"polygon": area}, **ON_FOOT | tables
    )


def case_of(path, seed=1, **overrides):
    return prepare(evacplan.load_scenario(path, overrides=overrides), seed)


def shortest_trips(case):
    cars, ready_s = np.arange(len(case.demand)), case.demand.ready_s
    shelter = allocate_at_free_flow(case)
    return Trips(
        cars, shelter, ready_s, quickest_routes(case, cars, shelter, ready_s, free_flow(case.graph))
    )


def edge_ids(case, route):
    return case.graph.edge_id[case.graph.turn_edge[route]].tolist()


def streets_taken(case, vehicle=0):
    """Along the quickest route."""
    streets = case.graph.street[case.graph.turn_edge[shortest_trips(case).routes.row(vehicle)]]
    return [street for street, _ in groupby(streets.tolist())]


def plain_sumo(run_folder, scratch, *options):
    """Trip records and teleports from `sumo -c`, read without any of the package's parsers."""
    outputs = [f"--tripinfo-output={scratch}/trips.xml", f"--statistic-output={scratch}/stats.xml"]
    run_program("sumo", ["-c", "plan.sumocfg", *outputs, *options], run_folder)
    trips = {trip.get("id"): trip.attrib for trip in ET.parse(scratch / "trips.xml").getroot()}
    return trips, int(ET.parse(scratch / "stats.xml").find("teleports").get("total"))


def walk(town, folder, people=30, start=(0, 0), end=(500, 0), **tables):
    origins, shelters = [place("Home", *start, people=people)], [place("Hall", *end)]
    return town.scenario(folder, origins, shelters, **(ON_FOOT | tables))


def through_a_narrow(folder):
    """A walker every 0.8 s for 400 s, and a narrow that passes one every 1.224 s."""
    town = Town()
    town.road((0, 0), (200, 0))
    town.road((200, 0), (220, 0), width="0.7")
    case = case_of(walk(town, folder, 500, end=(220, 0), departures={"duration_s": 400}))
    roads = supply_of(case)
    return case, roads._replace(storage=roads.storage + np.inf), without_a_plan(case)


def crossroads(folder, origins, shelters, **tables):
    town = Town()
    town.road((0, 0), (400, 0), name="Mill Lane", oneway="yes")
    town.road((400, 0), (700, 0), (1000, 0), name="High Street", oneway="yes")
    town.road((400, 0), (400, 900), ref="B7", oneway="yes")
    town.road((0, 0), (-1500, 0), oneway="yes")
    return town.scenario(folder, origins, shelters, **tables)


def entry_times(run_folder, edge):
    """When each vehicle turned onto an edge in plain SUMO, read without the package."""
    options = [
        "--vehroute-output=o.xml",
        "--vehroute-output.exit-times",
        "--vehroute-output.last-route",
    ]
    run_program("sumo", ["-c", "plan.sumocfg", *options], run_folder)
    found = {}
    for vehicle in ET.parse(run_folder / "o.xml").iter("vehicle"):
        edges, times = (vehicle[0].get(key).split() for key in ("edges", "exitTimes"))
        if edge in edges:
            found[vehicle.get("id")] = float([vehicle.get("depart"), *times][edges.index(edge)])
    return found


def two_halls(folder, table, origins=None, **tables):
    (folder / "h.csv").write_text(table, encoding="utf-8")
    shelters = [place("Hall", 1000, 0), place("Clinic", -2000, 0, special_needs=True)]
    town = straight()
    town.road((0, 0), (-2000, 0), name="Far Road")
    origins = [place("Home", 0, 0)] if origins is None else origins
    return town.scenario(folder, origins, shelters, households={"file": "h.csv"}, **tables)


HOUSEHOLDS = """ID;Place;Size;Ages;Special needs;Diff_Ev
=A;Home;3;9, 44, 70;no;
B;Home;;"30; 31";;5
C;Home;2;;yes;
D;Home;1;64;Nein;0
"""


def divided(lefthand=False, name="Avenue", apart_m=25):
    town, side_m = Town(), -apart_m if lefthand else apart_m
    town.road((0, 0), (600, 0), oneway="yes", lanes="2", name="Avenue", highway="primary")
    back = {"oneway": "yes", "name": name, "highway": "primary"}
    town.road((600, side_m), (300, side_m), lanes="3", **back)
    town.road((300, side_m), (0, side_m), lanes="2", **back)
    return town


def red_light(folder, *, way_round, hall_x=1100, **tables):
    """High Street's signal stays red for an hour. The way round takes 900 s."""
    town = Town()
    town.road((-100, 0), (0, 0), oneway="yes")
    town.road((0, 0), (300, 0), (1000, 0), oneway="yes", name="High Street")
    town.road((300, -200), (300, 0), (300, 200), oneway="yes", highway="primary")
    town.road((1000, 0), (1100, 0), oneway="yes")
    if way_round:
        town.road((0, 0), (0, 4000), (1000, 4000), (1000, 0), oneway="yes", name="Round")
    town.signals = {(300, 0)}
    origins, shelters = [place("Home", -100, 0, vehicles=2)], [place("Hall", hall_x, 0)]
    path = town.scenario(folder, origins, shelters)
    net = gzip.decompress(case_of(path, **{"network.signals": "static"}).network.file.read_bytes())
    (folder / "n.xml").write_bytes(re.sub(rb'duration="\d+"', b'duration="3600"', net))
    return write_scenario(folder, origins, shelters, network={"sumo": "n.xml"}, **tables)
