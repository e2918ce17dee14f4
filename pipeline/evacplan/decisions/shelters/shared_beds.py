"""Sharing out the shelters' beds among cars, riders and walkers, before each is planned for."""

from dataclasses import dataclass

import numpy as np

from evacplan.decisions.shelters.allocation import empty_road_cost, interleave
from evacplan.decisions.shelters.cars_and_riders import CarsAndRiders, within_reach
from evacplan.errors import EvacuationError
from evacplan.model.case import Case
from evacplan.routing.tolls import TOLL_S
from evacplan.scenario.transit import Care
from evacplan.support.arrays import Bools, Floats, Ints, Ragged
from evacplan.support.wording import counted, listed

_RIDER_WEIGHT = 3
"""A second on a bus delays its next riders too."""
_ROADSIDE_S = TOLL_S / 10
"""Riders are set down at an exit only if no shelter has room."""
_NEEDS = {
    Care.SPECIAL: "a special-needs or medical shelter: special_needs = true",
    Care.MEDICAL: "a shelter that takes patients: medical = true",
}


@dataclass(frozen=True)
class SharedBeds:
    """One way to give everyone a place."""

    riders: Floats
    """By `Care` and shelter."""
    walkers: Ints
    """For each pedestrian, a shelter of their own case."""
    is_open: Bools


def share_beds(case: Case) -> SharedBeds:
    """The places that make the least time on empty roads. Raises `EvacuationError` for too few."""
    _require_care(case, may_use := within_reach(case))
    demand, shelters, on_foot = case.demand, case.shelters, case.pedestrians
    cost_s = np.where(may_use, np.minimum(empty_road_cost(case), 10 * TOLL_S), np.inf)
    cost_s[demand.rides] = _RIDER_WEIGHT * cost_s[demand.rides] + _ROADSIDE_S * shelters.is_exit
    people, cars = case.people, (~demand.rides).astype(int)
    kind = np.column_stack([demand.zone, demand.size, case.care])
    # One more column is for the walkers' safe area.
    cost_s = np.pad(cost_s, ((0, 0), (0, 1)), constant_values=np.inf)
    walkers = np.empty(0, int)
    if on_foot:
        walkers, own_s = np.flatnonzero(~on_foot.rides), empty_road_cost(on_foot.case)
        walk_s = np.full((len(walkers), len(shelters) + 1), np.inf)
        column = np.where(on_foot.shelter >= 0, on_foot.shelter, len(shelters))
        np.minimum.at(walk_s.T, column, own_s[walkers].T)
        nearest = -1 - walk_s.argmin(axis=1)
        own = np.column_stack([on_foot.case.demand.zone[walkers], nearest, 0 * walkers])
        cost_s, kind = np.vstack([cost_s, walk_s]), np.vstack([kind, own])
        people, cars = np.append(people, [1] * len(walkers)), np.append(cars, 0 * walkers)
    chosen = _placed(case, cost_s, kind, people, cars)
    riders = np.zeros((len(Care), len(shelters)))
    np.add.at(riders, (case.care[demand.rides], chosen[: len(demand)][demand.rides]), 1)
    goes = np.empty(0, int)
    if on_foot:
        # The stops and the safe area share a column. Each person may use just one of them.
        fits = column == np.append(chosen[len(demand) :], len(shelters))[_places(walkers, own_s)]
        goes = np.where(fits, own_s, np.inf).argmin(axis=1)
    is_open = shelters.may_all_open | np.isin(np.arange(len(shelters)), chosen)
    return SharedBeds(riders, goes, is_open)


def _places(walkers: Ints, own_s: Floats) -> Ints:
    """As a column: each pedestrian's place among the walkers, and -1 for a rider."""
    place = np.full(len(own_s), -1)
    place[walkers] = np.arange(len(walkers))
    return place[:, None]


def _placed(case: Case, cost_s: Floats, kind: Ints, people: Floats, cars: Ints) -> Ints:
    """Each row's shelter. Those of one kind who can go to the same ones are treated alike."""
    keys = np.column_stack([kind, np.isfinite(cost_s), cost_s > TOLL_S / 2])
    _, first, group, units = np.unique(
        keys, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    members, shelters = Ragged.grouping(group.ravel(), len(units)), case.shelters
    mean_s = np.add.reduceat(cost_s[members.values], members.start[:-1]) / units[:, None]
    beds, parking = (np.append(each, np.inf) for each in (shelters.beds, shelters.parking))
    has_safe_area = bool(np.isfinite(cost_s[:, -1]).any())
    problem = CarsAndRiders(
        units,
        people[first],
        cars[first],
        np.isfinite(mean_s),
        beds,
        parking,
        shelters.max_open + has_safe_area,
    )
    if (flows := problem.cheapest(mean_s * people[first, None])) is None:
        left = problem.people @ (units - problem.most_people().sum(axis=1))
        limit = f" At most {shelters.max_open} may open." * (not shelters.may_all_open)
        raise EvacuationError(
            f"{case.scenario.path}: {np.ceil(people.sum()):,.0f} people must leave by car, by bus "
            f"or on foot, but the shelters that they can reach, and that suit them, have no bed "
            f"for {np.ceil(left):,.0f} of them.{limit} Add shelters or capacity_people."
        )
    chosen = np.empty(len(cost_s), int)
    for number, own in enumerate(flows):
        chosen[members.row(number)] = interleave(own)
    return chosen


def _require_care(case: Case, may_use: Bools) -> None:
    """Raise `EvacuationError` if the shelters that give some care have too few beds for it."""
    for care, kind in _NEEDS.items():
        needs = case.demand.rides & (case.care >= care)
        beds = case.shelters.beds[may_use[needs].any(axis=0)].sum()
        is_shut_out = needs & (case.care == care) & ~may_use.any(axis=1)
        if is_shut_out.any() or (beds < needs.sum() and (case.care[needs] == care).any()):
            origins = np.unique(case.demand.origin[is_shut_out if is_shut_out.any() else needs])
            names = listed(f'"{case.scenario.starts[k].name}"' for k in origins)
            room = (
                "there is none that a bus can reach"
                if is_shut_out.any()
                else f"those have {counted(beds, 'bed')}"
            )
            raise EvacuationError(
                f"{case.scenario.path}: the people of {names} need {kind}. But {room}, for "
                f"{counted(needs.sum(), 'person', 'people')}."
            )
