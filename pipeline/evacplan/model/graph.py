"""The roads that a car or a walker may use, as arrays."""

import re
from dataclasses import dataclass, replace
from enum import IntFlag, auto
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Proj
from scipy import sparse
from scipy.sparse import csgraph

from evacplan.model.mode import CAR, WALK, Mode
from evacplan.model.trees import PathTree
from evacplan.support.arrays import Bools, Floats, Ints, Ragged

RANKS = ("motorway", "trunk", "primary", "secondary", "tertiary")
MAIN_RANK = len(RANKS) - 1
DRIVE_PREFIX = "gate_"
"""Of SUMO's ids for the drive through a shelter's gate."""


def rank_of(kind: str) -> int:
    """The place in `RANKS` of an OSM highway value, or of a SUMO type that holds one."""
    return next((rank for rank, name in enumerate(RANKS) if name in kind), len(RANKS))


def names_in(street: str) -> list[str]:
    """OSM lists several names, or road numbers, with semicolons."""
    return [name.strip() for name in street.split(";") if name.strip()]


def reversed_kind(rank: int, reversed_lanes: int, lanes: int) -> str:
    """The SUMO type of a road that has taken lanes from the other direction."""
    return f"highway.{(*RANKS, 'residential')[rank]}|reversed.{reversed_lanes}.of.{lanes}"


def reversed_in(kind: str) -> int:
    """How many lanes are reversed on a road of this SUMO type."""
    return int(found[1]) if (found := re.search(r"\|reversed\.(\d{1,2})\.", kind)) else 0


class Caveat(IntFlag):
    """Why a road may not be there when it is needed, or may not bear the traffic."""

    FORD = auto()
    TRACK = auto()
    REVERSIBLE = auto()
    PRIVATE = auto()
    GATE = auto()
    PART_TIME = auto()
    SINGLE_TRACK = auto()
    SERVICE = auto()
    OPENED = auto()
    ADDED = auto()


class Turns(NamedTuple):
    """The graph's turns, as the flat arrays that compiled code needs.

    A turn is a way to leave an edge: onto the next, from some lane that allows it, or by ending
    the trip, which is each edge's first turn. A route is a list of turns, so it breaks no turn ban.
    """

    start: Ints
    """The turns of edge `e` are `start[e]` to `start[e + 1] - 1`."""
    edge: Ints
    onto: Ints
    """The edge that the turn leads onto, or -1 for the end of a trip."""
    drive_s: Floats
    """Along the whole edge, at the speed limit."""
    cross_s: Floats
    """Across the junction."""
    into: Ragged
    """For each edge, the turns onto it that a planned route may take."""


@dataclass(frozen=True)
class RoadGraph:
    """The routing graph of one mode: its edges, the turns between them, and its signals."""

    projection: NDArray[np.str_]
    offset_m: Floats
    extent_m: Floats
    """The width and height of the whole network, railways and footways included."""
    keeps_left: Bools
    junction_xy: Floats

    edge_id: NDArray[np.str_]
    street: NDArray[np.str_]
    number: NDArray[np.str_]
    """Such as A48. It is also the street of a road that has no name."""
    from_junction: Ints
    to_junction: Ints
    length_m: Floats
    speed_mps: Floats
    lanes: Ints
    all_lanes: Ints
    """With those that cars may not use."""
    kind: NDArray[np.str_]
    """Its type in SUMO's network, which may be empty."""
    bus_lane: Ints
    """The lane nearest the kerb that a bus may use; -1 if there is none."""
    width_m: Floats
    """Empty for cars."""
    rank: Ints
    """The road's place in `RANKS`; one past the last for any smaller street."""
    caveats: Ints
    """The sum of the edge's `Caveat` flags."""
    way_edge: Ints
    way_id: Ints
    """Pairs of an edge and an OSM way that it was made from."""
    shape_xy: Floats
    shape_edge: Ints

    turn_edge: Ints
    turn_onto: Ints
    turn_cross_s: Floats
    turn_cross_mps: Floats
    """The speed limit across the junction, which is low in a sharp turn."""
    turn_lanes: Ints
    """The lanes that make the turn, one bit each."""
    turn_buses: Bools
    """Whether a bus may make the turn too."""
    is_avoided_u_turn: Bools
    """A U-turn that has a way round. No route is planned with one."""
    turn_yields: Bools
    turn_stops: Bools
    """Whether every driver must halt first, at a stop sign."""
    turn_signal: Ints
    """-1 where there is none."""
    gives_way: Ints
    """Pairs of a turn and one that has priority over it."""

    phase_signal: Ints
    phase_s: Floats
    """For each phase its usual, shortest and longest duration."""
    lit: Ints
    """Rows of a turn, a phase of its signal in which it is not red, and 1 if it is amber then."""

    @cached_property
    def reversed_lanes(self) -> Ints:
        """How many of each edge's lanes were taken from the other direction."""
        kinds, own = np.unique(self.kind, return_inverse=True)
        return np.array([reversed_in(kind) for kind in kinds], np.int32)[own]

    @property
    def edges(self) -> int:
        """How many edges there are."""
        return len(self.edge_id)

    @property
    def mode(self) -> Mode:
        """Whose roads these are. Buses share those of the cars."""
        return WALK if len(self.width_m) else CAR

    @property
    def is_local(self) -> Bools:
        """The private streets, service roads and tracks."""
        return np.asarray(self.caveats & (Caveat.PRIVATE | Caveat.SERVICE | Caveat.TRACK) > 0)

    @cached_property
    def is_drive(self) -> Bools:
        """The edges through the shelters' gates."""
        return np.asarray(np.strings.startswith(self.edge_id, DRIVE_PREFIX))

    @cached_property
    def gate_headway_s(self) -> Floats:
        """For each turn, the time between two cars if it is a shelter's gate; else 0."""
        is_gate = self.is_drive[self.turn_edge] & self.is_drive[self.turn_onto]
        return np.asarray(is_gate * self.signal_time_s(self.phase_s[:, 0], amber=False)[1])

    @property
    def is_turn(self) -> Bools:
        """The turns that a planned route may take onto another edge."""
        return np.asarray((self.turn_onto >= 0) & ~self.is_avoided_u_turn)

    @cached_property
    def turns(self) -> Turns:
        allowed = np.flatnonzero(self.is_turn).astype(np.int32)
        into = Ragged.grouping(self.turn_onto[allowed], self.edges)
        return Turns(
            start=Ragged.grouping(self.turn_edge, self.edges).start,
            edge=self.turn_edge,
            onto=self.turn_onto,
            drive_s=(self.length_m / self.speed_mps)[self.turn_edge],
            cross_s=self.turn_cross_s,
            into=Ragged(into.start, allowed[into.values]),
        )

    @cached_property
    def adjacency(self) -> sparse.csr_array:
        """A matrix of the free-flow time from entering one edge to entering the next."""
        return self.adjacency_of(self.is_turn)

    def adjacency_of(self, chosen: Bools) -> sparse.csr_array:
        """As `adjacency`, of the chosen turns."""
        turns = self.turns
        seconds = (turns.drive_s + turns.cross_s)[chosen]
        where = (turns.edge[chosen], turns.onto[chosen])
        return sparse.csr_array((seconds, where), shape=(self.edges, self.edges))

    def with_needed_u_turns(self, closes: Bools) -> Self:
        """Allow the U-turns before an edge that `closes`, and those that closing makes needed."""
        edge, onto = self.turn_edge, self.turn_onto
        _, part = csgraph.connected_components(self.open_adjacency(~closes), connection="strong")
        is_needed = (part[edge] != part[onto]) | np.isin(edge, edge[self.is_turn & closes[onto]])
        return replace(self, is_avoided_u_turn=self.is_avoided_u_turn & ~is_needed)

    @cached_property
    def way_back(self) -> Ints:
        """For each edge, the other side of its road if a car can turn onto that; else -1."""
        edge, onto = self.turn_edge, self.turn_onto
        is_back = (onto >= 0) & (self.to_junction[onto] == self.from_junction[edge])
        is_back &= self._share_way(edge, onto) & (
            abs(self.length_m[edge] - self.length_m[onto]) < 10
        )
        way_back = np.full(self.edges, -1)
        way_back[edge[is_back]] = onto[is_back]
        return way_back

    def _share_way(self, edge: Ints, other: Ints) -> Bools:
        where = self.way_edge, np.unique(self.way_id, return_inverse=True)[1]
        ways = sparse.csr_array((np.ones(len(self.way_id)), where), (self.edges, len(self.way_id)))
        return np.asarray(ways[edge].multiply(ways[other]).sum(axis=1) > 0)

    @cached_property
    def runs_on(self) -> Ints:
        """For each edge, the one that its OSM way goes on as with no junction between; else -1."""
        edge, onto = self.turn_edge, self.turn_onto
        is_straight = (onto >= 0) & (self.to_junction[onto] != self.from_junction[edge])
        ways_on, ways_in = (np.bincount(k[is_straight], minlength=self.edges) for k in (edge, onto))
        is_straight &= (ways_on[edge] == 1) & (ways_in[onto] == 1)
        is_straight &= self._share_way(edge, onto)
        runs_on = np.full(self.edges, -1)
        runs_on[edge[is_straight]] = onto[is_straight]
        return runs_on

    @cached_property
    def edge_number(self) -> dict[str, int]:
        """The number of each edge, by SUMO's id."""
        return {name: edge for edge, name in enumerate(self.edge_id.tolist())}

    @cached_property
    def labels(self) -> NDArray[np.str_]:
        """Each edge's names or, where it has none, its OSM way."""
        ways = dict(zip(self.way_edge.tolist()[::-1], self.way_id.tolist()[::-1], strict=True))
        return np.array(
            [
                " / ".join(names_in(name))
                or (f"way {ways[edge]}" if edge in ways else f"edge {self.edge_id[edge]}")
                for edge, name in enumerate(self.street.tolist())
            ]
        )

    @cached_property
    def lines(self) -> NDArray[Any]:
        """The shape of each edge."""
        return np.asarray(shapely.linestrings(self.shape_xy, indices=self.shape_edge))

    def middles(self, edges: Ints) -> Floats:
        """The point halfway along each."""
        middles = shapely.line_interpolate_point(self.lines[edges], 0.5, normalized=True)
        return np.asarray(shapely.get_coordinates(middles))

    def slowed(self, factor: float) -> Self:
        """The same roads for drivers who keep to a share of each speed limit."""
        return replace(
            self,
            speed_mps=self.speed_mps * factor,
            turn_cross_s=self.turn_cross_s / factor,
            turn_cross_mps=self.turn_cross_mps * factor,
        )

    def phases(self, *, amber: bool) -> Ragged:
        """For each turn, the phases in which it has green, or either green or amber."""
        turn, phase, _ = self.lit[(self.lit[:, 2] == 0) | amber].T
        first = np.searchsorted(self.phase_signal, self.turn_signal[turn])
        return Ragged(
            Ragged.grouping(turn, len(self.turn_edge)).start, (first + phase).astype(np.int32)
        )

    def signal_time_s(self, phase_s: Floats, *, amber: bool) -> tuple[Floats, Floats]:
        """For given phase durations, each turn's green time and cycle; both 0 without a signal."""
        own = self.phases(amber=amber)
        green_s = np.bincount(own.owner, phase_s[own.values], own.size).astype(float)
        return green_s, np.append(np.bincount(self.phase_signal, phase_s), 0.0)[self.turn_signal]

    def time_to(self, edges: Ints) -> Floats:
        """The free-flow time from entering each edge to entering any of `edges`."""
        return PathTree.to(edges, self.adjacency).time_s

    def time_from(self, edges: Ints) -> Floats:
        """The free-flow time from entering any of `edges` to entering each edge."""
        return PathTree.to(edges, self.adjacency.T).time_s

    def open_adjacency(self, is_open: Bools) -> sparse.csr_array:
        """As `adjacency`, without those that lead onto or off a closed edge."""
        adjacency = sparse.csr_array(self.adjacency.multiply(is_open).multiply(is_open[:, None]))
        adjacency.eliminate_zeros()
        return adjacency

    def follow(self, onward: Ints, first: Ints) -> Ragged:
        """The routes from the edges `first` along the `onward` edges of a `PathTree`."""
        owners, edges = [np.arange(len(first))], [first]
        while (going := onward[edges[-1]] >= 0).any():
            owners.append(owners[-1][going])
            edges.append(onward[edges[-1][going]])
        paths = Ragged.grouping(np.concatenate(owners), len(first))
        return self.routes_along(Ragged(paths.start, np.concatenate(edges)[paths.values]))

    def routes_along(self, paths: Ragged) -> Ragged:
        """Lists of edges as lists of turns."""
        onto = np.roll(paths.values, -1)
        onto[paths.start[1:] - 1] = -1
        keys, order = self._turn_keys
        wanted = paths.values.astype(np.int64) * (self.edges + 1) + onto
        return Ragged(paths.start, order[np.searchsorted(keys, wanted)])

    @cached_property
    def _turn_keys(self) -> tuple[Ints, Ints]:
        keys = self.turn_edge.astype(np.int64) * (self.edges + 1) + self.turn_onto
        order = np.argsort(keys).astype(np.int32)
        return keys[order], order

    def project(self, lonlat: Floats) -> Floats:
        """Rows of degrees as rows of the network's metres."""
        return np.asarray(np.column_stack(self._proj(*lonlat.T)) + self.offset_m)

    def unproject(self, xy: Floats) -> Floats:
        """Rows of the network's metres as rows of degrees."""
        x, y = (xy - self.offset_m).T
        return np.column_stack(self._proj(x, y, inverse=True))

    def to_xy(self, lon: float, lat: float) -> Floats:
        return np.asarray(self._proj(lon, lat) + self.offset_m)

    def to_lonlat(self, xy: Floats) -> tuple[float, float]:
        x, y = xy - self.offset_m
        lon, lat = self._proj(x, y, inverse=True)
        return float(lon), float(lat)

    def describe(self, edge: int) -> str:
        """A road as a person would look it up."""
        lon, lat = self.to_lonlat(self.junction_xy[self.to_junction[edge]])
        return f"{self.labels[edge]} (lon {lon:.5f}, lat {lat:.5f})"

    @cached_property
    def _proj(self) -> Proj:
        return Proj(str(self.projection))
