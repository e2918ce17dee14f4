"""Driver profiles, and what the weather costs, in each engine."""

from functools import cache

import numpy as np
import pytest

import evacplan
from evacplan import InputError
from evacplan.evaluation.bound import lower_bound
from reference.bottlenecks import ENGINES, OBSERVED_FLOW, lane_flow
from running import undrawn
from towns import QUICK, case_of, place, straight, walk

EVACUATION = {"profile": "evacuation"}


@pytest.fixture(scope="module")
def flow(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roads")

    @cache
    def measured(road, engine, seed=1, **drivers):
        return lane_flow(folder, road, engine, seed, **drivers)

    return measured


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_evacuees_fill_a_freeway_lane_as_was_observed(flow, engine):
    assert flow("freeway", engine, **EVACUATION) == pytest.approx(OBSERVED_FLOW, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("road", "seeds"), [("street", 1), ("signal", 1), ("quiet-entry", 3)])
def test_the_engines_agree_and_evacuees_drive_no_better_than_usual(flow, road, seeds):
    def mean(engine, **drivers):
        return np.mean([flow(road, engine, seed + 1, **drivers) for seed in range(seeds)])

    flows = [mean(engine, **EVACUATION) for engine in ENGINES]
    assert max(flows) <= 1.1 * min(flows)
    assert flows[0] < mean("micro")


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_snow_costs_the_stated_share_of_capacity(flow, engine):
    dry = flow("narrowing", engine, **EVACUATION)
    snow = flow("narrowing", engine, **EVACUATION, capacity_factor=0.78)
    assert snow / dry == pytest.approx(0.78, abs=0.05)


@pytest.mark.parametrize(
    ("drivers", "share"),
    [
        ({"speed_factor": 0.8}, 1),
        ({"speed_factor": 0.8, "capacity_factor": 0.9}, 0.9),
        (EVACUATION | {"speed_factor": 0.8}, 0.8),
        (EVACUATION | {"speed_factor": 0.2}, 0.5),
        (EVACUATION | {"speed_factor": 0.8, "capacity_factor": 1}, 1),
    ],
)
def test_only_evacuees_lose_capacity_with_speed_unless_it_is_stated(tmp_path, drivers, share):
    assert evacplan.load_scenario(road(tmp_path, drivers=drivers)).drivers.capacity_share == share


def road(folder, vehicles=100, **tables):
    origins = [place("A", 0, 0, vehicles=vehicles)]
    return straight().scenario(folder, origins, [place("B", 1000, 0)], **tables)


def test_the_bound_follows_the_profile(tmp_path):
    usual, careful = (
        lower_bound(case_of(road(tmp_path, 1000, drivers=drivers))).clearance_s
        for drivers in ({}, EVACUATION)
    )
    # At 15 m/s, each of 1,000 cars takes 1 + 7.5 / 15 s, or 1.4 + 9.22 / 15 s.
    assert (usual, careful) == pytest.approx((1500, 2015), abs=10)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_trials_have_the_drivers_of_the_replay_in_each_wave(tmp_path, engine):
    tables = {"departures": {"duration_s": 120}, "simulation": {"engine": engine}}
    options = {"fixed": QUICK | {"lookahead_s": 900}}
    drivers = EVACUATION | {"capacity_factor": 0.6}
    result = undrawn(road(tmp_path, drivers=drivers, method=options, **tables), "fixed")
    time_s, ready_s = result.trips["arrive_s"] - result.trips["ready_s"], result.trips["ready_s"]
    tried_s = result.iterations.query("kept")["mean_evacuation_s"].tolist()
    assert tried_s == pytest.approx(time_s.groupby(ready_s > 60).mean().tolist(), rel=0.1)
    assert result.metrics["clearance_s"] > result.metrics["lower_bound_s"] > 350


def test_walkers_have_no_driver_profile(tmp_path):
    with pytest.raises(InputError, match=r"drivers\.profile is for cars"):
        evacplan.load_scenario(walk(straight(), tmp_path, drivers=EVACUATION))
