"""Those who are on foot while others drive: walkers, and riders on the way to their stop."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from evacplan.support.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from evacplan.model.case import Case
    from evacplan.model.plan import Trips


@dataclass(frozen=True)
class Pedestrians:
    """They have a case of their own, on the footways, in which each bus stop is one more exit."""

    case: "Case"
    shelter: Ints
    """For each of that case's shelters, the scenario's; -1 for a stop and for the safe area."""
    point: Ints
    """For each person, the collection point to walk to; -1 for one who walks to safety."""
    wheelchair: Bools
    at_stop_s: Floats
    """When each rider would be at the stop, on empty footways."""
    trips: "Trips | None" = None
    """Their walks, once a plan has them."""

    @property
    def rides(self) -> Bools:
        return self.point >= 0
