"""What every method must do: keep the scenario's limits, repeat under a seed, and stop in time."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest

import evacplan
from capabilities import PLANNERS
from evacplan.errors import InputError
from evacplan.methods import NAMES
from running import undrawn
from towns import (
    OPTIONS,
    Town,
    entry_times,
    grid_scenario,
    place,
    plain_sumo,
    river,
    straight,
    walk,
)

FIRST_COME = ("nearest", "nash")
"""These let the first to leave fill a shelter that the last need."""


@pytest.mark.slow
@pytest.mark.parametrize("method", NAMES)
@pytest.mark.parametrize(("seed", "engine"), [(1, "micro"), (2, "meso")])
def test_every_method_keeps_the_rules_and_plain_sumo_agrees(tmp_path, method, seed, engine):
    tables = {"allocation": {"max_open_shelters": 2}, "demand": {"people_per_vehicle": 2.5}}
    path = grid_scenario(tmp_path, seed, **tables)
    overrides = {
        "simulation.engine": engine,
        "shelters.West.capacity_vehicles": 70,
        "shelters.West.capacity_people": 163,
    }
    evacplan.run(evacplan.load_scenario(path, overrides=overrides), method, tmp_path / "run", seed)
    moved = (tmp_path / "run").rename(tmp_path / "moved here")
    result = evacplan.load_result(moved)
    trips, shelters = result.trips, result.shelters.set_index("name")

    assert trips["origin"].value_counts().to_dict() == {"Point": 60, "Area": 60}
    assert trips["people"].sum() == shelters["people"].sum() == 300
    assert trips["shelter"].nunique() == 2
    assert (shelters["vehicles"] <= shelters["capacity_vehicles"]).all()
    assert shelters.loc["West", "people"] <= 163
    assert (trips["depart_s"] >= trips["ready_s"]).all()
    assert 120 < result.metrics["lower_bound_s"] < result.metrics["clearance_s"]

    records, teleports = plain_sumo(moved, tmp_path)
    assert {key: float(r["arrival"]) for key, r in records.items()} == dict(
        zip(trips["id"], trips["arrive_s"], strict=True)
    )
    assert result.metrics["teleports"] == teleports
    assert result.metrics["clearance_s"] == max(float(r["arrival"]) for r in records.values())
    waiting_s = np.mean([float(r["waitingTime"]) for r in records.values()])
    assert result.metrics["mean_waiting_s"] == pytest.approx(waiting_s, abs=0.01)
    ends = trips["id"].map(lambda key: records[key]["arrivalLane"].rsplit("_", 1)[0])
    assert ends.groupby(trips["shelter"]).nunique().tolist() == [1, 1]
    assert ends.nunique() == 2


@pytest.mark.slow
@pytest.mark.parametrize("method", NAMES)
def test_a_seed_fixes_every_byte_of_the_plan_and_another_changes_it(tmp_path, method):
    path = grid_scenario(tmp_path, 3, departures={"curve": "s-curve", "duration_s": 120})
    undrawn(path, method, tmp_path / "a", seed=7)
    # The folder's own scenario gives the same run again.
    undrawn(tmp_path / "a" / "scenario.toml", method, tmp_path / "b", seed=7)
    undrawn(path, method, tmp_path / "c", seed=8)
    for name in ("plan.rou.xml", "trips.csv", "iterations.csv"):
        first, again, other = ((tmp_path / run / name).read_bytes() for run in "abc")
        assert first == again
        # A method that does not iterate leaves only the heading.
        assert first != other or first == b"iteration\n"


@pytest.mark.slow
@pytest.mark.parametrize("method", PLANNERS[1:])
def test_a_time_limit_still_gives_a_whole_plan(tmp_path, method):
    result = evacplan.run(grid_scenario(tmp_path), method, time_limit_s=0.001)
    assert result.metrics["arrived"] == 120
    assert "time limit" in result.metrics["warnings"][-1]


def test_a_method_for_cars_refuses_walkers(tmp_path):
    with pytest.raises(InputError, match="joint plans for cars alone"):
        evacplan.run(walk(straight(), tmp_path), "joint")


@pytest.mark.slow
@pytest.mark.parametrize("method", PLANNERS)
def test_plans_use_a_road_until_shortly_before_it_closes(tmp_path, method):
    path = river(tmp_path, closures=[{"way": 2, "from_s": 400}])
    result = undrawn(path, method, tmp_path / "run")
    planned = [
        r.get("edges").split() for r in ET.parse(tmp_path / "run/plan.rou.xml").iter("route")
    ]
    crossed = entry_times(tmp_path / "run", "2")
    assert len(crossed) == sum("2" in edges for edges in planned)
    # One order must do for the last of a zone too.
    assert not crossed if method == "zonal" else len(crossed) >= 5
    assert max(crossed.values(), default=0) < 400
    assert result.metrics["arrived"] == 30


@pytest.mark.slow
@pytest.mark.parametrize("method", PLANNERS)
def test_room_in_a_shelter_that_stays_in_reach_is_kept_for_the_late(tmp_path, method):
    town = Town()
    town.road((0, 0), (500, 0), oneway="yes")
    town.road((0, 0), (-900, 0), oneway="yes")
    shelters = [place("Near", 500, 0, capacity_vehicles=20), place("Far", -900, 0)]
    tables = {"departures": {"duration_s": 900}, "closures": [{"way": 2, "from_s": 700}]}
    path = town.scenario(
        tmp_path, [place("Home", 0, 0, vehicles=30)], shelters, method=OPTIONS, **tables
    )
    assert (evacplan.run(path, method).metrics["cut_off"] > 0) == (method in FIRST_COME)
