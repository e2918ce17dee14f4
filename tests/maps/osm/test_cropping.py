"""Leaving out the far small streets of a large map."""

import pytest

from evacplan.build.map_quality import map_notes
from evacplan.maps.osm import cropping
from towns import Town, case_of, place

NEAR = {"network": {"osm": "town.osm", "max_snap_m": 100}}
"""Small streets stay within 1,100 m, then."""


@pytest.fixture(autouse=True)
def _a_kilometre_is_worth_it(monkeypatch, tmp_path):
    monkeypatch.setattr(cropping, "WORTH_CROPPING_KM", 1.0)
    monkeypatch.setenv("EVACPLAN_CACHE", str(tmp_path / "cache"))


def suburbs(folder, town, **tables):
    """From Home to Hall is 500 m. A main road leads on to a street of 3 km, 8 km away."""
    town.road((500, 0), (1200, 0), (8000, 0), name="Highway", highway="primary")
    town.road((1200, 0), (1200, 400), name="Near Street")
    town.road((8000, 0), (8000, 3000), name="Far Street")
    origins, shelters = [place("Home", 0, 0, vehicles=3)], [place("Hall", 500, 0)]
    return town.scenario(folder, origins, shelters, **NEAR | tables)


def with_home_street():
    town = Town()
    town.road((0, 0), (500, 0), name="Home Street")
    return town


def test_far_small_streets_are_left_out_and_the_report_says_so(tmp_path):
    path = suburbs(tmp_path, with_home_street())
    case = case_of(path)
    assert set(case.graph.street) == {"Home Street", "Near Street", "Highway"}
    assert any(note.startswith("Left out: 3 km") for note in map_notes(case))


def test_a_far_street_stays_if_it_is_the_only_way_to_the_shelter(tmp_path):
    town = Town()
    town.road((0, 0), (0, 1500), name="Up")
    town.road((0, 1500), (500, 1500), name="Over")
    town.road((500, 1500), (500, 0), name="Down")
    streets = set(case_of(suburbs(tmp_path, town)).graph.street)
    assert "Over" in streets
    assert "Far Street" not in streets


def test_other_traffic_keeps_the_whole_map(tmp_path):
    path = suburbs(tmp_path, with_home_street(), background={"vehicles_per_hour": 10})
    assert "Far Street" in case_of(path).graph.street


def test_a_map_with_little_to_leave_out_stays_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(cropping, "WORTH_CROPPING_KM", 3.5)
    assert "Far Street" in case_of(suburbs(tmp_path, with_home_street())).graph.street
