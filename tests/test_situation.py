"""Closures, the hazard, other traffic, the weather, and drivers who ignore the plan."""

import math
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest

import evacplan
from evacplan.binaries import run_program
from evacplan.methods import NAMES
from evacplan.methods.joint import JointOptions, plan_joint
from evacplan.progress import Deadline
from evacplan.report.words import headline
from evacplan.results.assess import assess
from evacplan.results.bound import lower_bound
from evacplan.simulation.plan import Plan
from evacplan.simulation.trials import Simulator, Trial
from towns import (
    Town,
    case_of,
    command,
    corners,
    grid,
    grid_scenario,
    lonlat,
    place,
    shortest_trips,
    straight,
)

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


def entries(run_folder, edge):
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


@pytest.mark.parametrize(
    "closure",
    [
        {"way": 2},
        {"street": "GROSSE BRÜCKE"},
        {"street": "B 37"},
        {"polygon": corners(600, -50, 700, 50)},
    ],
)
def test_a_road_is_closed_by_way_name_or_polygon(tmp_path, closure):
    case = case_of(river(tmp_path, closures=[closure]))
    assert case.graph.street[case.closures.barred_s == 0].tolist() == ["Old Way; Große Brücke"]


@pytest.mark.parametrize(
    ("closure", "message"),
    [
        ({"way": [2, 99]}, "OSM way 99"),
        ({"street": "Grosse Bruck"}, 'Did you mean "Große Brücke"'),
        ({"polygon": corners(600, 100, 700, 200)}, "no road"),
        ({"from_s": 5}, "say which roads"),
    ],
)
def test_a_closure_that_closes_nothing_is_refused(tmp_path, closure, message):
    with pytest.raises(evacplan.InputError, match=f"closures entry 1.*{message}"):
        case_of(river(tmp_path, closures=[closure]))


@pytest.mark.parametrize("method", NAMES)
def test_plans_use_a_road_until_shortly_before_it_closes(tmp_path, method):
    path = river(tmp_path, closures=[{"way": 2, "from_s": 400}])
    result = evacplan.run(path, method, tmp_path / "run")
    planned = [
        r.get("edges").split() for r in ET.parse(tmp_path / "run/plan.rou.xml").iter("route")
    ]
    crossed = entries(tmp_path / "run", "2")
    assert len(crossed) == sum("2" in edges for edges in planned) >= 5
    assert max(crossed.values()) < 400
    assert result.metrics["arrived"] == 30


def test_a_road_closed_from_the_start_raises_the_bound(tmp_path):
    result = evacplan.run(river(tmp_path, 1, closures=[{"way": 2}]), "nearest")
    assert result.trips["distance_m"][0] == pytest.approx(2200, abs=30)
    assert result.metrics["lower_bound_s"] == pytest.approx(580 + 220 / 1.5, abs=6)


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_the_replay_turns_away_a_plan_that_ignores_a_closure(tmp_path, engine):
    blind = shortest_trips(case_of(river(tmp_path)))
    closures = [{"way": 2, "from_s": 300}]
    case = case_of(river(tmp_path, closures=closures, simulation={"engine": engine}))
    (tmp_path / "run").mkdir()
    trips = assess(case, Plan(blind), 1, lower_bound(case), tmp_path / "run").trips
    crossed = entries(tmp_path / "run", "2")
    # Meso looks at signs only as a vehicle enters a road, so one can slip through.
    late = [key for key, time_s in crossed.items() if time_s > 300]
    assert len(late) <= (engine == "meso")
    assert trips["id"][trips["fate"] != "arrived"].tolist() == late
    assert len(crossed) == pytest.approx(14.5, abs=1)
    assert (trips["distance_m"] > 2100).tolist() == [key not in crossed for key in trips["id"]]


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_those_with_no_open_road_are_cut_off_and_counted(tmp_path, engine):
    closures = [{"way": 2, "from_s": 100}, {"way": 3, "from_s": 330}]
    path = river(tmp_path, closures=closures, simulation={"engine": engine})
    done = command("run", path, "--method=nearest", "--out=run", cwd=tmp_path)
    result = evacplan.load_result(tmp_path / "run")
    # One leaves every 20 s and needs 20 s to the fork, so the last to get by is ready at 300 s.
    assert result.trips["fate"].tolist() == ["arrived"] * 16 + ["cut off"] * 14
    assert (done.returncode, result.metrics["clearance_s"], result.metrics["cut_off"]) == (
        3,
        None,
        14,
    )
    assert '14 were cut off by a closed road: 14 from "Home"' in done.stderr
    assert (result.trips["distance_m"][16:] > 210).sum() <= (engine == "meso")
    assert result.steps["arrived"].max() == 16
    checked = command("check", path, cwd=tmp_path)
    assert checked.returncode == 3
    assert "at the speed limit, 14 vehicles cannot" in checked.stderr


@pytest.mark.parametrize("method", NAMES)
def test_room_in_a_shelter_that_stays_in_reach_is_kept_for_the_late(tmp_path, method):
    town = Town()
    town.road((0, 0), (500, 0), oneway="yes")
    town.road((0, 0), (-900, 0), oneway="yes")
    shelters = [place("Near", 500, 0, capacity_vehicles=20), place("Far", -900, 0)]
    tables = {"departures": {"duration_s": 900}, "closures": [{"way": 2, "from_s": 700}]}
    path = town.scenario(
        tmp_path, [place("Home", 0, 0, vehicles=30)], shelters, method=OPTIONS, **tables
    )
    # With no plan, the first to leave take the near shelter, and the last find nothing. Under
    # nash they stay there, as they would lose by a switch.
    assert (evacplan.run(path, method).metrics["cut_off"] > 0) == (method in ("nearest", "nash"))


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_the_hazard_overtakes_those_still_inside_it(tmp_path, engine):
    """It covers the first 300 m of a road of 1,000 m, so it takes 30 s to get out."""
    path = straight().scenario(
        tmp_path,
        [place("A", 0, 0, vehicles=11)],
        [place("B", 1000, 0)],
        departures={"duration_s": 400},
        hazard=[{"polygon": corners(-50, -50, 300, 50), "from_s": 255}],
        demand={"people_per_vehicle": 3},
        simulation={"engine": engine},
    )
    result = evacplan.run(path, "nearest")
    trips, metrics = result.trips, result.metrics
    assert trips["fate"].tolist() == ["arrived"] * 6 + ["overtaken"] * 5
    assert trips["arrive_s"][5] > 255
    assert "5 vehicles cannot reach" in metrics["warnings"][0]
    assert (trips["left_zone_s"] - trips["ready_s"])[:6].tolist() == pytest.approx([35] * 6, abs=11)
    assert (metrics["overtaken"], metrics["people_not_safe"]) == (5, 15)
    assert metrics["clearance_s"] is metrics["zone_left_s"] is metrics["zone_left90_s"] is None
    assert len(result.layers["not_safe"]["features"]) == result.origins["overtaken"][0] == 5


BLOCK = corners(420, 20, 580, 120)


@pytest.mark.parametrize(
    ("origin", "tables"),
    [
        (place("Point", 500, 100), {}),
        ({"name": "Block", "polygon": BLOCK}, {}),
        (place("Homes", 500, 0, radius_m=200), {"demand": {"homes": "homes.csv"}}),
        (
            place("Closed", 500, 200, radius_m=40),
            {"closures": [{"polygon": corners(490, 190, 510, 210)}]},
        ),
    ],
)
def test_a_home_in_the_hazard_is_overtaken_though_its_road_is_dry(tmp_path, origin, tables):
    (tmp_path / "homes.csv").write_text("lon,lat\n{lon},{lat}\n".format(**lonlat(500, 90)))
    flood = corners(450, 190, 550, 210) if "closures" in tables else corners(410, 15, 590, 130)
    tables = {
        "hazard": [{"polygon": flood, "from_s": 50}],
        "departures": {"duration_s": 120},
    } | tables
    path = grid().scenario(tmp_path, [origin | {"vehicles": 4}], [place("S", -200, 600)], **tables)
    result = evacplan.run(path, "nearest")
    assert result.trips["fate"].tolist() == ["arrived"] * 2 + ["overtaken"] * 2
    assert any("2 vehicles cannot reach" in warning for warning in result.metrics["warnings"])


@pytest.mark.parametrize("withstands", [True, False])
def test_a_shelter_that_the_hazard_will_reach_is_not_used_unless_it_is_said_to_be_safe(
    tmp_path, withstands
):
    shelters = [place("Fork", 1200, 0, safe_in_hazard=withstands), *EAST]
    hazard = [{"polygon": corners(1150, -50, 1250, 50), "from_s": 5000}]
    result = evacplan.run(river(tmp_path, 2, shelters, hazard=hazard), "nearest")
    assert set(result.trips["shelter"]) == {"Fork" if withstands else "East"}
    assert len(result.metrics["warnings"]) == (not withstands)


def test_shapes_with_lon_and_lat_swapped_do_not_pass(tmp_path, caplog):
    swapped = [corner[::-1] for corner in BLOCK]
    case_of(river(tmp_path, hazard=[{"polygon": p, "from_s": 9000} for p in (BLOCK, swapped)]))
    assert "Hazard entry 2 lies off the map" in caplog.text
    with pytest.raises(evacplan.InputError, match="zone: nobody starts in it"):
        case_of(river(tmp_path, zone={"polygon": swapped}))


def test_streets_with_no_road_out_qualify_the_answer(tmp_path):
    town = straight()
    town.road((0, 400), (250, 400))
    path = town.scenario(
        tmp_path, [place("A", 500, 0, vehicles=50, radius_m=900)], [place("B", 1000, 0)]
    )
    result = evacplan.run(path, "nearest")
    assert result.metrics["no_road_out"] == 10
    assert headline(result).startswith("Everyone with a road out is safe")


@pytest.mark.parametrize(
    ("own", "ready_s"),
    [
        ({"warning_s": 60}, (60 + 100, 60 + 1000)),
        ({"curve": "uniform"}, (500, 1000)),
        ({"duration_s": 3000}, (300, 3000)),
    ],
)
def test_an_origin_keeps_what_it_does_not_change_of_the_scenarios_table(tmp_path, own, ready_s):
    origins = [place("A", 0, 0, vehicles=1001, departures=own)]
    table = {"points": [[100, 0.5], [1000, 1]]}
    drawn_s = case_of(
        straight().scenario(tmp_path, origins, [place("B", 1000, 0)], departures=table)
    ).evacuees.ready_s
    assert (np.median(drawn_s), drawn_s.max()) == pytest.approx(ready_s, abs=4)


def test_the_time_of_leaving_the_zone_is_never_too_early(tmp_path):
    zone = {"polygon": corners(-50, -50, 430, 500)}
    path = river(tmp_path, 120, zone=zone, departures={"duration_s": 60})
    result = evacplan.run(path, "joint", tmp_path / "run")
    run_program("sumo", ["-c", "plan.sumocfg", "--fcd-output=fcd.xml"], tmp_path / "run")
    last_inside = {}
    for step in ET.parse(tmp_path / "run" / "fcd.xml").iter("timestep"):
        last_inside |= {
            v.get("id"): float(step.get("time")) for v in step if float(v.get("x")) < 425
        }
    late_s = result.trips["left_zone_s"] - result.trips["id"].map(last_inside)
    assert late_s.min() >= 0
    # It is late by what a car loses on the rest of that road, which for the first is little.
    assert late_s[0] < 10
    ordered = sorted(result.trips["left_zone_s"])
    assert (result.metrics["zone_left90_s"], result.metrics["zone_left_s"]) == (
        ordered[107],
        ordered[-1],
    )


def test_joint_holds_nobody_into_the_hazard(tmp_path):
    """Two districts share one slow road, so some must wait. The flood comes to one of them."""
    town = Town()
    town.road((0, 300), (400, 0), oneway="yes")
    town.road((0, -300), (400, 0), oneway="yes")
    town.road((400, 0), (1500, 0), (1600, 0), oneway="yes")
    town.road((1600, 0), (1700, 0), oneway="yes", maxspeed="8")
    origins = [place("Low", 0, 300, vehicles=60), place("High", 0, -300, vehicles=240)]
    hazard = [{"polygon": corners(-50, 200, 100, 400), "from_s": 420}]
    shelters = [place("S", 1700, 0)]
    carefree = evacplan.run(town.scenario(tmp_path, origins, shelters)).trips
    assert carefree["planned_s"][carefree["origin"] == "Low"].max() > 420
    assert (
        evacplan.run(town.scenario(tmp_path, origins, shelters, hazard=hazard)).metrics["overtaken"]
        == 0
    )


def test_who_lives_on_a_closed_street_starts_on_the_next(tmp_path, caplog):
    case = case_of(grid_scenario(tmp_path, closures=[{"polygon": corners(290, 390, 310, 410)}]))
    first = case.sources.values[case.sources.start[case.evacuees.source]]
    assert np.isinf(case.closures.barred_s[first[case.evacuees.origin == 1]]).all()
    assert "belong on a closed road" in caplog.text


def test_each_origin_has_its_own_warning_time_and_curve(tmp_path):
    rayleigh = {"curve": "rayleigh", "duration_s": 1000}
    origins = [
        place("Usual", 0, 0, vehicles=3),
        place("Late", 0, 0, vehicles=3, warning_s=500),
        place("Rayleigh", 0, 0, vehicles=4000, departures=rayleigh),
        place(
            "Table", 0, 0, vehicles=1000, warning_s=0, departures={"points": [[100, 0.8], [300, 1]]}
        ),
    ]
    usual = {"duration_s": 60, "warning_s": 10}
    evacuees = case_of(
        straight().scenario(tmp_path, origins, [place("B", 1000, 0)], departures=usual)
    ).evacuees
    usual_s, late_s, rayleigh_s, table_s = (
        evacuees.ready_s[evacuees.origin == k] for k in range(4)
    )
    assert (usual_s.tolist(), late_s.tolist()) == ([10, 40, 70], [500, 530, 560])
    for time_s in (200, 500, 800):
        share = (1 - math.exp(-math.log(100) * (time_s / 1000) ** 2)) / 0.99
        assert (rayleigh_s <= 10 + time_s).mean() == pytest.approx(share, abs=1e-3)
    assert [(table_s <= t).mean() for t in (50, 100, 200)] == pytest.approx(
        [0.4, 0.8, 0.9], abs=2e-3
    )


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_half_the_speed_takes_twice_as_long_in_replay_trial_and_bound(tmp_path, engine):
    def run(factor):
        tables = {"drivers": {"speed_factor": factor}, "simulation": {"engine": engine}}
        path = river(tmp_path, 10, departures={"duration_s": 400}, **tables)
        result = evacplan.run(path, "fixed")
        trial_s = result.iterations["mean_evacuation_s"].iloc[-1]
        return np.array(
            [result.metrics["mean_evacuation_s"], trial_s, result.metrics["lower_bound_s"] - 400]
        )

    assert run(0.5) / run(1) == pytest.approx([2, 2, 2], rel=0.12)


@pytest.mark.parametrize("method", NAMES)
def test_background_cars_load_the_roads_but_are_not_counted(tmp_path, method):
    background = {"vehicles_per_hour": 3600, "duration_s": 600}
    path = grid_scenario(tmp_path, 2, background=background, drivers={"speed_factor": 0.9})
    result = evacplan.run(path, method, tmp_path / "run")
    vehicles = list(ET.parse(tmp_path / "run" / "plan.rou.xml").iter("vehicle"))
    others = [
        float(v.get("depart")) for v in vehicles if v.get("id") not in set(result.trips["id"])
    ]
    assert len(others) == result.metrics["other_vehicles"]
    assert sum(depart_s > 0 for depart_s in others) == 600
    # Trips of about a minute at one a second: the roads are not empty when the order comes.
    assert 30 < others.count(0) < 120
    assert len(result.trips) == result.metrics["arrived"] == result.steps["arrived"].max() == 120
    assert result.steps["driving"].max() <= 120
    assert result.steps["time_s"].max() == result.metrics["clearance_s"]
    trips = result.trips
    speed_mps = trips["distance_m"].sum() / (trips["arrive_s"] - trips["depart_s"]).sum()
    assert result.metrics["mean_speed_mps"] == pytest.approx(speed_mps, rel=0.3)


def test_background_cars_slow_the_evacuees_in_the_replay_and_in_trials(tmp_path):
    def means(**tables):
        path = grid_scenario(tmp_path, 2, **tables)
        case = case_of(path)
        (outcome,) = Simulator(case).run(
            [Trial(shortest_trips(case), "micro", 1, 3000)], Deadline()
        )
        trial_s = np.mean(outcome.trace.evacuees.arrive_s - case.evacuees.ready_s)
        return np.array([evacplan.run(path, "nearest").metrics["mean_evacuation_s"], trial_s])

    assert (means(background={"vehicles_per_hour": 6000, "duration_s": 600}) > 1.1 * means()).all()


def test_shadow_evacuees_start_around_the_zone_and_drive_away(tmp_path):
    zone = place("", 300, 300, radius_m=150)
    del zone["name"]
    shadow = {"people": 1000, "share": 0.3, "distance_m": 200}
    case = case_of(
        grid_scenario(tmp_path, zone=zone, shadow=shadow, demand={"people_per_vehicle": 2})
    )
    graph, routes = case.graph, case.others.routes
    first, last = (
        graph.link_edge[routes.values[k]] for k in (routes.start[:-1], routes.start[1:] - 1)
    )
    starts = [
        line.interpolate(m).coords[0]
        for line, m in zip(graph.lines[first], case.others.start_m, strict=True)
    ]
    centre = graph.to_xy(zone["lon"], zone["lat"])
    from_centre_m = np.hypot(*(starts - centre).T)
    assert (len(case.others), case.others.depart_s.max()) == (150, 120)
    assert 145 < from_centre_m.min() < from_centre_m.max() < 355
    assert np.hypot(*(graph.junction_xy[graph.to_junction[last]] - centre).T).min() > 400


def test_those_who_ignore_the_plan_leave_at_once_by_the_shortest_way(tmp_path):
    shelters = [
        place("East", 1400, 0, capacity_vehicles=150),
        place("Fork", 1200, 0, capacity_vehicles=60),
    ]
    case = case_of(
        river(
            tmp_path, 200, shelters, departures={"duration_s": 60}, drivers={"ignoring_share": 0.4}
        )
    )
    swapped = replace(case, evacuees=replace(case.evacuees, ignores=case.evacuees.ignores[::-1]))
    plan, blind = (
        plan_joint(each, JointOptions(max_rounds=1), np.random.default_rng(0), Deadline())
        for each in (case, swapped)
    )
    assert plan.trips.routes.values.tolist() == blind.trips.routes.values.tolist()

    (tmp_path / "run").mkdir()
    result = assess(case, plan, 1, lower_bound(case), tmp_path / "run")
    ignoring, following = (result.trips[result.trips["ignores_plan"] == x] for x in (True, False))
    assert len(ignoring) == 80
    assert (ignoring["planned_s"] == ignoring["ready_s"]).all()
    assert ignoring["distance_m"].max() < 1500
    assert following["planned_s"].tolist() == plan.trips.depart_s[following.index].round(2).tolist()
    assert (result.shelters["vehicles"] <= result.shelters["capacity_vehicles"]).all()


def test_a_run_folder_holds_the_whole_situation(tmp_path):
    (tmp_path / "homes.csv").write_text(
        f"lon,lat\n{','.join(map(str, corners(400, 300, 0, 0)[0]))}\n"
    )
    path = grid_scenario(
        tmp_path,
        demand={"homes": "homes.csv"},
        closures=[{"way": 9, "from_s": 50}],
        hazard=[{"polygon": corners(150, 150, 250, 250), "from_s": 400}],
        background={"vehicles_per_hour": 300, "duration_s": 400},
        shadow={"people": 100, "share": 0.1},
        drivers={"speed_factor": 0.8, "ignoring_share": 0.1},
    )
    overrides = {"departures.warning_s": 5, "origins.Area.departures": {"curve": "rayleigh"}}
    scenario = evacplan.load_scenario(path, overrides=overrides)
    case = case_of(path)
    assert np.ptp(case.evacuees.xy[case.evacuees.origin == 1], axis=0).max() < 15
    evacplan.run(scenario, "joint", tmp_path / "a")
    (tmp_path / "homes.csv").unlink()
    evacplan.run(tmp_path / "a" / "scenario.toml", "joint", tmp_path / "b")
    for name in ("plan.rou.xml", "closures.add.xml", "trips.csv", "orders.csv"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
