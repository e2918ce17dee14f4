"""Warnings on doubtful roads that a plan uses, and notes on gates and ferries that it does not."""

import numpy as np
import shapely

from evacplan.model.case import Case
from evacplan.model.graph import Caveat, RoadGraph
from evacplan.model.network import Network, Sight
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.progress import log
from evacplan.support.wording import counted, listed

_DOUBTS = {
    Caveat.FORD: ("ford", "See that the water lets them through"),
    Caveat.TRACK: ("track", "See that the surface bears them"),
    Caveat.REVERSIBLE: ("reversible road", "The map does not say which way traffic will run"),
    Caveat.PRIVATE: ("private road", "See that the owner leaves the way open"),
    Caveat.GATE: ("unlocked gate", "See that the way stands open"),
    Caveat.PART_TIME: ("part-time road", "The map says that the way is closed at times"),
    Caveat.OPENED: (
        "closed road",
        "The map has the way shut, so someone must unlock or clear it in time",
    ),
    Caveat.ADDED: ("added road", "Only [[roads]] shows it, not the map"),
}
_NOTED = {Caveat.SINGLE_TRACK: "Single-track roads", Caveat.SERVICE: "Service roads"}
_NAMED = 12
_NEAR_M = 1000


def warn_of_reliance(graph: RoadGraph, routes: Ragged, subject: str, unit: str) -> list[str]:
    """Warn of each doubtful kind of road on these routes. Returns notes on the lesser kinds.

    `subject` begins each warning, as in "The plan relies".
    """
    edge, owner = graph.turn_edge[routes.values], routes.owner

    def places(caveat: Caveat) -> list[str]:
        """The busiest first."""
        on = graph.caveats[edge] & caveat > 0
        labels, label = np.unique(graph.labels[edge[on]], return_inverse=True)
        users = np.bincount(np.unique([label, owner[on]], axis=1)[0])
        first = edge[on][np.unique(label, return_index=True)[1]]
        lon, lat = graph.unproject(graph.middles(first)).T
        return [
            f"{labels[k]} (lon {lon[k]:.5f}, lat {lat[k]:.5f}; {counted(users[k], unit)})"
            for k in np.argsort(-users, kind="stable")
        ]

    used = Caveat(int(np.bitwise_or.reduce(graph.caveats[edge])))
    for caveat, (noun, advice) in _DOUBTS.items():
        if caveat in used:
            found = places(caveat)
            what = f"{counted(len(found), noun)}: {listed(found, _NAMED)}"
            log.warning("%s on %s. %s.", subject, what, advice)
    if Caveat.SINGLE_TRACK in used and len(narrow := _two_way_single_tracks(graph, edge)):
        log.warning(
            f"{subject} on traffic in both directions along {listed(narrow)}, where the map has "
            "one lane for both. The figures let oncoming cars pass, so they are too good."
        )
    return [
        f"{kind} in use: {listed(places(caveat))}."
        for caveat, kind in _NOTED.items()
        if caveat in used
    ]


def _two_way_single_tracks(graph: RoadGraph, edges: Ints) -> list[str]:
    """The names of the single-track roads that these edges use in both directions."""
    narrow = np.unique(edges[graph.caveats[edges] & Caveat.SINGLE_TRACK > 0])
    ends = list(zip(graph.from_junction[narrow], graph.to_junction[narrow], strict=True))
    driven = set(ends)
    return sorted(set(graph.labels[narrow[[end[::-1] in driven for end in ends]]].tolist()))


def unused_notes(case: Case) -> list[str]:
    """Notes on the unused locked gates, emergency roads and ferries, nearest to a home first."""
    if (survey := case.network.survey) is None:
        return []
    kinds = {
        "Locked gates, which nobody passes": survey.locked_gates,
        "Roads for emergency vehicles only, which nobody takes": survey.emergency_roads,
        "Ferries, which nobody takes": survey.ferries,
    }
    homes, notes = shapely.multipoints(np.unique(case.demand.xy.round(-1), axis=0)), []
    for kind, sights in ((kind, sights) for kind, sights in kinds.items() if sights):
        order = np.argsort(_distances_m(case.graph, sights, homes), kind="stable")
        remedy = " To open one, name its way in [[roads]]." * (sights is not survey.ferries)
        notes.append(f"{kind}: {listed((_named(sights[k]) for k in order), _NAMED)}.{remedy}")
    if survey.barriers:
        notes.append(
            f"Bollards and other barriers cut the roads in {counted(survey.barriers, 'place')}."
        )
    return notes


def gate_hint(network: Network, graph: RoadGraph, edges: Ints) -> str:
    """A sentence on the locked gates and ferries beside the roads that these edges lead to."""
    survey = network.survey
    if not survey or not len(edges) or not (sights := [*survey.locked_gates, *survey.ferries]):
        return ""
    reached: Bools = np.isfinite(graph.time_from(np.unique(edges)))
    away_m = _distances_m(graph, sights, shapely.multilinestrings(graph.lines[reached]))
    kinds = ["the locked gate on"] * len(survey.locked_gates) + ["the ferry"] * len(survey.ferries)
    order = np.argsort(away_m, kind="stable")
    near = [f"{kinds[k]} {_named(sights[k])}" for k in order if away_m[k] < _NEAR_M]
    return f" Nearby, and not used: {listed(near, 3)}." if near else ""


def _distances_m(graph: RoadGraph, sights: list[Sight], shape: object) -> Floats:
    xy = np.nan_to_num(graph.project(np.array([s[2:] for s in sights])), posinf=1e9, neginf=-1e9)
    return np.asarray(shapely.distance(shape, shapely.points(xy)))


def _named(sight: Sight) -> str:
    name, way, lon, lat = sight
    return f"{name or 'unnamed'} (way {way}, lon {lon:.5f}, lat {lat:.5f})"
