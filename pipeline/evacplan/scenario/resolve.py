"""Reading into a scenario the files and shapes that it names, before it is checked."""

import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evacplan.errors import InputError
from evacplan.scenario.clock import Clock, TimeError
from evacplan.scenario.faults import suggest, validate
from evacplan.scenario.files.sheet import FileSpec
from evacplan.scenario.mobilisation import surveyed_s
from evacplan.scenario.schema import Origin

if TYPE_CHECKING:
    from evacplan.scenario.files.reader import Reader

_PLACES = ("origins", "shelters", "collection_points", "facilities")
_LISTS = (*_PLACES, "closures", "hazard", "buses", "risk")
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
            listed = tables_in([entries] if isinstance(entries, dict) else entries)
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
                own = [e for e in tables_in(entries) if "file" not in e]
                named = {str(entry.get("name")): entry for entry in own}
                document[kind] = [row for e in entries for row in self._expanded(kind, e, named)]

    def read_values(self, document: dict[str, Any]) -> None:
        """Read polygons, departure tables and homes."""
        usual = document.get("departures")
        self._read_curve(usual, "departures")
        self._read_polygon(document.get("zone"), "zone", needs_point=True)
        for kind in ("origins", "collection_points", "facilities", *_WITHOUT_POINT, "risk"):
            for number, entry in enumerate(tables_in(document.get(kind)), 1):
                key = _label(kind, number, entry)
                self._read_polygon(entry, key, needs_point=kind not in _WITHOUT_POINT)
                if isinstance(own := entry.get("departures"), dict):
                    entry["departures"] = _with_usual_departures(own, usual)
                    self._read_curve(entry["departures"], f"{key}, departures")
        walking = document.get("walking")
        if isinstance(walking, dict) and isinstance(walking.get("elevation"), str):
            walking["elevation"] = {"file": walking["elevation"]}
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
        from evacplan.scenario.files.households import assign_origins, by_own_cars

        spec = self._take_spec(table, "households")
        own_cars = table.get("own_cars") is True
        rows, note = self._reader.entries("households", spec, {"own_cars": own_cars})
        rows = by_own_cars(rows) if own_cars else rows
        origins = document.setdefault("origins", [])
        for origin in origins if isinstance(origins, list) else [origins]:
            counted = {"vehicles": 0} | origin if isinstance(origin, dict) else origin
            validate(Origin, counted, self._path, "origins")
        assign_origins(rows, origins, own_cars=own_cars)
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
        if kind in _PLACES:
            note += tell_from_others([row for _, row in rows], named, Path(spec.file).stem)
        self._remember(kind, spec, rows, note)
        return [row for _, row in rows]

    def _read_curve(self, table: Any, key: str) -> None:
        if not isinstance(table, dict):
            return
        if end_s := surveyed_s(table.get("curve")):
            table.setdefault("duration_s", end_s)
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


def _label(kind: str, number: int, entry: dict[str, Any]) -> str:
    return f'{kind} "{entry["name"]}"' if "name" in entry else f"{kind} entry {number}"


def tables_in(entries: object) -> list[dict[str, Any]]:
    """The tables of a list. Anything else is left for the check to name."""
    return [e for e in entries if isinstance(e, dict)] if isinstance(entries, list) else []


def _with_usual_departures(own: dict[str, Any], usual: object) -> dict[str, Any]:
    """An origin's departures, with the scenario's for what it does not say of curve and window."""
    if not isinstance(usual, dict) or {"file", "points"} & own.keys():
        return dict(own)
    if own.get("curve", usual.get("curve")) != usual.get("curve"):
        takes_window = "duration_s" in usual and not surveyed_s(own["curve"])
        return ({"duration_s": usual["duration_s"]} if takes_window else {}) | own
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
