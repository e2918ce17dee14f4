"""The ways, nodes and relations of an OSM file that bear on who can go where."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyproj import Proj

from evacplan.errors import InputError
from evacplan.support.arrays import Floats

Tags = dict[str, str]
_NODE_KEYS = ("highway", "barrier", "ford", "crossing", "place", "maxheight", "maxwidth")
_SETTLEMENTS = ("city", "town", "village", "suburb", "hamlet")


class Way(NamedTuple):
    """An OSM way, with the ids of its nodes."""

    id: int
    tags: Tags
    nodes: list[int]


class Restriction(NamedTuple):
    """A relation that bans or prescribes a turn. Members are by OSM id."""

    tags: Tags
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


@dataclass(frozen=True)
class Elements:
    """What evacplan keeps of an OSM file."""

    highways: list[Way] = field(default_factory=list)
    ferries: list[Way] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    lonlat: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Of the nodes that the file holds. A clipped way also lists some that it lacks."""
    node_tags: dict[int, Tags] = field(default_factory=dict)
    buildings: list[int] = field(default_factory=list)
    """One node of each."""
    housing: list[Way] = field(default_factory=list)
    """Outlines of residential land."""

    def points(self, nodes: list[int]) -> Floats:
        """The degrees of those nodes that the file holds."""
        return np.array([self.lonlat[k] for k in nodes if k in self.lonlat]).reshape(-1, 2)

    @property
    def settlements(self) -> list[int]:
        """The nodes that mark a town, village or the like."""
        return [k for k, tags in self.node_tags.items() if tags.get("place") in _SETTLEMENTS]


@dataclass(frozen=True)
class Frame:
    """The projection from degrees to the network's metres."""

    projection: str
    offset_m: Floats

    @classmethod
    def centred_on(cls, lonlat: Floats) -> "Frame":
        """A frame true to scale amid these points, which may lie across the antimeridian."""
        around = np.degrees(np.angle(np.exp(1j * np.radians(lonlat[:, 0])).mean()))
        lon = around + np.median((lonlat[:, 0] - around + 180) % 360 - 180)
        centre = f"+lat_0={np.median(lonlat[:, 1]):.2f} +lon_0={(lon + 180) % 360 - 180:.2f}"
        return cls(f"+proj=tmerc {centre} +ellps=WGS84 +datum=WGS84 +units=m +no_defs", np.zeros(2))

    def project(self, lonlat: Floats) -> Floats:
        return np.asarray(np.column_stack(Proj(self.projection)(*lonlat.T)) + self.offset_m)

    def unproject(self, xy: Floats) -> Floats:
        x, y = (xy - self.offset_m).T
        return np.column_stack(Proj(self.projection)(x, y, inverse=True))


def read_elements(path: Path, source: Path) -> Elements:
    """Read the roads, ferries, turn restrictions and signs of habitation of a map.

    `path` is what `unpack_osm` made of `source`, the file that the user gave.
    """
    found = Elements()
    try:
        _read_ways(path, found)
        _read_nodes(path, found)
        found.restrictions.extend(_restrictions(path))
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{source}: not valid OpenStreetMap data: {error}.") from error
    _join_at_antimeridian(found)
    return found


def _with_keys(path: Path, kind: str, *keys: str) -> Any:
    import osmium

    elements = osmium.FileProcessor(str(path), getattr(osmium.osm, kind))
    return elements.with_filter(osmium.filter.KeyFilter(*keys))


def _read_ways(path: Path, found: Elements) -> None:
    for way in _with_keys(path, "WAY", "highway", "route", "building", "landuse"):
        tags = way.tags
        if tags.get("route") in ("ferry", "shuttle_train"):
            kind = found.ferries
        elif "highway" in tags:
            kind = found.highways
        elif tags.get("landuse") == "residential":
            kind = found.housing
        else:
            if "building" in tags and len(way.nodes):
                found.buildings.append(way.nodes[0].ref)
            continue
        kind.append(Way(way.id, dict(tags), [node.ref for node in way.nodes]))


def _read_nodes(path: Path, found: Elements) -> None:
    """Add the tags and positions of the nodes that are needed.

    osmium's own store of locations knows no negative ids, which editors give to new nodes.
    """
    import osmium

    found.node_tags.update((n.id, dict(n.tags)) for n in _with_keys(path, "NODE", *_NODE_KEYS))
    ways = [*found.highways, *found.ferries, *found.housing]
    wanted = {*found.buildings, *found.settlements, *(ref for way in ways for ref in way.nodes)}
    nodes = osmium.FileProcessor(str(path), osmium.osm.NODE)
    found.lonlat.update(
        (n.id, (n.lon, n.lat)) for n in nodes if n.id in wanted and n.location.valid()
    )


def _restrictions(path: Path) -> Iterator[Restriction]:
    for relation in _with_keys(path, "RELATION", "type"):
        if relation.tags["type"].partition(":")[0] == "restriction":
            members = [(member.type, member.role, member.ref) for member in relation.members]
            roles = (("w", "from"), ("n", "via"), ("w", "via"), ("w", "to"))
            yield Restriction(
                dict(relation.tags), *([m[2] for m in members if m[:2] == role] for role in roles)
            )


def _join_at_antimeridian(found: Elements) -> None:
    """Join the roads that cross the antimeridian.

    OSM ends a road at 180° east, and begins it again with another node at 180° west.
    """
    first: dict[float, int] = {}
    same = {
        node: first.setdefault(lat, node)
        for node, (lon, lat) in found.lonlat.items()
        if abs(lon) >= 179.9999999
    }
    for way in found.highways if same else []:
        way.nodes[:] = [same.get(node, node) for node in way.nodes]
