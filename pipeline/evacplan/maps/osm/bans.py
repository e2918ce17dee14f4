"""OSM's turn restrictions, in all their forms, as runs of nodes that nobody may drive along."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from evacplan.maps.osm.access import BUS, CAR, Traveller
from evacplan.maps.osm.elements import Restriction, Tags
from evacplan.maps.osm.pieces import Roads

Nodes = tuple[int, ...]
_RULE = re.compile(r"(no|only)_(left_turn|right_turn|straight_on|u_turn|entry|exit)")
_HARMLESS = re.compile(r"none|\w+_on_red|give_way|stop|")
_TURNS = {"left_turn": 1j, "right_turn": -1j, "u_turn": -1}


class Ban(NamedTuple):
    """A run of nodes that no vehicle, or only no bus, may drive along."""

    relation: int
    """Its place among the map's restrictions."""
    nodes: Nodes
    buses_only: bool


@dataclass(frozen=True)
class Bans:
    """A map's turn bans, and the restrictions that could not be read."""

    banned: list[Ban] = field(default_factory=list)
    unread: set[int] = field(default_factory=set)
    """The relations on our roads that make no sense."""


def read_bans(roads: Roads) -> Bans:
    """Read the turn bans on these roads. One for certain times is taken to hold always."""
    steps: dict[int, list[Nodes]] = defaultdict(list)
    for step, piece in roads.piece_of.items():
        steps[piece.way.id].append(step)
    bans = Bans()
    for number, relation in enumerate(roads.segments.elements.restrictions):
        car, bus = (_rule(relation.tags, who) for who in (CAR, BUS))
        members = [*relation.from_ways, *relation.via_ways, *relation.to_ways]
        if _HARMLESS.fullmatch(car) and _HARMLESS.fullmatch(bus):
            continue
        is_for_cars = not _HARMLESS.fullmatch(car)
        rule = _RULE.fullmatch(car if is_for_cars else bus)
        paths = _paths(roads, relation, steps) if rule else []
        if not rule or not paths:
            if all(way in steps for way in members) and not _is_undrivable(roads, relation):
                bans.unread.add(number)
            continue
        if rule[2] not in ("entry", "exit"):
            same_way = relation.from_ways == relation.to_ways
            paths = _matching_turn(roads, paths, rule[2], same_way=same_way)
        banned = paths if rule[1] == "no" else [*_other_paths(roads, paths)]
        bans.banned.extend(Ban(number, nodes, not is_for_cars) for nodes in banned)
    return bans


def _rule(tags: Tags, who: Traveller) -> str:
    """The restriction for this kind of vehicle, such as "no_left_turn"; empty if there is none."""
    kinds = who.keys[:-1]
    if {part.strip() for part in tags.get("except", "").split(";")} & {*kinds}:
        return ""
    is_general = tags["type"] in ("restriction", *(f"restriction:{kind}" for kind in kinds))
    for key in (*(f"restriction:{kind}" for kind in kinds), *["restriction"] * is_general):
        value, _, condition = tags.get(key, tags.get(f"{key}:conditional", "")).partition("@")
        if value and (who is BUS or not re.search("(weight|length|height) ?>", condition)):
            return value.strip()
    return ""


def _paths(roads: Roads, relation: Restriction, steps: dict[int, list[Nodes]]) -> list[Nodes]:
    """The runs of nodes from the last step of a `from` way, by the `via`, into a `to` way."""
    via, found = set(relation.via_ways), []
    pending = [(step, set[int]()) for way in relation.from_ways for step in steps.get(way, [])]
    while pending:
        path, passed = pending.pop()
        is_there = not relation.via_nodes or roads.node_ids[path[-1]] in relation.via_nodes
        for node in roads.onward[path[-1]]:
            way = roads.piece_of[path[-1], node].way.id
            if way in relation.to_ways and passed == via and (via or is_there):
                found.append((*path, node))
            elif way in via and node not in path:
                pending.append(((*path, node), passed | {way}))
    is_placed = via or relation.via_nodes or relation.from_ways != relation.to_ways
    return sorted(found) if is_placed else []


def _is_undrivable(roads: Roads, relation: Restriction) -> bool:
    """Whether its ways do meet, so that only a one-way street or a barrier hides the turn."""
    wanted = {*relation.from_ways, *relation.via_ways, *relation.to_ways}
    nodes = {way.id: set(way.nodes) for way in roads.segments.ways if way.id in wanted}
    via = {*relation.via_nodes}.union(*(nodes[way] for way in relation.via_ways))
    is_known = _RULE.fullmatch(_rule(relation.tags, CAR) or _rule(relation.tags, BUS))
    ends = [*relation.from_ways, *relation.to_ways]
    return bool(is_known) and len(ends) > 1 and all(nodes[way] & via for way in ends)


def _matching_turn(roads: Roads, paths: list[Nodes], turn: str, *, same_way: bool) -> list[Nodes]:
    """The paths whose shape best fits the named turn.

    A way that runs on through the junction leaves a choice, which the turn's name settles.
    """
    if same_way and turn == "u_turn" and (back := [p for p in paths if p[0] == p[-1]]):
        return back

    def likeness(path: Nodes) -> float:
        a, b, c, d = roads.segments.xy[[*path[:2], *path[-2:]]] @ [1, 1j]
        return float(np.cos(np.angle((d - c) * np.conj((b - a) * _TURNS.get(turn, 1)))))

    best = max(map(likeness, paths))
    return [path for path in paths if likeness(path) > best - 0.3]


def _other_paths(roads: Roads, paths: list[Nodes]) -> Iterator[Nodes]:
    """Each way of straying from the prescribed paths, once on their first step."""
    prescribed = {path[:end] for path in paths for end in range(2, len(path) + 1)}
    for start in sorted(prescribed - set(paths)):
        for node in roads.onward[start[-1]]:
            if (*start, node) not in prescribed:
                yield (*start, node)
