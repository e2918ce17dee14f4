"""When each car is out of the zone, and whom the hazard or the deadline overtakes."""

import xml.etree.ElementTree as ET

import pytest

import evacplan
from evacplan.support.binaries import run_program
from running import undrawn
from towns import (
    corners,
    grid,
    lonlat,
    place,
    river,
    straight,
)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_the_hazard_overtakes_those_still_inside_it(tmp_path, engine):
    """It covers the first 300 m of a road of 1,000 m, so it takes 30 s to get out."""
    path = straight().scenario(
        tmp_path,
        [place("A", 0, 0, vehicles=11)],
        [place("B", 1000, 0)],
        departures={"duration_s": 400},
        hazard=[{"polygon": corners(-50, -50, 300, 50), "from_s": 255}],
        demand={"people_per_vehicle": 3},
        simulation={"engine": engine},
    )
    result = evacplan.run(path, "nearest")
    trips, metrics = result.trips, result.metrics
    assert trips["fate"].tolist() == ["arrived"] * 6 + ["overtaken"] * 5
    assert trips["arrive_s"][5] > 255
    assert "5 vehicles cannot reach" in metrics["warnings"][0]
    assert (trips["left_zone_s"] - trips["ready_s"])[:6].tolist() == pytest.approx([35] * 6, abs=11)
    assert (metrics["overtaken"], metrics["people_not_safe"]) == (5, 15)
    assert metrics["clearance_s"] is metrics["zone_left_s"] is metrics["zone_left90_s"] is None
    assert len(result.layers["not_safe"]["features"]) == result.origins["overtaken"][0] == 5


BLOCK = corners(420, 20, 580, 120)


@pytest.mark.parametrize(
    ("origin", "tables"),
    [
        (place("Point", 500, 100), {}),
        ({"name": "Block", "polygon": BLOCK}, {}),
        (place("Homes", 500, 0, radius_m=200), {"demand": {"homes": "homes.csv"}}),
        (
            place("Closed", 500, 200, radius_m=40),
            {"closures": [{"polygon": corners(490, 190, 510, 210)}]},
        ),
    ],
)
def test_a_home_in_the_hazard_is_overtaken_though_its_road_is_dry(tmp_path, origin, tables):
    (tmp_path / "homes.csv").write_text("lon,lat\n{lon},{lat}\n".format(**lonlat(500, 90)))
    flood = corners(450, 190, 550, 210) if "closures" in tables else corners(410, 15, 590, 130)
    tables = {
        "hazard": [{"polygon": flood, "from_s": 50}],
        "departures": {"duration_s": 120},
    } | tables
    path = grid().scenario(tmp_path, [origin | {"vehicles": 4}], [place("S", -200, 600)], **tables)
    result = evacplan.run(path, "nearest")
    assert result.trips["fate"].tolist() == ["arrived"] * 2 + ["overtaken"] * 2
    assert any("2 vehicles cannot reach" in warning for warning in result.metrics["warnings"])


def test_the_time_of_leaving_the_zone_is_never_too_early(tmp_path):
    zone = {"polygon": corners(-50, -50, 430, 500)}
    path = river(tmp_path, 120, zone=zone, departures={"duration_s": 60})
    result = undrawn(path, "joint", tmp_path / "run")
    run_program("sumo", ["-c", "plan.sumocfg", "--fcd-output=fcd.xml"], tmp_path / "run")
    last_inside = {}
    for step in ET.parse(tmp_path / "run" / "fcd.xml").iter("timestep"):
        last_inside |= {
            v.get("id"): float(step.get("time")) for v in step if float(v.get("x")) < 425
        }
    late_s = result.trips["left_zone_s"] - result.trips["id"].map(last_inside)
    assert late_s.min() >= 0
    # It is late by what a car loses on the rest of that road, which for the first is little.
    assert late_s[0] < 10
    ordered = sorted(result.trips["left_zone_s"])
    assert (result.metrics["zone_left90_s"], result.metrics["zone_left_s"]) == (
        ordered[107],
        ordered[-1],
    )


@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_a_car_that_is_stopped_on_its_last_road_has_not_arrived(tmp_path, engine):
    tables = {
        "deadline_s": 150,
        "departures": {"duration_s": 100},
        "simulation": {"engine": engine},
    }
    path = straight().scenario(
        tmp_path, [place("A", 0, 0, vehicles=2)], [place("B", 1000, 0)], **tables
    )
    result = evacplan.run(path, "nearest")
    assert result.trips["fate"].tolist() == ["arrived", "overtaken"]
    assert result.metrics["clearance_s"] is None


def test_a_deadline_stops_the_cars_that_would_have_arrived_after_it(tmp_path):
    free = evacplan.run(river(tmp_path / "free"), "nearest").trips
    timed = evacplan.run(river(tmp_path, deadline_s=450), "nearest").trips
    is_late = free["arrive_s"] > 450
    assert 0 < is_late.sum() < len(free)
    assert timed["fate"].tolist() == ["overtaken" if late else "arrived" for late in is_late]


def test_with_a_zone_the_deadline_stops_only_the_cars_inside(tmp_path):
    """One leaves every 20 s, and takes 22 s to leave the zone: too late from 440 s on."""
    zone = {"polygon": corners(-50, -50, 200, 50)}
    metrics = evacplan.run(river(tmp_path, deadline_s=450, zone=zone), "nearest").metrics
    assert 30 - metrics["arrived"] == metrics["overtaken"] == 8
