"""What single tags mean. The answers are those of the OSM wiki's definitions."""

import pytest

from evacplan.maps.osm import access, speeds
from evacplan.maps.osm.access import CAR, WALKER, Access
from evacplan.maps.osm.lanes import lanes_of

PUBLIC, LOCAL, LAST_RESORT, CLOSED = Access


def tags_of(text):
    return {"highway": "residential"} | dict(
        pair.split("=", 1) for pair in text.split(", ") if pair
    )


@pytest.mark.parametrize(
    ("tags", "by_car", "on_foot"),
    [
        ("highway=road", PUBLIC, PUBLIC),
        ("access=no", CLOSED, CLOSED),
        ("vehicle=no", CLOSED, PUBLIC),
        ("motor_vehicle=no", CLOSED, PUBLIC),
        ("motor_vehicle=yes, motorcar=no", CLOSED, PUBLIC),
        ("access=no, motorcar=yes", PUBLIC, CLOSED),
        ("access=no, foot=yes, psv=yes", CLOSED, PUBLIC),
        ("access=private", LOCAL, LOCAL),
        ("access=destination", LOCAL, PUBLIC),
        ("motor_vehicle=agricultural;destination", LOCAL, PUBLIC),
        ("motor_vehicle=forestry", LAST_RESORT, PUBLIC),
        ("motor_vehicle=whoever", LOCAL, PUBLIC),
        ("oneway=yes, motor_vehicle:forward=no", CLOSED, PUBLIC),
        ("highway=service, access=yes", LOCAL, PUBLIC),
        ("highway=service, service=emergency_access", CLOSED, PUBLIC),
        ("highway=track", LAST_RESORT, PUBLIC),
        ("oneway=reversible", LAST_RESORT, PUBLIC),
        ("smoothness=impassable", CLOSED, PUBLIC),
        ("maxwidth=1.5", CLOSED, PUBLIC),
        ("width=1.5", CLOSED, PUBLIC),
        ("highway=pedestrian, access=yes", CLOSED, PUBLIC),
        ("highway=pedestrian, motor_vehicle=destination", LOCAL, PUBLIC),
        ("highway=construction", CLOSED, CLOSED),
        ("highway=trunk", PUBLIC, CLOSED),
    ],
)
def test_the_most_specific_access_tag_decides(tags, by_car, on_foot):
    assert (access.car_access(tags_of(tags)), access.foot_access(tags_of(tags))) == (
        by_car,
        on_foot,
    )


@pytest.mark.parametrize(
    ("tags", "directions"),
    [
        ("", (True, True)),
        ("oneway=-1", (False, True)),
        ("junction=roundabout", (True, False)),
        ("highway=motorway", (True, False)),
        ("oneway=yes, oneway:bicycle=no", (True, False)),
        ("oneway:motor_vehicle=yes", (True, False)),
        ("motor_vehicle:forward=no", (False, True)),
    ],
)
def test_cars_keep_to_their_directions(tags, directions):
    assert access.car_directions(tags_of(tags)) == directions


@pytest.mark.parametrize(
    ("tags", "by_car", "on_foot"),
    [
        ("barrier=bollard", CLOSED, PUBLIC),
        ("barrier=bollard, access=yes", CLOSED, PUBLIC),
        ("barrier=bollard, motor_vehicle=private", LOCAL, PUBLIC),
        ("barrier=jersey_barrier", CLOSED, PUBLIC),
        ("barrier=kissing_gate", CLOSED, PUBLIC),
        ("barrier=chain", CLOSED, PUBLIC),
        ("barrier=fence", CLOSED, CLOSED),
        ("barrier=cattle_grid", PUBLIC, PUBLIC),
        ("barrier=toll_booth", PUBLIC, PUBLIC),
        ("barrier=gate", PUBLIC, PUBLIC),
        ("barrier=lift_gate, access=private", LOCAL, LOCAL),
        ("barrier=gate, locked=yes", CLOSED, CLOSED),
        ("barrier=gate, locked=yes, foot=yes", CLOSED, PUBLIC),
        ("barrier=gate, access=no", CLOSED, CLOSED),
        ("highway=crossing, access=no", PUBLIC, PUBLIC),
    ],
)
def test_barriers_stop_whom_they_are_meant_for(tags, by_car, on_foot):
    assert [access.passage(tags_of(tags), who) for who in (CAR, WALKER)] == [by_car, on_foot]


@pytest.mark.parametrize(
    ("tags", "fits"),
    [
        ("maxheight=2.2", False),
        ("maxheight=10'6\"", False),
        ("maxheight=13'", True),
        ("maxheight=default", True),
        ("maxheight:physical=3,2 m", False),
        ("maxweight=7.5 t", False),
        ("maxweight=12000 kg", False),
        ("maxweight=44", True),
        ("maxweight=3.5, maxweight:bus=none", True),
        ("maxlength=10", False),
        ("psv=no", False),
        ("psv=no, bus=yes", True),
        ("barrier=height_restrictor", False),
    ],
)
def test_a_bus_keeps_limits_of_size_and_weight(tags, fits):
    assert access.takes_buses(tags_of(tags)) == fits


@pytest.mark.parametrize(
    ("tags", "kmh", "is_clear"),
    [
        ("maxspeed=25 mph", 40.2, True),
        ("maxspeed=50 km/h", 50, True),
        ("maxspeed=5 knots", 9.3, True),
        ("maxspeed=walk", 5, True),
        ("maxspeed=LU:urban", 50, True),
        ("maxspeed=RU:urban", 60, True),
        ("maxspeed=DE:zone:30", 30, True),
        ("maxspeed=GB:zone20", 32.2, True),
        ("maxspeed=UK:nsl_single", 96.6, True),
        ("maxspeed=rural", 100, True),
        ("maxspeed=70, maxspeed:forward=30", 30, True),
        ("maxspeed:lanes=80|60", 60, True),
        ("source:maxspeed=FR:rural", 80, True),
        ("maxspeed=50;30", 30, False),
        ("maxspeed=US:urban", None, False),
        ("maxspeed=signals", None, False),
        ("maxspeed=0", None, False),
        ("maxspeed:hgv=30", None, True),
    ],
)
def test_each_form_of_a_speed_limit_is_read(tags, kmh, is_clear):
    found, unclear = speeds.stated_kmh(tags_of(tags), "forward", "DE")
    assert (found and round(found, 1), not unclear) == (kmh, is_clear)


def test_a_guessed_speed_goes_by_the_country():
    places = [(9, 48), (-3, 51.6), (-121.6, 39.8), (139.7, 35.7)]
    countries = [speeds.country_at(*place) for place in places]
    assert countries == ["DE", "GB", "US", "JP"]
    road = tags_of("highway=primary")
    assert [round(speeds.guessed_kmh(road, k, is_built_up=True)) for k in countries] == [
        50,
        48,
        40,
        40,
    ]


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        ("highway=primary", "C", "C"),
        ("lanes=4", "CC", "CC"),
        ("lanes=3, lanes:both_ways=1", "C", "C"),
        ("lanes=5, turn:lanes:both_ways=left", "CC", "CC"),
        ("lanes=3", "C", "C"),
        ("lanes=3, lanes:forward=2", "CC", "C"),
        ("lanes=3, lanes:psv:backward=1", "C", "Cb"),
        ("lanes=4, busway=lane", "Cb", "Cb"),
        ("lanes=3, busway:right=lane", "Cb", "C"),
        ("oneway=yes, lanes=3, bus:lanes=designated||", "bCC", None),
        ("oneway=yes, lanes=2, motor_vehicle:lanes=yes|no", "Cb", None),
        ("oneway=yes, lanes=2, busway=opposite_lane", "C", None),
        ("oneway=yes, turn:lanes=left|through|right", "CCC", None),
        ("oneway=yes, lanes=2;3", "CC", None),
        ("oneway=yes, lanes=many", "C", None),
    ],
)
def test_only_lanes_for_cars_count(tags, forward, backward):
    for direction, expected in (("forward", forward), ("backward", backward)):
        lanes = lanes_of(tags_of(tags), direction, keeps_left=False).for_cars
        assert expected in (None, "".join("C" if cars else "b" for cars in lanes))
