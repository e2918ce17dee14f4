"""Names for what `init` proposes."""

from typing import Any

import numpy as np
import shapely

from evacplan.support.arrays import Floats

_COMPASS = (
    "east",
    "north-east",
    "north",
    "north-west",
    "west",
    "south-west",
    "south",
    "south-east",
)


def bearing(zone: Any, xy: Floats) -> str:
    """The compass direction of a point, seen from the middle of the zone."""
    east, north = xy - shapely.get_coordinates(zone.centroid)[0]
    return _COMPASS[round(np.arctan2(north, east) / (np.pi / 4)) % 8] if east or north else "centre"


def printable(text: str) -> str:
    """The text on one line, and fit for a terminal or a comment."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def distinct(names: list[str]) -> list[str]:
    """The names made unique: one that was met before gets a number."""
    taken: dict[str, None] = {}
    for name in map(printable, names):
        numbered = (f"{name} {k}" for k in range(2, len(names) + 2))
        free = name if name and name not in taken else next(x for x in numbered if x not in taken)
        taken[free] = None
    return list(taken)
