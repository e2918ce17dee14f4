"""A table of households, and the origin that each belongs to."""

import re
from collections import Counter
from typing import Any

import numpy as np
import shapely
from pyproj import Geod

from evacplan.errors import InputError
from evacplan.scenario.faults import suggest
from evacplan.scenario.files.columns import plain
from evacplan.scenario.files.records import Entry, Record, Records
from evacplan.scenario.schema import ADULT_AGE, COUNT_OF_MODE
from evacplan.support.wording import counted, listed

_OWNS = dict.fromkeys(["yes", "y", "true", "ja"], 1) | dict.fromkeys(
    ["no", "n", "false", "nein", "none"], 0
)
_AROUND_M = 200
_EARTH = Geod(ellps="WGS84")


def interpret_household(records: Records, record: Record, defaults: Entry) -> None:
    """Turn a row's cells into the keys of a household, or add its faults."""
    values = record.values
    if record.geometry:
        point = record.geometry.point_on_surface()
        values |= {"lon": round(point.x, 7), "lat": round(point.y, 7)}
    elif "origin" not in values:
        records.fault(record, "origin", "it has neither an origin nor a position.")
    if "vehicles" in values:
        cars = plain(text := values.pop("vehicles"))
        if counted_cars := re.fullmatch(r"(\d{1,2})(\.0+| ?\+| or more)?", text):
            values["vehicles"] = int(counted_cars[1])
        elif cars in _OWNS:
            values["vehicles"] = _OWNS[cars]
        else:
            records.fault(record, "vehicles", f'"{text:.80}" is no number of cars.')
    if (mode := plain(values.pop("mode", ""))) and defaults["own_cars"]:
        values["mode"] = mode
        if mode not in COUNT_OF_MODE:
            records.fault(
                record, "mode", f'"{mode:.80}" is no mode. {suggest(mode, COUNT_OF_MODE)}'
            )
    text = values.pop("ages", "")
    if not re.fullmatch(r"[\[(]?(\d{1,3}([\s,;/|+]+\d{1,3})*)?[\])]?", text):
        records.fault(
            record, "ages", f'"{text:.80}" is no list of ages in years, such as "42 40 9".'
        )
        return
    ages = values["ages"] = [int(age) for age in re.findall(r"\d+", text)]
    size = values.setdefault("size", len(ages))
    if size < max(len(ages), 1):
        records.fault(record, "size", f"a size of {size} does not fit its {len(ages)} ages.")
    elif len(ages) == size and max(ages) < ADULT_AGE:
        records.fault(record, "ages", f"nobody is {ADULT_AGE} or older, so it has no driver.")


def household_doubts(records: Records, _: object, defaults: Entry) -> list[str]:
    """Warnings on households with no car or several, and on unread columns.

    Any unread column could tell of a special need.
    """
    name, rows, warnings = records.path.name, [record.values for record in records.rows], []
    if defaults["own_cars"]:
        return [f"{name}: not read: {listed(records.unread, 12)}."] if records.unread else []
    if carless := [row for row in rows if row.get("vehicles") == 0]:
        people = counted(sum(row["size"] for row in carless), "person", "people")
        warnings.append(
            f"{name}: no car in {counted(len(carless), 'household')} with {people}, who will need "
            "a ride. The figures count each as if it drove. To send buses for them, set "
            "households.own_cars = true."
        )
    if spare := [row["vehicles"] - 1 for row in rows if row.get("vehicles", 0) > 1]:
        warnings.append(
            f"{name}: more than one car in {counted(len(spare), 'household')}. Each takes one, so "
            f"the traffic lacks up to {counted(sum(spare), 'car')}. To take them all, set "
            "households.own_cars = true."
        )
    if records.unread:
        warnings.append(
            f"{name}: not read: {listed(records.unread, 12)}. Each row counts as one household "
            "with one car, and as vulnerable only by its columns ages and special_needs."
        )
    return warnings


def by_own_cars(rows: list[tuple[str, Entry]]) -> list[tuple[str, Entry]]:
    """The rows with a mode each, and with one row for each car that a household has a driver for.

    A household with no car needs a ride, unless it says that it walks.
    """
    shared = []
    for where, row in rows:
        mode = row.get("mode", "ride" if row.get("vehicles") == 0 else "car")
        if mode != "car":
            shared.append((where, row | {"mode": mode}))
            continue
        ages = sorted(row["ages"], key=lambda age: age < ADULT_AGE)
        drivers = row["size"] - sum(age < ADULT_AGE for age in ages)
        # Those of unknown age sit between the adults and the children.
        seats = [*(a for a in ages if a >= ADULT_AGE), *[None] * (row["size"] - len(ages))]
        seats += [age for age in ages if age < ADULT_AGE]
        cars = max(min(row.get("vehicles", 1), drivers), 1)
        for number in range(cars):
            own = seats[number::cars]
            car = {"size": len(own), "ages": [age for age in own if age is not None]}
            car |= {"name": f"{row['name']}, car {number + 1}"} if number else {}
            shared.append((where, row | car | {"mode": mode, "vehicles": 1}))
    return shared


def assign_origins(rows: list[tuple[str, Entry]], origins: list[Entry], *, own_cars: bool) -> None:
    """Give each household an origin, and each such origin its households' cars and people on foot.

    If the scenario has no origins, one is made.
    """
    placed = [row for _, row in rows if "origin" not in row]
    lonlat = np.array([(row["lon"], row["lat"]) for row in placed]).reshape(-1, 2)
    if placed and not origins:
        lon, lat = np.round((lonlat.min(axis=0) + lonlat.max(axis=0)) / 2, 7).tolist()
        radius_m = round(_distance_m(lon, lat, lonlat).max()) + _AROUND_M
        origins.append({"name": "Households", "lon": lon, "lat": lat, "radius_m": radius_m})
    nearest_m = np.full(len(placed), np.inf)
    for origin in origins if placed else []:
        away_m = _distance_m(origin["lon"], origin["lat"], lonlat)
        inside = away_m <= origin.get("radius_m", 0)
        if "polygon" in origin:
            inside = shapely.intersects_xy(shapely.from_wkt(origin["polygon"]), *lonlat.T)
        # Any area that holds it comes before any origin that does not.
        away_m -= 10**8 * inside
        for number in np.flatnonzero(away_m < nearest_m):
            placed[number]["origin"] = origin["name"]
        nearest_m = np.minimum(nearest_m, away_m)

    named, counts = {origin["name"]: origin for origin in origins}, Counter[tuple[str, str]]()
    for where, row in rows:
        if row["origin"] not in named:
            hint = suggest(row["origin"], named) if named else "Add it, or give positions instead."
            raise InputError(f'{where}: the scenario has no origin "{row["origin"]}". {hint}')
        key = COUNT_OF_MODE[row.get("mode", "car")]
        counts[row["origin"], key] += 1 if key == "vehicles" else row["size"]
    for name, households in Counter(row["origin"] for _, row in rows).items():
        own = {
            key: counts[name, key]
            for key in COUNT_OF_MODE.values()
            if own_cars or key == "vehicles"
        }
        given = {key: named[name].setdefault(key, count) for key, count in own.items()}
        if given != own or {"people", "mode"} & named[name].keys():
            raise InputError(
                f"{rows[0][0].rpartition(', ')[0]}: it has {households:,} households of the origin "
                f'"{name}", which gives a number of its own. Remove that from the scenario.'
            )


def _distance_m(lon: float, lat: float, lonlat: Any) -> Any:
    return _EARTH.inv(np.full(len(lonlat), lon), np.full(len(lonlat), lat), *lonlat.T)[2]
