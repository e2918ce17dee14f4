"""The network that a map gives to walkers: where they may go, and how wide it is."""

import pytest

from towns import (
    Town,
    case_of,
    walk,
)


@pytest.mark.parametrize(
    "tags",
    [{"highway": "motorway"}, {"foot": "no"}, {"access": "private"}, {"highway": "trunk"}],
)
def test_nobody_walks_where_that_is_forbidden(tmp_path, tags):
    town = Town()
    town.road((0, 0), (500, 0), **tags)
    town.road((0, 0), (0, 200), (500, 200), (500, 0), highway="path")
    assert case_of(walk(town, tmp_path)).free_time_s == pytest.approx(900 / 1.25, rel=0.01)


def test_a_lift_is_no_way_up_and_a_bridge_is_no_junction(tmp_path):
    town = Town()
    town.road((0, 0), (250, 0), (500, 0), highway="footway")
    town.road((0, 0), (0, 200), (100, 200), (100, -300), (500, -300), (500, 0), bridge="yes")
    town.node_tags[250, 0] = {"highway": "elevator"}
    assert case_of(walk(town, tmp_path)).free_time_s == pytest.approx(1500 / 1.25, rel=0.01)


def test_widths_come_from_the_map_then_the_scenario_then_the_kind_of_way(tmp_path):
    town = Town()
    kinds = [{"width": "7"}, {"lanes": "3"}, {"width": "wide"}, {"oneway": "yes"}]
    for k, tags in enumerate([*kinds, {"highway": "path"}]):
        town.road((100 * k, 0), (100 * k + 100, 0), **tags)
    case = case_of(walk(town, tmp_path, walking={"widths_m": {"path": 1.0}}))
    assert case.graph.width_m[::2].tolist() == [7, 9, 5, 3, 1]
    assert case.network.survey.no_lanes == [2, 3, 4, 5]
