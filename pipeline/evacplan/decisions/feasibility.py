"""Whether any plan at all could get everyone to a shelter."""

from evacplan.build.case import lay_out
from evacplan.decisions.shelters.allocation import require_room
from evacplan.decisions.shelters.cars_and_riders import require_beds
from evacplan.decisions.shelters.reach import warn_if_too_late
from evacplan.decisions.shelters.shared_beds import share_beds
from evacplan.decisions.simple_orders import require_simple_room
from evacplan.model.case import Case
from evacplan.scenario.schema import Scenario


def require_places(case: Case) -> None:
    """Raise `EvacuationError` unless everyone can have a place in a shelter that they reach."""
    if case.cars:
        require_room(case.cars)
    if case.pedestrians or case.scenario.facilities:
        share_beds(case)
    elif case.transit:
        require_beds(case)
    if case.scenario.orders.simple:
        require_simple_room(case)


def admit(case: Case, options: object = None) -> None:
    """Refuse a case with too few places, and warn of those whom no plan can get out in time."""
    require_places(case)
    warn_if_too_late(case)


def prepare(scenario: Scenario, seed: int) -> Case:
    """Lay a scenario onto its map, and refuse it if no plan could give everyone a place."""
    case = lay_out(scenario, seed)
    require_places(case)
    return case
