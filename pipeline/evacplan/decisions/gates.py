"""Which locked gates are worth a key, and the case with those gates unlocked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from evacplan.build.case import fitted
from evacplan.build.transfer import Overlay, Transfer
from evacplan.decisions.road_changes import Work
from evacplan.maps.convert import load_network
from evacplan.maps.gates import GatedLink, gated_links
from evacplan.model.case import Case
from evacplan.model.graph import Caveat
from evacplan.model.streets import Streets
from evacplan.routing.ways_out import WaysOut

_BESIDE_M = 5


@dataclass(frozen=True)
class Gate:
    """A gated link, and what opening it would do for the ways out."""

    link: GatedLink
    name: str
    people: float
    """Those who would have a second way out."""
    passing_s: float
    """The least time in which all could pass the narrowest roads."""

    @classmethod
    def of(cls, link: GatedLink, ways: WaysOut, streets: Streets, lane_flow: float) -> Self | None:
        if (opened := ways.through(link)) is None:
            return None
        name = streets.place_on(link.street, ways.case.graph.project(link.lonlat)[link.gate])
        people = ways.case.people[opened.count > ways.count].sum()
        return cls(link, name, float(people), opened.passing_s(lane_flow)[0])


def gates_of(ways: WaysOut, lane_flow: float) -> list[Gate]:
    """Those that would ease the narrowest roads or give anyone a second way, the best first."""
    case, passing_s = ways.case, ways.passing_s(lane_flow)[0]
    links, streets = gated_links(case.scenario, case.network), Streets.of(case.graph)
    found = filter(None, (Gate.of(link, ways, streets, lane_flow) for link in links))
    useful = (gate for gate in found if gate.people or gate.passing_s < passing_s - 1)
    return sorted(useful, key=lambda gate: (round(gate.passing_s), -gate.people))


def unlocked(case: Case, gates: Sequence[Gate]) -> tuple[Transfer, tuple[Work, ...]] | None:
    """Onto the network with these gates open. None if that network fails anyone."""
    roads = [*case.scenario.roads, *(gate.link.opening for gate in gates)]
    opened = case.scenario.model_copy(update={"roads": roads})
    transfer = Overlay.between(case, fitted(opened, load_network(opened)))
    graph, works = transfer.graph, []
    for gate in gates:
        xy = graph.project(gate.link.lonlat)
        is_beside = shapely.dwithin(graph.lines, shapely.LineString(xy), _BESIDE_M)
        is_own = np.isin(
            np.arange(graph.edges),
            graph.way_edge[np.isin(graph.way_id, gate.link.opening.way or [])],
        )
        edges = np.flatnonzero(is_own & is_beside & (graph.caveats & Caveat.OPENED > 0))
        lon, lat = gate.link.lonlat[gate.link.gate].round(6).tolist()
        instruction = "Unlock the way, clear it, and leave it open."
        from_s = case.scenario.control.officer_setup_s
        works.append(
            Work(
                "gate",
                gate.name,
                lon,
                lat,
                from_s,
                instruction,
                tuple(graph.edge_id[edges].tolist()),
            )
        )
    changed = transfer.case
    is_whole = (
        changed
        and len(changed.background) == len(case.background)
        and (changed.reachable >= case.reachable).all()
    )
    return (transfer, tuple(works)) if is_whole and all(work.roads for work in works) else None
