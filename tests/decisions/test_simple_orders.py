import xml.etree.ElementTree as ET

import geopandas
import pytest

import evacplan
from running import command, undrawn
from towns import LAT, LON, Town, grid_scenario, place, plain_sumo


def crossroads(folder, origins, shelters, **tables):
    town = Town()
    town.road((0, 0), (400, 0), name="Mill Lane", oneway="yes")
    town.road((400, 0), (700, 0), (1000, 0), name="High Street", oneway="yes")
    town.road((400, 0), (400, 900), ref="B7", oneway="yes")
    town.road((0, 0), (-1500, 0), oneway="yes")
    return town.scenario(folder, origins, shelters, **tables)


def test_orders_worked_out_by_hand(tmp_path):
    shelters = [
        place("East", 1000, 0, capacity_vehicles=2),
        place("North", 400, 900, capacity_vehicles=2),
        place("West", -1500, 0),
    ]
    origins = [place("Mill", 0, 0, vehicles=5)]
    result = evacplan.run(
        crossroads(tmp_path, origins, shelters, departures={"duration_s": 400}), "nearest"
    )
    columns = ["zone", "shelter", "route", "vehicles", "leave_from_s", "leave_by_s"]
    assert result.orders[columns].to_numpy().tolist() == [
        ["Mill", "East", "Mill Lane > High Street", 2, 0, 100],
        ["Mill", "North", "Mill Lane > B7", 2, 200, 300],
        ["Mill", "West", "way 4", 1, 400, 400],
    ]
    loads = {
        r["properties"]["street"]: r["properties"]["vehicles"]
        for r in result.layers["roads"]["features"]
    }
    assert loads == {"Mill Lane": 4, "High Street": 2, "B7": 2, "way 4": 1}


def test_the_worst_bottleneck_is_the_street_that_queues(tmp_path):
    town = Town()
    town.road((0, 0), (600, 0), name="Queue Road", oneway="yes")
    town.road((600, 0), (650, 0), name="Narrows", oneway="yes", maxspeed="5")
    town.road((650, 0), (1500, 0), name="Open Road", oneway="yes")
    path = town.scenario(tmp_path, [place("A", 0, 0, vehicles=60)], [place("B", 1500, 0)])
    result = evacplan.run(path, "nearest")
    worst = result.jams.iloc[0]
    assert (worst["street"], worst["vehicles"], worst["guessed"]) == ("Queue Road", 60, "lanes")
    # 60 s, 36 s and 85 s at the limits; all the rest of each trip is lost, less a fifth of grace.
    lost_s = (result.trips["arrive_s"] - 1.2 * 181).sum()
    assert result.jams["lost_s"].sum() == pytest.approx(lost_s, rel=0.1)
    slices = result.congestion
    on_the_road_s = (result.trips["arrive_s"] - result.trips["depart_s"]).sum()
    assert (slices["vehicles"] * 60).sum() == pytest.approx(on_the_road_s, rel=0.01)
    share = slices.groupby("road")["speed_share"].min()
    assert share["1"] < 0.3 < 0.7 < share["3"]


def test_simple_orders_give_each_zone_one_shelter_and_route_and_name_their_price(tmp_path):
    path = grid_scenario(tmp_path, 1, vehicles=150, allocation={"max_open_shelters": 2})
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


def test_the_geojson_opens_in_gdal_as_qgis_would_read_it(tmp_path):
    name = '=HYPERLINK("x") <b>&'
    path = grid_scenario(tmp_path)
    scenario = evacplan.load_scenario(path, overrides={"shelters.East.name": name})
    result = undrawn(scenario, "nearest", tmp_path / "run")
    kinds = {
        "roads": "LineString",
        "routes": "LineString",
        "shelters": "Point",
        "origins": "Point",
        "areas": "MultiPolygon",
    }
    layers = {key: geopandas.read_file(tmp_path / "run" / f"{key}.geojson") for key in kinds}
    for key, layer in layers.items():
        assert (layer.crs.to_epsg(), set(layer.geom_type)) == (4326, {kinds[key]})
        assert layer.is_valid.all()
        assert layer.total_bounds == pytest.approx([LON, LAT] * 2, abs=0.012)
    assert (
        layers["shelters"].set_index("name")["vehicles"][name]
        == (result.trips["shelter"] == name).sum()
    )
    assert layers["routes"]["vehicles"].sum() == 120
    routes = ET.parse(tmp_path / "run" / "plan.rou.xml").iter("route")
    assert layers["roads"]["vehicles"].sum() == sum(
        len(route.get("edges").split()) for route in routes
    )
    assert "'=HYPERLINK" in (tmp_path / "run" / "orders.csv").read_text(encoding="utf-8")
    assert name in set(evacplan.load_result(tmp_path / "run").orders["shelter"])
