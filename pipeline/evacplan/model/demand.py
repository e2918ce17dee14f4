"""The people who must leave."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from evacplan.model.mode import BUS, MODES
from evacplan.scenario.households import Occupants
from evacplan.scenario.transit import Berth
from evacplan.support.arrays import Bools, Floats, Ints, Ragged


@dataclass(frozen=True)
class Demand:
    """The evacuees: one entry a car, walker or bus rider, in the order in which they are ready."""

    origin: Ints
    """A row of `Scenario.starts`."""
    source: Ints
    """A row of `Case.sources`."""
    zone: Ints
    """Vehicles that allocation treats alike: a point origin, or a small part of an area.

    Vulnerable households have zones of their own, as have those who need a public shelter.
    """
    start_m: Floats
    """How far along its first edge the vehicle starts; 0 at a point origin."""
    xy: Floats
    """Its home, which need not be on the road."""
    ready_s: Floats
    occupants: Occupants
    ignores: Bools
    """Whether the driver ignores the plan. No method may look at this."""
    navigates: Bools
    """Whether the driver follows live travel times, if under no plan."""
    needs_shelter: Bools
    """Whether its people have nowhere to go but a public shelter, if the scenario tells."""
    mode: Ints
    """A place in `MODES`. One who goes by bus is a single person who waits for it."""
    berth: Ints
    """The `Berth` that a rider needs."""
    walk: Ints
    """For a rider who walks to the stop, the row among the `Pedestrians`; else -1."""

    def __len__(self) -> int:
        return len(self.origin)

    @property
    def size(self) -> Ints:
        """The people in each household, or 1 where all vehicles carry alike."""
        return self.occupants.size

    @cached_property
    def rides(self) -> Bools:
        """Whether each goes by bus."""
        return np.asarray(self.mode == MODES.index(BUS))

    @property
    def wheelchair(self) -> Bools:
        return np.asarray(self.berth == Berth.WHEELCHAIR)

    def take(self, rows: Ints) -> "Demand":
        arrays = {
            f.name: getattr(self, f.name)[rows] for f in fields(self) if f.name != "occupants"
        }
        return Demand(occupants=self.occupants.take(rows), **arrays)

    @cached_property
    def by_zone(self) -> Ragged:
        """The evacuees of each zone."""
        return Ragged.grouping(self.zone, int(self.zone.max()) + 1)

    def by_interval(self, interval_s: float) -> list[tuple[int, Ints]]:
        """The number and the vehicles of each departure interval that has any."""
        number = interval_of(self.ready_s, interval_s)
        return [(int(k), np.flatnonzero(number == k)) for k in np.unique(number)]


def interval_of(time_s: Floats, interval_s: float) -> Ints:
    """The number of the departure interval in which each time lies.

    An interval holds its end, so a window of three intervals fills exactly three.
    """
    return np.asarray(np.maximum(np.ceil(time_s / interval_s) - 1, 0), dtype=np.int64)
