"""Background trips and shadow evacuees load the roads, and count in no figure."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest

import evacplan
from evacplan.methods import NAMES
from evacplan.sumo.trials import Simulator, Trial
from evacplan.support.context import TimeBudget
from towns import case_of, grid_scenario, place, shortest_trips


@pytest.mark.slow
@pytest.mark.parametrize("method", NAMES)
def test_background_cars_load_the_roads_but_are_not_counted(tmp_path, method):
    background = {"vehicles_per_hour": 3600, "duration_s": 600}
    tables = {"background": background, "drivers": {"speed_factor": 0.9}}
    path = grid_scenario(tmp_path, 2, **tables)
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
    steps = result.steps.dropna(subset="speed_mps")
    assert np.average(steps["speed_mps"], weights=steps["driving"]) == pytest.approx(
        speed_mps, rel=0.1
    )
    assert result.metrics["mean_speed_mps"] == pytest.approx(steps["speed_mps"].mean(), abs=0.01)


@pytest.mark.slow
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
