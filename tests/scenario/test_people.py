"""Surveyed curves, cars for each household, those who stay, and those who need a shelter."""

import numpy as np
import pytest

import evacplan
from evacplan import EvacuationError, InputError
from evacplan.methods import NAMES
from evacplan.report.headline import headline
from running import undrawn
from towns import LEAST, Town, case_of, place, straight, walk


def road(folder, *origins, **tables):
    homes = [place(f"Home {k}", 0, 0, **own) for k, own in enumerate(origins)]
    return straight().scenario(folder, homes, [place("Exit", 1000, 0)], **tables)


@pytest.mark.parametrize(
    ("curve", "minutes"),
    [("at-home", (56, 90, 135)), ("with-commuters", (98, 140, 195)), ("night", (71, 105, 150))],
)
def test_a_surveyed_curve_has_the_times_of_the_manual(tmp_path, curve, minutes):
    path = road(tmp_path, {"vehicles": 2000}, departures={"curve": curve})
    ready_s = case_of(path).demand.ready_s
    assert np.quantile(ready_s, [0.5, 0.9, 1]) / 60 == pytest.approx(minutes, abs=1)
    halved_s = case_of(path, **{"departures.duration_s": 30 * minutes[2]}).demand.ready_s
    assert halved_s == pytest.approx(ready_s / 2, abs=0.01)


def test_an_origins_surveyed_curve_keeps_its_own_window(tmp_path):
    own = {"vehicles": 5, "departures": {"curve": "night"}}
    assert case_of(road(tmp_path, own, departures={"duration_s": 60})).demand.ready_s[-1] == 9000


HOUSEHOLDS = {"people_per_household": 2.4, "cars_per_household": 1.5}


def test_cars_follow_from_households_unless_their_load_is_given(tmp_path):
    path = road(tmp_path, {"people": 240}, demand=HOUSEHOLDS)
    assert evacplan.load_scenario(path).origins[0].vehicles == 150
    stated = evacplan.load_scenario(path, overrides={"demand.people_per_vehicle": 2})
    assert stated.origins[0].vehicles == 120
    assert "are not used" in " ".join(stated._warnings)


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ({"cars_per_household": 2}, "together"),
        (HOUSEHOLDS | {"cars_per_household": 3}, "2.4 people cannot drive 3 cars"),
        ({"staying_share": 1}, "staying_share"),
        ({"staying_share": "some"}, "staying_share"),
        ({"shelter_share": 1.5}, "shelter_share"),
    ],
)
def test_bad_shares_are_refused(tmp_path, demand, words):
    with pytest.raises(InputError, match=words):
        evacplan.load_scenario(road(tmp_path, {"people": 10}, demand=demand))


@pytest.mark.parametrize("seed", range(5))
def test_those_who_stay_and_those_who_leave_add_up(tmp_path, seed):
    rng = np.random.default_rng(seed)
    people, share = rng.integers(0, 9, 40).tolist(), round(rng.uniform(0.01, 0.6), 2)
    path = road(tmp_path, *({"people": n} for n in people), demand={"staying_share": share})
    scenario = evacplan.load_scenario(path)
    assert [origin.vehicles + origin.staying for origin in scenario.origins] == people
    assert scenario.staying == pytest.approx(share * sum(people), abs=0.5)


def test_those_who_stay_are_counted_once_and_never_called_safe(tmp_path):
    demand = {"staying_share": 0.2, "people_per_vehicle": 2}
    path = road(tmp_path, {"vehicles": 10}, {"people": 10, "staying": 3}, demand=demand)
    result = evacplan.run(path, "unmanaged", tmp_path / "run")
    assert result.origins[["people", "staying"]].to_numpy().tolist() == [[16, 4], [8, 5]]
    assert "nine in ten who leave are safe" in headline(result)
    assert headline(result).endswith("9 people stay, and are not safe.")
    assert headline(result) in (tmp_path / "run" / "report.html").read_text("utf-8")
    again = evacplan.load_scenario(tmp_path / "run" / "scenario.toml")
    assert [(origin.vehicles, origin.staying) for origin in again.origins] == [(8, 4), (4, 5)]


def hall_and_exit(folder, room=20, **tables):
    town = Town()
    town.road((0, -200), (0, 0))
    town.road((-1500, 0), (0, 0))
    town.road((0, 0), (400, 0), name="Hall Road")
    shelters = [place("Hall", 400, 0, capacity_vehicles=room), place("Exit", -1500, 0)]
    tables |= {"demand": {"shelter_share": 0.25}, "method": LEAST}
    return town.scenario(folder, [place("Home", 0, -200, vehicles=20)], shelters, **tables)


@pytest.mark.slow
@pytest.mark.parametrize("method", NAMES)
def test_only_those_who_need_a_shelter_go_to_one(tmp_path, method):
    trips = undrawn(hall_and_exit(tmp_path), method).trips
    assert trips["needs_shelter"].sum() == 5
    assert trips["needs_shelter"].equals(trips["shelter"] == "Hall")
    # A zone of zonal is a place, and has a second order for them.
    own = "Home" if method == "zonal" else "Home, for a shelter"
    assert set(trips["zone"][trips["needs_shelter"]]) == {own}


def test_too_little_room_for_them_is_refused(tmp_path):
    with pytest.raises(EvacuationError, match=r"for the 5 of demand\.shelter_share"):
        undrawn(hall_and_exit(tmp_path, room=4), "nearest")


def test_who_cannot_get_to_a_shelter_drives_to_an_exit(tmp_path):
    trips = undrawn(hall_and_exit(tmp_path, closures=[{"street": "Hall Road"}]), "unmanaged").trips
    assert (set(trips["shelter"]), set(trips["fate"])) == ({"Exit"}, {"arrived"})
    result = undrawn(road(tmp_path, {"vehicles": 8}, demand={"shelter_share": 0.25}), "nearest")
    assert "But 2 can reach none of their kind" in " ".join(result.metrics["assumptions"])


def test_walkers_have_no_shelter_share(tmp_path):
    with pytest.raises(InputError, match=r"demand\.shelter_share is for cars"):
        evacplan.load_scenario(walk(straight(), tmp_path), overrides={"demand.shelter_share": 0.1})
