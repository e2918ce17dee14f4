"""Directions and alerts, against what a driver sees on small maps."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evacplan.evaluation.alert_text import alert_text
from evacplan.evaluation.directions import Guide
from towns import Town, case_of, place, shortest_trips


def directions(town, folder, start, end, **more):
    case = case_of(
        town.scenario(folder, [place("Home", *start, vehicles=1)], [place("Hall", *end, **more)])
    )
    return Guide(case).directions(case.graph.turn_edge[shortest_trips(case).routes.row(0)], 0)


@pytest.mark.parametrize(
    ("north", "first", "second"), [(1, "left", "right"), (-1, "right", "left")]
)
def test_left_and_right_swap_in_a_mirror(tmp_path, north, first, second):
    town = Town()
    town.road((0, 0), (400, 0), (800, 0), name="Mill Lane")
    town.road((400, 0), (400, 1200 * north), (400, 1500 * north), name="High Street")
    town.road((400, 1200 * north), (700, 1200 * north), name="School Road")
    steps = directions(town, tmp_path, (0, 0), (700, 1200 * north), capacity_vehicles=5)
    assert steps == [
        "The route starts on Mill Lane, heading east. Go on for 400 m.",
        f"Turn {first} into High Street. Go on for 1.2 km.",
        f"Turn {second} into School Road. Go on for 300 m.",
        "Stop at Hall.",
    ]


def test_a_street_that_turns_off_is_told_and_a_mere_bend_is_not(tmp_path):
    town = Town()
    town.road((0, -300), (0, 0), (400, 0), (400, -500), name="Mill Lane")
    town.road((400, 0), (800, 0), name="Wrong Way")
    assert directions(town, tmp_path, (0, -300), (400, -500))[1:] == [
        "Turn right to stay on Mill Lane. Go on for 500 m.",
        "You are out at Mill Lane near Wrong Way. Drive on, away from the area.",
    ]


@pytest.mark.parametrize("merged", ["Mill Lane;Oak Road", "Oak Road;Mill Lane"])
def test_a_road_with_merged_names_is_told_by_the_one_at_each_end(tmp_path, merged):
    town = Town()
    town.road((0, -300), (0, 0), (0, 300), name="High Street")
    town.road((0, 0), (600, 0), name=merged)
    town.road((600, 0), (600, -200), name="Oak Road")
    town.road((600, 0), (600, 400), name="School Road")
    assert directions(town, tmp_path, (0, -300), (600, 400))[1:3] == [
        "Turn right into Mill Lane. Go on for 600 m, as it becomes Oak Road.",
        "Turn left into School Road. Go on for 400 m.",
    ]
    assert directions(town, tmp_path, (600, 400), (0, -300))[1] == (
        "Turn right into Oak Road. Go on for 600 m, as it becomes Mill Lane."
    )


def test_names_that_no_other_road_puts_in_order_are_all_told(tmp_path):
    town = Town()
    town.road((0, -300), (0, 0), (0, 300), name="High Street")
    town.road((0, 0), (600, 0), name="Mill Lane;Oak Road")
    assert directions(town, tmp_path, (0, -300), (600, 0))[1] == (
        "Turn right into Mill Lane / Oak Road. Go on for 600 m."
    )


@pytest.mark.parametrize(
    ("end", "ordinal"), [((0, -400), "first"), ((400, 0), "second"), ((0, 400), "third")]
)
def test_the_exits_of_a_roundabout_are_counted(tmp_path, end, ordinal):
    town = Town()
    ring = [
        (round(30 * math.cos(k * math.pi / 8)), round(30 * math.sin(k * math.pi / 8)))
        for k in range(16)
    ]
    town.road(*ring, ring[0], junction="roundabout")
    for x, y in ring[::4]:
        town.road((x, y), (x / 30 * 400, y / 30 * 400), name=f"Road {x} {y}")
    name = "Road {:.0f} {:.0f}".format(*(30 * k / 400 for k in end))
    steps = directions(town, tmp_path, (-400, 0), end)
    assert len(steps) == 3
    assert steps[1].startswith(f"At the roundabout take the {ordinal} exit, into {name}.")


def test_an_alert_says_who_when_which_way_and_where():
    streets = [("Mill Lane", 400), ("Skyway", 900)]
    assert alert_text("Oak area", 600, streets, "Hall", is_exit=False) == (
        "EVACUATE Oak area. Get ready now. Leave 10 min after this alert, not before. "
        "Take Mill Lane, then Skyway, to Hall."
    )


NAMES = st.text("abc ", min_size=1, max_size=300)


@settings(derandomize=True, deadline=None)
@given(
    NAMES,
    st.lists(st.tuples(NAMES, st.floats(1, 1e4)), max_size=30),
    NAMES,
    st.lists(NAMES, max_size=2),
)
def test_no_alert_is_too_long_or_loses_its_zone_or_its_goal(zone, streets, goal, others):
    text = alert_text(zone, 7500, streets, goal, is_exit=False, others=others)
    assert len(text) <= 360
    assert text.startswith(f"EVACUATE {zone[:60]}")
    assert f"to {goal[:60]}" in text
