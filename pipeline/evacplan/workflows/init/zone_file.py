"""A planner's file of zones: their areas, their ids, and what it says of their status."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely

from evacplan.errors import InputError
from evacplan.scenario.files.columns import SHAPES, plain
from evacplan.scenario.files.polygons import as_area
from evacplan.scenario.files.reader import Reader
from evacplan.scenario.files.records import read_records
from evacplan.scenario.files.sheet import FileSpec
from evacplan.support.wording import counted, listed
from evacplan.workflows.init.naming import printable

_ZONE_ID = re.compile(
    r"^(evac\w*)?(zone|zona|sector|sektor|area|district|bezirk)(id|code|no|nr|num|number|label)?$"
)
_OTHER_ID = re.compile(r"name|label|code|ident|^(geo|zone.*|evac.*)?id\d*$|^(no|nr|num|number)$")
_STATUS = re.compile(r"status|^(evac\w*)?(order|level|stage|alert)$")


@dataclass(frozen=True)
class ZoneFile:
    """The zones in a planner's file, as areas in degrees, with remarks on how it was read."""

    whole: Any
    zones: dict[str, Any]
    """By id. Empty if the file is one outline without a name."""
    remarks: list[str]


def read_zones(spec: FileSpec, name_column: str | None) -> ZoneFile:
    """Read a file of zones. Rows with one id are one zone; one without is named by its place."""
    try:
        return _read(spec, name_column)
    except InputError as error:
        # The remedies are worded for a scenario, and `init` has options for them.
        raise InputError(re.sub(r'\b(crs|layer) = "', r'--zone-\1 "', str(error))) from error


def _read(spec: FileSpec, name_column: str | None) -> ZoneFile:
    whole = Reader(Path(), []).shape(spec, None)
    records = read_records(spec, Path(), SHAPES)
    areas = [as_area(record.geometry) for record in records.rows]
    named = [records.headings["name"]] if "name" in records.headings else []

    def cells(heading: str) -> list[str]:
        own = read_records(spec.model_copy(update={"columns": {"name": heading}}), Path(), SHAPES)
        return [printable(record.values.get("name", "")) for record in own.rows]

    def matching(pattern: re.Pattern[str]) -> list[str]:
        return [heading for heading in records.unread if pattern.search(plain(heading))]

    likely = [name_column] if name_column else [*matching(_ZONE_ID), *named, *matching(_OTHER_ID)]
    columns = {heading: cells(heading) for heading in likely[:5]}
    column = max(columns, key=lambda heading: len({*columns[heading]} - {""}), default=None)
    ids = columns[column] if column else [""] * len(areas)
    if not any(ids) and sum(map(bool, areas)) == 1:
        parts: dict[str, list[Any]] = {}
    else:
        parts = defaultdict(list)
        by_row = [printable(f"{records.path.stem}, {record.row}") for record in records.rows]
        ids = [own or row for own, row in zip(ids, by_row, strict=True)]
        for own, area in zip(ids, areas, strict=True):
            if area:
                parts[own].append(area)

    file, remarks = printable(records.path.name), []
    if parts:
        others = [printable(x) for x in (*named, *records.unread) if x != column]
        source = f'the column "{printable(column)}"' if column else "their place in it"
        remarks.append(
            f"{file}: {counted(len(parts), 'zone')} kept, named by {source}."
            + (f" --zone-name chooses another column: {listed(others, 12)}." if others else "")
        )
    if without := sum(not area for area in areas):
        remarks.append(f"{file}: {counted(without, 'row')} without a polygon left out.")
    for heading in (x for x in matching(_STATUS) if plain(x) not in {*map(plain, spec.where)}):
        having: dict[str, dict[str, None]] = defaultdict(dict)
        for own, status in zip(ids, cells(heading), strict=True):
            having[status][own or "the zone"] = None
        states = "; ".join(f'"{status}": {listed(own)}' for status, own in [*having.items()][:8])
        remarks.append(
            f'{file}: the column "{printable(heading)}" is not used, so every zone is cleared, '
            f"whatever it says ({states}). To clear only some, give "
            f'--zone-where "{printable(heading)}={next(iter(having))}".'
        )
    return ZoneFile(whole, {own: shapely.union_all(x) for own, x in parts.items()}, remarks)
