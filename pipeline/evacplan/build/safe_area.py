"""The safe area beyond the zone, which walkers have as one more shelter, without limit."""

import numpy as np
import shapely

from evacplan.errors import InputError
from evacplan.maps.footway_network import SAME_PLACE_M
from evacplan.model.areas import unsafe_area
from evacplan.model.graph import RoadGraph
from evacplan.model.network import Junction
from evacplan.scenario.schema import SAFE_AREA, Scenario, Shelter, where
from evacplan.support.progress import log
from evacplan.support.wording import listed


def with_safe_area(scenario: Scenario, graph: RoadGraph) -> tuple[Scenario, Junction | None]:
    """The scenario with the safe area as its last shelter, and the footways that lead out to it.

    It takes the place of all the shelters that lie in it.
    """
    if not scenario.has_safe_area:
        return scenario, None
    area = unsafe_area(graph, scenario)
    near = area.buffer(2 * SAME_PLACE_M)

    def is_inside(lon: float, lat: float) -> bool:
        return bool(shapely.intersects_xy(near, *graph.to_xy(lon, lat)))

    for origin in scenario.origins:
        if origin.vehicles and not origin.is_area and not is_inside(origin.lon, origin.lat):
            raise InputError(
                f"{where(scenario, 'origin', origin.name)}: it lies outside the zone, where "
                "walkers are safe already. Remove it, or widen the zone."
            )
    inside = [shelter for shelter in scenario.shelters if is_inside(shelter.lon, shelter.lat)]
    if len(inside) < len(scenario.shelters):
        kept = {shelter.name for shelter in inside}
        log.warning(
            "Outside the zone, and so not used: "
            f"{listed(s.name for s in scenario.shelters if s.name not in kept)}. A walk ends at "
            "the zone's edge, unless walking.safe_area = false."
        )
    ends = shapely.points(graph.junction_xy[graph.to_junction])
    exits = np.flatnonzero(shapely.dwithin(area.boundary, ends, 1.1 * SAME_PLACE_M))
    if not len(exits):
        raise InputError(
            f"{scenario.path}, zone: no street or path of the map leads out of it. Use a larger "
            "map or, if only the shelters are safe, set walking.safe_area = false."
        )
    xy = graph.junction_xy[graph.to_junction[exits]]
    middle = xy[np.hypot(*(xy - xy.mean(axis=0)).T).argmin()]
    lon, lat = (round(degrees, 6) for degrees in graph.to_lonlat(middle))
    beyond = Shelter(name=SAFE_AREA, lon=lon, lat=lat, safe_in_hazard=True)
    return scenario.model_copy(update={"shelters": [*inside, beyond]}), Junction(middle, 0, exits)
