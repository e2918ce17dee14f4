"""Changes of shelter (Flötteröd and Lämmel 2010, section 4), and the gap that they leave.

A *move* takes an agent to a shelter with room. In a *switch*, two agents trade their shelters.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from evacplan.model.shelter_capacity import ShelterCapacity
from evacplan.routing.skims import Skims
from evacplan.routing.tolls import pays_toll
from evacplan.support.arrays import Floats, Ints, Ragged

_PARTNERS = 20
"""An agent asks this many for a switch. The paper's asks one, and needs 2,000 iterations."""
_TOLL_CUT_S = 3600
"""In the gap, a route that pays a closure's toll counts as taking this long."""
_GAP_AGENTS = 8000
"""The gap is measured on no more agents than this, evenly spread."""


@dataclass(frozen=True)
class ShelterSwaps:
    """The moves and switches that are open to the agents, at given costs."""

    shelter: Ints
    cost_s: Floats
    """Agent by shelter, each by its best route."""
    size: Ints
    room: ShelterCapacity
    """What the shelters have left."""
    needs_consent: bool
    """Whether both must gain by a switch (Algorithm 3), or only the two together (Algorithm 4)."""

    @cached_property
    def gain_s(self) -> Floats:
        """Agent by shelter: what it would save by going there instead."""
        own_s = self.cost_s[np.arange(len(self.shelter)), self.shelter]
        return np.asarray(own_s[:, None] - self.cost_s)

    def after(self, movers: Ints, switchers: Ints, rng: Generator) -> Ints:
        """Everyone's shelter, once these have tried. Every step keeps the capacities."""
        shelter, gain_s, size = self.shelter.copy(), self.gain_s, self.size
        room = self.room.copy()
        beds = room.people

        def send(agent: int, to: int) -> None:
            room.book(shelter[agent], size[agent], -1)
            room.book(to, size[agent])
            shelter[agent] = to

        for agent in movers.tolist():
            open_s = np.where(room.fits(size[agent]), gain_s[agent], 0)
            if open_s.max() > 0:
                send(agent, int(open_s.argmax()))
        asked = rng.integers(len(shelter), size=(len(switchers), _PARTNERS))
        for agent, partners in zip(switchers.tolist(), asked, strict=True):
            own, theirs, more = shelter[agent], shelter[partners], size[partners] - size[agent]
            worth_s = self._worth_s(gain_s[agent, theirs], gain_s[partners, own])
            # The gains are those of the shelters held at the start, so nobody changes twice.
            can = (theirs == self.shelter[partners]) & (more <= beds[own]) & (-more <= beds[theirs])
            if own == self.shelter[agent] and (worth_s[can] > 0).any():
                partner = int(partners[can][worth_s[can].argmax()])
                send(agent, shelter[partner])
                send(partner, own)
        return shelter

    def remaining_gain_s(self) -> Floats:
        """For each agent, what its best move or switch would still save.

        Between two shelters, the agents are paired in the order of their gains, size by size.
        """
        gain_s = self.gain_s
        best_s = gain_s.max(axis=1, where=self.room.fits(self.size), initial=0)
        for size in np.unique(self.size):
            alike = np.flatnonzero(self.size == size)
            guests = Ragged.grouping(self.shelter[alike], gain_s.shape[1])
            most_s = np.full((guests.size,) * 2, -np.inf)
            for a in np.flatnonzero(guests.lengths).tolist():
                most_s[a] = gain_s[alike[guests.row(a)]].max(axis=0)
            for a, b in np.argwhere(np.triu(self._worth_s(most_s, most_s.T))).tolist():
                here, there = alike[guests.row(a)], alike[guests.row(b)]
                here = here[gain_s[here, b] + most_s[b, a] > 0]
                there = there[gain_s[there, a] + most_s[a, b] > 0]
                pairs = min(len(here), len(there))
                here = here[np.argsort(-gain_s[here, b])[:pairs]]
                there = there[np.argsort(-gain_s[there, a])[:pairs]]
                each_s = self._worth_s(gain_s[here, b], gain_s[there, a]) / 2
                for agents in (here, there):
                    best_s[agents] = np.maximum(best_s[agents], each_s)
        return np.asarray(best_s)

    def _worth_s(self, one_s: Floats, other_s: Floats) -> Floats:
        """What two gain together by a switch; 0 if it would not be made."""
        agreed = (one_s > 0) & (other_s > 0) if self.needs_consent else one_s + other_s > 0
        return np.where(agreed, one_s + other_s, 0)


def relative_gap(skims: Skims, swaps: ShelterSwaps) -> float:
    """What all could still save by a route, a move or a switch, as a share of their costs.

    Tolls would swamp it. So those with no safe way are left out, and others' tolls are cut.
    """
    asked = np.arange(0, len(swaps.shelter), -(-len(swaps.shelter) // _GAP_AGENTS))
    present_s = skims.present_s[asked]
    saving_s = np.maximum(present_s - skims.rerouted_s(asked), 0) + swaps.remaining_gain_s()[asked]
    can_be_safe = pays_toll(skims.cost_s[asked].min(axis=1)) == 0
    most_s = np.where(pays_toll(present_s) == 1, _TOLL_CUT_S, present_s)
    return float(np.minimum(saving_s, most_s) @ can_be_safe / max(most_s @ can_be_safe, 1))
