"""The time lost on each street, and its congestion over time."""

import pytest

import evacplan
from towns import Town, place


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
