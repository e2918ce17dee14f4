"""Simple orders: one shelter and one route for each zone, and what that costs."""

import xml.etree.ElementTree as ET

import pytest

import evacplan
from running import command
from towns import (
    ON_FOOT,
    Town,
    crossroads,
    grid,
    grid_scenario,
    place,
    plain_sumo,
)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_simple_orders_give_each_zone_one_shelter_and_route_and_name_their_price(tmp_path, seed):
    path = grid_scenario(tmp_path, seed, vehicles=150, allocation={"max_open_shelters": 2})
    settings = {"shelters.East.capacity_vehicles": 190, "shelters.North.capacity_vehicles": 190}
    free = evacplan.run(evacplan.load_scenario(path, overrides=settings))
    options = [f"--set={key}={value}" for key, value in settings.items()]
    done = command("run", path, "--simple-orders", "--out=run", *options, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    simple = evacplan.load_result(tmp_path / "run")
    trips, orders = simple.trips, simple.orders.set_index("zone")

    assert orders.index.is_unique
    assert len(free.orders) > len(orders) == trips["zone"].nunique() > 2
    assert (trips["shelter"] == trips["zone"].map(orders["shelter"])).all()
    assert (simple.shelters["vehicles"] <= simple.shelters["capacity_vehicles"]).all()
    assert trips["shelter"].nunique() == 2
    release_s = trips["zone"].map(orders["leave_from_s"])
    assert (trips["planned_s"] == trips["ready_s"].clip(lower=release_s)).all()
    trunks = {
        r["properties"]["zone"]: r["properties"]["roads"].split()
        for r in simple.layers["routes"]["features"]
    }
    zone_of = dict(zip(trips["id"], trips["zone"], strict=True))
    for vehicle in ET.parse(tmp_path / "run" / "plan.rou.xml").iter("vehicle"):
        edges, trunk = vehicle[0].get("edges").split(), trunks[zone_of[vehicle.get("id")]]
        joins = next(k for k, edge in enumerate(edges) if edge in trunk)
        assert edges[joins:] == trunk[trunk.index(edges[joins]) :]

    records, _ = plain_sumo(tmp_path / "run", tmp_path)
    assert simple.metrics["clearance_s"] == max(float(r["arrival"]) for r in records.values())
    assert simple.metrics["free_plan"]["clearance_s"] == free.metrics["clearance_s"]
    assert "simple orders cost" in done.stdout


def test_simple_orders_send_two_zones_different_ways(tmp_path):
    """Both are nearest to one road that is too narrow for both."""
    town = Town()
    for y in (100, -100):
        town.road((0, y), (300, 0), oneway="yes")
    town.road((300, 0), (900, 0), oneway="yes", maxspeed="20")
    town.road((0, 100), (0, 1600), oneway="yes")
    origins = [place("Upper", 0, 100, vehicles=150), place("Lower", 0, -100, vehicles=150)]
    path = town.scenario(
        tmp_path, origins, [place("Near", 900, 0), place("Far", 0, 1600)], orders={"simple": True}
    )
    result = evacplan.run(path, "nearest")
    assert result.orders["shelter"].tolist() == ["Far", "Near"]
    assert result.metrics["clearance_s"] < result.metrics["free_plan"]["clearance_s"]


def test_a_zone_too_large_for_any_shelter_is_named(tmp_path):
    shelters = [
        place("East", 1000, 0, capacity_vehicles=4),
        place("West", -1500, 0, capacity_vehicles=4),
    ]
    path = crossroads(
        tmp_path, [place("Mill", 0, 0, vehicles=5)], shelters, orders={"simple": True}
    )
    with pytest.raises(evacplan.EvacuationError, match='The largest, "Mill", has 5 vehicles'):
        evacplan.run(path)


def test_simple_orders_and_strays_work_on_foot(tmp_path):
    origins = [place("All", 300, 300, radius_m=350, people=200)]
    shelters = [place("A", 200, 200, capacity_people=80), place("B", 800, 600)]
    tables = {
        "orders": {"simple": True},
        "drivers": {"ignoring_share": 0.2},
        "allocation": {"zone_size_m": 250},
    }
    result = evacplan.run(grid().scenario(tmp_path, origins, shelters, **ON_FOOT | tables), "nash")
    assert result.orders["zone"].is_unique
    assert result.metrics["arrived"] == 200
    assert 0 < result.shelters["people"][0] <= 80
