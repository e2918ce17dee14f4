"""Turn bans and stop signs that netconvert loses, as changes to its first network.

It knows no ban by way of a road, forgets bans inside the junctions that it joins, and reads no
stop sign.
"""

import copy
import xml.etree.ElementTree as ET
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby, pairwise

import numpy as np

from evacplan.maps.osm.bans import Ban, Nodes
from evacplan.maps.osm.draft import DraftNetwork

_SIGN_M = 50
"""A sign is for a junction at most this far ahead."""
Edges = tuple[str, ...]


@dataclass(frozen=True)
class Changes:
    """Amendments to a network, as netconvert's plain XML files."""

    nodes: ET.Element = field(default_factory=lambda: ET.Element("nodes"))
    edges: ET.Element = field(default_factory=lambda: ET.Element("edges"))
    connections: ET.Element = field(default_factory=lambda: ET.Element("connections"))


def enforce_bans(draft: DraftNetwork, bans: list[Ban], changes: Changes) -> set[int]:
    """Add to `changes` what enforces the bans. Returns the relations that could not be enforced."""
    members = defaultdict(list)
    for node, junction in draft.junction.items():
        members[junction].append(node)
    passages = cache(lambda junction: list(draft.passages(members[junction])))
    inside: dict[str, dict[tuple[Nodes, ...], bool]] = defaultdict(dict)
    long: list[Edges] = []
    lost = set()
    for ban in bans:
        path = tuple(section for section, _ in groupby(map(draft.section, pairwise(ban.nodes))))
        via = [k for k in range(1, len(path) - 1) if not draft.is_swallowed(path[k])]
        if not (junction := draft.junction.get(path[0][-1], "")) or len(path) < 2:
            lost |= {ban.relation} if ban.nodes[-1] != ban.nodes[-3] else set()
        elif ban.nodes[-2] not in draft.junction:
            continue
        elif not via:
            inside[junction][path] = ban.buses_only and inside[junction].get(path, True)
        else:
            head, tail = path[: via[0] + 1], path[via[-1] :]
            firsts = {p[0] for p in passages(junction) if p[-len(head) :] == head}
            last_junction = draft.junction[tail[0][-1]]
            lasts = {p[-1] for p in passages(last_junction) if p[: len(tail)] == tail}
            inner = [draft.edge(path[k], end) for k in via for end in ("from", "to")]
            for first, last in ((f, x) for f in sorted(firsts) for x in sorted(lasts)):
                names = [draft.edge(first, "to"), *inner, draft.edge(last, "from")]
                if None in names or ban.buses_only:
                    lost.add(ban.relation)
                else:
                    long.append(tuple(str(name) for name, _ in groupby(names)))
    before = {(edge, onto) for edge, turns in draft.turns.items() for onto in turns}
    for junction, own in inside.items():
        _ban_inside(draft, passages(junction), own, changes)
    _ban_along(draft, long, changes)
    after = {(edge, onto) for edge, turns in draft.turns.items() for onto in turns}
    for edge, onto in sorted(before - after):
        ET.SubElement(changes.connections, "delete", {"from": edge, "to": onto})
    for edge, onto in sorted(after - before):
        _connect(draft, edge, onto, changes)
    return lost


def _ban_inside(
    draft: DraftNetwork,
    passages: list[tuple[Nodes, ...]],
    bans: dict[tuple[Nodes, ...], bool],
    changes: Changes,
) -> None:
    """Remove each turn of one junction that cannot be made without breaking a ban.

    `bans` says which are for buses only.
    """
    verdicts = defaultdict(list)
    for path in passages:
        parts = (path[i:k] for k in range(len(path) + 1) for i in range(k))
        turn = draft.edge(path[0], "to") or "", draft.edge(path[-1], "from") or ""
        verdicts[turn].append([bans[part] for part in parts if part in bans])
    for (edge, onto), broken in verdicts.items():
        if onto in draft.turns[edge] and all(broken):
            if any(map(all, broken)):
                for connection in draft.turns[edge][onto]:
                    connection.set("disallow", "bus")
                _connect(draft, edge, onto, changes)
            else:
                del draft.turns[edge][onto]


def _ban_along(draft: DraftNetwork, bans: list[Edges], changes: Changes) -> None:
    """Enforce bans that span several edges, by shortening each to one turn.

    Where other drivers share the edges, those under the ban get a copy.
    """
    turns = draft.turns

    def is_back(edge: str, onto: str) -> bool:
        return turns[edge][onto][0].get("dir") in ("t", "T")

    while bans:
        run = bans.pop()
        if not all(onto in turns[edge] for edge, onto in pairwise(run)):
            continue
        entering = [e for e in draft.into(draft.edges[run[1]].attrib["from"]) if run[1] in turns[e]]
        if len(run) == 2:
            del turns[run[0]][run[1]]
        elif all(edge == run[0] or is_back(edge, run[1]) for edge in entering):
            bans.append(run[1:])
        elif all(onto == run[-1] or is_back(run[-2], onto) for onto in turns[run[-2]]):
            bans.append(run[:-1])
        else:
            first, shared, own = run[0], run[1], _copy_edge(draft, run[1], changes)
            turns[first][own] = turns[first].pop(shared)
            # By turning back twice, a driver would get onto the shared edge after all.
            turns[own] = {k: lanes for k, lanes in turns[shared].items() if not is_back(shared, k)}
            bans[:] = [
                tuple(
                    own if pair == (first, shared) else pair[1] for pair in pairwise(("", *other))
                )
                for other in (*bans, run)
            ]
            bans += [(own, *other[1:]) for other in bans if other[0] == shared]


def _copy_edge(draft: DraftNetwork, edge: str, changes: Changes) -> str:
    old, name = draft.edges[edge], f"{edge}+{len(changes.edges)}"
    new = copy.deepcopy(old)
    new.attrib |= {"id": name, "numLanes": str(len(old.findall("lane")))}
    for lane in new.iter("lane"):
        for key in ("id", "shape", "length"):
            lane.attrib.pop(key)
    changes.edges.append(new)
    draft.edges[name] = old
    draft.into(old.attrib["to"]).append(name)
    return name


def _connect(draft: DraftNetwork, edge: str, onto: str, changes: Changes) -> None:
    for old in draft.turns[edge][onto]:
        kept = {key: old.attrib[key] for key in ("fromLane", "toLane", "disallow") if old.get(key)}
        ET.SubElement(changes.connections, "connection", {"from": edge, "to": onto, **kept})


def post_signs(draft: DraftNetwork, changes: Changes) -> None:
    """Add the stop and give-way signs to `changes`.

    Where every road has a stop sign, the junction is an all-way stop.
    """
    signs: dict[str, dict[str, str]] = defaultdict(dict)
    for node in draft.roads.onward:
        if (sign := draft.roads.node_tags(node).get("highway")) in ("stop", "give_way"):
            for edge in _edges_facing_sign(draft, node):
                signs[draft.edges[edge].attrib["to"]][edge] = sign
    for junction, signed in sorted(signs.items()):
        priority = {k: int(draft.edges[k].attrib["priority"]) for k in draft.into(junction)}
        if len(priority) < 2 or draft.kinds[junction].startswith("traffic_light"):
            continue
        stops = "stop" in signed.values()
        if free := [rank for edge, rank in priority.items() if not _is_signed(edge, signed)]:
            for edge in (k for k in priority if _is_signed(k, signed) and priority[k] >= min(free)):
                ET.SubElement(changes.edges, "edge", id=edge, priority=str(min(free) - 1))
        if free or stops:
            kind = "allway_stop" if not free else "priority_stop" if stops else "priority"
            ET.SubElement(changes.nodes, "node", id=junction, type=kind)


def _is_signed(edge: str, signed: dict[str, str]) -> bool:
    """Whether an edge, or the one that it is a copy of, has a sign."""
    return edge.partition("+")[0] in signed


def _edges_facing_sign(draft: DraftNetwork, node: int) -> list[str]:
    """The edges whose drivers face the sign at this node."""
    roads, tags = draft.roads, draft.roads.node_tags(node)
    if len(draft.around(node)) > 2:
        edges = draft.into(draft.junction.get(node, ""))
        priority = [int(draft.edges[edge].attrib["priority"]) for edge in edges]
        minor = [edge for edge, own in zip(edges, priority, strict=True) if own < max(priority)]
        return edges if tags.get("stop") == "all" or not (minor or "stop" in tags) else minor
    facing = []
    for behind in (other for other in draft.around(node) if (other, node) in roads.piece_of):
        section = draft.section((behind, node))
        ahead = roads.segments.xy[list(section[section.index(node, 1) :])]
        order = roads.piece_of[behind, node].way.nodes
        here, before = (int(roads.node_ids[k]) for k in (node, behind))
        is_forward = before not in order or order.index(before) < order.index(here)
        if tags.get("direction") != ("backward" if is_forward else "forward"):
            facing.append((np.hypot(*np.diff(ahead, axis=0).T).sum(), section))
    facing = sorted(facing)[: 2 if tags.get("direction") == "both" else 1]
    if tags.get("stop") == "all" and facing:
        return draft.into(draft.junction.get(facing[0][1][-1], ""))
    edges = [draft.edge(s, "to") or "" for m, s in facing if m <= _SIGN_M]
    return list(filter(None, edges))
