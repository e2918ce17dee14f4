"""A converted map: its SUMO network, its routing graph, and what was guessed in making them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from evacplan.model.graph import RoadGraph
from evacplan.support.arrays import Floats, Ints

Sight = tuple[str, int, float, float]
"""The name and id of an OSM way, and the lon and lat of a place on it."""


@dataclass(frozen=True)
class Survey:
    """What an OSM file left to guesswork, what was not understood in it, and what goes unused."""

    no_lanes: list[int] = field(default_factory=list)
    """The roads, by OSM way, whose number of lanes or, for walkers, whose width is guessed."""
    no_speed: list[int] = field(default_factory=list)
    clipped: int = 0
    """The roads of which part lies outside the extract."""
    bridged: int = 0
    """Those of them that leave it and come back. A straight line is drawn between."""
    edge_lonlat: list[tuple[float, float]] = field(default_factory=list)
    """Where clipped roads end."""
    left_out_km: int = 0
    """Of small streets far from the evacuation."""
    side: Literal["left", "right"] | None = None
    country: str = ""
    unknown_tags: dict[str, int] = field(default_factory=dict)
    """Each key=value that was not understood, and on how many ways."""
    unread_bans: int = 0
    barriers: int = 0
    """Those that cut a road, apart from gates."""
    locked_gates: list[Sight] = field(default_factory=list)
    emergency_roads: list[Sight] = field(default_factory=list)
    ferries: list[Sight] = field(default_factory=list)


@dataclass(frozen=True)
class Network:
    """A map as SUMO and the routers use it, with where it came from."""

    file: Path
    """The SUMO network, gzipped."""
    graph: RoadGraph
    survey: Survey | None
    """None for a ready SUMO network, which does not say what was guessed."""
    provenance: dict[str, object]


class Junction(NamedTuple):
    """Where a point landed, and the roads out of it (an origin) or into it (a shelter)."""

    xy: Floats
    moved_m: float
    edges: Ints
