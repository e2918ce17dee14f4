"""Reading into a scenario the files and shapes that it names, before it is checked."""

import math
import re
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evacplan.errors import InputError
from evacplan.scenario.clock import Clock, TimeError
from evacplan.scenario.faults import suggest, validate
from evacplan.scenario.files.sheet import FileSpec
from evacplan.scenario.schema import Demand, Households, Origin

if TYPE_CHECKING:
    from evacplan.scenario.files.reader import Reader

_LISTS = ("origins", "shelters", "closures", "hazard", "collection_points", "buses", "risk")
_WITHOUT_POINT = ("roads", "closures", "hazard")
_IS_WKT = re.compile(r"\s*(MULTI)?POLYGON\s*Z?\s*\(", re.IGNORECASE)


class Resolver:
    """Replaces the file names, shapes and dates in a scenario's document by their values.

    It changes the document in place. What is of the wrong type is left for the check to name.
    """

    def __init__(self, path: Path, order_time: object = None) -> None:
        self._path, self._clock = path, Clock.of(order_time, path)
        self.may_skip: set[tuple[str, str]] = set()
        """By list and name, the entries that are left out if they lie off the map."""
        self.rows: dict[tuple[str, str], str] = {}
        """By list and name, the file and row that an entry came from."""
        self.warnings: list[str] = []
        self.notes: list[str] = []
        """Which columns of each list were read."""

    def count_times(self, document: dict[str, Any]) -> None:
        """Turn the dates and times of day in the scenario's own keys into seconds."""
        if self._clock.order:
            document["order_time"] = self._clock.order.text
        tables = [("", document), ("departures.", document.get("departures"))]
        for kind in _LISTS:
            entries = document.get(kind)
            listed = _tables([entries] if isinstance(entries, dict) else entries)
            for number, entry in enumerate(listed, 1):
                key = f"{_label(kind, number, entry)}, "
                tables += [(key, entry), (f"{key}departures.", entry.get("departures"))]
        for key, table in ((key, table) for key, table in tables if isinstance(table, dict)):
            try:
                self._clock.count(table)
            except TimeError as error:
                raise InputError(f"{self._path}, {key}{error.key}: {error}") from None
        self.warnings += self._clock.doubts(self._path.name)

    def read_lists(self, document: dict[str, Any]) -> None:
        """Replace each entry that names a file by the entries in that file."""
        for kind in (kind for kind in _LISTS if kind in document):
            entries = document[kind]
            if isinstance(entries, str):
                entries = {"file": entries}
            if isinstance(entries, dict) and "file" in entries:
                entries = [entries]
            if isinstance(entries, list):
                own = [e for e in _tables(entries) if "file" not in e]
                named = {str(entry.get("name")): entry for entry in own}
                document[kind] = [row for e in entries for row in self._expanded(kind, e, named)]

    def read_values(self, document: dict[str, Any]) -> None:
        """Read polygons, departure tables and homes."""
        usual = document.get("departures")
        self._read_curve(usual, "departures")
        self._read_polygon(document.get("zone"), "zone", needs_point=True)
        for kind in ("origins", "collection_points", "roads", "closures", "hazard", "risk"):
            for number, entry in enumerate(_tables(document.get(kind)), 1):
                key = _label(kind, number, entry)
                self._read_polygon(entry, key, needs_point=kind not in _WITHOUT_POINT)
                if isinstance(own := entry.get("departures"), dict):
                    entry["departures"] = _with_usual_departures(own, usual)
                    self._read_curve(entry["departures"], f"{key}, departures")
        demand = document.get("demand")
        if isinstance(demand, dict) and "homes" in demand:
            demand["homes"], note = self._reader.homes(self._spec(demand["homes"], "demand.homes"))
            self.notes.append(note)

    def read_households(self, document: dict[str, Any]) -> None:
        """Read the table of households. The origins must have their shapes by then."""
        table = document.get("households")
        if isinstance(table, str):
            table = document["households"] = {"file": table}
        if not isinstance(table, dict) or "file" not in table:
            return
        from evacplan.scenario.files.households import assign_origins

        spec = self._take_spec(table, "households")
        rows, note = self._reader.entries("households", spec, {})
        origins = document.setdefault("origins", [])
        for origin in origins if isinstance(origins, list) else [origins]:
            counted = {"vehicles": 0} | origin if isinstance(origin, dict) else origin
            validate(Origin, counted, self._path, "origins")
        assign_origins(rows, origins)
        table["rows"] = [row for _, row in rows]
        self._remember("households", spec, rows, note)

    def _remember(
        self, kind: str, spec: FileSpec, rows: list[tuple[str, dict[str, Any]]], note: str
    ) -> None:
        own = {(kind, row["name"]): where for where, row in rows if "name" in row}
        self.notes.append(note)
        self.rows |= own
        self.may_skip |= own.keys() if spec.skip_off_map else set()

    @cached_property
    def _reader(self) -> "Reader":
        from evacplan.scenario.files.reader import Reader

        return Reader(self._path.parent, self.warnings, self._clock)

    def _spec(self, value: object, key: str) -> FileSpec:
        table = {"file": value} if isinstance(value, str) else value
        return validate(FileSpec, table, self._path, key)

    def _take_spec(self, table: dict[str, Any], key: str) -> FileSpec:
        return self._spec({k: table.pop(k) for k in FileSpec.model_fields if k in table}, key)

    def _expanded(self, kind: str, entry: Any, named: dict[str, dict[str, Any]]) -> list[Any]:
        """The entries that one stands for: the rows of its file, or else itself.

        `named` holds the list's other entries by name, and gains these.
        """
        if not isinstance(entry, dict) or "file" not in entry:
            return [entry]
        from evacplan.scenario.files.names import tell_from_others
        from evacplan.scenario.files.row_rules import ROW_RULES

        defaults = dict(entry)
        spec = self._take_spec(defaults, kind)
        for_all = ROW_RULES[kind].model.model_fields.keys() - {"name", "lon", "lat", "polygon"}
        for_all |= {"radius_m"} if kind == "hazard" else set()
        for key in sorted(defaults.keys() - for_all):
            hint = suggest(key, [*FileSpec.model_fields, *sorted(for_all)])
            raise InputError(f"{self._path}, {kind}.{key}: this key does not go with file. {hint}")
        rows, note = self._reader.entries(kind, spec, defaults)
        if kind in ("origins", "shelters", "collection_points"):
            note += tell_from_others([row for _, row in rows], named, Path(spec.file).stem)
        self._remember(kind, spec, rows, note)
        return [row for _, row in rows]

    def _read_curve(self, table: Any, key: str) -> None:
        if not isinstance(table, dict):
            return
        if "file" in table:
            table["points"] = self._reader.curve(self._take_spec(table, key))
        if "points" in table:
            table.setdefault("curve", "table")
            match table["points"]:
                case [*_, [float() | int() as end_s, _]]:
                    table.setdefault("duration_s", end_s)

    def _read_polygon(self, table: Any, key: str, *, needs_point: bool) -> None:
        if not isinstance(table, dict) or "polygon" not in table:
            return
        from evacplan.scenario.files.polygons import inline_shape, shape_keys

        value, key = table["polygon"], f"{key}, polygon"
        if isinstance(value, dict):
            spec = self._spec({k: x for k, x in value.items() if k != "name"}, key)
            area = self._reader.shape(spec, str(value["name"]) if "name" in value else None)
        elif isinstance(value, str) and not _IS_WKT.match(value):
            area = self._reader.shape(self._spec(value, key), None)
        else:
            try:
                area = inline_shape(value)
            except ValueError as error:
                raise InputError(f"{self._path}, {key}: {error}") from None
        keys = shape_keys(area)
        table["polygon"] = keys["polygon"]
        if needs_point:
            table |= keys | table


def scale_demand(document: dict[str, Any], path: Path) -> None:
    """Multiply out `demand.scale`, rounding up, so that a stored scenario is not scaled twice."""
    demand, households = document.get("demand"), document.get("households")
    if not isinstance(demand, dict) or "scale" not in demand:
        return
    scale = validate(Demand, {"scale": demand.pop("scale")}, path, "demand").scale
    if scale != 1 and isinstance(households, dict) and households.get("rows"):
        raise InputError(f"{path}, demand.scale: a table of households cannot be scaled.")
    for entry in (*_tables(document.get("origins")), *_tables(document.get("collection_points"))):
        for key in ("vehicles", "people", "wheelchairs"):
            if type(entry.get(key)) is int and entry[key] > 0:
                entry[key] = math.ceil(entry[key] * Fraction(str(scale)))


def people_to_vehicles(document: dict[str, Any], path: Path) -> None:
    """Give each origin that counts people enough vehicles for them."""
    demand = document.get("demand")
    stated = {k: x for k, x in demand.items() if k != "homes"} if isinstance(demand, dict) else {}
    households = document.get("households")
    if isinstance(households, dict):
        households = validate(Households, households | {"rows": []}, path, "households")
        stated["people_per_vehicle"] = households.mean_size
    for origin in _tables(document.get("origins")):
        name = origin.get("name")
        if "people" not in origin:
            if stated.get("mode") == "walk":
                raise InputError(f'{path}, origins "{name}": on foot, give people, not vehicles.')
            continue
        if "vehicles" in origin:
            raise InputError(f'{path}, origins "{name}": give people or vehicles, not both.')
        each = occupancy(validate(Demand, stated, path, "demand"))
        people = origin["people"]
        origin["vehicles"] = max(math.ceil(people / each), 0) if type(people) is int else 0


def occupancy(demand: Demand) -> Fraction:
    """The people in each vehicle as an exact fraction, so that 110 places hold 100 of 1.1."""
    return Fraction(str(demand.people_per_vehicle)).limit_denominator(10**6)


def _label(kind: str, number: int, entry: dict[str, Any]) -> str:
    return f'{kind} "{entry["name"]}"' if "name" in entry else f"{kind} entry {number}"


def _tables(entries: object) -> list[dict[str, Any]]:
    return [e for e in entries if isinstance(e, dict)] if isinstance(entries, list) else []


def _with_usual_departures(own: dict[str, Any], usual: object) -> dict[str, Any]:
    """An origin's departures, with the scenario's for what it does not say of curve and window."""
    if not isinstance(usual, dict) or {"file", "points"} & own.keys():
        return dict(own)
    if own.get("curve", usual.get("curve")) != usual.get("curve"):
        return {key: usual[key] for key in ("duration_s",) if key in usual} | own
    merged = usual | own
    with suppress(KeyError, TypeError, ValueError, ZeroDivisionError):
        # The same shape, over the origin's own window.
        stretch = own["duration_s"] / usual["duration_s"]
        for key, power in (("half_time_s", 1), ("peak_s", 1), ("steepness_per_s", -1)):
            if key in usual and key not in own:
                merged[key] = usual[key] * stretch**power
        *before, (_, everyone) = usual["points"]
        merged["points"] = [
            *([t * stretch, share] for t, share in before),
            [own["duration_s"], everyone],
        ]
    return merged
