"""Dropping closures of roads that the map has, but that nobody in the scenario may use anyway."""

from functools import cache

import numpy as np

from evacplan.build.closures import named_roads
from evacplan.errors import InputError
from evacplan.maps.convert import all_segments
from evacplan.maps.osm.access import CAR, WALKER, Access
from evacplan.maps.osm.corrections import chosen
from evacplan.maps.source import map_of
from evacplan.model.mode import WALK
from evacplan.model.network import Network
from evacplan.scenario.schema import Closure, Scenario
from evacplan.support.progress import log
from evacplan.support.wording import listed


def without_idle_closures(scenario: Scenario, network: Network) -> Scenario:
    """The scenario without the closures that change nothing, with a warning that names them.

    A closure that fits no road of the map at all stays, to be refused later.
    """
    graph, who = network.graph, WALKER if network.graph.mode is WALK else CAR
    # Reading the map again is slow, and seldom needed.
    segments = cache(lambda: all_segments(map_of(scenario), who, set()))
    taken_off = [road for road in scenario.roads if road.open is False]

    def is_idle(closure: Closure) -> bool:
        try:
            named_roads(closure, graph, "")
        except InputError:
            if (whole := segments()) is None:
                return False
            is_shut = [whole["access"] > Access.PUBLIC, *(chosen(whole, x) for x in taken_off)]
            return bool((chosen(whole, closure) & np.any(is_shut, axis=0)).any())
        return False

    kept, idle = [], []
    for number, closure in enumerate([] if scenario.network.sumo else scenario.closures, 1):
        ways = np.atleast_1d(closure.way or []).tolist()
        unused = [way for way in ways if way not in graph.way_id and is_idle(Closure(way=way))]
        rest = [way for way in ways if way not in unused]
        own = closure.model_copy(update={"way": rest}) if unused else closure
        if (unused and not rest) or (not ways and is_idle(own)):
            idle.append(f'"{closure.name}"' if closure.name else f"entry {number}")
        else:
            kept.append(own)
            idle += [f"way {way}" for way in unused]
    if not idle:
        return scenario
    log.warning("These closures change nothing, as nobody may use their roads: %s.", listed(idle))
    return scenario.model_copy(update={"closures": kept})
