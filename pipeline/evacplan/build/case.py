"""The entry to this package: load a scenario's network, build its case, and check that."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from evacplan.build.exits import warn_of_exits
from evacplan.build.idle_closures import without_idle_closures
from evacplan.build.map_quality import warn_if_distorted, warn_if_wrong_side
from evacplan.build.off_map import on_the_map
from evacplan.build.pedestrians import footways_for, place_pedestrians, with_crossings
from evacplan.build.placing import build_case
from evacplan.build.snapping import Snapper
from evacplan.errors import InputError
from evacplan.maps.convert import load_network, stored_network, with_splits
from evacplan.maps.footway_network import load_footnet
from evacplan.maps.network_cache import SURVEY_FILE, load_survey
from evacplan.maps.shelter_gates import with_gates
from evacplan.maps.splits import splits_between_stops
from evacplan.model.areas import outline
from evacplan.model.case import Case
from evacplan.model.network import Network
from evacplan.scenario.engines import settled
from evacplan.scenario.schema import Scenario
from evacplan.support.progress import log, unheard
from evacplan.support.wording import listed

Provenance = Mapping[str, object]


def lay_out(scenario: Scenario, seed: int, stored: Provenance | None = None) -> Case:
    """Build the case of a scenario, and warn of what looks wrong in it.

    For the scenario of a run folder, `stored` is the provenance of the map that the run recorded.
    """
    for warning in scenario._warnings:
        log.warning("%s", warning)
    scenario = settled(scenario)
    network = _network(scenario, stored)
    warn_if_wrong_side(network)
    warn_if_distorted(network)
    scenario = without_idle_closures(on_the_map(scenario, network.graph), network)
    pedestrians = None
    if scenario.has_pedestrians:
        footways = footways_for(scenario, network.graph)
        network = network if stored is not None else with_crossings(network, footways.graph)
        rng = np.random.default_rng([seed, 5])
        scenario, pedestrians = place_pedestrians(scenario, network, footways, rng)
    network = _gated(scenario, network) if stored is not None else fitted(scenario, network)
    case = build_case(scenario, network, np.random.default_rng([seed, 0]), pedestrians)
    if names := [case.scenario.shelters[k].name for k in np.flatnonzero(case.shelters.is_unsafe)]:
        log.warning(
            f"Inside the hazard, and so not used: {listed(names)}. For a building that withstands "
            "it, set safe_in_hazard = true."
        )
    if scenario.risk:
        case.risk.require_roads()
    if scenario.zone and not _starts_in_zone(case):
        raise InputError(f"{scenario.path}, zone: nobody starts in it. Are lon and lat swapped?")
    warn_of_exits(case)
    return case


def fitted(scenario: Scenario, network: Network) -> Network:
    """The network with the shelters' gates, and with an edge for each bus stop."""
    if len(scenario.pickups) > 1:
        network = with_splits(network, splits_between_stops(network.graph, scenario))
    return _gated(scenario, network)


def _gated(scenario: Scenario, network: Network) -> Network:
    """The network with a gate for each shelter that states its rate. Walkers pass them by."""
    shelters = [shelter for shelter in scenario.shelters if shelter.gate_vehicles_per_hour]
    if scenario.on_foot or not shelters:
        return network
    snapper = Snapper(network.graph, scenario)
    with unheard():
        entrances = [int(snapper.junction(shelter, "shelter").edges[0]) for shelter in shelters]
    return with_gates(network, list(zip(entrances, shelters, strict=True)))


def _starts_in_zone(case: Case) -> bool:
    assert case.scenario.zone
    own = shapely.intersects_xy(outline(case.graph, case.scenario.zone), *case.demand.xy.T).any()
    return bool(own or (case.pedestrians and _starts_in_zone(case.pedestrians.case)))


def _network(scenario: Scenario, stored: Provenance | None) -> Network:
    if scenario.on_foot:
        network = load_footnet(scenario)
    else:
        network = load_network(scenario) if stored is None else stored_network(scenario)
        if stored is not None and (file := Path(scenario.path).with_name(SURVEY_FILE)).is_file():
            network = replace(network, survey=load_survey(file))
    return network if stored is None else replace(network, provenance=dict(stored))
