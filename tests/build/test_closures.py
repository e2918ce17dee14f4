"""Closed roads and the hazard."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest

import evacplan
from evacplan.evaluation.assess import assess
from evacplan.evaluation.bound import lower_bound
from evacplan.methods import NAMES
from evacplan.model.plan import Plan
from evacplan.support.binaries import run_program
from running import command, undrawn
from towns import (
    EAST,
    OPTIONS,
    Town,
    case_of,
    corners,
    grid,
    grid_scenario,
    lonlat,
    place,
    river,
    shortest_trips,
    straight,
)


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
    result = undrawn(path, method, tmp_path / "run")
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
    assert max(crossed.values()) <= 300
    assert set(trips["fate"]) == {"arrived"}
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
    assert result.trips["distance_m"][16:].max() < 210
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


def test_the_time_of_leaving_the_zone_is_never_too_early(tmp_path):
    zone = {"polygon": corners(-50, -50, 430, 500)}
    path = river(tmp_path, 120, zone=zone, departures={"duration_s": 60})
    result = undrawn(path, "joint", tmp_path / "run")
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
    first = case.sources.values[case.sources.start[case.demand.source]]
    assert np.isinf(case.closures.barred_s[first[case.demand.origin == 1]]).all()
    assert "belong on a closed road" in caplog.text


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_a_car_that_is_stopped_on_its_last_road_has_not_arrived(tmp_path, engine):
    tables = {
        "deadline_s": 150,
        "departures": {"duration_s": 100},
        "simulation": {"engine": engine},
    }
    path = straight().scenario(
        tmp_path, [place("A", 0, 0, vehicles=2)], [place("B", 1000, 0)], **tables
    )
    result = evacplan.run(path, "nearest")
    assert result.trips["fate"].tolist() == ["arrived", "overtaken"]
    assert result.metrics["clearance_s"] is None
