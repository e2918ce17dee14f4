"""Who waits at each pickup, and from when: its own people, and those who walk there."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from evacplan.model.pedestrians import Pedestrians
from evacplan.scenario.departures import ready_times
from evacplan.scenario.households import Occupants, unknown_occupants
from evacplan.scenario.schema import Scenario, departures_of
from evacplan.scenario.transit import Berth, Pickup
from evacplan.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Riders:
    """The riders of one pickup. Its own people come first."""

    point: Pickup
    ready_s: Floats
    occupants: Occupants
    walk: Ints
    """As `Demand.walk`."""
    wheelchair: Bools
    """Of those who walk there."""

    def berths(self, rng: Generator) -> Ints:
        """Each one's `Berth`. Those of the pickup's own people are drawn."""
        seated, wheelchairs, stretchers = self.point.berths
        kinds = Berth.WHEELCHAIR, Berth.STRETCHER, Berth.SEAT
        own = np.repeat(kinds, [wheelchairs, stretchers, seated])[
            rng.permutation(self.point.people)
        ]
        return np.append(own, np.where(self.wheelchair, Berth.WHEELCHAIR, Berth.SEAT))


def riders_at(
    scenario: Scenario, number: int, on_foot: Pedestrians | None, rng: Generator
) -> Riders:
    """Draw when the people of one of `Scenario.pickups` are ready, and add those who walk there."""
    point = scenario.pickups[number]
    ready_s = ready_times(departures_of(scenario, point), point.people, rng)
    occupants, walk = unknown_occupants(point.people), np.full(point.people, -1)
    if on_foot is None:
        return Riders(point, ready_s, occupants, walk, np.zeros(0, bool))
    rows = np.flatnonzero(on_foot.point == number)
    known = on_foot.case.demand.occupants.take(rows)
    coming = replace(
        unknown_occupants(len(rows)), is_vulnerable=known.is_vulnerable, name=known.name
    )
    return Riders(
        point,
        np.append(ready_s, on_foot.at_stop_s[rows]),
        Occupants.join([occupants, coming]),
        np.append(walk, rows),
        on_foot.wheelchair[rows],
    )
