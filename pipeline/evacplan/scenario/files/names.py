"""Giving each row of a file a name of its own."""

import math
from collections import defaultdict
from typing import Any

import shapely

from evacplan.scenario.files.columns import plain
from evacplan.scenario.files.grids import is_blank
from evacplan.scenario.files.records import Record, Records
from evacplan.scenario.files.sheet import cell_text
from evacplan.support.wording import listed

_LOCALITY_WORDS = (
    "town city village municipality locality community district county ort gemeinde commune ville "
    "市区町村名 address adresse 住所 地址 주소"
)
_LOCALITIES = [plain(word) for word in _LOCALITY_WORDS.split()]
_SAME_PLACE_DEGREES = 2e-4
"""About 20 m."""


def name_rows(records: Records, *, by_place: bool) -> str:
    """Name each row that has no name, and tell apart those that share one. Returns a note.

    A name that is repeated at one place is a fault, since its people or beds would count twice.
    So is any repeated name, unless `by_place`.
    """
    sharing: dict[str, list[Record]] = defaultdict(list)
    for record in (record for record in records.rows if not record.faults):
        name = record.values.setdefault("name", f"{records.path.stem}, {record.row}")
        sharing[name].append(record)
    renamed = []
    for name, twins in ((name, twins) for name, twins in sharing.items() if len(twins) > 1):
        firsts = _first_at_place(twins) if by_place else [0] * len(twins)
        for record, first, mark in zip(twins, firsts, _distinguishers(records, twins), strict=True):
            if twins[first] is not record:
                cause = f'{twins[first].row} is named "{name}" too'
                remedy = (
                    ", at the same place. Give each its own name, or list one in skip_rows."
                    if by_place
                    else ". Give each its own name."
                )
                records.fault(record, "name", cause + remedy)
            is_free = f"{name} ({mark})" not in sharing
            record.values["name"] = f"{name} ({mark if is_free else record.row})"
            renamed.append(f'"{record.values["name"]}"')
    return _note(renamed)


def tell_from_others(
    rows: list[dict[str, Any]], named: dict[str, dict[str, Any]], file: str
) -> str:
    """Rename the rows whose names other entries have at another place. Returns a note.

    Such a row gets `file` added to its name. `named` holds the other entries, and gains the rows.
    """
    renamed = []
    for row in rows:
        other = named.get(row["name"], {})
        if all(isinstance(other.get(key), int | float) for key in ("lon", "lat")) and (
            math.hypot(other["lon"] - row["lon"], other["lat"] - row["lat"]) > _SAME_PLACE_DEGREES
        ):
            row["name"] += f" ({file})"
            renamed.append(f'"{row["name"]}"')
        named.setdefault(row["name"], row)
    return _note(renamed)


def _note(renamed: list[str]) -> str:
    return f" Repeated names were told apart: {listed(renamed)}." if renamed else ""


def _first_at_place(twins: list[Record]) -> list[int]:
    points = shapely.centroid([record.geometry for record in twins])
    firsts, tree = list(range(len(twins))), shapely.STRtree(points)
    for number, point in enumerate(points):
        if firsts[number] == number:
            for other in tree.query(point, "dwithin", _SAME_PLACE_DEGREES).tolist():
                firsts[other] = min(firsts[other], number)
    return firsts


def _distinguishers(records: Records, twins: list[Record]) -> list[str]:
    """What tells rows of one name apart: their towns or addresses, or else their row numbers."""
    headings = {plain(heading): heading for heading in records.unread}
    for heading in (headings[word] for word in _LOCALITIES if word in headings):
        cells = [record.unread[heading] for record in twins]
        marks = [cell_text(cell) for cell in cells if not is_blank(cell)]
        if len(set(marks)) == len(twins):
            return marks
    return [record.row for record in twins]
