"""Driver profiles, and what the weather costs, in each engine."""

import gzip
import re
import xml.etree.ElementTree as ET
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
@pytest.mark.parametrize("road", ["street", "signal"])
def test_the_engines_agree_and_evacuees_drive_no_better_than_usual(flow, road):
    flows = [flow(road, engine, **EVACUATION) for engine in ENGINES]
    assert max(flows) <= 1.1 * min(flows)
    assert flows[0] < flow(road, "micro")


@pytest.mark.slow
def test_at_a_minor_roads_entry_only_meso_is_more_hopeful_than_micro(flow):
    micro, meso, queue = (
        np.mean([flow("quiet-entry", engine, seed, **EVACUATION) for seed in (1, 2, 3)])
        for engine in ENGINES
    )
    assert queue == pytest.approx(micro, rel=0.1)
    assert micro < meso < 1.25 * micro


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_no_setting_makes_evacuees_better_drivers_than_sumos_own(tmp_path, engine):
    drivers, run = EVACUATION | {"capacity_factor": 0.9}, tmp_path / "run"
    undrawn(road(tmp_path, 2, drivers=drivers, simulation={"engine": engine}), "nearest", run)
    (car,) = ET.parse(run / "plan.rou.xml").iter("vType")
    assert car.keys() == ["id", "length", "tau"]
    assert float(car.get("length")) > 5
    assert (tau := float(car.get("tau"))) > 1
    if engine == "meso":
        (gaps,) = ET.parse(run / "gaps.add.xml").iter("meso")
        for name, usual_s in {"tauff": 1.13, "taufj": 1.13, "taujf": 1.73, "taujj": 1.4}.items():
            assert tau * float(gaps.get(name)) > usual_s


@pytest.mark.slow
def test_meso_keeps_the_profile_on_roads_that_have_no_type(tmp_path):
    tables = {"drivers": EVACUATION, "simulation": {"engine": "meso"}}
    typed = undrawn(road(tmp_path, **tables), "nearest", tmp_path / "run")
    text = gzip.decompress((tmp_path / "run" / "network.net.xml.gz").read_bytes()).decode()
    (tmp_path / "bare.net.xml").write_text(re.sub(r' type="highway[^"]*"', "", text))
    bare = undrawn(road(tmp_path, network={"sumo": "bare.net.xml"}, **tables), "nearest")
    assert bare.trips["arrive_s"].equals(typed.trips["arrive_s"])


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
