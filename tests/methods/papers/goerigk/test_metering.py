"""`multimodal` holds cars at home where they would otherwise jam the roads."""

import pytest

from running import undrawn
from towns import FEW, Town, place


def merge(folder, cars):
    """Two streets feed one lane, so cars can set out twice as fast as they get through."""
    town = Town()
    town.road((0, 300), (1500, 0), oneway="yes")
    town.road((0, -300), (1500, 0), oneway="yes")
    town.road((1500, 0), (2000, 0), oneway="yes")
    origins = [place("North", 0, 300, vehicles=cars), place("South", 0, -300, vehicles=cars)]
    return town.scenario(folder, origins, [place("Hall", 2000, 0)], method={"multimodal": FEW})


@pytest.mark.slow
def test_the_queue_is_moved_from_the_road_to_the_homes_and_the_forecast_counts_it(tmp_path):
    path = merge(tmp_path, 150)
    held, free = undrawn(path, "multimodal"), undrawn(path, "nearest")
    on_the_road_s = [(own.trips["arrive_s"] - own.trips["depart_s"]).mean() for own in (held, free)]
    # The drive takes 200 s, and a minute in queues is allowed.
    assert on_the_road_s[0] < 200 + 90 < on_the_road_s[1]
    assert held.metrics["clearance_s"] < 1.15 * free.metrics["clearance_s"]
    assert held.metrics["front"]["clearance_s"] >= held.trips["planned_s"].max() + 200


@pytest.mark.parametrize(("round_m", "is_said"), [(3000, True), (1000, False)])
def test_a_long_way_round_is_said(tmp_path, round_m, is_said):
    town = Town()
    town.road((-100, 0), (0, 0), (1000, 0), (1100, 0), oneway="yes")
    town.road((0, 0), (0, round_m), (1000, round_m), (1000, 0), oneway="yes")
    tables = {
        "risk": [place("Bomb", 500, 0, radius_m=200)],
        "method": {"multimodal": FEW | {"pick": "safest"}},
    }
    origins, shelters = [place("Home", -100, 0, vehicles=2)], [place("Hall", 1100, 0)]
    result = undrawn(town.scenario(tmp_path, origins, shelters, **tables), "multimodal")
    # At 10 m/s, the way round takes 600 s or 200 s longer.
    assert result.trips["distance_m"].min() > 2 * round_m
    said = [
        text for text in result.metrics["warnings"] if "2 cars far round, by up to 10 min" in text
    ]
    assert (len(said), "far round" in str(result.metrics["warnings"])) == (is_said, is_said)


def test_light_traffic_is_not_held(tmp_path):
    assert undrawn(merge(tmp_path, 8), "multimodal").metrics["mean_hold_s"] == 0
