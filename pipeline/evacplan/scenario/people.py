"""From the people of a scenario's document to its vehicles, before it is checked.

Shares and factors are multiplied out and removed, so that a stored scenario has them only once.
"""

import math
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import Any

from evacplan.errors import InputError
from evacplan.scenario.faults import validate
from evacplan.scenario.resolve import tables_in
from evacplan.scenario.schema import COUNT_OF_MODE, Demand, Households

_OF_A_HOUSEHOLD = ("people_per_household", "cars_per_household")
_SHARES = ("walk_share", "ride_share", "wheelchair_share")
_COUNTS = ("vehicles", "people", "walkers", "riders", "wheelchairs", "stretchers", "staying")


def count_vehicles(document: dict[str, Any], path: Path) -> list[str]:
    """Give each origin its vehicles, and those who stay. Returns warnings."""
    _settle_mode(document)
    warnings = _fill_cars(document, path)
    _scale(document, path)
    _leave_some_at_home(document, path)
    _share_out_modes(document, path)
    _people_to_vehicles(document, path)
    return warnings


def occupancy(demand: Demand) -> Fraction:
    """The people in each vehicle as an exact fraction, so that 110 places hold 100 of 1.1."""
    return Fraction(str(demand.people_per_vehicle)).limit_denominator(10**6)


def _taken(document: dict[str, Any], keys: tuple[str, ...], path: Path) -> Demand:
    """Remove these keys of `[demand]`, and return them checked."""
    demand = document.get("demand")
    own = {k: demand.pop(k) for k in keys if k in demand} if isinstance(demand, dict) else {}
    return validate(Demand, own, path, "demand")


def _settle_mode(document: dict[str, Any]) -> None:
    """Only a scenario in which everyone walks is one on foot. Any other has its walkers beside."""
    demand, origins = document.get("demand", {}), tables_in(document.get("origins"))
    if not isinstance(demand, dict) or not any("mode" in origin for origin in origins):
        return
    usual = demand.get("mode", "car")
    all_walk = all(origin.get("mode", usual) == "walk" for origin in origins)
    is_on_foot = all_walk and not (document.get("collection_points") or document.get("facilities"))
    document["demand"] = demand | {"mode": "walk" if is_on_foot else "car"}
    for origin in origins:
        if is_on_foot:
            origin.pop("mode", None)
        elif usual != "car":
            origin.setdefault("mode", usual)


def _share_out_modes(document: dict[str, Any], path: Path) -> None:
    """Take each origin's walkers and riders from its people. Rounding is carried to the next."""
    given = _taken(document, _SHARES, path)
    shares = {"walkers": given.walk_share, "riders": given.ride_share}
    if sum(shares.values()) > 1:
        raise InputError(f"{path}, demand: walk_share and ride_share add up to more than 1.")
    origins, due = tables_in(document.get("origins")), defaultdict[str, float](float)
    is_on_foot = isinstance(d := document.get("demand"), dict) and d.get("mode") == "walk"
    if is_on_foot and (any(shares.values()) or any(x.get(k) for x in origins for k in shares)):
        raise InputError(
            f'{path}: demand.mode is "walk", so everyone walks. For some to drive or ride, remove '
            "it, and give demand.walk_share or each origin's mode."
        )
    if any(shares.values()) and _has_household_table(document):
        raise InputError(
            f"{path}, demand: walk_share and ride_share cannot tell which of a table of households "
            "have no car. Remove them. With households.own_cars = true, the table tells."
        )

    def due_now(key: str, more: float, most: int) -> int:
        due[key] += more
        due[key] -= (count := min(max(round(due[key]), 0), most))
        return count

    for origin in origins:
        counts = [origin.get(key, 0) for key in ("people", "vehicles", *shares)]
        if any(type(count) is not int or count < 0 for count in counts):
            continue
        name, mode, (people, vehicles, *stated) = origin.get("name"), origin.get("mode"), counts
        if mode in ("walk", "ride"):
            if "people" not in origin or any(stated):
                raise InputError(
                    f'{path}, origins "{name}": with mode = "{mode}", give just people.'
                )
            origin[COUNT_OF_MODE[mode]] = people
        elif mode is None and not shares.keys() & origin.keys() and any(shares.values()):
            each = _on_board(document, path)
            left = everyone = people or round(vehicles * each)
            for key, share in shares.items():
                origin[key] = due_now(key, share * everyone, left)
                left -= origin[key]
            origin |= {"vehicles": math.ceil(left / each)} if vehicles else {}
        carless = origin.get("walkers", 0) + origin.get("riders", 0)
        if "people" in origin:
            if carless > people:
                raise InputError(
                    f'{path}, origins "{name}": walkers and riders count among its {people:,} '
                    "people, so they cannot be more."
                )
            origin["people"] -= carless
        elif carless:
            origin.setdefault("vehicles", 0)
        if (riders := origin.get("riders")) and "wheelchairs" not in origin:
            origin["wheelchairs"] = due_now("wheelchairs", given.wheelchair_share * riders, riders)


def _fill_cars(document: dict[str, Any], path: Path) -> list[str]:
    given = _taken(document, _OF_A_HOUSEHOLD, path)
    people, cars = given.people_per_household, given.cars_per_household
    if people is None and cars is None:
        return []
    unused = f"demand.{' and '.join(_OF_A_HOUSEHOLD)} are not used"
    if isinstance(table := document.get("households"), dict) and table.get("own_cars"):
        return [f"{unused}, as the [households] take their own cars."]
    if "households" in document:
        return [f"{unused}: each of the [households] takes one car, which may be too few."]
    if document["demand"].get("mode") == "walk":
        return [f"{unused}, as everyone walks."]
    if "people_per_vehicle" in document["demand"]:
        return [f"{unused}, as demand.people_per_vehicle is given."]
    if people is None or cars is None:
        raise InputError(f"{path}, demand: give {' and '.join(_OF_A_HOUSEHOLD)} together.")
    if cars > people:
        raise InputError(
            f"{path}, demand.cars_per_household: {people:g} people cannot drive {cars:g} cars."
        )
    document["demand"]["people_per_vehicle"] = people / cars
    return []


def _has_household_table(document: dict[str, Any]) -> bool:
    households = document.get("households")
    return isinstance(households, dict) and bool(households.get("rows"))


def _scale(document: dict[str, Any], path: Path) -> None:
    scale = _taken(document, ("scale",), path).scale
    if scale != 1 and _has_household_table(document):
        raise InputError(f"{path}, demand.scale: a table of households cannot be scaled.")
    lists = ("origins", "collection_points", "facilities")
    for entry in (entry for kind in lists for entry in tables_in(document.get(kind))):
        for key in _COUNTS:
            if type(entry.get(key)) is int and entry[key] > 0:
                entry[key] = math.ceil(entry[key] * Fraction(str(scale)))


def _leave_some_at_home(document: dict[str, Any], path: Path) -> None:
    """What rounding leaves over at one origin is carried to the next, so that the total holds."""
    if not (share := Fraction(str(_taken(document, ("staying_share",), path).staying_share))):
        return
    if _has_household_table(document):
        raise InputError(
            f"{path}, demand.staying_share: it cannot tell which of a table of households stay. "
            "Remove the key, leave them out of the table, and count them as their origin's staying."
        )
    due = Fraction(0)
    for origin in tables_in(document.get("origins")):
        key, staying = "people" if "people" in origin else "vehicles", origin.get("staying", 0)
        if type(origin.get(key)) is int and origin[key] > 0 and type(staying) is int:
            each = 1 if key == "people" else _on_board(document, path)
            due += share * origin[key] * each
            count = min(max(round(due / each), 0), origin[key])
            origin |= {key: origin[key] - count, "staying": staying + round(count * each)}
            due -= count * each


def _on_board(document: dict[str, Any], path: Path) -> Fraction:
    demand, households = document.get("demand"), document.get("households")
    stated = {k: x for k, x in demand.items() if k != "homes"} if isinstance(demand, dict) else {}
    if isinstance(households, dict):
        households = validate(Households, households | {"rows": []}, path, "households")
        stated["people_per_vehicle"] = households.mean_size
    return occupancy(validate(Demand, stated, path, "demand"))


def _people_to_vehicles(document: dict[str, Any], path: Path) -> None:
    """Give each origin that counts people enough vehicles for them."""
    demand = document.get("demand")
    for origin in tables_in(document.get("origins")):
        name = origin.get("name")
        if "people" not in origin:
            if isinstance(demand, dict) and demand.get("mode") == "walk":
                raise InputError(f'{path}, origins "{name}": on foot, give people, not vehicles.')
            continue
        if "vehicles" in origin:
            raise InputError(f'{path}, origins "{name}": give people or vehicles, not both.')
        people, each = origin["people"], _on_board(document, path)
        origin["vehicles"] = max(math.ceil(people / each), 0) if type(people) is int else 0
