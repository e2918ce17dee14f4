"""The zones, their orders, and when those must be given."""

import numpy as np
import pytest
import shapely

import evacplan
from evacplan.decisions.neighbourhoods import order_zones
from evacplan.errors import EvacuationError
from evacplan.evaluation.zone_shapes import zone_shapes
from evacplan.methods.zonal.groups import groups_of
from evacplan.methods.zonal.search import Search
from evacplan.model.streets import Streets
from evacplan.traffic.junction_supply import JunctionSupply
from running import undrawn
from towns import LEAST, Town, case_of, corners, grid, place, straight


def estates(folder, **tables):
    """Two estates back to back, 40 m apart. Each has its own way out, at either end."""
    town = Town()
    town.road(
        (-600, -300), (-300, -300), (300, -300), (600, -300), name="Main Road", highway="primary"
    )
    for sign, name in ((-1, "Oak"), (1, "Elm")):
        town.road(*((300 * sign, y) for y in (-300, 0, 150, 300)), name=f"{name} Drive")
        for y, kind in ((0, "Close"), (150, "Court"), (300, "Place")):
            town.road((300 * sign, y), (20 * sign, y), name=f"{name} {kind}")
    origins = tables.pop(
        "origins", [{"name": "Town", "polygon": corners(-400, -50, 400, 350), "vehicles": 200}]
    )
    return town.scenario(
        folder, origins, [place("West", -600, -300), place("East", 600, -300)], **tables
    )


def test_zones_follow_the_ways_out_and_not_the_nearest_neighbour(tmp_path):
    case = case_of(estates(tmp_path, orders={"max_zones": 2}))
    zones = order_zones(case)
    estate = np.array([name[:3] for name in case.graph.street[case.home_edge]])
    assert sorted(name[:3] for name in zones.names) == ["Elm", "Oak"]
    assert estate.tolist() == [zones.names[zone][:3] for zone in zones.of_vehicle]


def test_the_planners_own_zones_keep_their_ids_and_outlines(tmp_path):
    origins = [
        {"name": name, "polygon": corners(-400, low, 400, high), "vehicles": 60, "keep_whole": True}
        for name, low, high in (("BUT-001", 75, 350), ("007", -50, 75))
    ]
    case = case_of(estates(tmp_path, origins=origins))
    zones = order_zones(case)
    assert zones.names == ["BUT-001", "007"]
    assert [shape.area for shape in zone_shapes(case, zones)] == pytest.approx(
        [220_000, 100_000], rel=0.02
    )


@pytest.mark.parametrize(("seed", "most"), [(1, 1), (2, 3), (3, 6), (4, 25)])
def test_zones_are_few_whole_named_and_cover_the_area_once(tmp_path, seed, most):
    origins = [{"name": "Town", "polygon": corners(-50, -50, 850, 850), "vehicles": 400}]
    path = grid(5, seed=seed).scenario(
        tmp_path, origins, [place("Out", -200, 0)], orders={"max_zones": most}
    )
    zones = order_zones(case := case_of(path, seed))
    sizes, shapes = np.bincount(zones.of_vehicle), zone_shapes(case, zones)
    assert len(set(zones.names)) == len(sizes) <= most
    assert sizes.min() >= 20
    street = Streets.of(case.graph).of_edge[case.home_edge]
    assert len(set(zip(street, zones.of_vehicle, strict=True))) == len(set(street))
    assert sum(shapely.area(shapes)) == pytest.approx(shapely.union_all(shapes).area)
    assert sum(shapely.area(shapes)) == pytest.approx(900**2, rel=0.02)
    own = np.array(shapes)[zones.of_vehicle]
    assert shapely.dwithin(own, shapely.points(case.demand.xy), 15).all()


def test_a_zone_that_fits_no_shelter_whole_is_refused_by_name(tmp_path):
    shelters = [place(name, x, 0, capacity_vehicles=20) for name, x in (("A", 500), ("B", 1000))]
    path = straight().scenario(tmp_path, [place("Home", 0, 0, vehicles=30)], shelters)
    with pytest.raises(EvacuationError, match=r'"Home", has 30 vehicles\. Raise orders\.max_zones'):
        evacplan.run(path, "zonal")


def flooded(folder, from_s):
    """Near's last car is out of the flood after 310 to 375 s. Far is never reached."""
    town = straight(2000)
    town.road((2000, 0), (2000, 1000), name="Hill Road")
    origins = [place("Near", 0, 0, vehicles=10), place("Far", 2000, 1000, vehicles=25)]
    hazard = [{"polygon": corners(-100, -100, 500, 100), "from_s": from_s}]
    tables = {"departures": {"duration_s": 300}, "hazard": hazard, "method": LEAST}
    return town.scenario(folder, origins, [place("Hall", 2000, 0)], **tables)


@pytest.mark.slow
@pytest.mark.parametrize("from_s", [1800, 200])
def test_the_latest_order_leaves_a_margin_and_is_negative_if_it_comes_too_late(tmp_path, from_s):
    result = undrawn(flooded(tmp_path, from_s), "zonal")
    near, far = (result.orders.set_index("zone").loc[name] for name in ("Near", "Far"))
    assert np.isnan(far["latest_order_s"])
    assert (near["phase_s"], near["is_confirmed"], near["not_safe"] > 0) == (0, True, from_s < 320)
    # The margin is 60 s and 15% of the 450 to 600 s until all arrive. Then it is rounded down.
    assert from_s - 375 - 150 - 60 < near["latest_order_s"] <= from_s - 310 - 127
    warned_so = undrawn(flooded(tmp_path, from_s - near["latest_order_s"]), "nearest")
    assert warned_so.metrics["people_not_safe"] == 0


def test_the_search_counts_on_less_of_a_road_that_other_traffic_uses(tmp_path):
    def forecast_s(**tables):
        case = case_of(estates(tmp_path, departures={"duration_s": 1}, **tables))
        zones = order_zones(case)
        search = Search(case, zones, groups_of(case, zones), JunctionSupply.of(case))
        return search.first(np.random.default_rng(1)).mean_s

    assert (
        forecast_s(background={"vehicles_per_hour": 3000, "duration_s": 600}) > 1.2 * forecast_s()
    )
