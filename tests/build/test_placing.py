"""Where origins, their people and shelters are put on the network."""

import numpy as np
import pytest

import evacplan
from evacplan.report.headline import headline
from towns import (
    case_of,
    grid,
    place,
    straight,
)

HOME, SCHOOL = [place("Home", 0, 0, vehicles=5)], [place("School", 1000, 0)]


def test_points_skip_junctions_that_lead_nowhere(tmp_path):
    town = straight()
    town.road((0, 0), (0, 60), oneway="yes")
    town.road((1000, 60), (1000, 0), oneway="yes")
    town.road((-30, 70), (-90, 70))
    case = case_of(
        town.scenario(tmp_path, [place("Home", 0, 65, vehicles=1)], [place("S", 1000, 65)])
    )
    assert case.origins[0].moved_m == pytest.approx(65, abs=1)
    assert case.shelter_junctions[0].moved_m == pytest.approx(65, abs=1)


def test_an_island_has_no_road_to_the_mainland(tmp_path):
    town = grid()
    town.road((0, 1000), (300, 1000))
    origins = [place("Town", 0, 0, vehicles=5), place("Isle", 0, 1000, vehicles=5)]
    mainland = place("School", 800, 0)
    with pytest.raises(evacplan.EvacuationError, match='origin "Isle": no road leads from it'):
        case_of(town.scenario(tmp_path, origins, [mainland]))
    hill = place("Hill", 300, 1000, capacity_vehicles=3)
    with pytest.raises(evacplan.EvacuationError, match=r"can reach hold 8: 2 too few.*Isle"):
        case_of(town.scenario(tmp_path, origins, [mainland, hill]))


def test_a_far_point_is_named_and_a_swap_is_suggested_only_where_it_fits(tmp_path):
    swapped = [{"name": "School", "lon": 48.0, "lat": 9.01}]
    with pytest.raises(evacplan.InputError, match=r'shelter "School".* km .*swapped'):
        case_of(straight().scenario(tmp_path, HOME, swapped))
    with pytest.raises(evacplan.InputError, match=r'origin "Farm".* 2,998 m .*max_snap_m'):
        case_of(straight().scenario(tmp_path, [place("Farm", 0, 3000, vehicles=1)], SCHOOL))
    antipode = [{"name": "Far", "lon": 100.0, "lat": 0.0, "vehicles": 1, "radius_m": 50}]
    with pytest.raises(evacplan.InputError, match=r'origin "Far".* km .*radius_m'):
        case_of(straight().scenario(tmp_path, antipode, SCHOOL))


def test_an_area_spreads_along_its_streets_but_not_its_motorway(tmp_path):
    town = straight()
    town.road((0, 0), (0, 80), (1000, 80), (1000, 0), highway="motorway", maxspeed="100")
    case = case_of(
        town.scenario(tmp_path, [place("Area", 500, 0, vehicles=400, radius_m=200)], SCHOOL)
    )
    first = case.sources.values[case.sources.start[case.demand.source]]
    assert set(case.graph.street[first]) == {"Long Street"}
    counts, _ = np.histogram(case.demand.start_m, bins=[0, 270, 500, 730, 1000])
    assert counts.tolist() == pytest.approx([0, 200, 200, 0], abs=12)


def test_an_origin_on_a_shelters_junction_gets_a_warning(tmp_path, caplog):
    case_of(grid().scenario(tmp_path, HOME, [place("School", 10, 10)]))
    assert '"Home" and the shelter "School" landed on the same junction' in caplog.text


def test_people_limit_a_shelter_exactly(tmp_path):
    shelters = [place("School", 1000, 0, capacity_people=110, capacity_vehicles=500)]
    path = straight().scenario(tmp_path, HOME, shelters, demand={"people_per_vehicle": 1.1})
    assert case_of(path).shelters.capacity.vehicles.tolist() == [100]


def test_streets_with_no_road_out_qualify_the_answer(tmp_path):
    town = straight()
    town.road((0, 400), (250, 400))
    path = town.scenario(
        tmp_path, [place("A", 500, 0, vehicles=50, radius_m=900)], [place("B", 1000, 0)]
    )
    result = evacplan.run(path, "nearest")
    assert result.metrics["no_road_out"] == 10
    assert "nine in ten with a road out are safe" in headline(result)
