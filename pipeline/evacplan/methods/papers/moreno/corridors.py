"""A map reduced to the corridors that matter, as an instance of the model."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csgraph

from evacplan.methods.papers.moreno.candidates import (
    CandidateRoute,
    Sources,
    candidates,
    shelter_room,
)
from evacplan.methods.papers.moreno.capacities import Capacities
from evacplan.methods.papers.moreno.instance import Instance
from evacplan.model.case import Case
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.exposure import safety_margin_s

_PERIODS = 40
"""The step is chosen so that the evacuation takes about this many."""
_LEAST_STEP_S = 10
_DRIVING = 0.1
"""A second on the road costs this much more than one at home, so nobody drives to pass the time."""
Node = tuple[str, int]


class Link(NamedTuple):
    """A link of the model, with the parts of the map that it is made of. See `Capacities`."""

    tail: Node
    head: Node
    parts: list[int]
    gathering: list[int]
    """The parts before those, which take time but limit nothing."""


@dataclass(frozen=True)
class Corridors:
    """The reduced map: the sources, and the links that the candidate routes make.

    Nodes lie on the ends of edges, not on junctions, so that no path breaks a turn ban.
    """

    capacities: Capacities
    sources: Sources
    links: list[Link]
    room: Floats
    """The vehicles that each shelter takes."""
    allocated: Ints
    """A shelter for each vehicle, such that all are sure to fit."""
    guess_s: float
    """About how long the evacuation takes."""

    @classmethod
    def of(cls, capacities: Capacities, known_s: float | None) -> Self:
        """Reduce the map. `known_s` is the clearance time of an earlier draft, if any."""
        case, options = capacities.case, capacities.options
        sources, (room, allocated) = Sources.of(case, options.max_sources), shelter_room(case)
        routes, links, guess_s = list[CandidateRoute](), list[Link](), math.inf
        for number, (more, time_s) in enumerate(candidates(capacities, sources, room, allocated)):
            longer = _links_of(capacities, [*routes, *more])
            if number > 1 and len(longer) > options.max_links:
                break
            routes, links, guess_s = [*routes, *more], longer, min(guess_s, time_s)
        return cls(capacities, sources, links, room, allocated, known_s or guess_s)

    @property
    def case(self) -> Case:
        return self.capacities.case

    @cached_property
    def step_s(self) -> int:
        """The length of a period."""
        suited_s = max(5 * round(self.guess_s / _PERIODS / 5), _LEAST_STEP_S)
        return self.capacities.options.step_s or suited_s

    @cached_property
    def flows(self) -> Floats:
        """For each link, what it carries in a period: as it is, and as widened."""
        flows = np.full((len(self.links), 2), float(len(self.case.demand)))
        for link, own in zip(self.links, flows, strict=True):
            if len(parts := np.array(link.parts)):
                own[:] = [self.capacities.flow(parts, widened=wide).min() for wide in (False, True)]
                own *= self.step_s
        return flows

    def edges_of(self, parts: Iterable[int]) -> Ints:
        """The edges that these parts lie on or lead onto."""
        return np.unique(self.capacities.ends[list(parts)])

    @cached_property
    def instance(self) -> Instance:
        case, options, links, step_s = self.case, self.capacities.options, self.links, self.step_s
        sources, shelters = self.sources.members, len(case.shelters)
        number = {("source", k): k for k in range(sources.size)}
        number |= {("shelter", k): sources.size + k for k in range(shelters)}
        tail, head = np.array(
            [[number.setdefault(end, len(number)) for end in link[:2]] for link in links]
        ).T
        shelter = sources.size + np.arange(shelters)
        time_s = [self.capacities.time_s[link.gathering + link.parts].sum() for link in links]
        time = np.array(time_s) / step_s
        cells = _whole_cells(tail, head, time, shelter)
        period = (case.demand.ready_s[sources.values] // step_s).astype(np.int64)
        ready = np.zeros((sources.size, period.max() + 1))
        np.add.at(ready, (sources.owner, period), 1)

        # Each link counts as one lane, as wide as its narrowest part.
        flow, widest = self.flows.T
        edges = [[part for part in link.parts if part < case.graph.edges] for link in links]
        fits = np.array([case.graph.length_m[own] @ case.graph.lanes[own] for own in edges])
        fits = fits / case.driving.space_m
        wave = Instance.wave
        is_needed = np.bincount(self.allocated, minlength=shelters) > 0
        return Instance(
            step_s=step_s,
            periods=math.ceil(3 * self.guess_s / step_s),
            tail=tail,
            head=head,
            cells=cells,
            lanes=np.ones(len(links)),
            spare=widest / flow - 1,
            flow=flow,
            storage=np.maximum(fits / np.maximum(cells, 1), 1.001 * flow * (1 + wave) / wave),
            facing=self._facing(edges),
            source=np.arange(sources.size),
            ready=ready,
            shelter=shelter,
            capacity=self.room,
            min_use=np.full(shelters, float(options.min_shelter_vehicles)),
            min_flow=options.min_road_vehicles * np.array([bool(own) for own in edges], float),
            max_open=case.shelters.max_open,
            max_reversed=len(links) if options.max_reversed is None else options.max_reversed,
            share=self._share(),
            one_direction=False,
            must_open=is_needed & (bool(case.scenario.households) or not case.may_use.all()),
            drive_cost=_DRIVING * time + 1e-4,
        )

    def _facing(self, edges: list[list[int]]) -> Ints:
        """Each link that can be widened, with those that it would take lanes from."""
        link_of = {edge: number for number, own in enumerate(edges) for edge in own}
        pairs = {
            tuple(sorted((number, link_of[other])))
            for number in np.flatnonzero(self.flows[:, 1] > self.flows[:, 0]).tolist()
            for edge in self.edges_of(self.links[number].parts).tolist()
            for other in self.capacities.opposites.of(edge).tolist()
            if other in link_of
        }
        return np.array(sorted(pairs), np.int64).reshape(-1, 2)

    def _share(self) -> Floats:
        """`Instance.share`: 1 while a link is open, and 0 after.

        A link closes with its first road to close, or as the hazard reaches its source.
        """
        case, closes_s = self.case, np.empty(len(self.links))
        for number, link in enumerate(self.links):
            edges = self.edges_of(link.gathering + link.parts)
            closes_s[number] = case.closures.closes_s[edges].min(initial=np.inf)
            if link.tail[0] == "source":
                homes_s = case.leave_by_s[self.sources.members.row(link.tail[1])]
                closes_s[number] = min(closes_s[number], homes_s.min())
        closing = np.isfinite(closes_s) & (closes_s < 3 * self.guess_s)
        until = np.full(len(closes_s), np.inf)
        until[closing] = (closes_s[closing] - safety_margin_s(closes_s[closing]) / 2) / self.step_s
        periods = until.max(where=closing, initial=0) + 2 if closing.any() else 1
        return (np.arange(periods) < until[:, None]).astype(float)


def _links_of(capacities: Capacities, routes: list[CandidateRoute]) -> list[Link]:
    """The routes' parts, joined into one link wherever nothing branches off or comes in."""
    graph = capacities.case.graph
    arcs: dict[tuple[Node, Node], Link] = {}
    for each in routes:
        parts = capacities.parts_of(each.route).tolist()
        before, parts = parts[: 2 * each.gathering], parts[2 * each.gathering :]
        steps = [Link(("source", each.source), ("start", parts[0]), [], before)]
        for part in parts:
            here, there = capacities.ends[part].tolist()
            ends = ("start", "end") if part < graph.edges else ("end", "start")
            steps.append(Link((ends[0], here), (ends[1], there), [part], []))
        steps.append(Link(("end", parts[-1]), ("shelter", each.shelter), [], []))
        for step in steps:
            arcs.setdefault(step[:2], step)
    leaving, entering = defaultdict(list), Counter(head for _, head in arcs)
    for arc in arcs.values():
        leaving[arc.tail].append(arc)

    def is_inner(node: Node) -> bool:
        return entering[node] == len(leaving[node]) == 1

    links = []
    for link in (arc for arc in arcs.values() if not is_inner(arc.tail)):
        head, parts = link.head, list(link.parts)
        while is_inner(head):
            head, parts = leaving[head][0].head, parts + leaving[head][0].parts
        links.append(link._replace(head=head, parts=parts))
    return links


def _whole_cells(tail: Ints, head: Ints, time: Floats, shelter: Ints) -> Ints:
    """Times in whole periods. Each node's distance is rounded, so errors do not add up."""
    direct = np.full((max(tail.max(), head.max(), shelter.max()) + 1,) * 2, np.inf)
    np.minimum.at(direct, (head, tail), time)
    graph = csgraph.csgraph_from_dense(direct, null_value=np.inf)
    left = csgraph.dijkstra(graph, indices=shelter, min_only=True)
    cells = left[tail].round() - left[head].round() + (time + left[head] - left[tail]).round()
    return np.asarray(np.maximum(cells, 0), np.int64)
