"""A map's roads as straight segments between nodes, with who may use each."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from evacplan.maps.osm import access
from evacplan.maps.osm.access import CAR, WALKER, Access, Traveller
from evacplan.maps.osm.elements import Elements, Frame, Way
from evacplan.model.graph import Caveat, rank_of
from evacplan.support.arrays import Bools, Floats, Ints

_SET_BACK_M = 1.0
"""How far short of a barrier a road ends, so that the two sides are different places."""


class Barrier(NamedTuple):
    """A node that nobody passes."""

    node: int
    """By OSM id."""
    way: Way
    is_gate: bool


@dataclass(frozen=True)
class Segments:
    """A map's roads, as a `table` with a row for each segment, way by way and in order along each.

    Its columns are `way`, a row of `ways`; `a` and `b`, rows of `xy`; `access`; `forward` and
    `backward`, whether travel from `a` to `b` and back is allowed; `buses`; `caveats`; and the
    planner's own `lanes` and `kmh`, or 0.
    """

    elements: Elements
    frame: Frame
    who: Traveller
    ways: list[Way]
    xy: Floats
    node_id: Ints
    """OSM's, for the first rows of `xy`. The others were added here."""
    table: Any
    barriers: tuple[Barrier, ...] = ()
    left_out_km: int = 0
    """Of public streets far from the evacuation."""

    def __getitem__(self, column: str) -> Any:
        return self.table[column].to_numpy()

    @cached_property
    def lines(self) -> Any:
        return shapely.linestrings(np.stack([self.xy[self["a"]], self.xy[self["b"]]], axis=1))

    @cached_property
    def length_m(self) -> Floats:
        return np.asarray(np.hypot(*(self.xy[self["a"]] - self.xy[self["b"]]).T))

    def of_ways(self, values: list[Any]) -> Any:
        """Spread one value a way to one value a segment."""
        return np.array(values)[self["way"]]

    def with_columns(self, **columns: object) -> "Segments":
        return replace(self, table=self.table.assign(**columns))

    def where(self, kept: Bools) -> "Segments":
        return replace(self, table=self.table[kept].reset_index(drop=True))

    def divided(self, rows: Ints, shares: Floats) -> "Segments":
        """Split these rows at the given shares of their length. The new nodes come last in `xy`."""
        a, b = self.xy[self["a"][rows]], self.xy[self["b"][rows]]
        everyone = np.arange(len(self.table))
        row, share = np.append(everyone, rows), np.append(np.zeros(len(everyone)), shares)
        start = np.append(self["a"], len(self.xy) + np.arange(len(rows)))
        order = np.lexsort((share, row))
        row, start = row[order], start[order]
        goes_on = np.append(row[1:] == row[:-1], False)
        end = np.where(goes_on, np.roll(start, -1), self["b"][row])
        table = self.table.iloc[row].assign(a=start, b=end).reset_index(drop=True)
        return replace(self, xy=np.vstack([self.xy, a + shares[:, None] * (b - a)]), table=table)

    def in_steps(self, steps: Ints) -> "Segments":
        """Split each segment into its number of equal steps."""
        rows = np.repeat(np.arange(len(steps)), steps - 1)
        place = np.arange(len(rows)) - np.searchsorted(rows, rows) + 1
        return self.divided(rows, place / steps[rows])

    def runs(self, *alike: str) -> list[Any]:
        """The rows of each unbroken stretch of one way, over which these columns do not change."""
        same = self.table[["way", *alike]].to_numpy()
        breaks = (same[1:] != same[:-1]).any(axis=1) | (self["a"][1:] != self["b"][:-1])
        return np.split(np.arange(len(same)), np.flatnonzero(breaks) + 1) if len(same) else []


def segments_of(elements: Elements, who: Traveller, named: set[int]) -> Segments | None:
    """The segments of the ways that are open, or that a planner may open; None if there are none.

    Where a road leaves the extract and comes back, cars drive straight across the gap.
    """
    access_of = access.foot_access if who is WALKER else access.car_access
    ways, rows, number = list[Way](), [], dict[int, int]()
    for way in elements.highways:
        level = access_of(way.tags)
        is_road = access.kind_of(way.tags) in access.MOTOR_ROADS and "area" not in way.tags
        if level == Access.CLOSED and not is_road and way.id not in named:
            continue
        known = elements.lonlat.__contains__
        refs = way.nodes if who is WALKER else filter(known, way.nodes)
        pairs = [(a, b) for a, b in pairwise(refs) if a != b and known(a) and known(b)]
        directions = (True, True) if who is WALKER else access.car_directions(way.tags)
        rules = level, *directions, access.takes_buses(way.tags), access.way_caveats(way.tags, who)
        for ends in pairs:
            rows.append((len(ways), *(number.setdefault(k, len(number)) for k in ends), *rules))
        ways.append(way)
    if not rows:
        return None
    lonlat = elements.points(list(number))
    frame = Frame.centred_on(lonlat)
    columns = ["way", "a", "b", "access", "forward", "backward", "buses", "caveats"]
    table = pd.DataFrame(np.array(rows, np.int64), columns=columns).assign(lanes=0, kmh=0.0)
    table = table.astype(dict.fromkeys(["forward", "backward", "buses"], bool))
    return Segments(elements, frame, who, ways, frame.project(lonlat), np.array([*number]), table)


def with_barriers(segments: Segments, opened: set[int]) -> Segments:
    """Apply the nodes' tags, such as gates and bollards, to the segments that meet there.

    The barriers at the `opened` nodes stand open.
    """
    columns = {key: segments[key].copy() for key in ("a", "b", "access", "buses", "caveats")}
    tagged = np.isin(segments.node_id, list(segments.elements.node_tags))
    tagged = np.pad(tagged, (0, len(segments.xy) - len(tagged)))
    arms = defaultdict(list)
    for end in "ab":
        is_arm = tagged[segments[end]] & (segments["access"] < Access.CLOSED)
        for row in np.flatnonzero(is_arm).tolist():
            arms[segments[end][row]].append((row, end))
    ends, barriers = list[Floats](), []
    for node, meeting in sorted(arms.items()):
        tags = segments.elements.node_tags[segments.node_id[node]]
        passage = access.passage(tags, segments.who)
        caveats = access.node_caveats(tags, segments.who)
        if node in opened and passage:
            if passage == Access.CLOSED:
                caveats = caveats & ~Caveat.GATE | Caveat.OPENED
            passage = Access.PUBLIC
        takes_buses = segments.who is not CAR or access.takes_buses(tags)
        if not (passage or caveats or not takes_buses):
            continue
        stopped = _behind_barrier(segments, meeting)
        for row, end in stopped:
            if passage == Access.CLOSED:
                here, there = segments.xy[[node, segments["b" if end == "a" else "a"][row]]]
                share = min(_SET_BACK_M / max(segments.length_m[row], 1e-9), 1 / 3)
                columns[end][row] = len(segments.xy) + len(ends)
                ends.append(here + share * (there - here))
            elif len(meeting) > 1:
                columns["access"][row] = max(columns["access"][row], passage)
                columns["buses"][row] &= takes_buses
                columns["caveats"][row] |= caveats | Caveat.PRIVATE * bool(passage)
        if passage == Access.CLOSED and len(meeting) > 1:
            way = segments.ways[segments["way"][stopped[0][0]]]
            barriers.append(Barrier(int(segments.node_id[node]), way, access.is_gate(tags)))
    xy = np.vstack([segments.xy, *ends])
    return replace(segments.with_columns(**columns), xy=xy, barriers=tuple(barriers))


def _behind_barrier(segments: Segments, arms: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """The arms of a node that its barrier shuts.

    A gate drawn where a drive meets a through road shuts the drive, not the road.
    """

    def standing(arm: tuple[int, str]) -> tuple[int, int]:
        tags = segments.ways[segments["way"][arm[0]]].tags
        return segments["access"][arm[0]], rank_of(tags["highway"])

    best, *lesser = (list(group) for _, group in groupby(sorted(arms, key=standing), standing))
    return [arm for group in lesser for arm in group] if lesser and len(best) > 1 else arms
