"""The times that the replay gives on one road, and in bad weather."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest

import evacplan
from evacplan.support.binaries import run_program
from running import undrawn
from towns import place, red_light, river, straight


def test_a_lone_car_takes_about_length_over_speed(tmp_path):
    path = straight().scenario(tmp_path, [place("A", 0, 0, vehicles=1)], [place("B", 1000, 0)])
    result = evacplan.run(path, "nearest")
    assert result.folder is None
    # SUMO's drivers keep a pace of their own, within about a fifth of the limit.
    assert 85 < result.metrics["clearance_s"] < 135
    assert result.metrics["mean_evacuation_s"] == result.metrics["clearance_s"]
    assert result.metrics["mean_speed_mps"] == pytest.approx(
        1000 / result.metrics["clearance_s"], rel=0.03
    )


def test_the_wait_to_enter_the_road_counts(tmp_path):
    path = straight().scenario(tmp_path, [place("A", 0, 0, vehicles=100)], [place("B", 1000, 0)])
    result = evacplan.run(path, "nearest")
    assert result.trips["depart_s"].mean() > 50
    assert result.metrics["mean_evacuation_s"] == pytest.approx(result.trips["arrive_s"].mean())


@pytest.mark.slow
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


def red_before_the_shelter(folder):
    """Meso would teleport both cars from the red light to beyond the end of their trips."""
    tables = {"simulation": {"engine": "meso"}, "departures": {"duration_s": 10}}
    return red_light(folder, way_round=False, hall_x=1000, **tables)


@pytest.mark.parametrize("method", ["nearest", "dynamic"])
def test_a_car_that_meso_teleports_past_its_shelter_arrives_in_plain_sumo_too(tmp_path, method):
    result = undrawn(red_before_the_shelter(tmp_path), method, tmp_path / "run")
    assert (result.metrics["arrived"], result.metrics["teleports"]) == (2, 2)
    # The drive to the light takes 40 s, each waits 300 s at the head of the queue, and a teleport
    # takes as long as that drive.
    assert result.trips["arrive_s"].tolist() == pytest.approx([380, 680], abs=15)
    assert not any("beyond" in text for text in result.metrics["warnings"])
    run_program("sumo", ["-c", "plan.sumocfg", "--tripinfo-output=../plain.xml"], tmp_path / "run")
    plain = {trip.get("id"): trip for trip in ET.parse(tmp_path / "plain.xml").iter("tripinfo")}
    arrivals = [float(plain[name].get("arrival")) for name in result.trips["id"]]
    assert arrivals == result.trips["arrive_s"].tolist()


def test_a_car_that_overshoots_in_the_last_rerun_is_no_gridlock_and_is_said(tmp_path, monkeypatch):
    monkeypatch.setattr("evacplan.sumo.replay._MAX_RERUNS", 0)
    metrics = undrawn(red_before_the_shelter(tmp_path), "nearest").metrics
    assert (metrics["arrived"], metrics["teleports"]) == (2, 2)
    assert 600 < metrics["clearance_s"] < 900
    assert any("2 vehicles out of a jam and beyond" in text for text in metrics["warnings"])
