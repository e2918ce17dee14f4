"""Writing the roads for cars as an OSM file that leaves netconvert nothing to guess or misread."""

import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evacplan.maps.osm import speeds
from evacplan.maps.osm.access import MOTOR_ROADS, kind_of
from evacplan.maps.osm.elements import Tags, Way
from evacplan.maps.osm.lanes import SINGLE_TRACK_KMH, Lanes, is_single_track, lanes_of
from evacplan.maps.osm.segments import Segments
from evacplan.model.graph import RANKS, Caveat
from evacplan.support.arrays import Bools, Ints

_BLOCK_M = 300
"""A guessed speed holds for about this far at least."""
_KEPT_TAGS = ("name", "ref", "junction")
_ALIKE = ("forward", "backward", "buses", "caveats", "lanes", "kmh", "is_built_up")


class Piece(NamedTuple):
    """A stretch of one OSM way along which nothing changes. It is one way of the file."""

    id: int
    way: Way
    nodes: list[int]
    """Rows of `Segments.xy`. A one-way piece runs the way that cars do."""
    tags: Tags
    caveats: Caveat
    guesses_lanes: bool
    guesses_speed: bool

    @property
    def steps(self) -> Iterator[tuple[int, int]]:
        """Each pair of nodes between which cars drive."""
        yield from pairwise(self.nodes)
        if self.tags["oneway"] == "no":
            yield from pairwise(self.nodes[::-1])


@dataclass(frozen=True)
class Roads:
    """The roads for cars as pieces, with the segments that they were made from."""

    segments: Segments
    pieces: list[Piece]
    country: str

    @cached_property
    def node_ids(self) -> Ints:
        """The id of each node: OSM's own, or a new one above those."""
        own, size = self.segments.node_id, len(self.segments.xy)
        return np.append(own, max(own.max(), 0) + 1 + np.arange(size - len(own)))

    @cached_property
    def piece_of(self) -> dict[tuple[int, int], Piece]:
        """For each pair of nodes between which cars drive, its piece."""
        return {step: piece for piece in self.pieces for step in piece.steps}

    @cached_property
    def onward(self) -> dict[int, list[int]]:
        """For each node, those that a car can drive to next."""
        onward: dict[int, list[int]] = {node: [] for p in self.pieces for node in p.nodes}
        for node, ahead in self.piece_of:
            onward[node].append(ahead)
        return onward

    def node_tags(self, node: int) -> Tags:
        return self.segments.elements.node_tags.get(int(self.node_ids[node]), {})


def roads_of(segments: Segments, *, keeps_left: bool) -> Roads:
    """Join segments into pieces, and settle the lanes and the speed of each."""
    country = speeds.country_at(*segments.frame.unproject(np.zeros((1, 2)))[0])
    segments = _with_built_up(segments, country)
    arms = np.bincount(np.append(segments["a"], segments["b"]))
    is_drawn = (np.arange(len(arms)) < len(segments.node_id)) | (arms != 2)
    is_drawn[segments["a"][segments["caveats"] & Caveat.ADDED > 0]] = True
    rules = {key: segments[key] for key in ("way", "a", "b", *_ALIKE)}
    ids = {way.id for way in segments.ways}
    fresh, seen, pieces = count(max(map(abs, ids)) + 1), {0}, []
    for rows in segments.runs(*_ALIKE):
        rule = {key: column[rows[0]] for key, column in rules.items()}
        way, inner = segments.ways[rule["way"]], rules["a"][rows[1:]]
        nodes = [int(rule["a"]), *inner[is_drawn[inner]].tolist(), int(rules["b"][rows[-1]])]
        # SUMO's edges are named after their ways, with a minus for the direction back.
        is_taken = way.id in seen or (way.id < 0 and -way.id in ids)
        number = next(fresh) if is_taken else abs(way.id)
        seen.add(way.id)
        pieces.append(_piece(number, way, nodes, rule, country, keeps_left))
    return Roads(segments, pieces, country)


def _with_built_up(segments: Segments, country: str) -> Segments:
    """Add the column `is_built_up`, block by block, for the roads whose speed is guessed."""

    def is_guessed(own: Segments) -> Bools:
        stated = [speeds.stated_kmh(way.tags, "forward", country)[0] for way in own.ways]
        return np.asarray(own.of_ways([kmh is None for kmh in stated]) & (own["kmh"] == 0))

    extra = (segments.length_m // _BLOCK_M).astype(int) * is_guessed(segments)
    segments = segments.in_steps(extra + 1)
    way, length_m, guessed = segments["way"], segments.length_m, is_guessed(segments)
    passes = np.zeros(len(way), bool)
    passes[guessed] = speeds.built_up(segments.elements, segments.frame, segments.lines[guessed])
    whole_m, so_far_m = np.bincount(way, length_m)[way], np.cumsum(length_m) - length_m
    middle_m = so_far_m - so_far_m[np.searchsorted(way, way)] + length_m / 2
    step = middle_m / np.maximum(whole_m, 1e-9) * np.maximum(whole_m // _BLOCK_M, 1)
    block = np.unique([way, step.astype(int)], axis=1, return_inverse=True)[1].ravel()
    is_built_up = np.bincount(block, length_m * passes) > np.bincount(block, length_m) / 3
    return segments.with_columns(is_built_up=is_built_up[block])


def _piece(
    number: int, way: Way, nodes: list[int], rule: dict[str, float], country: str, keeps_left: bool
) -> Piece:
    own, kind = way.tags, kind_of(way.tags)
    directions = [direction for direction in ("forward", "backward") if rule[direction]]
    is_narrow = is_single_track(own) and not rule["lanes"]
    tags = {key: own[key] for key in _KEPT_TAGS if key in own}
    is_known = kind in MOTOR_ROADS and (kind == own["highway"] or kind in RANKS)
    tags["highway"] = own["highway"] if is_known else "service"
    tags["oneway"] = "yes" if len(directions) == 1 else "no"
    if not rule["buses"]:
        tags["bus"] = "no"
    guesses_lanes = guesses_speed = False
    total = 0
    for direction, suffix in zip(directions, (":forward", ":backward"), strict=False):
        suffix *= len(directions) > 1
        lanes = lanes_of(own, direction, keeps_left=keeps_left)
        lanes = Lanes((True,) * int(rule["lanes"])) if rule["lanes"] else lanes
        stated_kmh, unclear = speeds.stated_kmh(own, direction, country)
        kmh = stated_kmh or speeds.guessed_kmh(own, country, is_built_up=bool(rule["is_built_up"]))
        kmh = min(speeds.borne_kmh(own, kmh), SINGLE_TRACK_KMH if is_narrow else kmh)
        guesses_lanes |= lanes.is_guessed
        guesses_speed |= not rule["kmh"] and (stated_kmh is None or bool(unclear))
        total += len(lanes.for_cars)
        tags[f"maxspeed{suffix}"] = f"{rule['kmh'] or kmh:.2f}"
        for key, value in _lane_tags(lanes, takes_buses=bool(rule["buses"])):
            tags[key + suffix] = value
    tags["lanes"] = str(total)
    caveats = Caveat(int(rule["caveats"]) | Caveat.SINGLE_TRACK * is_narrow)
    nodes = nodes if rule["forward"] else nodes[::-1]
    return Piece(number, way, nodes, tags, caveats, guesses_lanes, guesses_speed)


def _lane_tags(lanes: Lanes, *, takes_buses: bool) -> Iterator[tuple[str, str]]:
    yield "lanes", str(len(lanes.for_cars))
    if not all(lanes.for_cars):
        yield "vehicle:lanes", "|".join("yes" if cars else "no" for cars in lanes.for_cars)
        if takes_buses:
            yield "bus:lanes", "|".join("yes" if cars else "designated" for cars in lanes.for_cars)
    if lanes.turns:
        yield "turn:lanes", lanes.turns
    if lanes.changes:
        yield "change:lanes", lanes.changes


def write_osm(roads: Roads, turns: Iterable[tuple[int, ...]], path: Path) -> None:
    """Write the roads as netconvert's input.

    `turns` are banned, each as three nodes. netconvert gives them no lanes.
    """
    root, ids = ET.Element("osm", version="0.6"), roads.node_ids.astype(str)

    def add(kind: str, number: object, tags: Tags, **attributes: str) -> ET.Element:
        element = ET.SubElement(root, kind, attributes, id=str(number))
        element.extend(ET.Element("tag", k=key, v=value) for key, value in tags.items())
        return element

    nodes = sorted(roads.onward)
    lonlat = roads.segments.frame.unproject(roads.segments.xy[nodes])
    for node, (lon, lat) in zip(nodes, lonlat.tolist(), strict=True):
        is_signal = "traffic_signals" in map(roads.node_tags(node).get, ("highway", "crossing"))
        signal = {"highway": "traffic_signals"} if is_signal else {}
        add("node", ids[node], signal, lon=f"{lon:.7f}", lat=f"{lat:.7f}")
    for piece in roads.pieces:
        add("way", piece.id, piece.tags)[:0] = [ET.Element("nd", ref=k) for k in ids[piece.nodes]]
    for number, (before, via, after) in enumerate(turns, 1):
        start, end = roads.piece_of[before, via], roads.piece_of[via, after]
        if all(
            Counter(p.nodes)[via] == 1 and via in (p.nodes[0], p.nodes[-1]) for p in (start, end)
        ):
            ban = add("relation", number, {"type": "restriction", "restriction": "no_straight_on"})
            members = ("way", start.id, "from"), ("node", ids[via], "via"), ("way", end.id, "to")
            ban[:0] = [ET.Element("member", type=t, ref=str(k), role=r) for t, k, r in members]
    ET.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
