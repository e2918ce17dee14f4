"""The verification tests of Ronchi et al. (2023) and of RiMEA, as far as they apply.

Each runs in SUMO, and has a range that was worked out by hand. docs/validation.md has the working.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import evacplan
from evacplan.maps.convert import load_network
from evacplan.maps.rebuild import LaneChanges, rebuilt
from reference.bottlenecks import lane_flow
from reference.ring import on_ring
from reference.town_builder import Town, corners, lonlat, place

_EVACUATION = {"profile": "evacuation"}
_BY_HABIT = _EVACUATION | {"navigating_share": 0}
_ONE_WAY = {"oneway": "yes", "lanes": "1"}
_ON_FOOT = {"demand": {"mode": "walk"}, "walking": {"speed_mps": 1.33}, "drivers": {}}


class Check(NamedTuple):
    """What to measure, in a folder of its own, and the range in which it must lie."""

    measure: Callable[[Path], float]
    low: float
    high: float


def _near(measure: Callable[[Path], float], value: float, share: float = 0) -> Check:
    return Check(measure, value * (1 - share), value * (1 + share))


def _trips(folder, town, origins, shelters, method="unmanaged", **tables) -> pd.DataFrame:
    path = town.scenario(folder, origins, shelters, **{"drivers": _BY_HABIT} | tables)
    return evacplan.run(path, method).trips


def _road(length_m, **tags) -> Town:
    town = Town()
    town.road((0, 0), (length_m, 0), **_ONE_WAY | tags)
    return town


def _along(folder, length_m, tags, origin, **tables) -> pd.DataFrame:
    origins, exits = [place("Home", 0, 0, **origin)], [place("Exit", length_m, 0)]
    return _trips(folder, _road(length_m, **tags), origins, exits, **tables)


def _travel_s(trips: pd.DataFrame) -> float:
    return float((trips["arrive_s"] - trips["depart_s"]).mean())


def _placed(folder: Path) -> float:
    homes = pd.DataFrame([lonlat(200, 5) | {"weight": 3}, lonlat(800, 5) | {"weight": 1}])
    folder.mkdir(parents=True, exist_ok=True)
    homes.to_csv(folder / "homes.csv", index=False)
    origins = [{"name": "Street", "polygon": corners(0, -50, 900, 50), "vehicles": 100}]
    exits, demand = [place("Exit", 1000, 0)], {"homes": "homes.csv"}
    trips = _trips(folder, _road(1000), origins, exits, demand=demand)
    return float(trips["distance_m"].between(770, 830).sum())


def _cars(folder: Path) -> float:
    demand = {"people_per_household": 2.4, "cars_per_household": 1.7}
    return float(_along(folder, 300, {}, {"people": 240}, demand=demand)["arrive_s"].count())


def _gone_in_an_hour(folder: Path) -> float:
    trips = _along(folder, 300, {}, {"vehicles": 100}, departures={"curve": "at-home"})
    return float((trips["depart_s"] <= 3600).sum())


def _lone_car_kmh(kind: str, limit_kmh: int, folder: Path, **drivers) -> float:
    tables = {"departures": {"duration_s": 9000}, "drivers": _BY_HABIT | drivers}
    tags = {"highway": kind, "maxspeed": str(limit_kmh)}
    return 3.6 * 2000 / _travel_s(_along(folder, 2000, tags, {"vehicles": 60}, **tables))


def _flow(folder: Path, road: str, **drivers) -> float:
    return lane_flow(folder, road, "micro", **_EVACUATION | drivers)


def _passed(lanes: int, folder: Path) -> float:
    """How many arrive before the one who left before them."""
    tags = {"lanes": str(lanes), "maxspeed": "80"}
    trips = _along(folder, 5000, tags, {"vehicles": 30}, departures={"duration_s": 290})
    return float((trips["arrive_s"].diff() < 0).sum())


def _stop_costs_s(folder: Path) -> float:
    def time_s(sign: dict[str, str]) -> float:
        town = Town()
        town.road(
            (0, 0), (490, 0), (500, 0), (1000, 0), highway="primary", maxspeed="50", **_ONE_WAY
        )
        town.road((500, -200), (500, 0), (500, 200), oneway="yes")
        town.node_tags[490, 0] = sign
        origins, exits = [place("Home", 0, 0, vehicles=20)], [place("Exit", 1000, 0)]
        return _travel_s(_trips(folder, town, origins, exits, departures={"duration_s": 1900}))

    return time_s({"highway": "stop"}) - time_s({})


def _after_a_crash_s(folder: Path) -> float:
    town = _road(500)
    town.road((500, 0), (1500, 0), name="Blocked", **_ONE_WAY)
    # Without a junction, the two roads would be one edge, and close together.
    town.road((500, -200), (500, 0), **_ONE_WAY)
    origins, exits = [place("Home", 0, 0, vehicles=1)], [place("Exit", 1500, 0)]
    closures = [{"street": "Blocked", "until_s": 600}]
    return float(_trips(folder, town, origins, exits, closures=closures)["arrive_s"][0])


def _to_the_west(folder, cars, east=None, west=None, duration_s=1500, **tables) -> pd.Series:
    """East is 1,000 m from the fork, and West 2,000 m. Whether each car ends at West."""
    town, tags = Town(), {"highway": "primary", "lanes": "2"}
    town.road((0, -200), (0, 0), oneway="yes", highway="primary")
    town.road((-2000, 0), (0, 0), (400, 0), **tags)
    town.road((400, 0), (1000, 0), (1200, 0), name="East Road", **tags)
    shelters = [place("East", 1000, 0, **east or {}), place("West", -2000, 0, **west or {})]
    origins, departures = [place("Home", 0, -200, vehicles=cars)], {"duration_s": duration_s}
    trips = _trips(folder, town, origins, shelters, departures=departures, **tables)
    return (trips["shelter"] == "West") & trips["arrive_s"].notna()


def _forced(folder: Path) -> float:
    west, demand = {"capacity_vehicles": 99}, {"shelter_share": 1}
    return float(_to_the_west(folder, 30, west=west, demand=demand).sum())


def _exit_lost(folder: Path) -> float:
    """Of the cars after the first, which leave a minute apart."""
    closures = [{"street": "East Road", "from_s": 60}]
    return float(_to_the_west(folder, 21, duration_s=1200, closures=closures)[1:].sum())


def _on_the_long_way(folder: Path, long_kmh: int, **tables) -> float:
    town, tags = Town(), {"highway": "primary", **_ONE_WAY}
    town.road((-200, 0), (0, 0), **tags)
    town.road((0, 0), (2000, 0), name="Short Way", maxspeed="30", **tags)
    town.road((0, 0), (0, 1000), (2000, 1000), (2000, 0), maxspeed=str(long_kmh), **tags)
    town.road((2000, 0), (2200, 0), **tags)
    origins, exits = [place("Home", -200, 0, vehicles=40)], [place("Exit", 2200, 0)]
    trips = _trips(folder, town, origins, exits, departures={"duration_s": 400}, **tables)
    return float(((trips["distance_m"] > 4000) & trips["arrive_s"].notna()).sum())


def _arrived(cars: int, folder: Path) -> float:
    return float(_along(folder, 1000, {}, {"vehicles": cars})["arrive_s"].count())


def reversal_gain(folder: Path, engine: str = "micro", profile: str = "evacuation") -> float:
    """How many times the flow a road of one lane each way carries once it has both."""
    town, tags = Town(), {"highway": "primary", "maxspeed": "70"}
    town.road((0, 0), (600, 0), oneway="yes", lanes="4", **tags)
    town.road((600, 0), (2000, 0), lanes="2", **tags)
    town.road((2000, 0), (2600, 0), oneway="yes", lanes="4", **tags)
    origins, exits = [place("Home", 0, 0, vehicles=700)], [place("Exit", 2600, 0)]
    tables = {"drivers": {"profile": profile}, "simulation": {"engine": engine}}
    scenario = evacplan.load_scenario(town.scenario(folder, origins, exits, **tables))
    onward = {"1": "2", "2": "3"}
    network = rebuilt(load_network(scenario), LaneChanges({"2": 1, "-2": -1}, onward, frozenset()))
    both = town.scenario(folder, origins, exits, network={"sumo": str(network.file)}, **tables)
    before_s, after_s = (
        np.ptp(evacplan.run(each, "nearest").trips["arrive_s"].quantile([0.2, 0.9]))
        for each in (scenario, both)
    )
    return float(before_s / after_s)


def _walk_s(folder: Path) -> float:
    tables = _ON_FOOT | {"departures": {"duration_s": 1200}, "method": "nearest"}
    return _travel_s(_along(folder, 40, {"highway": "footway"}, {"people": 30}, **tables))


def _through_doors_s(folder: Path, doors: int) -> float:
    """From the first to the last of 400, who share so many ways out of 1 m."""
    town, homes = Town(), [(0, 100 * k) for k in range(doors)]
    ends = [(90, y) for _, y in homes]
    # SUMO sets a crowd down on one spot, from which it must spread out before the door.
    for _, y in homes:
        town.road((0, y), (60, y), highway="pedestrian", width="8")
        town.road((60, y), (90, y), highway="footway", width="1")
    origins = [place(f"Crowd {k}", *xy, people=400 // doors) for k, xy in enumerate(homes)]
    exits = [place(f"Exit {k}", *xy) for k, xy in enumerate(ends)]
    return float(np.ptp(_trips(folder, town, origins, exits, "nearest", **_ON_FOOT)["arrive_s"]))


def _ring_kmh(cars: int, folder: Path) -> float:
    return on_ring(folder, cars, 70, "micro", **_EVACUATION).kmh


def _through_gate(folder):
    """The vehicles an hour that arrive at a shelter whose gate takes 300."""
    town = Town()
    town.road((0, 0), (1000, 0))
    hall = place("Hall", 1000, 0, gate_vehicles_per_hour=300)
    path = town.scenario(
        folder, [place("Home", 0, 0, vehicles=51)], [hall], drivers={"profile": "evacuation"}
    )
    return 3600 * 50 / np.ptp(evacplan.run(path, "nearest").trips["arrive_s"])


CHECKS = {
    "P1": _near(_placed, 75),
    "P2": _near(_cars, 170),
    "P3": Check(_gone_in_an_hour, 55, 57),
    "P4": Check(_walk_s, 26, 34),
    "T1-30": _near(partial(_lone_car_kmh, "residential", 30), 27.7, 0.05),
    "T1-70": _near(partial(_lone_car_kmh, "primary", 70), 67.7, 0.05),
    "T1-110": _near(partial(_lone_car_kmh, "motorway", 110), 107.7, 0.05),
    "T3": _near(lambda to: 2 * _flow(to, "freeway") / _flow(to, "narrowing"), 2, 0.1),
    "T4-1": _near(partial(_ring_kmh, 1), 67.7, 0.2),
    "T4-19": _near(partial(_ring_kmh, 19), 54.8, 0.15),
    "T4-38": _near(partial(_ring_kmh, 38), 37.7, 0.15),
    "T4-56": _near(partial(_ring_kmh, 56), 18.0, 0.15),
    "T4-75": _near(partial(_ring_kmh, 75), 7.5, 0.15),
    "T5-speed": _near(partial(_lone_car_kmh, "primary", 70, speed_factor=0.5), 32.7, 0.05),
    "T5-flow": _near(
        lambda to: _flow(to, "narrowing", speed_factor=0.8) / _flow(to, "narrowing"), 0.77, 0.1
    ),
    "T8-one": _near(partial(_passed, 1), 0),
    "T8-two": Check(partial(_passed, 2), 6, 16),
    "T9": Check(_stop_costs_s, 4, 8),
    "T10": Check(_after_a_crash_s, 690, 740),
    "T6": _near(_through_gate, 300, 0.03),
    "T11": _near(lambda to: _flow(to, "signal") / _flow(to, "street"), 0.5, 0.1),
    "T12": _near(_forced, 30),
    "T13": Check(lambda to: 100 * _to_the_west(to, 300).mean(), 5, 15),
    "T14": Check(partial(_on_the_long_way, long_kmh=120), 36, 40),
    **{f"T15-{cars}": _near(partial(_arrived, cars), cars) for cars in (2, 50, 100)},
    "WT1": _near(partial(_on_the_long_way, long_kmh=30, closures=[{"street": "Short Way"}]), 40),
    "WT2": _near(reversal_gain, 1.78, 0.07),
    "WT3": _near(_exit_lost, 20),
    "WT4": _near(lambda to: _to_the_west(to, 30, {"capacity_vehicles": 10}).sum(), 20),
    "door": Check(lambda to: 400 / _through_doors_s(to, 1), 0.7, 1.33),
    "doors": Check(lambda to: _through_doors_s(to, 2) / _through_doors_s(to, 4), 1.6, 2.4),
}
