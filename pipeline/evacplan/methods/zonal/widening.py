"""Choosing the lanes to reverse: those beside the fullest roads to each shelter."""

import numpy as np

from evacplan.build.transfer import Transfer
from evacplan.decisions.reversal import Reversal
from evacplan.decisions.road_changes import Work
from evacplan.maps.opposite import Opposites
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.routing.ways_in import times_in_s
from evacplan.support.arrays import Bools, Ints
from evacplan.support.wording import counted

_FULL = (0.55, 0.7, 0.85, 0.99)
"""A road is widened if each lane carries this share of what the fullest does. The first share
whose roads are short enough is taken."""
_BUSY = 0.5
"""Shelters whose fullest lane carries less than this share of the fullest of all are left alone."""


def widened(
    case: Case, zone: Ints, trips: Trips, kept_open: Bools
) -> tuple[Transfer, tuple[Work, ...]] | None:
    """Onto the network with lanes reversed for these trips. None if none can be.

    `zone` is that of each vehicle. Responders can still drive in to every zone, and each edge
    that is `kept_open` keeps a lane.
    """
    graph, opposites = case.graph, Opposites(case.network)
    edge = graph.turn_edge[trips.routes.values]
    load = np.zeros((len(case.shelters), graph.edges))
    np.add.at(load, (trips.shelter[trips.routes.owner], edge), 1)
    per_lane = np.where(2 * load > load.sum(axis=0), load.sum(axis=0) / graph.lanes, 0)
    fullest, left_m = per_lane.max(axis=1), 1000 * case.scenario.control.reversed_km
    has_way_in = np.isfinite(times_in_s(case, zone).min(axis=0))
    reversal = Reversal(case, opposites, {}, trips)
    fullest_first = np.argsort(-fullest, kind="stable")
    for shelter in fullest_first[: np.count_nonzero(fullest >= _BUSY * fullest.max())]:
        for share in _FULL:
            full = np.flatnonzero(per_lane[shelter] >= share * fullest[shelter]).tolist()
            taken = {*reversal.gained, *reversal.given}
            gained = {
                k: n
                for k in full
                if (n := _spare_lanes(opposites, k, {*taken, *full}, kept_open)) and k not in taken
            }
            wider = Reversal(case, opposites, reversal.gained | gained, trips)
            length_m = graph.length_m[list(gained)].sum()
            is_shut = np.zeros(graph.edges, bool)
            is_shut[list(wider.given)] = graph.lanes[list(wider.given)] <= list(
                wider.given.values()
            )
            if (
                length_m <= left_m
                and np.isfinite(times_in_s(case, zone, is_shut).min(axis=0)[has_way_in]).all()
            ):
                reversal, left_m = wider, left_m - length_m
                break
    reversal = reversal.without_cutting_off()
    transfer = reversal.transfer() if reversal.gained else None
    if not (transfer and transfer.case):
        return None
    return transfer, _works(reversal)


def _spare_lanes(opposites: Opposites, edge: int, needed: set[int], kept_open: Bools) -> int:
    """A road with several lanes the other way keeps one of them."""
    if not needed.isdisjoint(opposites.of(edge).tolist()):
        return 0
    kept = int(kept_open[opposites.of(edge)].any())
    return opposites.spare_lanes(edge, kept=1) or opposites.spare_lanes(edge, kept=kept)


def _works(reversal: Reversal) -> tuple[Work, ...]:
    table, works = reversal.table(), []
    for cells in zip(*table.values(), strict=True):
        row = dict(zip(table, cells, strict=True))
        inbound = "No lane is left inbound: bar every way onto it against the flow."
        if row["inbound_lanes"]:
            inbound = f"Keep {counted(row['inbound_lanes'], 'lane')} inbound."
        instruction = (
            f"From {row['from_street']} to {row['to_street']}, clear and reverse "
            f"{counted(row['reversed_lanes'], 'lane')}, so that {row['outbound_lanes']} lead out. "
            + inbound
            + " The cars must cross the median at each end." * row["divided"]
        )
        from_s, roads = reversal.case.scenario.control.reversal_setup_s, row["roads"].split()
        where = row["from_lon"], row["from_lat"]
        works.append(Work("reversal", row["street"], *where, from_s, instruction, tuple(roads)))
    return tuple(works)
