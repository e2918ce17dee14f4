"""The one ledger of what the shelters can still take. The marshal imports it, so it stays light."""

from dataclasses import dataclass

import numpy as np

from evacplan.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class ShelterCapacity:
    """The places left in each shelter; infinite for an exit. `size` is the people in a vehicle."""

    vehicles: Floats
    people: Floats
    """Infinite where all cars carry alike, because `vehicles` then covers both limits."""

    def fits(self, size: Ints | int) -> Bools:
        """For each shelter, whether it has a place for such a vehicle. One row for each size."""
        return np.asarray((self.vehicles >= 1) & (self.people >= np.expand_dims(size, -1)))

    @property
    def is_overdrawn(self) -> bool:
        """Whether any shelter has been given more than it holds."""
        return bool(min(self.vehicles.min(), self.people.min()) < 0)

    @property
    def is_unlimited(self) -> Bools:
        return np.asarray(np.isinf(self.vehicles) & np.isinf(self.people))

    def less(self, shelter: Ints, size: Ints) -> "ShelterCapacity":
        """A new ledger, after vehicles of these sizes have gone to these shelters."""
        count = len(self.vehicles)
        taken = np.bincount(shelter, minlength=count), np.bincount(shelter, size, count)
        return ShelterCapacity(self.vehicles - taken[0], self.people - taken[1])

    def only(self, is_open: Bools) -> "ShelterCapacity":
        """A new ledger, in which the other shelters have no place."""
        return ShelterCapacity(np.where(is_open, self.vehicles, 0), self.people.copy())

    def copy(self) -> "ShelterCapacity":
        return ShelterCapacity(self.vehicles.copy(), self.people.copy())

    def book(self, shelter: int, size: int, count: int = 1) -> None:
        """Take a place in this ledger, or with a `count` of -1 give one back."""
        self.vehicles[shelter] -= count
        self.people[shelter] -= count * size
