"""Where people go with no plan, or when they ignore it."""

from dataclasses import replace

import numpy as np

from evacplan.decisions.unplanned import first_come
from evacplan.evaluation.assess import assess
from evacplan.evaluation.bound import lower_bound
from evacplan.methods.joint import JointOptions, plan_joint
from evacplan.model.shelter_capacity import ShelterCapacity
from running import context_of
from towns import case_of, place, river

INF = np.inf


def test_first_come_first_served():
    assert first_come(
        np.array([[1.0, 2, 3]] * 4),
        np.ones(4, int),
        ShelterCapacity(np.array([1, 2, INF]), np.full(3, INF)),
    ).tolist() == [0, 1, 1, 2]


def test_first_come_keeps_a_place_for_one_who_has_no_other():
    time_s = np.array([[1, 2], [1, 2], [1, INF]])
    assert first_come(
        time_s, np.ones(3, int), ShelterCapacity(np.array([2.0, 5]), np.full(2, INF))
    ).tolist() == [0, 1, 0]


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
