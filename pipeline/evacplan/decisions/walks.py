"""The walks of those who are on foot among the cars, as a control."""

from dataclasses import dataclass, replace

import numpy as np

from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.pedestrians import Pedestrians
from evacplan.model.plan import Trips
from evacplan.routing.time_dependent import quickest_routes
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.delays import free_flow


@dataclass(frozen=True, eq=False)
class Walks(Control):
    """Where each pedestrian goes, and by which way. Their beds are lost to everyone else."""

    trips: Trips
    """On the case of the `Pedestrians`."""

    proviso = "Those on foot keep their ways, and are as many as in the plan."

    def applied(self, case: Case) -> Case:
        assert case.pedestrians
        on_foot = replace(case.pedestrians, trips=self.trips)
        taken = beds_taken(on_foot, self.trips.shelter, len(case.shelters))
        return replace(case, pedestrians=on_foot, kept_beds=taken)


def walks_to(on_foot: Pedestrians, shelter: Ints) -> Walks:
    """Each sets out when ready, by the quickest way that stays open."""
    case = on_foot.case
    everyone, ready_s = np.arange(len(case.demand)), case.demand.ready_s
    routes = quickest_routes(case, everyone, shelter, ready_s, free_flow(case.graph))
    return Walks(Trips(everyone, shelter, ready_s, routes))


def beds_taken(on_foot: Pedestrians, shelter: Ints, shelters: int) -> Floats:
    """In each of the scenario's shelters, by pedestrians bound for these of their own case."""
    own = on_foot.shelter[shelter]
    return np.bincount(own[own >= 0], minlength=shelters).astype(float)
