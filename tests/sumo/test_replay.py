"""The times that the replay gives on one road, and in bad weather."""

import numpy as np
import pytest

import evacplan
from towns import place, river, straight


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
