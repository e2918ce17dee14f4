"""How each kind of row, such as an origin or a shelter, becomes an entry of the scenario."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import shapely

from evacplan.scenario import schema, transit
from evacplan.scenario.files import columns
from evacplan.scenario.files.columns import LOOKALIKES, Column, plain
from evacplan.scenario.files.households import household_doubts, interpret_household
from evacplan.scenario.files.polygons import as_area, shape_keys
from evacplan.scenario.files.records import Entry, Record, Records
from evacplan.scenario.tables import Table

_MOST_PER_CAR = 5
_CAPACITIES = ("capacity_people", "capacity_vehicles")


def _origin(records: Records, record: Record, defaults: Entry) -> None:
    values = record.values
    if area := as_area(record.geometry):
        values |= shape_keys(area)
        defaults = {key: value for key, value in defaults.items() if key != "radius_m"}
    else:
        _set_lon_lat(records, record)
    if not values.get("radius_m"):
        values.pop("radius_m", None)
    if (
        "vehicles" in values
        and (people := values.pop("people", 0)) > _MOST_PER_CAR * values["vehicles"]
    ):
        records.warnings.append(
            f'{records.path.name}: "{values["name"]}" has {people:,} people but '
            f"{values['vehicles']:,} vehicles. Only those in the vehicles are planned for."
        )
    if {"vehicles", "people"} & values.keys():
        defaults = {k: value for k, value in defaults.items() if k not in ("vehicles", "people")}
    elif not {"vehicles", "people"} & defaults.keys():
        key = "vehicles" if "vehicles" in records.headings else "people"
        records.fault(record, key, "the cell is empty. Write 0 if nobody leaves from here.")
    _nest_departures(record, defaults)


def _collection_point(records: Records, record: Record, defaults: Entry) -> None:
    _set_lon_lat(records, record)
    _nest_departures(record, defaults)
    _require_cells(records, record, "people")


def _facility(records: Records, record: Record, defaults: Entry) -> None:
    if "kind" in record.values:
        record.values["kind"] = record.values["kind"].lower().replace("_", " ")
    _collection_point(records, record, defaults)


def _bus(records: Records, record: Record, defaults: Entry) -> None:
    record.values = defaults | record.values
    _require_cells(records, record, "seats", "count")


def _risk(records: Records, record: Record, defaults: Entry) -> None:
    if area := as_area(record.geometry):
        record.values |= shape_keys(area)
    else:
        _set_lon_lat(records, record)
    record.values = defaults | record.values
    _require_cells(records, record, "level")


def _require_cells(records: Records, record: Record, *keys: str) -> None:
    for key in keys:
        if key in records.headings and key not in record.values:
            records.fault(record, key, "the cell is empty. Write a number, or 0.")


def _nest_departures(record: Record, defaults: Entry) -> None:
    """Fill in the defaults, and move the row's curve and window under `departures`."""
    values = record.values
    own = {key: values.pop(key) for key in ("curve", "duration_s") if key in values}
    if "curve" in own:
        own["curve"] = own["curve"].lower()
    record.values = defaults | values | ({"departures": own} if own else {})


def _shelter(records: Records, record: Record, defaults: Entry) -> None:
    _set_lon_lat(records, record)
    values = defaults | record.values
    empty = [key for key in _CAPACITIES if key in records.headings and key not in values]
    if empty and not values.keys() & _CAPACITIES:
        records.fault(
            record,
            empty[0],
            f'the capacity of "{values["name"]}" is empty. Write a number or "unlimited", or give '
            f"{empty[0]} beside the file in the scenario, for all such rows.",
        )
    elif empty:
        place = record.where.removeprefix(f"{records.path.parent}/")
        records.warnings.append(
            f'{place}: "{records.headings[empty[0]]}" is empty, so only its other limit holds.'
        )
    record.values = {key: value for key, value in values.items() if value != math.inf}


def _closure(records: Records, record: Record, defaults: Entry) -> None:
    if record.geometry and record.geometry.length and not as_area(record.geometry):
        # A line drawn across a road, widened by about a metre.
        record.geometry = record.geometry.buffer(1e-5)
    _timed_area(records, record, defaults)


def _timed_area(records: Records, record: Record, defaults: Entry) -> None:
    """Interpret a row that has an area and a time: a hazard's stage, or a closure."""
    if area := as_area(record.geometry):
        record.values["polygon"] = shape_keys(area)["polygon"]
    elif record.geometry and not {"way", "street"} & record.values.keys():
        records.fault(record, "polygon", f"this is a {record.geometry.geom_type}, not a polygon.")
    record.values = defaults | record.values
    if "from_s" in records.headings and "from_s" not in record.values:
        records.fault(record, "from_s", "the cell is empty. Write 0 for the start.")


def _set_lon_lat(records: Records, record: Record) -> None:
    geometry = record.geometry
    if as_area(geometry) is None and shapely.get_num_coordinates(geometry) > 1:
        records.fault(
            record, "polygon", f"this is a {geometry.geom_type}, not a point or a polygon."
        )
    point = geometry.point_on_surface()
    record.values |= {"lon": round(point.x, 7), "lat": round(point.y, 7)}


def lookalike_doubts(records: Records, known: Sequence[Column], defaults: Entry) -> list[str]:
    """A warning for each unread column whose heading suggests a key that the file lacks."""
    keys = {column.key for column in known} - {*defaults}
    return [
        f'{records.path.name}: the column "{heading}" was not read. If it is {key}, add '
        f'columns = {{ {key} = "{heading}" }}.'
        + " For minutes, end the key in _min."
        * key.endswith("_s")
        for key in sorted((keys & LOOKALIKES.keys()) - records.headings.keys())
        for heading in records.unread
        if re.search(LOOKALIKES[key], plain(heading))
    ]


def _capacity_doubts(records: Records, known: Sequence[Column], defaults: Entry) -> list[str]:
    """Warnings for a file of shelters, above all if it gives no capacities."""
    if {*records.headings, *defaults} & {*_CAPACITIES}:
        return lookalike_doubts(records, known, defaults)
    if any(re.search(LOOKALIKES["capacity_people"], plain(heading)) for heading in records.unread):
        raise records.lacks("capacity_people")
    unread = f" Not read: {', '.join(records.unread[:20])}." if records.unread else ""
    return [
        f"{records.path.name} has no column of capacities, so each of its places is an exit "
        f'without limit. If it has one, add columns = {{ capacity_people = "..." }}.{unread}'
    ]


@dataclass(frozen=True)
class RowRules:
    """How the rows of one kind of list are read and checked."""

    model: type[Table]
    columns: Sequence[Column]
    interpret: Callable[[Records, Record, Entry], None]
    position: str | None = None
    """The column that a message names, if each row needs a place."""
    one_of: Sequence[str] = ()
    """Columns of which the file must have one."""
    doubts: Callable[[Records, Sequence[Column], Entry], list[str]] = lookalike_doubts


ROW_RULES = {
    "origins": RowRules(schema.Origin, columns.ORIGINS, _origin, "lon", ("vehicles", "people")),
    "shelters": RowRules(schema.Shelter, columns.SHELTERS, _shelter, "lon", (), _capacity_doubts),
    "closures": RowRules(schema.Closure, columns.CLOSURES, _closure),
    "hazard": RowRules(schema.Hazard, columns.HAZARD, _timed_area, "polygon", ("from_s",)),
    "collection_points": RowRules(
        transit.CollectionPoint, columns.COLLECTION_POINTS, _collection_point, "lon", ("people",)
    ),
    "facilities": RowRules(transit.Facility, columns.FACILITIES, _facility, "lon", ("people",)),
    "buses": RowRules(transit.Bus, columns.BUSES, _bus, None, ("seats",)),
    "risk": RowRules(schema.Risk, columns.RISK, _risk, "polygon"),
    "households": RowRules(
        schema.Household,
        columns.HOUSEHOLDS,
        interpret_household,
        None,
        ("size", "ages"),
        household_doubts,
    ),
}
