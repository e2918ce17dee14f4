"""Where people live, from census blocks or from a raster of people in each cell."""

import math
from typing import Any

import numpy as np
import shapely

from evacplan.errors import InputError
from evacplan.scenario.files.polygons import as_area, shape_keys
from evacplan.scenario.files.rasters import Raster
from evacplan.support.limits import MAX_ORIGINS, MAX_ROWS, MAX_VEHICLES

_ORIGIN_M = 400
"""Smaller cells are joined, since each origin's people are rounded up to whole vehicles."""
_SPACING_M = 100
_MOST_ACROSS = 10
_DEGREE_M = 111_320


def raster_homes(raster: Raster) -> list[list[float]]:
    """The homes in a population raster, as rows of lon, lat and weight."""
    rows, columns = _inhabited(raster)
    cells = raster.to_degrees(shapely.box(columns, rows, columns + 1, rows + 1))
    return homes_within(cells, raster.values[rows, columns].tolist())


def raster_origins(raster: Raster) -> list[dict[str, Any]]:
    """Origins from a population raster: its inhabited cells, joined into squares.

    Fractions of people add up; none is lost.
    """
    rows, columns = _inhabited(raster)
    across = max(int(_ORIGIN_M / raster.cell_m + 0.05), 1)
    squares, square = np.unique(np.array([rows, columns]).T // across, axis=0, return_inverse=True)
    if len(squares) > MAX_ORIGINS:
        raise InputError(
            f"{raster.path}: it would make {len(squares):,} origins; the limit is {MAX_ORIGINS:,}. "
            "Cut it down to the area that leaves."
        )
    square = square.ravel()
    total = np.cumsum(np.bincount(square, raster.values[rows, columns]))
    people = np.diff(np.ceil(total.round(3)), prepend=0).astype(int)
    order = np.argsort(square, kind="stable")
    cells = shapely.box(columns, rows, columns + 1, rows + 1)[order]
    groups = np.split(cells, np.cumsum(np.bincount(square))[:-1])
    kept = np.flatnonzero(people)
    areas = raster.to_degrees([shapely.union_all(groups[k]).simplify(0) for k in kept])
    return [
        {"name": f"{raster.path.stem} {squares[k, 0] + 1}-{squares[k, 1] + 1}"}
        | {"people": int(people[k])}
        | shape_keys(as_area(area))
        for k, area in zip(kept, areas, strict=True)
    ]


def homes_within(shapes: list[Any], weights: list[float]) -> list[list[float]]:
    """Homes for these shapes, as rows of lon, lat and weight.

    A shape far larger than a building has homes all over it.
    """
    points = shapely.get_coordinates(shapely.point_on_surface(shapes)).tolist()
    west, south, east, north = shapely.bounds(shapes).T
    sides_m = np.array([(east - west) * np.cos(np.radians(south)), north - south]).T * _DEGREE_M
    is_large = (sides_m.max(axis=1) > 2.5 * _SPACING_M) & (shapely.area(shapes) > 0)
    spare = (MAX_ROWS - len(shapes)) // max(int(is_large.sum()), 1)
    most = min(math.isqrt(spare + 1), _MOST_ACROSS)
    homes = []
    for k, (shape, weight) in enumerate(zip(shapes, weights, strict=True)):
        own = [points[k]]
        if is_large[k] and weight:
            across = np.ceil(sides_m[k] / _SPACING_M).clip(1, most)
            x, y = (
                grid.ravel() for grid in np.meshgrid(*((np.arange(n) + 0.5) / n for n in across))
            )
            lon, lat = west[k] + x * (east[k] - west[k]), south[k] + y * (north[k] - south[k])
            own = np.array([lon, lat]).T[shapely.contains_xy(shape, lon, lat)].tolist() or own
        homes += [[*point, weight / len(own)] for point in own]
    return homes


def _inhabited(raster: Raster) -> tuple[Any, Any]:
    """The rows and columns of the cells with anyone in them."""
    is_inhabited = raster.values > 0
    if not 0 < (cells := int(is_inhabited.sum())) <= MAX_ROWS:
        raise InputError(
            f"{raster.path}: {cells:,} of its cells have people; it must be 1 to {MAX_ROWS:,}."
        )
    if (most := np.nanmax(raster.values)) > MAX_VEHICLES:
        raise InputError(
            f"{raster.path}: a cell has {most:g} people. If that stands for no value, add "
            f"nodata = {most:.9g} beside the file."
        )
    rows, columns = np.nonzero(is_inhabited)
    return rows, columns
