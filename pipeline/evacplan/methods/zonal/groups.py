"""The groups that must each be sent somewhere whole: those of one zone who have the same need."""

from dataclasses import dataclass

import numpy as np

from evacplan.decisions.neighbourhoods import OrderZones
from evacplan.decisions.shelters.whole_groups import choose_whole
from evacplan.decisions.zone_orders import Need, needs_of
from evacplan.errors import EvacuationError
from evacplan.model.case import Case
from evacplan.support.arrays import Bools, Floats, Ints

_CENTRAL = 4


@dataclass(frozen=True)
class Group:
    """It may be empty: a zone must know where to send those in need, even if we drew none."""

    zone: int
    need: Need
    is_main: bool
    vehicles: Ints
    may_use: Bools
    """The shelters that suit and that all can reach."""
    heads: Ints
    """The edges in the middle of the zone on which its route may begin."""


def groups_of(case: Case, zones: OrderZones) -> list[Group]:
    demand, need, groups = case.demand, needs_of(case), []
    can_go = np.isfinite(case.free_time_s)
    for zone in range(len(zones)):
        everyone = np.flatnonzero(zones.of_vehicle == zone)
        for kind in np.unique(need).tolist():
            own = everyone[need[everyone] == kind]
            homes = own if len(own) else everyone
            off_centre_m = np.hypot(*(demand.xy[homes] - demand.xy[homes].mean(axis=0)).T)
            central = demand.source[homes[np.argsort(off_centre_m, kind="stable")[:_CENTRAL]]]
            heads = np.unique(case.sources.take(central).values)
            may_use = can_go[own if len(own) else need == kind].all(axis=0)
            may_use &= np.isfinite(case.edge_time_s[:, heads]).any(axis=1)
            may_use &= case.shelters.capacity.vehicles > 0
            is_main = kind == np.bincount(need[everyone]).argmax()
            if len(own) or may_use.any():
                groups.append(Group(zone, Need(kind), bool(is_main), own, may_use, heads))
    return groups


def shelters_for(case: Case, groups: list[Group], cost_s: Floats) -> Ints | None:
    """The shelter of each group, given each vehicle's cost by group and shelter; None if none fit.

    A group with no vehicles takes the cheapest that is open.
    """
    vehicles = np.array([len(group.vehicles) for group in groups])
    people = np.array([case.demand.size[group.vehicles].sum() for group in groups], float)
    chosen, shelters = cost_s.argmin(axis=1), case.shelters
    if np.isinf(cost_s.min(axis=1)).any():
        return None
    room = shelters.capacity.less(
        np.repeat(chosen, vehicles), np.repeat(people / np.maximum(vehicles, 1), vehicles) - 1e-9
    )
    if room.is_overdrawn or len(np.unique(chosen[vehicles > 0])) > shelters.max_open:
        group, shelter = np.nonzero(np.isfinite(cost_s))
        cost = vehicles[group] * cost_s[group, shelter]
        if (taken := choose_whole(shelters, vehicles, people, group, shelter, cost)) is None:
            return None
        chosen = np.where(vehicles > 0, shelter[taken], chosen)
    is_open = shelters.may_all_open | np.isin(np.arange(len(shelters)), chosen[vehicles > 0])
    open_s = np.where(is_open, cost_s, np.inf)
    is_empty = (vehicles == 0) & np.isfinite(open_s).any(axis=1)
    return np.asarray(np.where(is_empty, open_s.argmin(axis=1), chosen))


def require_whole_room(case: Case, zones: OrderZones, groups: list[Group]) -> None:
    """Raise `EvacuationError` unless the shelters can take every group whole."""
    cost_s = np.where([group.may_use for group in groups], 0, np.inf)
    if shelters_for(case, groups, cost_s) is None:
        worst = max(groups, key=lambda group: (not group.may_use.any(), len(group.vehicles)))
        name = zones.names[worst.zone]
        cause = f'The largest, "{name}", has {len(worst.vehicles):,} vehicles'
        if not worst.may_use.any():
            cause = f'No shelter can be reached from all of "{name}"'
        raise EvacuationError(
            f"{case.scenario.path}: zonal sends each zone to one shelter, and the shelters cannot "
            f"take them all whole. {cause}. Raise orders.max_zones, split an origin that is a "
            "point or is kept whole, or add room."
        )
