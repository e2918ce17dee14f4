"""Polygons in degrees: mended, checked, and as a scenario holds them."""

from typing import Any

import numpy as np
import shapely

from evacplan.support.limits import MAX_DEPTH


def from_text(wkt: str) -> Any:
    """The shape in well-known text, or None. Deep nesting would overflow the parser's stack."""
    if wkt.count("(") > MAX_DEPTH:
        letters = np.frombuffer(wkt.encode(errors="replace"), np.uint8)
        brackets = letters[(letters == ord("(")) | (letters == ord(")"))]
        if np.cumsum(np.where(brackets == ord("("), 1, -1)).max() > MAX_DEPTH:
            return None
    return shapely.from_wkt(wkt, on_invalid="ignore") or None


def as_area(geometry: Any) -> Any:
    """The polygons in a geometry, mended if they cross themselves; None if there are none."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    rings = [shapely.Polygon(p) for p in parts if p.geom_type == "LineString" and p.is_ring]
    polygons = [*rings, *(part for part in parts if part.geom_type == "Polygon")]
    mended = shapely.get_parts(shapely.get_parts(shapely.make_valid(polygons))) if polygons else []
    return shapely.union_all([part for part in mended if part.area > 0]) or None


def inline_shape(value: object) -> Any:
    """The area that a scenario gives as well-known text or corners. Raises `ValueError` if none."""
    try:
        drawn = shapely.from_wkt(value) if isinstance(value, str) else shapely.Polygon(value)
    except (TypeError, ValueError, shapely.errors.ShapelyError):
        drawn = None
    if drawn and (cause := off_earth(drawn)):
        raise ValueError(cause)
    if (area := as_area(drawn)) is None:
        raise ValueError("must be a file, or three or more corners as in [[lon, lat], ...].")
    return shapely.force_2d(area)


def shape_keys(area: Any) -> dict[str, Any]:
    """An area as a scenario's keys: `polygon` to a centimetre, and a `lon` and `lat` inside it."""
    rounded = shapely.set_precision(area, 1e-7) or area
    inside = rounded.centroid if rounded.contains(rounded.centroid) else rounded.point_on_surface()
    wkt = shapely.to_wkt(shapely.normalize(rounded), rounding_precision=7)
    return {"polygon": wkt, "lon": round(inside.x, 7), "lat": round(inside.y, 7)}


def off_earth(geometry: Any) -> str | None:
    """The message for coordinates that cannot be degrees; None if they can."""
    west, south, east, north = geometry.bounds
    lon, lat = max(abs(west), abs(east)), max(abs(south), abs(north))
    if lon <= 180 and lat <= 90:
        return None
    swapped = lon <= 90 and lat <= 180
    hint = 'If they are not degrees, name their system, as in crs = "EPSG:25832".'
    return (
        f"lon {west:.10g} and lat {south:.10g} are no place on Earth. "
        f"{'Are the two swapped?' if swapped else hint}"
    )
