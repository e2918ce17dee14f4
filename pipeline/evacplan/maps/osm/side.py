"""On which side a map's traffic seems to keep, by its roundabouts and divided roads."""

from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from evacplan.maps.osm.elements import Elements
from evacplan.model.graph import RANKS
from evacplan.support.arrays import Floats

_M_PER_DEGREE = 111_195
_MEDIAN_M = 30
"""Two carriageways of one road lie closer than this."""


def side_of(elements: Elements) -> Literal["left", "right"] | None:
    """The side on which traffic keeps; None unless the evidence is more than two to one."""
    circling, carriageways = [], list[tuple[str, Floats]]()
    for _, tags, nodes in elements.highways:
        is_ring = tags.get("junction") == "roundabout"
        is_carriageway = tags.get("oneway") == "yes" and tags["highway"] in RANKS
        if not (is_ring or is_carriageway) or len(lonlat := elements.points(nodes)) < 2:
            continue
        if is_ring:
            circling.append(_turning(lonlat))
        else:
            carriageways.append((tags.get("ref") or tags.get("name", ""), lonlat))
    # Each vote is 1 for the right and -1 for the left.
    votes = np.concatenate([circling, _median_sides(carriageways)])
    left, right = (votes < 0).sum(), (votes > 0).sum()
    return "left" if left > 2 * right else "right" if right > 2 * left else None


def _turning(lonlat: Floats) -> float:
    """1 if the line bends to the left, as a roundabout does where traffic keeps right."""
    x, y = (lonlat - lonlat[0]).T
    return float(np.sign(x[:-1] @ y[1:] - x[1:] @ y[:-1]))


def _median_sides(carriageways: list[tuple[str, Floats]]) -> Floats:
    """For each one-way road, 1 if oncoming traffic of the same road passes on its left."""
    if not carriageways:
        return np.empty(0)
    scale = _M_PER_DEGREE * np.array([np.cos(np.radians(carriageways[0][1][0, 1])), 1])
    lines = [lonlat * scale for _, lonlat in carriageways]
    owner = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    road = np.unique([name for name, _ in carriageways], return_inverse=True)[1][owner]
    middle = np.concatenate([(line[1:] + line[:-1]) / 2 for line in lines])
    heading = np.concatenate([np.diff(line, axis=0) for line in lines])
    heading /= np.maximum(np.hypot(*heading.T), 1e-9)[:, None]
    own, other = KDTree(middle).query_pairs(_MEDIAN_M, output_type="ndarray").T
    oncoming = (road[own] == road[other]) & ((heading[own] * heading[other]).sum(axis=1) < -0.95)
    own, across = own[oncoming], (middle[other] - middle[own])[oncoming]
    leftward = heading[own, 0] * across[:, 1] - heading[own, 1] * across[:, 0]
    return np.asarray(np.sign(np.bincount(owner[own], np.sign(leftward))))
