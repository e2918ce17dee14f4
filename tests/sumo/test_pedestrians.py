"""Walkers among cars in SUMO."""

import pytest

import evacplan
from evacplan.model.crossing import crossings_at
from towns import Town, case_of, place, shortest_trips


def crossroads(folder, cars, walkers, path="footway", signals=False, **tags):
    """Cars drive east along High Street. Walkers go north across it, 600 m from either end."""
    town = Town()
    town.road((0, 0), (600, 0), (1200, 0), name="High Street", highway="secondary")
    middle = [] if tags else [(600, 0)]
    town.road((600, -150), *middle, (600, 150), highway=path, name="Church Walk", **tags)
    town.signals = {(600, 0)} if signals else set()
    origins = [
        place("West", 0, 0, vehicles=cars),
        place("South", 600, -150, people=walkers, mode="walk"),
    ]
    shelters = [
        place("Exit", 1200, 0, capacity_people=cars),
        place("Church", 600, 150, capacity_people=walkers, capacity_vehicles=0),
    ]
    return town.scenario(folder, origins, shelters, departures={"duration_s": 400})


def mean_s(path):
    result = evacplan.run(path, "unmanaged")
    assert result.metrics["teleports"] == 0
    trips = result.trips
    return (trips["arrive_s"] - trips["ready_s"]).groupby(trips["mode"]).mean()


@pytest.mark.parametrize("path", ["footway", "residential"])
def test_a_crossing_costs_both_sides_time(tmp_path, path):
    both, few_walkers, few_cars = (
        mean_s(crossroads(tmp_path, *counts, path)) for counts in ((150, 100), (150, 1), (1, 100))
    )
    assert both["car"] > few_walkers["car"] + 5
    assert both["walk"] > few_cars["walk"] + 5


def test_walkers_cross_at_a_signal_too(tmp_path):
    result = evacplan.run(crossroads(tmp_path, 40, 40, "residential", signals=True), "unmanaged")
    assert (result.metrics["crossings"], result.metrics["people_not_safe"]) == (1, 0)


def test_a_footbridge_costs_nobody_anything(tmp_path):
    result = evacplan.run(crossroads(tmp_path, 150, 100, bridge="yes", layer="1"), "unmanaged")
    walkers = result.trips[result.trips["mode"] == "walk"]
    assert result.metrics["crossings"] == 0
    assert (walkers["arrive_s"] - walkers["ready_s"]).mean() == pytest.approx(300 / 1.25, rel=0.05)


@pytest.mark.parametrize(
    ("end", "crossed"), [((300, 0), []), ((0, 300), ["East"]), ((-300, 0), ["East", "North"])]
)
def test_a_walker_from_the_south_crosses_the_roads_on_the_right(tmp_path, end, crossed):
    town = Town()
    for name, point in {
        "South": (0, -300),
        "East": (300, 0),
        "North": (0, 300),
        "West": (-300, 0),
    }.items():
        town.road(point, (0, 0), name=name)
    origins = [place("Home", 0, -300, vehicles=1, walkers=1)]
    case = case_of(town.scenario(tmp_path, origins, [place("Hall", *end)]))
    on_foot, everywhere = case.pedestrians.case, case.graph.is_turn.nonzero()[0]
    walked = shortest_trips(on_foot).routes.values
    found = crossings_at(case.graph, everywhere, on_foot.graph, walked)
    streets = [case.graph.street[each.roads[0]] for own in found.values() for each in own]
    assert sorted(streets) == crossed
    assert not crossings_at(case.graph, everywhere[:0], on_foot.graph, walked)
