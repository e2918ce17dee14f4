"""From a scenario to a case that can be planned for."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from evacplan.assignment.deadlines import beyond_help
from evacplan.assignment.lodging import require_beds
from evacplan.assignment.shelters import require_room
from evacplan.assignment.simple import require_simple_room
from evacplan.assignment.sizing import require_sizable, with_room_to_grow
from evacplan.errors import InputError
from evacplan.methods import options_for
from evacplan.network.areas import outline
from evacplan.network.case import Case
from evacplan.network.convert import Network, load_network, stored_network
from evacplan.network.exits import warn_of_exits
from evacplan.network.footnet import load_footnet
from evacplan.network.idle import without_idle_closures
from evacplan.network.offmap import on_the_map
from evacplan.network.placing import build_case
from evacplan.network.quality import warn_if_distorted, warn_if_wrong_side
from evacplan.network.risk import RiskMap
from evacplan.progress import log
from evacplan.scenario.schema import Scenario, Shelter
from evacplan.wording import counted, listed

Provenance = Mapping[str, object]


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


def with_shelters(case: Case, shelters: list[Shelter]) -> Case:
    """The same shelters, at other sizes."""
    return replace(case, scenario=case.scenario.model_copy(update={"shelters": shelters}))


def warn_if_too_late(case: Case) -> None:
    if lost := too_late(case):
        log.warning("%s", lost)


def lay_out(scenario: Scenario, seed: int, stored: Provenance | None = None) -> Case:
    """For the scenario of a run folder, `stored` is what that run says of its map."""
    for warning in scenario._warnings:
        log.warning("%s", warning)
    network = _network(scenario, stored)
    warn_if_wrong_side(network)
    warn_if_distorted(network)
    scenario = without_idle_closures(on_the_map(scenario, network.graph), network)
    case = build_case(scenario, network, np.random.default_rng([seed, 0]))
    if names := [case.scenario.shelters[k].name for k in np.flatnonzero(case.is_unsafe)]:
        log.warning(
            f"Inside the hazard, and so not used: {listed(names)}. For a building that withstands "
            "it, set safe_in_hazard = true."
        )
    if scenario.risk:
        RiskMap(case).require_roads()
    if (
        scenario.zone
        and not shapely.intersects_xy(outline(case.graph, scenario.zone), *case.evacuees.xy.T).any()
    ):
        raise InputError(f"{scenario.path}, zone: nobody starts in it. Are lon and lat swapped?")
    warn_of_exits(case)
    return case


def _network(scenario: Scenario, stored: Provenance | None) -> Network:
    if scenario.on_foot:
        network = load_footnet(scenario)
    else:
        network = load_network(scenario) if stored is None else stored_network(scenario)
    return network if stored is None else replace(network, provenance=dict(stored))


def require_places(case: Case) -> None:
    if case.cars:
        require_room(case.cars)
    if case.transit:
        require_beds(case)
    if case.scenario.orders.simple:
        require_simple_room(case)


def too_late(case: Case) -> str | None:
    """In words, how many a closure or the hazard must catch under any plan."""
    if not (lost := case.cars and beyond_help(case.cars)):
        return None
    speed = "the usual walking speed" if case.scenario.on_foot else "the speed limit"
    scenario = case.scenario
    named = {"the deadline": scenario.deadline_s, "a closure": scenario.closures}
    limits = " or ".join(
        k for k, given in (named | {"the hazard": scenario.hazard}).items() if given
    )
    return (
        f"Even on empty roads and at {speed}, {counted(lost, case.scenario.unit)} cannot reach a "
        f"shelter with room before {limits} stops them."
    )
