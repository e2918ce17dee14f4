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


def test_light_traffic_is_not_held(tmp_path):
    assert undrawn(merge(tmp_path, 8), "multimodal").metrics["mean_hold_s"] == 0
