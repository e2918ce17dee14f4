"""Flows over time as a program: through cells (1a to 1u), or over whole links (6a to 6m)."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from evacplan.methods.papers.moreno.choices import DesignChoices, Term
from evacplan.methods.papers.moreno.instance import END_CELLS, TINY, Design, Instance, Schedule
from evacplan.support.arrays import Bools, Floats, Ints, offsets
from evacplan.support.solver import Model


class FlowModel(Enum):
    """How a program models the flow along a link."""

    CELLS = auto()
    """The cell transmission model itself."""
    RELAXED = auto()
    """The Benders master's model: queues take no room, and only a link's entry limits its flow."""
    FLOWING = auto()
    """Nobody waits but at a source. The cells can carry any such flow."""


@dataclass(frozen=True)
class Block:
    """Variables for runs of periods: one run, perhaps empty, for each owner, such as a link."""

    owner: Ints
    period: Ints
    columns: Ints
    start: Ints

    @property
    def place(self) -> Ints:
        """The position of each variable within its run."""
        return np.arange(len(self.owner)) - self.start[self.owner]

    def beside(self, other: "Block") -> "Block":
        """Two blocks as one. No owner may have a run in both."""
        owner = np.append(self.owner, other.owner)
        order = np.argsort(owner, kind="stable")
        period = np.append(self.period, other.period)
        columns = np.append(self.columns, other.columns)
        return Block(owner[order], period[order], columns[order], self.start + other.start)

    def table(self, values: Floats, periods: int) -> Floats:
        """The variables' values, owner by period."""
        table = np.zeros((len(self.start) - 1, periods))
        table[self.owner, self.period] = np.maximum(values[self.columns], 0)
        return table


class Program:
    """The program for an instance's flows over time, and for its design unless that is given.

    Only the places and periods through which a vehicle can arrive by `horizon` get variables.

    If that is short of the instance's own horizon, vehicles may be *late*: they take no road and
    arrive in the next period. So the optimum is a bound for the whole horizon, and if nobody is
    late it is the optimum there too.
    """

    def __init__(
        self,
        instance: Instance,
        horizon: int,
        traffic: FlowModel,
        *,
        design: Design | None = None,
        kept: Bools | None = None,
        whole: bool = True,
        in_cells: Bools | bool = False,
        seeks_feasible: bool = False,
    ) -> None:
        """Build the model on the links that are `kept`. A master may have some `in_cells`.

        If it `seeks_feasible`, the objective is by how much the design falls short.
        """
        self.instance, self.horizon, self.traffic = instance, horizon, traffic
        self.model, self.costs = Model(), list[tuple[Ints, Floats]]()
        self._weight = float(not seeks_feasible)
        kept = np.ones(instance.links, bool) if kept is None else kept
        if design is None:
            self.choices = DesignChoices.free(self.model, instance, kept, whole=whole)
        else:
            self.choices = DesignChoices.fixed(self.model, instance, design)
        self.costs.append((self.choices.reverses, np.full(instance.links, instance.reversal_cost)))

        distance, first_ready = instance.distances(kept), (instance.ready > 0).argmax(axis=1)
        self._first = (first_ready[:, None] + distance[instance.source]).min(axis=0)
        self._last = horizon - distance[:, instance.shelter].min(axis=1)
        self._balance: list[Term] = []
        self._add_ends(seeks_feasible)
        self._add_links(kept, kept & (in_cells | (traffic is FlowModel.CELLS)))
        self.model.constraints(instance.nodes * (horizon + 1), *self._balance, lower=0, upper=0)
        entry, shelters = self.entry, np.arange(len(instance.shelter))
        late_anywhere = (np.arange(instance.links)[:, None], self.late, 1)
        self.choices.limit_totals(
            self.model,
            [(entry.owner, entry.columns, 1), late_anywhere],
            [(self.arriving.owner, self.arriving.columns, 1), (shelters, self.late, 1)],
            self.model.variables([1]) if seeks_feasible else None,
        )

    def is_late(self, values: Floats) -> bool:
        """Whether a solution has vehicles that do not arrive by the horizon."""
        return bool(values[self.late].sum() > 10 * TINY)

    def schedule(self, values: Floats) -> Schedule:
        assert self.traffic is not FlowModel.RELAXED
        leaving, passing, arriving = self.flows(values)
        if self.traffic is FlowModel.FLOWING:
            # Nobody waits in a link, so each gate passes what the one before did a period ago.
            links = zip(passing, self.instance.cells + 1, strict=True)
            passing = np.array([np.roll(row, k) for row, gates in links for k in range(gates)])
        return Schedule(self.instance, self.choices.design(values), leaving, passing, arriving)

    def flows(self, values: Floats) -> list[Floats]:
        """A solution's `leaving`, `passing` and `arriving`, each as a table by period."""
        blocks = self.leaving, self.passing, self.arriving
        return [block.table(values, self.horizon + 1) for block in blocks]

    def totals(self, values: Floats) -> list[Floats]:
        """A solution's vehicles over each link, and into each shelter."""
        blocks = self.entry, self.arriving
        return [block.table(values, self.horizon + 1).sum(axis=1) for block in blocks]

    def _variables(self, cost: Floats, upper: float = np.inf, lower: float = 0) -> Ints:
        columns = self.model.variables(self._weight * cost, lower=lower, upper=upper)
        if cost.any():
            self.costs.append((columns, cost))
        return columns

    def _block(self, first: Floats, last: Floats, cost: Floats | float = 0, rate: int = 0) -> Block:
        """Add a run of variables for each owner, from its `first` to its `last` period.

        Each variable costs its owner's `cost`, and `rate` for each period since the start.
        """
        lengths = np.maximum(last - first + 1, 0).astype(np.int64)
        start, owner = offsets(lengths), np.repeat(np.arange(len(first)), lengths)
        period = first[owner].astype(np.int64) + np.arange(len(owner)) - start[owner]
        costs = np.broadcast_to(cost, len(first))[owner] + float(rate) * period
        return Block(owner, period, self._variables(costs), start)

    def _at_node(self, node: Ints, period: Ints, columns: Ints, sign: int) -> None:
        """Count these variables in the balance of their nodes: +1 flows in, -1 flows out."""
        self._balance.append((node * (self.horizon + 1) + period, columns, sign))

    def _add_ends(self, seeks_feasible: bool) -> None:
        """Add the sources (1b, 1c), the shelters (1d), and the late vehicles."""
        instance, model, horizon = self.instance, self.model, self.horizon
        source, shelter, ready = instance.source, instance.shelter, instance.ready
        first, last = self._first, self._last
        leaving = self.leaving = self._block(first[source], last[source])
        arriving = self.arriving = self._block(first[shelter], last[shelter], END_CELLS, 1)
        self._at_node(source[leaving.owner], leaving.period, leaving.columns, 1)
        self._at_node(shelter[arriving.owner], arriving.period, arriving.columns, -1)

        # Past the last period with newcomers, all that is left of a source is one row.
        stages = ready.shape[1]
        rows = np.arange(ready.size).reshape(ready.shape)
        at_home = self._variables(np.zeros(ready.size)).reshape(ready.shape)
        model.constraints(
            ready.size,
            (rows[leaving.owner, np.minimum(leaving.period, stages - 1)], leaving.columns, 1),
            (rows, at_home, 1),
            (rows[:, 1:], at_home[:, :-1], -1),
            lower=ready.ravel(),
            upper=ready.ravel(),
        )
        cost = np.full(len(shelter), horizon + 1.0 + END_CELLS)
        self.late = self._variables(cost, np.inf if horizon < instance.periods else 0)
        stranded = model.variables([1], upper=np.inf if seeks_feasible else 0)
        terms = (0, at_home[:, -1], 1), (0, self.late, -1), (0, stranded, -1)
        model.constraints(1, *terms, lower=0, upper=0)
        self._variables(np.array([-ready.sum(axis=0) @ np.arange(stages)], float), 1, 1)

    def _add_links(self, kept: Bools, in_cells: Bools) -> None:
        instance = self.instance
        first, last = self._first[instance.tail], self._last[instance.head] - instance.cells
        into_cells = self._add_cells(np.where(in_cells, first, np.inf), last)
        entry = self._block(np.where(kept & ~in_cells, first, np.inf), last, instance.drive_cost)
        self.entry = entry.beside(into_cells)
        link, period = entry.owner, entry.period
        self._at_node(instance.tail[link], period, entry.columns, -1)
        self._at_node(instance.head[link], period + instance.cells[link], entry.columns, 1)
        if self.traffic is FlowModel.FLOWING:
            self.passing = entry
            ahead = range(instance.cells.max(initial=0) + 1 if instance.share.shape[1] > 1 else 1)
            passes = [period + np.minimum(k, instance.cells[link]) for k in ahead]
            share = np.min([instance.share_at(link, own) for own in passes], axis=0)
            each = np.minimum(instance.flow[link] * share, instance.steady_flow[link])
            self._limit(link, each, (np.arange(len(link)), entry.columns, 1))
            return
        can_leave = np.maximum.accumulate(instance.share[:, ::-1], axis=1)[:, ::-1] > 0
        rows, columns = can_leave.shape
        ends = np.minimum(link, rows - 1), np.minimum(period + instance.cells[link], columns - 1)
        each = instance.flow[link] * instance.share_at(link, period) * can_leave[ends]
        self._limit(link, each, (np.arange(len(link)), entry.columns, 1))
        tight = np.flatnonzero((instance.steady_flow < instance.flow * instance.share.max())[link])
        self._limit_room(link[tight], entry.columns[tight], entry.place[tight])
        has_queue = np.isin(np.arange(instance.nodes), instance.head[kept & ~in_cells])
        waiting = self._block(np.where(has_queue, self._first, np.inf), self._last - 1)
        self._at_node(waiting.owner, waiting.period, waiting.columns, -1)
        self._at_node(waiting.owner, waiting.period + 1, waiting.columns, 1)

    def _add_cells(self, first: Floats, last: Floats) -> Block:
        """Add the cells of the links (1e to 1i), and return the flows into those links.

        A cell holds what came in a period ago, and what stayed.
        """
        instance = self.instance
        link = np.repeat(np.arange(instance.links), instance.cells + 1)
        depth = np.arange(len(link)) - instance.gates[link]
        is_entry, is_exit = depth == 0, depth == instance.cells[link]
        cost = np.broadcast_to(instance.drive_cost, instance.links)[link] * is_entry
        passing = self.passing = self._block(first[link] + depth, last[link] + depth, cost)
        gate, period, columns = passing.owner, passing.period, passing.columns
        enters, leaves = is_entry[gate], is_exit[gate]
        entries = offsets(np.diff(passing.start)[is_entry])
        entry = Block(link[gate[enters]], period[enters], columns[enters], entries)
        self._at_node(instance.tail[entry.owner], period[enters], columns[enters], -1)
        self._at_node(instance.head[link[gate[leaves]]], period[leaves], columns[leaves], 1)
        each = instance.flow[link[gate]] * instance.share_at(link[gate], period)
        self._limit(link[gate], each, (np.arange(len(gate)), columns, 1))

        gate, place, into = gate[~leaves], passing.place[~leaves], columns[~leaves]
        run, rows = np.diff(passing.start)[gate], np.arange(len(gate))
        may_stay = np.where(place < run - 1, np.inf, 0)
        staying = self.model.variables(np.zeros(len(gate)), upper=may_stay)
        before = (rows[place > 0], staying[place > 0] - 1, 1)
        terms = (rows, into, 1), before, (rows, into + run, -1), (rows, staying, -1)
        self.model.constraints(len(rows), *terms, lower=0, upper=0)
        stayed = (rows[place > 1], staying[place > 1] - 2, instance.wave)
        self._limit_room(link[gate], into, place, stayed)
        return entry

    def _limit(self, link: Ints, each: Floats, *terms: Term) -> None:
        self.model.constraints(len(link), *terms, *self.choices.less_lanes(link, each), upper=0)

    def _limit_room(self, link: Ints, into: Ints, place: Ints, *stayed: Term) -> None:
        """What enters a cell is at most δ times its free room (1i, 6k)."""
        rows, wave = np.arange(len(link)), self.instance.wave
        came = (rows[place > 0], into[place > 0] - 1, wave)
        self._limit(link, wave * self.instance.storage[link], (rows, into, 1), came, *stayed)
