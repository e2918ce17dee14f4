"""A shelter's gate: its rate, its queue, and what plans make of it."""

import numpy as np
import pytest

import evacplan
from towns import LEAST, Town, case_of, fork, place


def gated(folder, rate, vehicles=40, others=(), **tables):
    town = Town()
    town.road((0, 0), (500, 0), (1000, 0), (1500, 0), name="Main Street")
    origins = [place("West", 0, 0, vehicles=vehicles), place("East", 1500, 0, vehicles=5)]
    shelters = [place("Hall", 1000, 20, capacity_vehicles=200, gate_vehicles_per_hour=rate)]
    return town.scenario(folder, origins, [*shelters, *others], method=LEAST, **tables)


@pytest.mark.parametrize("engine", ["micro", "meso", "queue"])
@pytest.mark.parametrize("rate", [250, 600])
def test_a_gate_takes_cars_at_its_rate_from_all_roads_together(tmp_path, engine, rate):
    result = evacplan.run(gated(tmp_path, rate, simulation={"engine": engine}), "nearest")
    later_s = np.sort(result.trips["arrive_s"])[5:]
    assert 3600 * (len(later_s) - 1) / np.ptp(later_s) == pytest.approx(rate, rel=0.03)
    assert result.metrics["teleports"] == 0
    assert result.metrics["lower_bound_s"] <= result.metrics["clearance_s"]


@pytest.mark.parametrize("engine", ["micro", "queue"])
def test_its_queue_backs_onto_the_road_and_holds_up_those_who_pass(tmp_path, engine):
    """The last car goes on to an exit, behind thirty that each need 20 s at the gate."""

    def passing_s(rate):
        town = Town()
        town.road((0, 0), (1000, 0), (1500, 0), oneway="yes")
        origins = [place("Early", 0, 0, vehicles=30), place("Late", 0, 0, vehicles=1, warning_s=90)]
        hall = place("Hall", 1000, 20, capacity_vehicles=30, gate_vehicles_per_hour=rate)
        path = town.scenario(
            tmp_path, origins, [hall, place("Exit", 1500, 0)], simulation={"engine": engine}
        )
        return evacplan.run(path, "nearest").trips.set_index("shelter")["arrive_s"]["Exit"]

    # The drive holds four or five of the thirty.
    assert passing_s(180) == pytest.approx(107 + 25 * 20 + 53, rel=0.1)
    assert passing_s(900) < 330


@pytest.mark.parametrize("method", ["joint", "zonal"])
def test_a_plan_sends_some_past_a_slow_gate_to_a_further_shelter(tmp_path, method):
    far = place("Far", -1500, 0, capacity_vehicles=200)
    town = Town()
    town.road((-1500, 0), (0, 0), (500, 0), (900, 0))
    origins = [place("A", 0, 0, vehicles=40), place("B", 900, 0, vehicles=10)]
    near = place("Near", 500, 20, capacity_vehicles=200, gate_vehicles_per_hour=120)
    path = town.scenario(tmp_path, origins, [near, far], method={"zonal": {"iterations": 40}})
    planned, nearest = (evacplan.run(path, own) for own in (method, "nearest"))
    assert nearest.metrics["clearance_s"] > 49 * 30
    assert planned.metrics["clearance_s"] < 500
    assert (planned.trips["shelter"] == "Far").sum() >= 35


def test_one_who_finds_the_shelter_full_drives_out_through_its_yard(tmp_path):
    town = Town()
    town.road((0, 0), (300, 0), (3000, 0))
    near = place("Near", 300, 20, capacity_vehicles=4, gate_vehicles_per_hour=600)
    path = town.scenario(
        tmp_path, [place("Home", 0, 0, vehicles=10)], [near, place("Far", 3000, 0)]
    )
    trips = evacplan.run(path, "unmanaged").trips
    assert trips["shelter"].value_counts().to_dict() == {"Far": 6, "Near": 4}
    assert trips["arrive_s"].notna().all()


def test_a_gate_changes_no_other_turn_and_nobody_lives_on_its_drive(tmp_path):
    def case(**gate):
        town = fork()
        town.ban(2, (1200, 0), 3)
        origins = [place("Area", 1200, 0, radius_m=150, vehicles=200)]
        return case_of(town.scenario(tmp_path, origins, [place("Hall", 1200, 0, **gate)]))

    def turns(graph):
        own = (
            (graph.turn_onto >= 0)
            & ~graph.is_drive[graph.turn_edge]
            & ~graph.is_drive[graph.turn_onto]
        )
        return {
            *zip(
                graph.edge_id[graph.turn_edge[own]],
                graph.edge_id[graph.turn_onto[own]],
                strict=True,
            )
        }

    plain, with_gate = case(), case(gate_vehicles_per_hour=100)
    assert turns(plain.graph) == turns(with_gate.graph)
    assert with_gate.graph.is_drive.sum() == 3
    assert not with_gate.graph.is_drive[with_gate.home_edge].any()


def test_a_stored_run_takes_another_rate(tmp_path):
    evacplan.run(gated(tmp_path, 600), "nearest", tmp_path / "run")
    overrides = {"shelters.Hall.gate_vehicles_per_hour": 300}
    again = evacplan.load_scenario(tmp_path / "run" / "scenario.toml", overrides=overrides)
    arrive_s = np.sort(evacplan.run(again, "nearest").trips["arrive_s"])
    assert np.median(np.diff(arrive_s)) == pytest.approx(12, abs=1)


def test_a_rate_that_no_stopping_cars_could_reach_is_lowered_and_said(tmp_path):
    result = evacplan.run(gated(tmp_path, 5000), "nearest")
    assert 'The gate of "Hall" counts as 900 vehicles an hour' in "".join(
        result.metrics["warnings"]
    )
    assert result.metrics["clearance_s"] > 44 * 4
