"""Who cannot be saved even on empty roads, because a closure or the hazard comes too soon."""

import numpy as np

from evacplan.decisions.shelters.allocation import group_alike
from evacplan.decisions.shelters.p_median import PMedian
from evacplan.model.case import Case
from evacplan.routing.latest_start import latest_start_s
from evacplan.scenario.transit import Berth
from evacplan.support.arrays import Bools, Ints
from evacplan.support.progress import log
from evacplan.support.wording import counted


def beyond_help(case: Case) -> int:
    """The fewest vehicles that must be caught, if all drive at the speed limit."""
    if not case.closures and np.isinf(case.arrive_by_s):
        return 0
    in_time = case.demand.ready_s[:, None] + case.free_time_s <= case.arrive_by_s
    if case.closures:
        in_time &= np.column_stack(
            [_in_time(case, shelter.edges) for shelter in case.shelter_junctions]
        )
    caught = group_alike(np.where(np.isinf(case.free_time_s), np.inf, ~in_time), case.demand.size)
    return round(
        PMedian.of(*caught, case.shelters.capacity, case.shelters.max_open).solve().objective
    )


def _in_time(case: Case, entrances: Ints) -> Bools:
    """For each vehicle, whether some way to these edges is open when it is ready."""
    closures, demand = case.closures, case.demand
    barred_s = np.where(closures.for_good_s > 0, closures.for_good_s, -np.inf)
    enter_by_s = np.minimum(barred_s, closures.escape_by_s)
    onward_by_s = latest_start_s(case.graph.turns, enter_by_s, closures.windows, entrances)
    firsts = case.sources.take(demand.source)
    vehicle, edge = firsts.owner, firsts.values
    ready_s = closures.windows.opens_s(edge, demand.ready_s[vehicle])
    skipped_s = case.start_on(vehicle, edge) / case.graph.speed_mps[edge]
    # One who starts beyond the hazard's stretch of its first edge is not held to that.
    is_beyond = closures.escape_by_s[edge] + skipped_s > closures.closes_s[edge]
    own_by_s = np.where(is_beyond, np.inf, closures.escape_by_s[edge])
    fits = (ready_s < barred_s[edge]) & (
        ready_s - skipped_s <= np.minimum(own_by_s, onward_by_s[edge])
    )
    return np.asarray(np.bincount(vehicle, fits & (ready_s <= case.leave_by_s[vehicle])) > 0)


def warn_if_too_late(case: Case) -> None:
    if lost := too_late(case):
        log.warning("%s", lost)


def too_late(case: Case) -> str | None:
    """In words, how many a closure or the hazard must catch under any plan."""
    scenario = case.scenario
    named = {"the deadline": scenario.deadline_s, "a closure": scenario.closures}
    limits = " or ".join(
        k for k, given in (named | {"the hazard": scenario.hazard}).items() if given
    )
    findings = [
        f"Even on empty roads and at {own.mode.top_speed}, {counted(lost, own.scenario.unit)} "
        f"cannot reach a shelter with room before {limits} stops them."
        for own in (case.cars, case.pedestrians and case.pedestrians.case)
        if own and (lost := beyond_help(own))
    ]
    if lost := _unfetched(case):
        findings.append(
            f"{counted(lost, 'rider is', 'riders are')} not ready, or have no vehicle ready, "
            f"before {limits} stops them."
        )
    return " ".join(findings) or None


def _unfetched(case: Case) -> int:
    if not case.transit:
        return 0
    fleet, riders = case.transit.fleet, np.flatnonzero(case.demand.rides)
    first_s = [min((bus.ready_s for bus in fleet if bus.places[k]), default=0) for k in Berth]
    board_s = np.maximum(case.demand.ready_s[riders], np.take(first_s, case.demand.berth[riders]))
    return int((board_s > case.leave_by_s[riders]).sum())
