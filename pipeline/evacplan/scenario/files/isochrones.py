"""A hazard's stages from isochrones: lines along which it arrives at one time."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from evacplan.scenario.files.polygons import as_area
from evacplan.scenario.files.records import Record, Records

_GAP = 0.05
"""A line whose ends are nearer than this share of its length was meant to be closed."""
_WIDTH_DEGREES = 1e-4


def fill_isochrones(records: Records, usual_s: Any) -> None:
    """Turn the rows that are lines into areas, with one row for each time if any line is open."""
    rows: dict[float, list[Record]] = defaultdict(list)
    for record in records.rows:
        time_s = record.values.get("from_s", usual_s)
        is_line = shapely.get_dimensions(record.geometry) == 1
        if is_line and not record.faults and isinstance(time_s, int | float):
            rows[time_s].append(record)
    groups = [rows[time_s] for time_s in sorted(rows)]
    if not all(as_area(r.geometry) and _is_closed(r.geometry) for own in groups for r in own):
        lines = [_joined([record.geometry for record in own]) for own in groups]
        if all(map(_is_closed, lines)):
            _keep_firsts(records, groups, [_enclosed(line) for line in lines])
        elif len(lines) > 1:
            _keep_firsts(records, groups, _swept(lines))
            records.warnings.append(
                f"{records.path.name}: its lines are open, so the hazard is taken to cover the "
                "ground between two of them from the earlier time, and that behind the first for "
                "as far as that line is long. It goes no further than their ends, or the last "
                "line. Look at it on the map."
            )
            return
        else:
            cause = (
                "one open line does not show which side the hazard is on. Close it, or add more."
            )
            records.fault(groups[0][0], "polygon", cause)
            return
    if len(groups) > 1:
        records.warnings.append(
            f"{records.path.name}: the hazard is taken to fill each closed line at that line's "
            "time. Between two lines it really comes sooner, so use close lines or a raster."
        )


def _keep_firsts(records: Records, groups: list[list[Record]], areas: list[Any]) -> None:
    for own, area in zip(groups, areas, strict=True):
        own[0].geometry = area
    merged = {id(record) for own in groups for record in own[1:]}
    records.rows[:] = [record for record in records.rows if id(record) not in merged]


def _joined(lines: list[Any]) -> Any:
    return shapely.line_merge(shapely.multilinestrings(shapely.get_parts(shapely.get_parts(lines))))


def _is_closed(lines: Any) -> bool:
    parts = shapely.get_parts(lines)
    gaps = shapely.distance(shapely.get_point(parts, 0), shapely.get_point(parts, -1))
    return bool(
        np.all((gaps <= _GAP * shapely.length(parts)) & (shapely.get_num_points(parts) > 3))
    )


def _enclosed(lines: Any) -> Any:
    rings = [shapely.Polygon(part.coords) for part in shapely.get_parts(lines)]
    return as_area(shapely.GeometryCollection(rings)) or lines.buffer(_WIDTH_DEGREES)


def _swept(lines: list[Any]) -> list[Any]:
    """For each line in order, the ground up to the next; for the first also that behind it."""
    areas = [shapely.GeometryCollection(pair).convex_hull for pair in pairwise([*lines, lines[-1]])]
    first, second = (shapely.get_coordinates(line.centroid)[0] for line in lines[:2])
    if not _is_closed(lines[0]) and (step := np.hypot(*(first - second))):
        back = (first - second) / step * lines[0].length
        behind = shapely.transform(lines[0], lambda xy: xy + back)
        areas[0] = shapely.GeometryCollection([areas[0], behind]).convex_hull
    return [area.buffer(_WIDTH_DEGREES, quad_segs=2) for area in areas]
