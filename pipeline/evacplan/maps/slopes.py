"""How much slopes slow walkers, by an elevation raster and Tobler's hiking function (1993)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from evacplan.errors import InputError
from evacplan.maps.footways import Footway
from evacplan.model.graph import RoadGraph
from evacplan.scenario.files.rasters import Raster, is_raster, read_raster
from evacplan.scenario.schema import Scenario
from evacplan.support.arrays import Floats
from evacplan.support.progress import log

_LOWEST_M = -500
"""No land lies lower, so such a cell stands for no value."""
_STEP_M = 20
_STEEPEST = 0.35
"""A steeper stretch is more likely a wall or a cliff beside the way than the way itself."""
_FEET = ("ft", "foot", "feet", "us survey foot")


def terrain_of(scenario: Scenario) -> Raster | None:
    """The scenario's elevation raster, in metres."""
    if (spec := scenario.walking.elevation) is None:
        return None
    if not is_raster(spec):
        raise InputError(f"{scenario.path}, walking.elevation: give a GeoTIFF or an ASCII grid.")
    raster = read_raster(spec, scenario.path.parent, _LOWEST_M)
    is_in_feet = (raster.unit or "").lower() in _FEET
    return replace(raster, values=0.3048 * raster.values) if is_in_feet else raster


def pace_on(slope: Floats) -> Floats:
    """The share of the speed on the level, for a rise over a run. Nobody is quicker downhill."""
    return np.asarray(np.minimum(np.exp(-3.5 * (np.abs(slope + 0.05) - 0.05)), 1))


def on_slopes(footways: Sequence[Footway], graph: RoadGraph, terrain: Raster) -> list[Footway]:
    """The footways of this graph with their pace. SUMO has one for both ways, so it is the slower.

    A bridge or tunnel runs straight between its ends. Where the raster has no value, all is level.
    """
    lines, length_m = graph.lines[::2], graph.length_m[::2]
    is_straight = np.array([way.is_tunnel or way.is_bridge for way in footways])
    steps = np.where(is_straight, 1, np.maximum(length_m // max(terrain.cell_m, _STEP_M), 1))
    steps = steps.astype(int)
    own = np.repeat(np.arange(len(lines)), steps)
    number = np.arange(len(own)) - (np.cumsum(steps) - steps)[own]
    before, after = (
        shapely.line_interpolate_point(lines[own], (number + k) / steps[own], normalized=True)
        for k in (0, 1)
    )
    from_m, to_m = (
        terrain.at(graph.unproject(shapely.get_coordinates(k))) for k in (before, after)
    )
    slope = np.clip(np.nan_to_num(to_m - from_m) / (length_m / steps)[own], -_STEEPEST, _STEEPEST)
    slowness = np.max([np.bincount(own, 1 / pace_on(way * slope)) for way in (1, -1)], axis=0)
    paces = (steps / slowness).round(3).tolist()
    return [replace(way, pace=pace) for way, pace in zip(footways, paces, strict=True)]


def warn_of_gaps(graph: RoadGraph, terrain: Raster) -> None:
    """Refuse a raster that lies elsewhere, and warn of one that covers only some footways."""
    share = np.isnan(terrain.at(graph.unproject(graph.junction_xy))).mean()
    if share == 1:
        raise InputError(
            f"{terrain.path}: it has no height for any street or path of the walkers. Is it of "
            "the right place, and is its crs right?"
        )
    if share >= 0.01:
        log.warning(
            f"{terrain.path.name} has no height for {share:.0%} of the walkers' streets and paths, "
            "which count as level."
        )
