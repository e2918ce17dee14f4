"""Who drives, who walks and who needs a ride, as a scenario says it."""

import pytest

import evacplan
from evacplan import InputError
from towns import LEAST, case_of, lonlat, place, straight

HALL = [place("Hall", 1000, 0, special_needs=True)]
FLEET = {"depot": lonlat(0, 0), "buses": [{"seats": 9}]}


def loaded(folder, origins, **tables):
    return evacplan.load_scenario(straight().scenario(folder, origins, HALL, **tables))


def counts(scenario):
    return [(x.vehicles, x.walkers, x.riders, x.wheelchairs) for x in scenario.origins]


def test_shares_are_taken_from_the_people_and_rounding_is_carried_over(tmp_path):
    origins = [place(name, 0, 0, people=14) for name in "ABC"]
    origins += [
        place("Cars", 0, 0, people=14, mode="car"),
        place("Own", 0, 0, people=14, walkers=2),
    ]
    demand = {
        "people_per_vehicle": 2,
        "walk_share": 0.1,
        "ride_share": 0.5,
        "wheelchair_share": 0.1,
    }
    assert counts(loaded(tmp_path, origins, demand=demand, **FLEET)) == [
        (3, 1, 7, 1),
        (3, 2, 7, 0),
        (3, 1, 7, 1),
        (7, 0, 0, 0),
        (6, 2, 0, 0),
    ]


def test_a_share_of_an_origin_that_counts_vehicles_takes_their_people(tmp_path):
    demand = {"people_per_vehicle": 2, "walk_share": 0.2}
    assert counts(loaded(tmp_path, [place("A", 0, 0, vehicles=10)], demand=demand)) == [
        (8, 4, 0, 0)
    ]


def test_an_origins_mode_takes_the_place_of_the_scenarios(tmp_path):
    origins = [place("A", 0, 0, people=5), place("B", 0, 0, people=3, mode="car")]
    scenario = loaded(tmp_path, origins, demand={"mode": "walk"})
    assert (scenario.on_foot, counts(scenario)) == (False, [(0, 5, 0, 0), (3, 0, 0, 0)])
    assert loaded(tmp_path, [place("A", 0, 0, people=5, mode="walk")]).on_foot


@pytest.mark.parametrize(
    ("origin", "tables", "message"),
    [
        ({"vehicles": 3, "mode": "ride"}, {}, 'origins "A": with mode = "ride", give just people'),
        ({"people": 3, "walkers": 4}, {}, "count among its 3 people"),
        ({"people": 3, "mode": "cycle"}, {}, 'origins "A", mode: must be'),
        ({"people": 3, "riders": 1, "wheelchairs": 2}, FLEET, "wheelchairs count among the riders"),
        ({"people": 3}, {"demand": {"walk_share": 0.6, "ride_share": 0.6}}, "more than 1"),
        ({"people": 3}, {"demand": {"mode": "walk", "ride_share": 0.5}}, "so everyone walks"),
        ({"people": 3, "riders": 1}, FLEET | {"buses": [{"seats": 9, "depot": "Depo"}]}, '"Depot"'),
        ({"people": 3}, {"collection_points": [place("S", 0, 0)]}, '"S" needs its people'),
        (
            {"people": 3},
            {"collection_points": [place("S", 0, 0, people=1, candidate=True)]},
            "unused",
        ),
        ({"people": 3}, {"facilities": [place("F", 0, 0, kind="inn", people=1)]}, "'care home'"),
        (
            {"people": 3},
            {"facilities": [place("F", 0, 0, kind="school", people=1, stretchers=2)]},
            "cannot be more",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, origin, tables, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, [place("A", 0, 0, **origin)], **tables)


HOUSEHOLDS = """name,origin,ages,cars,mode
Two cars,Home,44 41 9,2,
One driver,Home,30 5,3,
No car,Home,80 78,0,
Walks,Home,25,1,walk
"""


def test_households_take_the_cars_that_they_have_drivers_for(tmp_path):
    (tmp_path / "h.csv").write_text(HOUSEHOLDS, encoding="utf-8")
    shelters = [place("Hall", 500, 0, capacity_people=50), *[HALL[0] | {"name": "Care"}]]
    tables = {"households": {"file": "h.csv", "own_cars": True}, "method": LEAST, **FLEET}
    path = straight().scenario(tmp_path, [place("Home", 100, 0)], shelters, **tables)
    for scenario in (path, tmp_path / "run" / "scenario.toml"):
        result = evacplan.run(scenario, "joint", tmp_path / "run" if scenario == path else None)
        trips, notes = result.trips, " ".join(result.metrics["assumptions"])
        assert "2 riders are of such a household" in notes
        assert "drawn from" not in notes
        assert sorted(trips[["household", "mode", "people", "shelter"]].to_numpy().tolist()) == [
            ["No car", "bus", 1, "Care"],
            ["No car", "bus", 1, "Care"],
            ["One driver", "car", 2, "Hall"],
            ["Two cars", "car", 2, "Hall"],
            ["Two cars, car 2", "car", 1, "Hall"],
            ["Walks", "walk", 1, "Hall"],
        ]


def test_without_own_cars_each_household_takes_one_and_is_told_how_to_change_that(tmp_path):
    (tmp_path / "h.csv").write_text(HOUSEHOLDS, encoding="utf-8")
    path = straight().scenario(tmp_path, [place("Home", 0, 0)], HALL, households="h.csv")
    assert len(case_of(path).demand) == 4
    assert "households.own_cars = true" in "".join(evacplan.load_scenario(path)._warnings)


def test_facilities_come_from_a_table(tmp_path):
    lon, lat = lonlat(300, 0).values()
    table = "Name;Type;Lon;Lat;Residents;Bedridden;Loading (min)\n"
    table += f"St Ann;Care home;{lon};{lat};30;4;2\n"
    (tmp_path / "f.csv").write_text(table, encoding="utf-8")
    (facility,) = loaded(tmp_path, [], facilities="f.csv", **FLEET).facilities
    assert (facility.kind, facility.berths, facility.each_s) == ("care home", (26, 0, 4), 120)
