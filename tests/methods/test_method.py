"""A plan's controls, and starting from an earlier plan."""

import numpy as np
import pytest

from evacplan import InputError
from evacplan.decisions.shelters.sizes import ShelterSizes
from evacplan.evaluation.assess import assess
from evacplan.evaluation.bound import lower_bound
from evacplan.methods import method_named
from evacplan.model.plan import Plan
from evacplan.sumo.trials import Simulator, Trial
from evacplan.support.context import TimeBudget
from evacplan.traffic.calibration import QueueModel
from running import context_of
from towns import LEAST, Town, case_of, grid_scenario, place


def propose(method, case, start=None):
    return method_named(method).plan(case, context_of(), start)


@pytest.fixture(scope="module")
def narrows(tmp_path_factory):
    """Three lanes each way narrow to one, and the proposal of `contraflow` for that."""
    town = Town()
    town.road((0, 0), (200, 0), lanes="6")
    town.road((200, 0), (700, 0), (1200, 0), name="Narrows", lanes="2")
    town.road((1200, 0), (1400, 0), lanes="6")
    path = town.scenario(
        tmp_path_factory.mktemp("narrows"),
        [place("Home", 0, 0, vehicles=200)],
        [place("East", 1400, 0)],
        departures={"duration_s": 30},
        method=LEAST | {"contraflow": {"inbound_lanes": 0, "drafts": 2}},
    )
    case = case_of(path)
    return case, propose("contraflow", case)


@pytest.mark.slow
def test_the_queue_model_the_trials_and_the_replay_all_heed_the_same_controls(narrows, tmp_path):
    given, proposal = narrows

    def clearance_s(plan, name):
        case, folder = given.under(plan.controls), tmp_path / name
        folder.mkdir()
        trial = Trial(plan.trips, "micro", 1, 3000)
        return [
            QueueModel.of(case).forecast(plan.trips).trace.end_s,
            Simulator(case).run([trial], TimeBudget())[0].trace.arrive_s.max(),
            assess(given, plan, 1, lower_bound(case), folder).metrics["clearance_s"],
        ]

    # The same method on both, so that the second lane is all that differs.
    one_lane = clearance_s(propose("nearest", given).plan, "one")
    two_lanes = clearance_s(propose("nearest", given, proposal.plan).plan, "two")
    assert (np.array(two_lanes) < 0.75 * np.array(one_lane)).all()


def test_a_method_keeps_the_controls_of_the_plan_that_it_starts_from(narrows):
    given, proposal = narrows
    combined = propose("joint", given, proposal.plan).plan
    assert combined.controls == proposal.plan.controls
    case = given.under(combined.controls)
    assert case.graph.lanes[case.graph.street == "Narrows"].tolist() == [2]
    assert case.under(combined.controls) is case


def test_joint_tries_the_earlier_plan_first_and_keeps_none_that_did_worse(tmp_path):
    case = case_of(grid_scenario(tmp_path, 1))
    start = propose("system-optimum", case).plan
    first, *later = rows = propose("joint", case, start).diagnostics.iterations
    forecast = QueueModel.of(case).in_town().forecast(start.trips).trace
    assert first["model_clearance_s"] == forecast.end_s
    assert later

    def total_s(row):
        return row["mean_evacuation_s"] + row["clearance_s"]

    assert total_s(next(row for row in rows if row["kept"])) <= 1.01 * total_s(first)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["nash", "system-optimum"])
def test_learning_goes_on_where_the_earlier_plan_ended(tmp_path, method):
    case = case_of(grid_scenario(tmp_path, 1, vehicles=150))
    cold = propose(method, case)
    kept = next(row for row in cold.diagnostics.iterations if row["kept"])
    first = propose(method, case, cold.plan).diagnostics.iterations[0]
    assert first["model_mean_s"] == kept["model_mean_s"]
    assert first["model_mean_s"] != cold.diagnostics.iterations[0]["model_mean_s"]


def test_an_earlier_plan_that_does_not_fit_is_refused(tmp_path):
    path = grid_scenario(tmp_path)
    case = case_of(path)
    start = propose("nearest", case).plan
    with pytest.raises(InputError, match="for other people"):
        propose("joint", case_of(path, **{"origins.Point.vehicles": 10}), start)

    west, *others = case.scenario.shelters
    smaller = [west.model_copy(update={"capacity_vehicles": 5}), *others]
    with pytest.raises(InputError, match="breaks the shelters' limits"):
        propose("joint", case, Plan(start.trips, controls=(ShelterSizes(smaller),)))
