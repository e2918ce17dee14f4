"""`joint`: shelters, routes and departure times chosen together."""

import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest

import evacplan
from evacplan.decisions.departures import Staging
from evacplan.methods.joint import JointOptions, plan_joint
from evacplan.methods.joint.planner import Planner
from evacplan.support.context import Context
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.scoring import TrialScore
from running import context_of
from towns import (
    Town,
    case_of,
    corners,
    grid_scenario,
    place,
    straight,
)


def fork(folder):
    """A near shelter to the east, and one a little further to the west."""
    town = Town()
    town.road((0, 0), (1000, 0), oneway="yes")
    town.road((0, 0), (-1200, 0), oneway="yes")
    shelters = [place("East", 1000, 0), place("West", -1200, 0)]
    return town.scenario(folder, [place("Home", 0, 0, vehicles=240)], shelters)


@pytest.mark.slow
def test_one_wave_is_split_between_shelters_where_dynamic_cannot(tmp_path):
    path = fork(tmp_path)
    joint, dynamic = (evacplan.run(path, method) for method in ("joint", "dynamic"))
    # Both roads take a car every 2.2 s or so, and the west one is 20 s longer.
    assert (joint.trips["shelter"] == "East").sum() == pytest.approx(120 + 20 / 2.2 / 2, abs=12)
    assert joint.metrics["clearance_s"] < 0.7 * dynamic.metrics["clearance_s"]
    assert joint.iterations["kept"].sum() == 1


def test_the_one_shelter_that_may_open_is_the_one_with_the_wide_road(tmp_path):
    town = Town()
    town.road((0, 0), (1000, 0), oneway="yes", lanes="1")
    town.road((0, 0), (-1200, 0), oneway="yes", lanes="3")
    shelters = [place("East", 1000, 0), place("West", -1200, 0)]
    tables = {"allocation": {"max_open_shelters": 1}, "method": {"joint": {"max_rounds": 0}}}
    path = town.scenario(tmp_path, [place("Home", 0, 0, vehicles=400)], shelters, **tables)
    assert set(evacplan.run(path, "nearest").trips["shelter"]) == {"East"}
    assert set(evacplan.run(path, "joint").trips["shelter"]) == {"West"}


def test_origins_that_are_ready_together_take_turns(tmp_path):
    origins = [place("A", 0, 0, vehicles=2), place("B", 500, 0, vehicles=4, radius_m=100)]
    case = case_of(straight().scenario(tmp_path, origins, [place("C", 1000, 0)]))
    assert case.demand.origin.tolist() == [1, 0, 1, 1, 0, 1]


def test_nobody_is_held_for_empty_roads(tmp_path):
    origins, shelters = [place("A", 0, 0, vehicles=5)], [place("B", 9000, 0)]
    case = case_of(straight(9000).scenario(tmp_path, origins, shelters))
    options = JointOptions(iterations=2, max_rounds=0)
    assert not plan_joint(case, options, context_of(1), None).plan.trips.depart_s.any()


def test_holds_space_the_departures(tmp_path):
    path = straight().scenario(tmp_path, [place("A", 0, 0, vehicles=5)], [place("B", 1000, 0)])
    case = case_of(path, **{"departures.duration_s": 40})
    start = Staging.starting(case, drain_s=0)
    assert replace(start, spacing_s=25).depart_s(case).tolist() == [0, 25, 50, 75, 100]
    assert replace(start, spacing_s=30, zone_share=np.full(1, 0.5)).depart_s(case).tolist() == [
        0,
        20,
        40,
        60,
        80,
    ]
    assert replace(start, spacing_s=4).depart_s(case).tolist() == [0, 10, 20, 30, 40]


@pytest.mark.slow
@pytest.mark.parametrize("staged", [True, False])
def test_a_hold_is_optional_and_counts_in_the_evacuation_time(tmp_path, staged):
    town = Town()
    town.road((0, 0), (1500, 0), oneway="yes", lanes="3")
    town.road((1500, 0), (1800, 0), oneway="yes", lanes="1", maxspeed="15")
    options = {"joint": {"staged": staged, "max_rounds": 1}}
    path = town.scenario(
        tmp_path, [place("A", 0, 0, vehicles=300)], [place("B", 1800, 0)], method=options
    )
    result = evacplan.run(path, "joint", tmp_path / "run")
    planned_s = [
        float(car.get("depart"))
        for car in ET.parse(tmp_path / "run" / "plan.rou.xml").iter("vehicle")
    ]
    assert (max(planned_s) > 300) if staged else (max(planned_s) == 0)
    assert result.metrics["mean_hold_s"] == pytest.approx(np.mean(planned_s), abs=0.01)
    assert result.steps["held"].sum() == sum(planned_s)
    assert result.metrics["mean_evacuation_s"] == pytest.approx(
        result.trips["arrive_s"].mean(), abs=0.01
    )


@pytest.mark.parametrize("seed", range(1, 7))
def test_every_draft_keeps_capacities_openings_and_ready_times(tmp_path, seed):
    rng = np.random.default_rng(seed)
    room = rng.multinomial(400, [1 / 3] * 3).tolist() if seed % 2 else [150, 250, 160]
    overrides = {
        f"shelters.{s}.capacity_vehicles": n
        for s, n in zip(("West", "East", "North"), room, strict=True)
    }
    overrides["allocation.max_open_shelters"] = 3 if seed % 2 else 2
    case = case_of(grid_scenario(tmp_path, seed, vehicles=200), seed, **overrides)
    trips = plan_joint(
        case, JointOptions(iterations=2 * seed, max_rounds=0), Context(rng), None
    ).plan.trips
    turns, routes = case.graph.turns, trips.routes
    load = np.bincount(trips.shelter, minlength=3)
    assert (load <= room).all()
    assert np.count_nonzero(load) <= case.shelters.max_open
    assert (trips.depart_s >= case.demand.ready_s).all()
    for vehicle in range(400):
        route = routes.row(vehicle)
        assert turns.edge[route[0]] in case.sources.row(case.demand.source[vehicle])
        assert turns.onto[route].tolist() == [*turns.edge[route[1:]], -1]
        assert turns.edge[route[-1]] in case.shelter_junctions[trips.shelter[vehicle]].edges


@pytest.mark.slow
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


def test_planning_stops_once_a_trial_went_as_foreseen_and_not_before(tmp_path, monkeypatch):
    origins, shelters = [place("A", 0, 0, vehicles=40)], [place("B", 1000, 0)]
    case = case_of(straight().scenario(tmp_path, origins, shelters))

    def rounds():
        rows = plan_joint(case, JointOptions(iterations=2), context_of(1), None).diagnostics
        return max(row["iteration"] for row in rows.iterations)

    def hopeful(model):
        return replace(model, bias_s=model.bias_s - 30)

    assert rounds() == 1
    monkeypatch.setattr(QueueModel, "in_town", hopeful)
    assert 1 < rounds() < JointOptions().max_rounds


@pytest.mark.parametrize(("bolder_s", "is_settled"), [(900, False), (995, True), (1100, True)])
def test_planning_goes_on_while_holding_fewer_at_home_pays(tmp_path, bolder_s, is_settled):
    origins, shelters = [place("A", 0, 0, vehicles=4)], [place("B", 1000, 0)]
    planner = Planner(
        case_of(straight().scenario(tmp_path, origins, shelters)), True, context_of(1), None
    )
    planner.try_variations(1)
    for candidate, time_s in zip(planner._tried, (1000, bolder_s), strict=True):
        candidate.trials, candidate.foreseen_s = [TrialScore(4, 0, 0, time_s)], time_s
    assert planner.is_settled == is_settled
