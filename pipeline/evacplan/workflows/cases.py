"""From a scenario to a case that can be planned for."""

from evacplan.build.case import Provenance, lay_out
from evacplan.decisions.shelters.allocation import require_room
from evacplan.decisions.shelters.cars_and_riders import require_beds
from evacplan.decisions.shelters.reach import warn_if_too_late
from evacplan.decisions.shelters.sizes import require_sizable, with_room_to_grow
from evacplan.decisions.simple_orders import require_simple_room
from evacplan.methods import options_for
from evacplan.model.case import Case
from evacplan.scenario.schema import Scenario
from evacplan.support.progress import log


def prepare(scenario: Scenario, seed: int) -> Case:
    """Lay a scenario onto its map, and refuse it if no plan could give everyone a place."""
    case = lay_out(scenario, seed)
    require_places(case)
    return case


def prepare_for(
    scenario: Scenario, method: str, seed: int, stored: Provenance | None = None
) -> Case:
    """As `prepare`, with the checks and warnings that go with a method's options."""
    case = lay_out(scenario, seed, stored)
    if getattr(options_for(scenario, method), "size_shelters", False):
        require_sizable(case)
        require_places(with_room_to_grow(case))
    else:
        require_places(case)
        warn_if_too_late(case)
    if scenario.risk and method != "multimodal":
        log.warning("%s does not weigh the risk on roads; only multimodal does.", method)
    return case


def require_places(case: Case) -> None:
    if case.cars:
        require_room(case.cars)
    if case.transit:
        require_beds(case)
    if case.scenario.orders.simple:
        require_simple_room(case)
