"""On foot, everywhere outside the zone is one shelter: the safe area."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest

import evacplan
from evacplan.decisions.unplanned import without_a_plan
from evacplan.support.binaries import run_program
from towns import (
    ON_FOOT,
    Town,
    case_of,
    corners,
    corridor,
    place,
    straight,
)


def test_each_walker_sets_out_toward_the_nearer_edge_and_is_safe_there(tmp_path):
    origins = [place("Town", 500, 0, radius_m=400, people=100)]
    zone = {"polygon": corners(100, -50, 900, 50)}
    path = straight().scenario(tmp_path, origins, [], zone=zone, **ON_FOOT)
    case, result = case_of(path), evacplan.run(path, "nearest", tmp_path / "run")
    along_m = case.demand.xy[:, 0] - case.graph.shape_xy[:, 0].min()
    nearer_m = np.minimum(along_m, 800 - along_m)
    assert result.trips["distance_m"].to_numpy() == pytest.approx(nearer_m, abs=1)
    assert set(result.trips["shelter"]) == {"Safe area"}

    # Plain SUMO, read with none of our parsers, gives the same walks.
    run_program(
        "sumo", ["-c", "plan.sumocfg", f"--tripinfo-output={tmp_path}/t.xml"], result.folder
    )
    walks = {p.get("id"): p[0].attrib for p in ET.parse(tmp_path / "t.xml").getroot()}
    for trip in result.trips.itertuples():
        assert (trip.mode, trip.people) == ("walk", 1)
        assert float(walks[trip.id]["arrival"]) == trip.arrive_s
        assert float(walks[trip.id]["routeLength"]) == pytest.approx(trip.distance_m, abs=0.2)
    assert result.metrics["lower_bound_s"] <= result.metrics["clearance_s"]


def test_a_tunnel_is_no_way_out_of_the_zone(tmp_path):
    town = Town()
    town.road((-200, 0), (0, 0), tunnel="yes")
    town.road((0, 0), (900, 0))
    zone = {"polygon": corners(-100, -50, 800, 50)}
    path = town.scenario(tmp_path, [place("Home", 0, 0, people=1)], [], zone=zone, **ON_FOOT)
    assert case_of(path).free_time_s == pytest.approx(800 / 1.25, rel=0.01)


def test_the_limit_on_open_shelters_leaves_the_safe_area_open(tmp_path):
    shelters = [place(name, x, 0, capacity_people=30) for name, x in (("A", 100), ("B", 400))]
    case = case_of(corridor(tmp_path, 50, shelters, allocation={"max_open_shelters": 1}))
    assert set(without_a_plan(case).shelter) in ({0, 2}, {1, 2})


def test_a_shelter_beyond_the_edge_is_not_used(tmp_path, caplog):
    case = case_of(corridor(tmp_path, 10, [place("Hill", 1100, 0, capacity_people=5)]))
    assert [shelter.name for shelter in case.scenario.shelters] == ["Safe area"]
    assert "Outside the zone, and so not used: Hill" in caplog.text
