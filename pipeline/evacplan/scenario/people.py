"""From the people of a scenario's document to its vehicles, before it is checked.

Shares and factors are multiplied out and removed, so that a stored scenario has them only once.
"""

import math
from fractions import Fraction
from pathlib import Path
from typing import Any

from evacplan.errors import InputError
from evacplan.scenario.faults import validate
from evacplan.scenario.resolve import tables_in
from evacplan.scenario.schema import Demand, Households

_OF_A_HOUSEHOLD = ("people_per_household", "cars_per_household")


def count_vehicles(document: dict[str, Any], path: Path) -> list[str]:
    """Give each origin its vehicles, and those who stay. Returns warnings."""
    warnings = _fill_cars(document, path)
    _scale(document, path)
    _leave_some_at_home(document, path)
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


def _fill_cars(document: dict[str, Any], path: Path) -> list[str]:
    given = _taken(document, _OF_A_HOUSEHOLD, path)
    people, cars = given.people_per_household, given.cars_per_household
    if people is None and cars is None:
        return []
    unused = f"demand.{' and '.join(_OF_A_HOUSEHOLD)} are not used"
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
    starts = tables_in(document.get("origins")) + tables_in(document.get("collection_points"))
    for entry in starts:
        for key in ("vehicles", "people", "wheelchairs", "staying"):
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
