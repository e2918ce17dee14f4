"""Shelter sizes as a decision: which shelters have a size, and the sizes that a plan needs."""

from dataclasses import dataclass, replace

import numpy as np

from evacplan.errors import InputError
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.scenario.people import occupancy
from evacplan.scenario.schema import Shelter
from evacplan.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class ShelterSizes(Control):
    """The scenario's shelters at other sizes, as a control."""

    shelters: list[Shelter]
    reserve: float = 0
    """By what share each journey could be slower, and the sizes still do."""

    proviso = "The shelters have the sizes that the plan proposed."

    def applied(self, case: Case) -> Case:
        return replace(case, scenario=case.scenario.model_copy(update={"shelters": self.shelters}))


def is_exit(case: Case) -> Bools:
    """The shelters that have no limit."""
    return case.shelters.capacity.is_unlimited


def is_site(case: Case) -> Bools:
    """The shelters that have a size, and may be used."""
    return ~is_exit(case) & ~case.shelters.is_unsafe


def places(case: Case) -> Floats:
    """The people that each site takes as the scenario gives it; 0 for any other shelter."""
    each = case.scenario.demand.people_per_vehicle * case.demand.size.mean()
    stated = np.array([s.capacity_people for s in case.scenario.shelters], float)
    return np.where(
        is_site(case), np.fmin(stated, np.ceil(each * case.shelters.capacity.vehicles)), 0
    )


def with_room_to_grow(case: Case) -> Case:
    """The case with sites that are large enough for everyone."""
    most = {"capacity_people": 10**9, "capacity_vehicles": None}
    shelters = [
        shelter.model_copy(update=most) if grows else shelter
        for shelter, grows in zip(case.scenario.shelters, is_site(case), strict=True)
    ]
    return ShelterSizes(shelters).applied(case)


def require_sizable(case: Case) -> None:
    """Raise `InputError` unless the scenario has all that sizing needs, and nothing against it."""
    scenario = case.scenario
    wants = {
        "a deadline_s or a [[hazard]]": scenario.deadline_s or scenario.hazard,
        "an exit, or on foot a [zone] to leave": is_exit(case).any(),
        "a shelter with a capacity to start from, which may be 0": is_site(case).any(),
    }
    if missing := [what for what, given in wants.items() if not given]:
        raise InputError(
            f"{scenario.path}: size_shelters makes room for those who cannot reach an exit in "
            f"time, so the scenario needs {'; and '.join(missing)}."
        )
    if not case.shelters.may_all_open:
        raise InputError(
            f"{scenario.path}: size_shelters chooses the sites itself. Remove "
            "allocation.max_open_shelters, and give the method's max_sites in its place."
        )
    if scenario.orders.simple:
        raise InputError(
            f"{scenario.path}: simple orders would not fit the proposed sizes. Size the shelters "
            "first, then plan with the sizes that you choose."
        )


def guests_of(case: Case, shelter: Ints) -> Ints:
    """The people in each shelter."""
    each = occupancy(case.scenario.demand)
    sizes = np.bincount(shelter, case.demand.size, len(case.shelters)).astype(np.int64)
    return np.asarray(-(-sizes * each.numerator // each.denominator))


def resized(case: Case, shelter: Ints) -> list[Shelter]:
    """The scenario's shelters, with each site just large enough for those sent there."""
    people, vehicles = guests_of(case, shelter), np.bincount(shelter, minlength=len(case.shelters))
    shelters = list(case.scenario.shelters)
    for k in np.flatnonzero(is_site(case)):
        parking = int(vehicles[k]) if case.mode.parks else None
        size = {"capacity_people": int(people[k]), "capacity_vehicles": parking}
        shelters[k] = shelters[k].model_copy(update=size)
    return shelters
