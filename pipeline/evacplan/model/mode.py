"""The modes of travel, and the ways in which they differ."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Mode:
    """A way to travel. Each graph is for one mode, and `traffic.capacities` gives its supply."""

    name: Literal["car", "walk", "bus"]
    size_in_cars: int
    """The road capacity that one traveller of this mode takes from the cars."""
    parks: bool
    """Whether it needs a parking place at its shelter."""
    goes_either_way: bool = False
    """Whether it may set out in either direction. Edges `e` and `e ^ 1` then share one footway."""
    is_steered: bool = True
    """Whether SUMO can divert or stop it under way. If not, it is judged after its whole trip."""
    notable_m: float = 250
    """A point that lands further than this from where it was given earns a warning."""
    breadth: Literal["lanes", "width"] = "lanes"
    """What sets the capacity of its roads."""
    users: str = "for cars"
    top_speed: str = "the speed limit"
    teleport: str = "lifted stuck vehicles out of jams"
    """These three are wording for messages: whose roads, how fast, and what SUMO did in a jam."""


CAR = Mode("car", size_in_cars=1, parks=True)
BUS = Mode("bus", size_in_cars=2, parks=False)
WALK = Mode(
    "walk",
    size_in_cars=0,
    parks=False,
    goes_either_way=True,
    is_steered=False,
    notable_m=50,
    breadth="width",
    users="for walkers, within the zone,",
    top_speed="the usual walking speed",
    teleport="let walkers who had been stuck for 300 s squeeze through the crowd",
)
MODES = (CAR, WALK, BUS)
"""Arrays name a mode by its place here."""


FILE_M = 0.64
"""The width of one file of walkers, which is a stripe in SUMO."""
DAWDLING = 0.9
"""SUMO's walkers keep to this share of the speed that they want, on average."""
