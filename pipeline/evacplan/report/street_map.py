"""Maps for print, with street names. `page/street_map.html` draws them as SVG."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from evacplan.evaluation.layers import Layer
from evacplan.model.graph import MAIN_RANK
from evacplan.support.arrays import Floats

_DEGREE_M = 111_195
_LETTER, _LINE = 5.6, 11
"""The width and height that a street's name takes, in pixels."""
_LEAST_SPAN_M, _MARGIN = 260, 1.18
_LEAST_SHOWN = 0.45
"""A street gets its name if it is at least this share as long as that on the map."""
_UNNAMED = re.compile(r"(way|edge) \S+")


def shapes_of(layer: Layer) -> list[tuple[dict[str, Any], Any]]:
    """The properties and the shape of each feature."""
    return [(f["properties"], shapely.geometry.shape(f["geometry"])) for f in layer["features"]]


def middle_of(area: Any) -> Any:
    """The point that lies deepest inside."""
    return shapely.Point(shapely.maximum_inscribed_circle(area).coords[0])


class Roads:
    """A layer of roads, from which any number of maps are cut."""

    def __init__(self, layer: Layer) -> None:
        rows, lines = zip(*shapes_of(layer), strict=True)
        self.lines, self.tree = np.array(lines, object), shapely.STRtree(lines)
        self.names = np.array(
            ["" if _UNNAMED.fullmatch(r["street"]) else r["street"] for r in rows]
        )
        self.rank = np.array([row["rank"] for row in rows])
        self._number = {row["road"]: number for number, row in enumerate(rows)}

    def along(self, roads: str | None) -> Any:
        """The lines of a table's `roads`, as far as the layer has them."""
        known = [self._number[name] for name in (roads or "").split() if name in self._number]
        return shapely.MultiLineString(list(self.lines[known]))


@dataclass
class StreetMap:
    """One map, in pixels. What is added first is drawn first, and keeps its label."""

    roads: Roads
    focus: Any
    """What must be in sight, in degrees."""
    width: int
    height: int
    areas: list[dict[str, Any]] = field(default_factory=list)
    lines: list[dict[str, Any]] = field(default_factory=list)
    marks: list[dict[str, Any]] = field(default_factory=list)

    def __post_init__(self) -> None:
        low, high = np.reshape(self.focus.bounds, (2, 2))
        self._centre, size = (low + high) / 2, np.array([self.width, self.height])
        metres = _DEGREE_M * np.array([math.cos(math.radians(self._centre[1])), 1])
        self._pixel_m = _MARGIN * float(
            (np.maximum((high - low) * metres, _LEAST_SPAN_M) / size).max()
        )
        self._scale = metres / self._pixel_m * [1, -1]
        half = size / 2 / abs(self._scale)
        self._seen = self.roads.tree.query(shapely.box(*self._centre - half, *self._centre + half))
        self._frame, self._taken = (
            shapely.box(0, 0, *size),
            [shapely.box(0, self.height - 18, *size)],
        )

    def area(self, shape: Any, kind: str, colour: str = "none") -> None:
        rings = shapely.get_rings(shapely.get_parts(self._pixels(shape, self._frame.buffer(5))))
        self.areas.append({"path": _path(rings), "kind": kind, "colour": colour})

    def line(self, shape: Any, kind: str, colour: str = "none") -> None:
        self.lines.append(
            {"path": _path([self._pixels(shape, self._frame)]), "kind": kind, "colour": colour}
        )

    def mark(self, point: Any, kind: str, sign: str = "", name: str = "", colour: str = "") -> None:
        """A symbol with a `sign` in it, and any `name` above it."""
        if not self._frame.contains(spot := shapely.Point(self._xy(np.array(point.coords))[0])):
            return
        half = 0.66 * _LETTER * len(name)
        name_x = float(np.clip(spot.x, half + 2, self.width - half - 2))
        name_y = spot.y - 13 if spot.y > 28 else spot.y + 22
        self._taken += [
            spot.buffer(9),
            shapely.box(name_x - half, name_y - _LINE, name_x + half, name_y + 2),
        ]
        place = {"x": spot.x, "y": spot.y, "name_x": name_x, "name_y": name_y}
        own = {"kind": kind, "sign": sign, "name": name, "colour": colour}
        self.marks.append({key: round(value) for key, value in place.items()} | own)

    def streets(self) -> dict[str, str]:
        """The paths of the side streets and of the main roads."""
        is_main = self.roads.rank[self._seen] <= MAIN_RANK
        lines = self._pixels(self.roads.lines[self._seen], self._frame)
        return {"side": _path(lines[~is_main]), "main": _path(lines[is_main])}

    def labels(self, first: Sequence[str] = (), near: Any = None) -> list[dict[str, Any]]:
        """As many street names as fit. The `first` get theirs however short they are.

        Those are written where they meet `near`, if that is given.
        """
        names, rank = self.roads.names[self._seen], self.roads.rank[self._seen]
        lines = self._pixels(self.roads.lines[self._seen], self._frame)
        by_size = names[np.lexsort((-shapely.length(lines), rank))].tolist()
        found = []
        for name in filter(None, dict.fromkeys([*first, *by_size])):
            street = shapely.union_all(lines[names == name])
            if name in first and near is not None:
                street = street & self._pixels(near, self._frame).buffer(3) or street
            found += self._label(name, street, is_needed=name in first)
        return found

    @property
    def scale(self) -> dict[str, Any]:
        """A round distance, and its length in pixels."""
        most_m = self._pixel_m * self.width / 4
        power = 10 ** math.floor(math.log10(most_m))
        metres = max(k * power for k in (1, 2, 5) if k * power <= most_m)
        text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        return {"length": round(metres / self._pixel_m), "text": text}

    def _label(self, name: str, street: Any, *, is_needed: bool) -> list[dict[str, Any]]:
        parts = [k for k in shapely.get_parts(street) if k.geom_type == "LineString" and k.length]
        runs = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(parts)))
        half = _LETTER * len(name) / 2
        if not is_needed and shapely.envelope(street).length < 4 * _LEAST_SHOWN * half:
            return []
        for run in sorted(runs, key=lambda run: -run.length)[:8]:
            for share in (0.5, 0.3, 0.7, 0.15, 0.85):
                at = share * run.length
                ends = shapely.line_interpolate_point(run, [max(at - half, 0), at + half, at])
                (a, b, middle), lift = shapely.get_coordinates(ends) @ [1, 1j], _LINE / 2 + 2
                along = (b - a) / (abs(b - a) or 1) * (1 if b.real >= a.real else -1) or 1
                for centre in (middle - 1j * along * lift, middle + 1j * along * lift):
                    tips = [
                        (z.real, z.imag) for z in (centre - along * half, centre + along * half)
                    ]
                    box = shapely.LineString(tips).buffer(_LINE / 2, cap_style="flat")
                    if self._frame.contains(box) and not shapely.intersects(box, self._taken).any():
                        self._taken.append(box)
                        place = {
                            "x": centre.real,
                            "y": centre.imag,
                            "turn": np.degrees(np.angle(along)),
                        }
                        return [
                            {k: round(x) for k, x in place.items()}
                            | {"name": name, "is_needed": is_needed}
                        ]
        return []

    def _xy(self, lonlat: Floats) -> Floats:
        return np.asarray((lonlat - self._centre) * self._scale + [self.width / 2, self.height / 2])

    def _pixels(self, shapes: Any, within: Any) -> Any:
        moved = shapely.simplify(shapely.transform(shapes, self._xy), 0.4)
        return shapely.clip_by_rect(moved, *within.bounds)


def _path(lines: Iterable[Any]) -> str:
    """SVG's path data. Both sides of a street come to the same pixels on most maps."""
    parts = shapely.get_parts(np.array(list(lines), object))
    points = ([f"{x:.0f} {y:.0f}" for x, y in part.coords] for part in parts if not part.is_empty)
    return "".join(dict.fromkeys(f"M{' '.join(min(own, own[::-1]))}" for own in points))
