"""Turning a hazard that is reported at points, such as spot fires, into a circle round each."""

from typing import Any

import numpy as np
import shapely
from pyproj import Geod

from evacplan.errors import InputError
from evacplan.scenario.files.records import Records
from evacplan.support.wording import counted

_EARTH = Geod(ellps="WGS84")
_MAX_RADIUS_M = 100_000


def widen_points(records: Records, radius_m: Any) -> None:
    """Give the rows that are points their areas. `radius_m` is as the scenario states it."""
    points = [row for row in records.rows if shapely.get_dimensions(row.geometry) == 0]
    if radius_m is None and not points:
        return
    if type(radius_m) not in (int, float) or not 0 < radius_m <= _MAX_RADIUS_M:
        found = f"it has {counted(len(points), 'point')}, and a hazard needs an area. "
        raise InputError(
            f"{records.path}: {found if points else ''}Give radius_m beside the file, a number "
            f"above 0 and up to {_MAX_RADIUS_M:,}."
        )
    for row in points:
        row.geometry = _circles(row.geometry, radius_m)


def _circles(points: Any, radius_m: float) -> Any:
    """The ground within a distance of these points."""
    bearings = np.arange(0, 360, 15)
    # So that the sides, not the corners, lie at that distance.
    corner_m = np.full(len(bearings), radius_m / np.cos(np.pi / len(bearings)))
    rings = (
        _EARTH.fwd(np.full(len(bearings), lon), np.full(len(bearings), lat), bearings, corner_m)[:2]
        for lon, lat in shapely.get_coordinates(points)
    )
    return shapely.union_all([shapely.Polygon(np.column_stack(ring)) for ring in rings])
