"""Departure curves, other traffic, the weather, and drivers who ignore the plan."""

import math
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest

import evacplan
from evacplan.evaluation.assess import assess
from evacplan.evaluation.bound import lower_bound
from evacplan.methods.joint import JointOptions, plan_joint
from evacplan.sumo.trials import Simulator, Trial
from evacplan.support.context import TimeBudget
from running import context_of, undrawn
from towns import LEAST, case_of, corners, grid_scenario, place, river, shortest_trips, straight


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
    ).demand.ready_s
    assert (np.median(drawn_s), drawn_s.max()) == pytest.approx(ready_s, abs=4)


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
    ).demand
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


@pytest.mark.parametrize("method", ["nearest", "dynamic", "joint", "multimodal"])
def test_background_cars_load_the_roads_but_are_not_counted(tmp_path, method):
    background = {"vehicles_per_hour": 3600, "duration_s": 600}
    tables = {"background": background, "drivers": {"speed_factor": 0.9}, "method": LEAST}
    path = grid_scenario(tmp_path, 2, **tables)
    result = undrawn(path, method, tmp_path / "run")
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
    steps = result.steps.dropna(subset="speed_mps")
    assert np.average(steps["speed_mps"], weights=steps["driving"]) == pytest.approx(
        speed_mps, rel=0.1
    )
    assert result.metrics["mean_speed_mps"] == pytest.approx(steps["speed_mps"].mean(), abs=0.01)


def test_background_cars_slow_the_evacuees_in_the_replay_and_in_trials(tmp_path):
    def means(**tables):
        path = grid_scenario(tmp_path, 2, **tables)
        case = case_of(path)
        (outcome,) = Simulator(case).run(
            [Trial(shortest_trips(case), "micro", 1, 3000)], TimeBudget()
        )
        trial_s = np.mean(outcome.trace.evacuees.arrive_s - case.demand.ready_s)
        return np.array([evacplan.run(path, "nearest").metrics["mean_evacuation_s"], trial_s])

    assert (means(background={"vehicles_per_hour": 6000, "duration_s": 600}) > 1.1 * means()).all()


def test_shadow_evacuees_start_around_the_zone_and_drive_away(tmp_path):
    zone = place("", 300, 300, radius_m=150)
    del zone["name"]
    shadow = {"people": 1000, "share": 0.3, "distance_m": 200}
    case = case_of(
        grid_scenario(tmp_path, zone=zone, shadow=shadow, demand={"people_per_vehicle": 2})
    )
    graph, routes = case.graph, case.background.routes
    first, last = (
        graph.turn_edge[routes.values[k]] for k in (routes.start[:-1], routes.start[1:] - 1)
    )
    starts = [
        line.interpolate(m).coords[0]
        for line, m in zip(graph.lines[first], case.background.start_m, strict=True)
    ]
    centre = graph.to_xy(zone["lon"], zone["lat"])
    from_centre_m = np.hypot(*(starts - centre).T)
    assert (len(case.background), case.background.depart_s.max()) == (150, 120)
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
    swapped = replace(case, demand=replace(case.demand, ignores=case.demand.ignores[::-1]))
    plan, blind = (
        plan_joint(each, JointOptions(max_rounds=1), context_of(), None).plan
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
    assert np.ptp(case.demand.xy[case.demand.origin == 1], axis=0).max() < 15
    undrawn(scenario, "joint", tmp_path / "a")
    (tmp_path / "homes.csv").unlink()
    undrawn(tmp_path / "a" / "scenario.toml", "joint", tmp_path / "b")
    for name in ("plan.rou.xml", "closures.add.xml", "trips.csv", "orders.csv"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
