"""How far a map can be trusted, in words for the planner."""

import numpy as np
from pyproj import Geod

from evacplan.build.reliance import unused_notes
from evacplan.model.case import Case
from evacplan.model.mode import WALK
from evacplan.model.network import Network
from evacplan.support.arrays import Bools, Floats
from evacplan.support.progress import log
from evacplan.support.wording import counted, listed

_DISTORTION = 0.02


def guessed(network: Network) -> tuple[Bools, Bools]:
    """For each edge, whether its lanes are guessed, and whether its speed limit is.

    On foot, the first array is about its width.
    """
    graph, survey = network.graph, network.survey
    lanes, speed = (
        np.isin(np.arange(graph.edges), graph.way_edge[np.isin(graph.way_id, ways)])
        for ways in ((survey.no_lanes, survey.no_speed) if survey else ([], []))
    )
    return lanes, speed


def map_notes(case: Case) -> list[str]:
    """Sentences for the report on the map: its size, and what was dropped, guessed or not read."""
    graph, survey = case.graph, case.network.survey
    if graph.mode is WALK:
        return [*_footway_notes(case), *unused_notes(case)]

    notes = [
        f"Map: {case.network.provenance['file']}, with {graph.edges:,} one-way road sections "
        f"({graph.length_m.sum() / 1000:,.0f} km) for cars. Traffic keeps "
        f"{'left' if graph.keeps_left else 'right'}."
    ]
    if (useless := np.isinf(case.edge_time_s.min(axis=0))).any():
        names = np.unique(graph.street[useless & (graph.street != "")], return_counts=True)
        longest = ", ".join(names[0][np.argsort(-names[1], kind="stable")[:3]])
        notes.append(
            f"Dropped as unreachable: {_amount(graph.length_m[useless])} lead to no shelter"
            f"{f', among them parts of {longest}' if longest else ''}. Nobody starts on them."
        )
    if survey is None:
        return [*notes, "A ready SUMO network does not say which lanes or speeds were guessed."]
    lanes, speed = (_amount(graph.length_m[edges]) for edges in guessed(case.network))
    guesses = [f"the lanes of {lanes}", f"the speed limit of {speed}"]
    if signals := graph.phase_signal.max(initial=-1) + 1:
        guesses.append(f"the timing of each signal ({signals:,})")
    notes.append(
        f"Guessed: {listed(guesses)}. A speed is guessed from the kind of road, the homes beside "
        f"it and the country ({survey.country or 'not known'})."
    )
    unread = [counted(survey.unread_bans, "turn restriction")] * (survey.unread_bans > 0)
    unread += [f"{tag} on {counted(ways, 'way')}" for tag, ways in survey.unknown_tags.items()]
    if unread:
        notes.append(f"Not understood in the map: {listed(unread)}.")
    if case.scenario.roads:
        notes.append(
            f"Corrected by [[roads]]: {counted(len(case.scenario.roads), 'entry', 'entries')}."
        )
    notes += unused_notes(case)
    if survey.left_out_km:
        notes.append(
            f"Left out: {survey.left_out_km:,} km of small streets, which lie well beyond all the "
            "origins and shelters. The main roads there are kept."
        )
    if survey.clipped:
        notes.append(
            f"The extract is clipped: {survey.clipped:,} roads end at its edge. "
            f"{survey.bridged:,} leave it and come back, and were joined by a straight line."
        )
    return notes


def _footway_notes(case: Case) -> list[str]:
    length_m = case.graph.length_m[::2]
    useless = np.isinf(case.edge_time_s.min(axis=0)).reshape(-1, 2).all(axis=1)
    notes = [
        f"Map: {case.network.provenance['file']}, with {_amount(length_m)} of street "
        f"and path{' in the zone' * case.scenario.has_safe_area}."
    ]
    if useless.any():
        notes.append(
            f"Dropped as unreachable: {_amount(length_m[useless])}, with no way to any shelter."
        )
    if case.network.survey is None:
        return [*notes, "A ready SUMO network does not say which widths were guessed."]
    return [*notes, f"Guessed: the width of {_amount(length_m[guessed(case.network)[0][::2]])}."]


def _amount(length_m: Floats) -> str:
    return f"{counted(len(length_m), 'section')} ({length_m.sum() / 1000:,.1f} km)"


def warn_if_wrong_side(network: Network) -> None:
    """Warn if the map's traffic seems to keep to the other side than the scenario says."""
    seems = network.survey.side if network.survey else None
    if seems and (seems == "left") != network.graph.keeps_left:
        log.warning(
            f"The map's roundabouts and divided roads show that traffic keeps {seems}, but the "
            f"scenario says otherwise. Set lefthand = {str(seems == 'left').lower()} in [network]."
        )


def warn_if_distorted(network: Network) -> None:
    """Warn if the network's metres are not true metres.

    A ready SUMO network may be in any projection, such as that of a web map.
    """
    graph = network.graph
    ends = np.median(graph.junction_xy, axis=0) + np.array([[0, 0], [500, 0], [0, 500]])
    lon, lat = graph.unproject(ends).T
    true_m = Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]
    scale = max(500 / true_m, key=lambda factor: abs(np.log(factor)))
    if abs(scale - 1) > _DISTORTION:
        log.warning(
            f"The network's projection makes lengths here {scale:.2f} times their true size, so "
            "all distances and times are wrong. Build it again with netconvert's --proj.utm, or "
            "give the map as network.osm."
        )
