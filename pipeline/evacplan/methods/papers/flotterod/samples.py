"""Planning for a sample of the evacuees, and carrying its plan over to all of them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from evacplan.decisions.unplanned import as_wanted, unplanned_trips
from evacplan.errors import EvacuationError
from evacplan.model.background_traffic import BackgroundTraffic
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.routing.skims import Skims
from evacplan.support.arrays import Bools, Ints
from evacplan.traffic.delays import Delays


@dataclass(frozen=True)
class Sample:
    """A share of the evacuees, of whom each stands for some neighbours."""

    whole: Case
    case: Case
    """The case with the sample's evacuees alone."""
    members: Ints
    twin: Ints
    """For each evacuee of the whole case, the neighbour in the sample who stands for it."""

    @classmethod
    def of(cls, whole: Case, share: float) -> Self:
        """Draw a sample: line all up by street and ready time, and take each group's middle one."""
        own, passing = whole.demand, whole.background
        line = np.lexsort((own.ready_s, own.source, own.zone))
        group = (np.arange(len(own)) * share).astype(int)
        sizes = np.bincount(group)
        chosen = line[np.cumsum(sizes) - (sizes + 1) // 2]
        members, twin = np.sort(chosen), np.empty(len(own), np.int64)
        twin[line] = np.searchsorted(members, chosen)[group]
        rows = np.unique((np.arange(len(passing)) * share).astype(int), return_index=True)[1]
        few = BackgroundTraffic(
            passing.depart_s[rows], passing.start_m[rows], passing.routes.take(rows)
        )
        return cls(whole, replace(whole, demand=own.take(members), background=few), members, twin)

    @property
    def share(self) -> float:
        return len(self.members) / len(self.twin)

    def start(self, everyone: Trips, is_open: Bools) -> tuple[Trips, ShelterCapacity]:
        """The sample's trips without a plan, and its share of each shelter's capacity.

        Where rounding leaves it too little room, it starts as it does among everyone.
        """
        whole, share, own = self.whole.shelters.capacity, self.share, np.arange(len(self.members))
        room = ShelterCapacity(np.round(share * whole.vehicles), np.round(share * whole.people))
        try:
            return unplanned_trips(self.case, own, room.only(is_open)), room
        except EvacuationError:
            trips = replace(everyone.take(self.members), vehicle=own)
        left = room.less(trips.shelter, self.case.demand.size)
        more = np.maximum(-left.vehicles, 0), np.maximum(-left.people, 0)
        return trips, ShelterCapacity(room.vehicles + more[0], room.people + more[1])

    def for_everyone(
        self,
        planned: Trips,
        before: Trips,
        room: ShelterCapacity,
        is_open: Bools,
        costs: tuple[Delays, Delays],
    ) -> Trips:
        """Everyone's trips, from the `planned` ones of the sample.

        Each follows its twin, as far as there is room and it starts on the same street.

        The rest take what is cheapest at the sample's costs.
        """
        whole, twin = self.whole, self.twin
        skims = Skims.of(whole, before, is_open, *costs)
        wanted = planned.shelter[twin]
        shelter = as_wanted(wanted, skims.cost_s, whole.demand.size, room.only(is_open))
        routes = planned.routes.take(twin)
        same_start = whole.demand.source == self.case.demand.source[twin]
        apart = np.flatnonzero((shelter != wanted) | ~same_start)
        return replace(skims, trips=replace(before, routes=routes)).taken(apart, shelter)
