"""The network design problem of Moreno et al. (2024), and its solutions. Time is in periods."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph

from evacplan.support.arrays import Bools, Floats, Ints, offsets

END_CELLS = 2
"""Each vehicle spends a period in its source cell, and one in its destination cell."""
TINY = 1e-6


@dataclass(frozen=True)
class Instance:
    """A network of links that are cut into cells, with sources, shelters and limits on a design.

    A *link* is one direction of a road of the model, and a *cell* is as much of it as a vehicle
    drives in a period.
    """

    step_s: float
    periods: int
    """The horizon: the last period in which a vehicle may reach its shelter."""
    tail: Ints
    head: Ints
    cells: Ints
    """The number of cells of each link. A link with none limits the flow, but takes no time."""
    lanes: Floats
    spare: Floats
    """The lanes that each link may take from the other direction."""
    flow: Floats
    storage: Floats
    """What passes one lane of a cell in a period, and what fits in it."""
    facing: Ints
    """Pairs of links that are two directions of one road."""
    source: Ints
    ready: Floats
    """Source by period: the vehicles that become ready."""
    shelter: Ints
    capacity: Floats
    min_use: Floats
    """The fewest vehicles for each shelter that opens."""
    min_flow: Floats
    """The fewest vehicles over each link that is used."""
    max_open: int
    max_reversed: int
    share: Floats = field(default_factory=lambda: np.ones((1, 1)))
    """Link by period: how much of its flow is left. The last column holds from then on."""
    wave: float = 0.3
    """δ, the speed of a backward wave over the free speed."""
    one_direction: bool = True
    """Whether every road is used in one direction only, or just those that are reversed."""
    must_open: Bools | bool = False
    reversal_cost: float = 0
    drive_cost: Floats | float = 0
    """For each reversed link, and each vehicle on a link: periods on top of the total time."""

    @property
    def links(self) -> int:
        return len(self.tail)

    @cached_property
    def nodes(self) -> int:
        return 1 + int(np.concatenate([self.tail, self.head, self.source, self.shelter]).max())

    @cached_property
    def demand(self) -> Floats:
        """The vehicles of each source."""
        return np.asarray(self.ready.sum(axis=1))

    @cached_property
    def gates(self) -> Ints:
        """Where each link's gates start: one into each of its cells, and one out of the last."""
        return offsets(self.cells + 1)

    @cached_property
    def steady_flow(self) -> Floats:
        """What a lane passes period after period, with the cell ahead holding the last of it."""
        room = self.wave * self.storage / (1 + self.wave)
        return np.where(self.cells > 0, np.minimum(self.flow, room), np.inf)

    def share_at(self, link: Ints, period: Ints) -> Floats:
        """The `share` for any links and periods, also beyond the table's last row and column."""
        rows, columns = self.share.shape
        return np.asarray(self.share[np.minimum(link, rows - 1), np.minimum(period, columns - 1)])

    def distances(self, kept: Bools) -> Floats:
        """Node by node, the shortest time in periods over the links that are kept."""
        direct = np.full((self.nodes, self.nodes), np.inf)
        np.minimum.at(direct, (self.tail[kept], self.head[kept]), self.cells[kept])
        return np.asarray(csgraph.dijkstra(csgraph.csgraph_from_dense(direct, null_value=np.inf)))


@dataclass(frozen=True)
class Design:
    """The shelters that open, the links that are used, and those that take the opposite lanes.

    More lanes never slow anyone, so a link has none, its own, or its spare ones too.
    """

    is_open: Bools
    is_used: Bools
    is_reversed: Bools

    @property
    def vector(self) -> Floats:
        """The design as zeros and ones, in the order of `DesignChoices.columns`."""
        return np.concatenate([self.is_open, self.is_used, self.is_reversed]).astype(float)

    def lanes(self, instance: Instance) -> Floats:
        return np.asarray(self.is_used * instance.lanes + self.is_reversed * instance.spare)


@dataclass(frozen=True)
class Schedule:
    """A design, and flows through its cells that bring everyone to a shelter."""

    instance: Instance
    design: Design
    leaving: Floats
    """Source by period: the vehicles that set out."""
    passing: Floats
    """Gate by period: the vehicles that pass. See `Instance.gates`."""
    arriving: Floats
    """Shelter by period: the vehicles that arrive."""

    @property
    def entering(self) -> Floats:
        """Link by period: the vehicles that enter."""
        return self.passing[self.instance.gates[:-1]]

    @cached_property
    def total(self) -> float:
        """The total evacuation time (1a)."""
        arriving, ready = self.arriving.sum(axis=0), self.instance.ready.sum(axis=0)
        ends = arriving @ (np.arange(len(arriving)) + END_CELLS)
        return float(ends - ready @ np.arange(len(ready)))

    @cached_property
    def cost(self) -> float:
        """The objective: the total time, plus the surcharges for driving and for reversals."""
        instance = self.instance
        driving = (instance.drive_cost * self.entering.sum(axis=1)).sum()
        return float(self.total + driving + instance.reversal_cost * self.design.is_reversed.sum())

    @property
    def clearance(self) -> int:
        """The periods until the last vehicle is in its shelter."""
        return int(np.flatnonzero(self.arriving.sum(axis=0) > TINY)[-1]) + END_CELLS
