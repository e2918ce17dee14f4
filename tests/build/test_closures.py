"""Which roads and shelters a closure or a hazard takes away, and where people then start."""

import numpy as np
import pytest

import evacplan
from towns import (
    EAST,
    ON_FOOT,
    Town,
    case_of,
    corners,
    grid_scenario,
    place,
    river,
    walk,
)


@pytest.mark.parametrize(
    "closure",
    [
        {"way": 2},
        {"street": "GROSSE BRÜCKE"},
        {"street": "B 37"},
        {"polygon": corners(600, -50, 700, 50)},
    ],
)
def test_a_road_is_closed_by_way_name_or_polygon(tmp_path, closure):
    case = case_of(river(tmp_path, closures=[closure]))
    assert case.graph.street[case.closures.barred_s == 0].tolist() == ["Old Way; Große Brücke"]


@pytest.mark.parametrize(
    ("closure", "message"),
    [
        ({"way": [2, 99]}, "OSM way 99"),
        ({"street": "Grosse Bruck"}, 'Did you mean "Große Brücke"'),
        ({"polygon": corners(600, 100, 700, 200)}, "no road"),
        ({"from_s": 5}, "say which roads"),
    ],
)
def test_a_closure_that_closes_nothing_is_refused(tmp_path, closure, message):
    with pytest.raises(evacplan.InputError, match=f"closures entry 1.*{message}"):
        case_of(river(tmp_path, closures=[closure]))


def test_a_road_closed_from_the_start_raises_the_bound(tmp_path):
    result = evacplan.run(river(tmp_path, 1, closures=[{"way": 2}]), "nearest")
    assert result.trips["distance_m"][0] == pytest.approx(2200, abs=30)
    assert result.metrics["lower_bound_s"] == pytest.approx(580 + 220 / 1.5, abs=6)


BLOCK = corners(420, 20, 580, 120)


@pytest.mark.parametrize("withstands", [True, False])
def test_a_shelter_that_the_hazard_will_reach_is_not_used_unless_it_is_said_to_be_safe(
    tmp_path, withstands
):
    shelters = [place("Fork", 1200, 0, safe_in_hazard=withstands), *EAST]
    hazard = [{"polygon": corners(1150, -50, 1250, 50), "from_s": 5000}]
    result = evacplan.run(river(tmp_path, 2, shelters, hazard=hazard), "nearest")
    assert set(result.trips["shelter"]) == {"Fork" if withstands else "East"}
    assert len(result.metrics["warnings"]) == (not withstands)


def test_shapes_with_lon_and_lat_swapped_do_not_pass(tmp_path, caplog):
    swapped = [corner[::-1] for corner in BLOCK]
    case_of(river(tmp_path, hazard=[{"polygon": p, "from_s": 9000} for p in (BLOCK, swapped)]))
    assert "Hazard entry 2 lies off the map" in caplog.text
    with pytest.raises(evacplan.InputError, match="zone: nobody starts in it"):
        case_of(river(tmp_path, zone={"polygon": swapped}))


def test_who_lives_on_a_closed_street_starts_on_the_next(tmp_path, caplog):
    case = case_of(grid_scenario(tmp_path, closures=[{"polygon": corners(290, 390, 310, 410)}]))
    first = case.sources.values[case.sources.start[case.demand.source]]
    assert np.isinf(case.closures.barred_s[first[case.demand.origin == 1]]).all()
    assert "belong on a closed road" in caplog.text


def test_the_way_from_home_to_an_open_street_takes_its_time(tmp_path):
    town = Town()
    town.road((0, 0), (250, 0), (500, 0))
    town.road((250, 0), (250, 200), name="Closed Lane")
    origins = [{"name": "Lane", "polygon": corners(240, 100, 260, 200), "people": 20}]
    tables = ON_FOOT | {"closures": [{"street": "Closed Lane"}]}
    case = case_of(town.scenario(tmp_path, origins, [place("Hall", 500, 0)], **tables))
    assert case.demand.ready_s.mean() == pytest.approx(150 / 1.25, rel=0.05)
    assert case_of(walk(town, tmp_path, start=(0, -100))).demand.ready_s == pytest.approx(80, abs=1)
