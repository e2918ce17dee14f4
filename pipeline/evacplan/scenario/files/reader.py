"""Reading a scenario's files as the entries of a list, a departure curve, homes or a shape."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from evacplan.errors import InputError
from evacplan.scenario.clock import Clock
from evacplan.scenario.faults import refusal, suggest, validate
from evacplan.scenario.files import columns
from evacplan.scenario.files.arrivals import raster_stages
from evacplan.scenario.files.choosing import shelter_doubts, status_doubts
from evacplan.scenario.files.columns import Column
from evacplan.scenario.files.isochrones import fill_isochrones
from evacplan.scenario.files.names import name_rows
from evacplan.scenario.files.points import widen_points
from evacplan.scenario.files.polygons import as_area
from evacplan.scenario.files.population import homes_within, raster_homes, raster_origins
from evacplan.scenario.files.rasters import is_raster, read_raster
from evacplan.scenario.files.records import Entry, Record, Records, read_records
from evacplan.scenario.files.row_rules import ROW_RULES, lookalike_doubts
from evacplan.scenario.files.sheet import FileSpec, cell_text
from evacplan.scenario.schema import Origin
from evacplan.scenario.tables import Table
from evacplan.support.wording import counted, listed


class Reader:
    """Reads the files of one scenario, and adds its doubts about them to `warnings`."""

    def __init__(self, folder: Path, warnings: list[str], clock: Clock | None = None) -> None:
        self._folder, self._warnings, self._clock = folder, warnings, clock
        self._shapes: dict[str, Records] = {}

    def entries(
        self, kind: str, spec: FileSpec, defaults: Entry
    ) -> tuple[list[tuple[str, Entry]], str]:
        """Read a file as the entries of the list `kind`, such as "shelters".

        Returns each row's place in the file with its entry, and a note on the columns that were
        read. `defaults` fill what a row leaves empty.
        """
        if is_raster(spec) and kind in ("hazard", "origins"):
            return self._from_raster(kind, spec, defaults)
        rules = ROW_RULES[kind]
        # What the scenario states beside the file comes before a heading that is only a guess.
        stated = {*defaults, *["people"] * ("vehicles" in defaults)}
        known = [
            replace(c, pattern=None, dates=()) if c.key in stated else c for c in rules.columns
        ]
        records = self._read(spec, known)
        if rules.position:
            _require_positions(records, rules.position)
        if rules.one_of and not {*rules.one_of} & {*records.headings, *defaults}:
            raise records.lacks(*rules.one_of)
        renamed = ""
        if rules.model.model_fields["name"].is_required():
            renamed = name_rows(records, by_place=rules.position is not None)
        if kind == "hazard":
            widen_points(records, defaults.pop("radius_m", None))
            fill_isochrones(records, defaults.get("from_s"))
        if kind == "closures":
            _drop_ended(records)
        for record in (record for record in records.rows if not record.faults):
            rules.interpret(records, record, defaults)
            if not record.faults:
                _validate_row(rules.model, record)
        _raise_faults(records)
        name, unread = records.path.name, records.unread_cells()
        self._warnings += records.warnings + rules.doubts(records, rules.columns, defaults)
        self._warnings += status_doubts(name, unread)
        if kind == "shelters":
            self._warnings += shelter_doubts(name, unread, list(spec.where))
        rows = [(record.where, record.values) for record in records.rows]
        return rows, _note(records, kind, spec) + renamed

    def _from_raster(
        self, kind: str, spec: FileSpec, defaults: Entry
    ) -> tuple[list[tuple[str, Entry]], str]:
        raster = read_raster(spec, self._folder)
        for key in sorted(defaults.keys() & {"from_s", "people", "vehicles", "radius_m"}):
            raise InputError(f"{raster.path}: a raster has no use for {key}. Remove the key.")
        if kind == "hazard":
            entries, note = raster_stages(raster, spec, self._warnings)
        else:
            entries = raster_origins(raster)
            people = counted(sum(entry["people"] for entry in entries), "person", "people")
            note = f"From {raster.path.name}: {people} in {counted(len(entries), 'origin')}."
        return [(str(raster.path), defaults | entry) for entry in entries], note

    def curve(self, spec: FileSpec) -> list[list[float]]:
        """A departure curve, as rows of the time in seconds and the share that is ready."""
        records = self._read(spec, columns.CURVE)
        for key in ("time_s", "share"):
            _require(records, key)
        _raise_faults(records)
        points = [[record.values["time_s"], record.values["share"]] for record in records.rows]
        whole = 100 if points[-1][1] == 100 else 1
        for record, before, point in zip(records.rows[1:], points, points[1:], strict=False):
            if point[0] < before[0]:
                records.fault(record, "time_s", "the times must rise from row to row.")
            elif point[1] < before[1]:
                records.fault(
                    record, "share", "it falls. A share counts all who are ready by then."
                )
        if points[-1][1] != whole:
            records.fault(records.rows[-1], "share", "the last must be 1 or 100%: everyone leaves.")
        _raise_faults(records)
        self._warnings += records.warnings
        return [[time_s, share / whole] for time_s, share in points]

    def homes(self, spec: FileSpec, *, counts: bool = False) -> tuple[list[list[float]], str]:
        """Rows of lon, lat and weight, and a note on what was read.

        If the file `counts` people, it must have a column for them.
        """
        if is_raster(spec):
            raster = read_raster(spec, self._folder)
            return raster_homes(raster), f"From {raster.path.name}: homes, weighed by its cells."
        records = self._read(spec, columns.RESIDENTS if counts else columns.HOMES)
        _require_positions(records, "lon")
        if counts and "weight" not in records.headings:
            raise records.lacks("people")
        if "weight" in records.headings:
            _require(records, "weight")
        _raise_faults(records)
        self._warnings += records.warnings + lookalike_doubts(records, columns.HOMES, {})
        weights = [record.values.get("weight", 1.0) for record in records.rows]
        note = _note(records, "homes", spec)
        note += "" if "weight" in records.headings else " All weigh the same."
        return homes_within([record.geometry for record in records.rows], weights), note

    def shape(self, spec: FileSpec, name: str | None) -> Any:
        """All the polygons of a file as one, or only those of the given name."""
        if (key := spec.model_dump_json()) not in self._shapes:
            self._shapes[key] = self._read(spec, columns.SHAPES)
            _raise_faults(self._shapes[key])
            self._warnings += self._shapes[key].warnings
        records = self._shapes[key]
        names = [record.values.get("name", "") for record in records.rows]
        if name is not None and name not in names:
            raise InputError(
                f'{records.path}: no feature is named "{name}". {_name_hint(records, name)}'
            )
        if name is None:
            self._warnings += status_doubts(records.path.name, records.unread_cells())
        chosen = [r for r, own in zip(records.rows, names, strict=True) if name in (None, own)]
        areas = [area for record in chosen if (area := as_area(record.geometry))]
        if not areas:
            raise InputError(f"{records.path}: it has no polygon, only points or open lines.")
        if len(areas) < len(chosen):
            self._warnings.append(
                f"{records.path.name}: left out, as they are no polygons: "
                f"{listed(record.row for record in chosen if not as_area(record.geometry))}."
            )
        return shapely.union_all(areas)

    def _read(self, spec: FileSpec, headings: Sequence[Column]) -> Records:
        return read_records(spec, self._folder, headings, self._clock)


def _note(records: Records, kind: str, spec: FileSpec) -> str:
    read = ", ".join(f'"{heading}" as {key}' for key, heading in records.headings.items())
    rows = len(records.rows)
    what = f"{counted(rows, 'stage')} of the hazard" if kind == "hazard" else f"{rows:,} {kind}"
    note = f"From {records.path.name}: {what}"
    note += f" chosen by {listed(spec.where)}" if spec.where else ""
    note += f", with {read}." if read else "."
    return note + (f" Not read: {listed(records.unread, 12)}." if records.unread else "")


def _name_hint(records: Records, name: str) -> str:
    """How to get at the feature that was meant by a name which none has."""
    unread = records.unread_cells()
    holders = [heading for heading, cells in unread.items() if name in map(cell_text, cells)]
    if "name" in records.headings and not holders:
        return suggest(name, filter(None, (row.values.get("name") for row in records.rows)))
    found = ", ".join(f'"{heading}"' for heading in [*records.headings.values(), *unread][:40])
    return (
        f"Its columns are: {found or 'none'}. Say which holds the names, as in "
        f'columns = {{ name = "{(*holders, "...")[0]}" }}.'
    )


def _drop_ended(records: Records) -> None:
    """Drop the closures that are over by the time of the order, which agencies' lists keep."""
    if ended := [record.row for record in records.rows if record.values.get("until_s", 0) < 0]:
        records.rows[:] = [row for row in records.rows if row.values.get("until_s", 0) >= 0]
        records.warnings.append(
            f"{records.path.name}: left out, as the road is open again by the time of the order: "
            f"{listed(ended)}."
        )


def _validate_row(model: type[Table], record: Record) -> None:
    """Add any faults of a row's own values. What depends on the scenario is checked with that."""
    values = {key: value for key, value in record.values.items() if key != "departures"}
    try:
        validate(model, ({"vehicles": 0} if model is Origin else {}) | values, record.where)
    except InputError as error:
        record.faults.append(str(error))


def _require_positions(records: Records, key: str) -> None:
    if not any(record.geometry or record.faults for record in records.rows) or (
        len({"lon", "lat"} & records.headings.keys()) == 1
    ):
        raise records.lacks("lat" if "lon" in records.headings else key)
    for record in records.rows:
        if record.geometry is None and not record.faults:
            records.fault(record, key, "it has no position. Fill it in, or list it in skip_rows.")


def _require(records: Records, key: str) -> None:
    if key not in records.headings:
        raise records.lacks(key)
    for record in records.rows:
        if key not in record.values and not record.faults:
            records.fault(record, key, "the cell is empty.")


def _raise_faults(records: Records) -> None:
    if faults := [fault for record in records.rows for fault in record.faults]:
        raise refusal(faults)
