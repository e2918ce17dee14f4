"""The roads that a car may use, as arrays."""

from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pyproj import Proj
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.arrays import Bools, Floats, Ints, Ragged


class Links(NamedTuple):
    """What compiled code needs of the graph.

    A link is one way to leave an edge: a turn that some lane allows or, as each edge's first
    link, the end of the trip. A route is a list of links, so it cannot break a turn ban.
    """

    start: Ints
    """The links of edge `e` are `start[e]` to `start[e + 1] - 1`."""
    edge: Ints
    onto: Ints
    """The edge that the link leads onto, or -1 for the end of a trip."""
    drive_s: Floats
    """Along the whole edge, at the speed limit."""
    cross_s: Floats
    """Across the junction."""
    into: Ragged
    """For each edge, the links that lead onto it."""


@dataclass(frozen=True)
class RoadGraph:
    projection: NDArray[np.str_]
    offset_m: Floats
    extent_m: Floats
    """The width and height of the whole network, railways and footways included."""
    junction_xy: Floats

    edge_id: NDArray[np.str_]
    street: NDArray[np.str_]
    from_junction: Ints
    to_junction: Ints
    length_m: Floats
    speed_mps: Floats
    lanes: Ints
    all_lanes: Ints
    """With those that cars may not use."""
    motorway: Bools
    shape_xy: Floats
    shape_edge: Ints

    link_edge: Ints
    link_onto: Ints
    link_cross_s: Floats
    link_cross_mps: Floats
    """The speed limit across the junction, which is low in a sharp turn."""
    link_lanes: Ints
    """The lanes that make the turn, one bit each."""
    link_yields: Bools
    link_signal: Ints
    """-1 where there is none."""
    gives_way: Ints
    """Pairs of a link and one that has priority over it."""

    phase_signal: Ints
    phase_s: Floats
    """For each phase its usual, shortest and longest duration."""
    lit: Ints
    """Rows of a link, a phase of its signal in which it is not red, and 1 if it is amber then."""

    @property
    def edges(self) -> int:
        return len(self.edge_id)

    @cached_property
    def links(self) -> Links:
        turns = np.flatnonzero(self.link_onto >= 0).astype(np.int32)
        into = Ragged.grouping(self.link_onto[turns], self.edges)
        return Links(
            start=Ragged.grouping(self.link_edge, self.edges).start,
            edge=self.link_edge,
            onto=self.link_onto,
            drive_s=(self.length_m / self.speed_mps)[self.link_edge],
            cross_s=self.link_cross_s,
            into=Ragged(into.start, turns[into.values]),
        )

    @cached_property
    def turns(self) -> sparse.csr_array:
        """Edge by edge: the free-flow time from entering the first to entering the second."""
        links, is_turn = self.links, self.link_onto >= 0
        seconds = (links.drive_s + links.cross_s)[is_turn]
        where = (links.edge[is_turn], links.onto[is_turn])
        return sparse.csr_array((seconds, where), shape=(self.edges, self.edges))

    def phases(self, *, amber: bool) -> Ragged:
        """For each link, the phases in which it has green, or either green or amber."""
        link, phase, _ = self.lit[(self.lit[:, 2] == 0) | amber].T
        first = np.searchsorted(self.phase_signal, self.link_signal[link])
        return Ragged(
            Ragged.grouping(link, len(self.link_edge)).start, (first + phase).astype(np.int32)
        )

    def signal_time_s(self, phase_s: Floats, *, amber: bool) -> tuple[Floats, Floats]:
        """For given phase durations, each link's green time and cycle; both 0 without a signal."""
        own = self.phases(amber=amber)
        green_s = np.bincount(own.owner, phase_s[own.values], own.size).astype(float)
        return green_s, np.append(np.bincount(self.phase_signal, phase_s), 0.0)[self.link_signal]

    def time_to(self, edges: Ints) -> Floats:
        """The free-flow time from entering each edge to entering any of `edges`."""
        return np.asarray(csgraph.dijkstra(self.turns.T, indices=edges, min_only=True))

    def time_from(self, edges: Ints) -> Floats:
        return np.asarray(csgraph.dijkstra(self.turns, indices=edges, min_only=True))

    def to_xy(self, lon: float, lat: float) -> Floats:
        return np.asarray(self._proj(lon, lat) + self.offset_m)

    def to_lonlat(self, xy: Floats) -> tuple[float, float]:
        x, y = xy - self.offset_m
        lon, lat = self._proj(x, y, inverse=True)
        return float(lon), float(lat)

    def describe(self, edge: int) -> str:
        """A road as a person would look it up."""
        lon, lat = self.to_lonlat(self.junction_xy[self.to_junction[edge]])
        return f"{self.street[edge] or f'edge {self.edge_id[edge]}'} (lon {lon:.5f}, lat {lat:.5f})"

    @cached_property
    def _proj(self) -> Proj:
        return Proj(str(self.projection))

    def save(self, path: Path) -> None:
        np.savez(path, **{field.name: getattr(self, field.name) for field in fields(self)})

    @classmethod
    def load(cls, path: Path) -> Self:
        with np.load(path) as stored:
            return cls(**stored)
