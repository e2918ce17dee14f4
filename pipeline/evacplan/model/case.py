"""A scenario laid onto its network: everything that a method plans from."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from evacplan.model.background_traffic import BackgroundTraffic
from evacplan.model.closures import Closures
from evacplan.model.controls import Control
from evacplan.model.demand import Demand
from evacplan.model.driving import Driving
from evacplan.model.graph import RoadGraph
from evacplan.model.junction_plan import JunctionPlan
from evacplan.model.mode import Mode
from evacplan.model.network import Junction, Network
from evacplan.model.pedestrians import Pedestrians
from evacplan.model.risk import RiskMap
from evacplan.model.shelters import Shelters
from evacplan.model.transit import Transit
from evacplan.scenario.engines import engine_of, sumo_engine
from evacplan.scenario.people import occupancy
from evacplan.scenario.schema import Engine, Scenario
from evacplan.scenario.transit import Care, Facility
from evacplan.support.arrays import Bools, Floats, Ints, Ragged


@dataclass(frozen=True)
class Case:
    """A scenario on its network: the roads, the demand, the shelters and the situation."""

    scenario: Scenario
    network: Network
    graph: RoadGraph
    """The network's graph, at the speeds that the weather allows."""
    closures: Closures
    background: BackgroundTraffic
    """As vehicles they have the numbers below 0."""
    demand: Demand
    sources: Ragged
    """Sets of first edges: all the roads out of a point origin, or one street of an area.

    On foot, that street is there in both directions.
    """
    origins: list[Junction]
    """An area stands at its centre, and lists the streets on which vehicles may start."""
    shelter_junctions: list[Junction]
    no_road_out: int
    """About how many vehicles belong on streets that lead nowhere, far from any that does."""
    edge_time_s: Floats
    """Shelter by edge: the free-flow time from entering the edge to arriving."""
    habit_seed: int
    """Decides where each driver would go with no plan."""
    transit: Transit | None = None
    """None if nobody needs a bus."""
    pedestrians: Pedestrians | None = None
    """None unless some are on foot while others drive or ride."""
    kept_beds: Floats | None = None
    """Each shelter's beds that are kept for people outside `demand`; infinite if it stays shut."""
    allowed: Bools | None = None
    """Evacuee by shelter, in place of the rules of `admitted`."""
    risk_weight: float = 0
    """The seconds that a plan would give to spare one person a second at a risk of 1."""
    controls: tuple[Control, ...] = ()
    """Those that are in force already."""
    junction_plans: tuple[JunctionPlan, ...] = ()
    """They take the place of the graph's signals and right of way at their junctions."""

    def under(self, controls: Iterable[Control]) -> "Case":
        """The case with these controls in force too."""
        case = self
        for control in (control for control in controls if control not in self.controls):
            case = replace(control.applied(case), controls=(*case.controls, control))
        return case

    @property
    def mode(self) -> Mode:
        """How those travel who need no bus."""
        return self.graph.mode

    @cached_property
    def engine(self) -> Engine:
        """SUMO's engine, also where the queue model stands in for it."""
        return sumo_engine(self.scenario)

    @cached_property
    def is_estimated(self) -> bool:
        """Whether the queue model runs the trials and the replay of cars, in SUMO's place."""
        return engine_of(self.scenario) == "queue"

    @cached_property
    def driving(self) -> Driving:
        """How closely the drivers follow one another, in this weather."""
        return Driving.of(self.scenario.drivers)

    @cached_property
    def shelters(self) -> Shelters:
        """The shelters' limits and entrances, as the scenario and the hazard leave them."""
        scenario, given = self.scenario, self.scenario.shelters
        xy = self.graph.project(np.array([(shelter.lon, shelter.lat) for shelter in given]))
        is_reached = np.isfinite(self.closures.reached_s(xy, len(scenario.hazard)))
        is_unsafe = is_reached & [not shelter.safe_in_hazard for shelter in given]
        stated = [
            (s.capacity_people, s.capacity_vehicles if self.mode.parks else None) for s in given
        ]
        beds, parking = np.where(is_unsafe, 0, np.nan_to_num(np.array(stated, float).T, nan=np.inf))
        takes_patients = np.array([shelter.medical for shelter in given])
        parking = np.where(takes_patients, 0, parking)
        if (kept := self.kept_beds) is not None:
            beds = np.where(np.isinf(kept), 0, beds - np.nan_to_num(kept, posinf=0))
        max_open = (scenario.allocation.max_open_shelters or len(given)) + scenario.has_safe_area
        return Shelters(
            entrances=Ragged.of(junction.edges for junction in self.shelter_junctions),
            beds=beds,
            parking=parking,
            is_unsafe=is_unsafe,
            takes_special_needs=np.array([shelter.special_needs for shelter in given]),
            takes_patients=takes_patients,
            is_exit=np.array([shelter.is_exit for shelter in given]),
            max_open=min(max_open, len(given)),
            least_load=occupancy(scenario.demand) * int(self.demand.size.min()),
            counts_people=scenario.households is not None,
        )

    @property
    def is_mixed(self) -> bool:
        """Whether anyone rides a bus, or is on foot beside the roads."""
        return bool(self.transit or self.pedestrians)

    @cached_property
    def cars(self) -> "Case | None":
        """The case without its bus riders and pedestrians; None if there is nobody else."""
        if not self.is_mixed:
            return self
        own = self.demand.take(np.flatnonzero(~self.demand.rides))
        return replace(self, demand=own, transit=None, pedestrians=None) if len(own) else None

    @cached_property
    def risk(self) -> RiskMap:
        return RiskMap(self)

    @cached_property
    def closes_roads(self) -> bool:
        """Whether an order or the hazard closes any road. A deadline does not count."""
        return bool(len(self.closures.windows.edge) or self.scenario.hazard)

    @property
    def diverts(self) -> bool:
        """Whether the replay turns drivers away at closed roads."""
        return self.closes_roads and self.mode.is_steered

    @property
    def arrive_by_s(self) -> float:
        """The deadline on foot. For cars it is among the closures."""
        return math.inf if self.mode.is_steered else self.scenario.deadline_s or math.inf

    @cached_property
    def home_edge(self) -> Ints:
        """Each evacuee's street, or the first of the roads out of a point origin."""
        return self.sources.values[self.sources.start[self.demand.source]]

    @cached_property
    def people(self) -> Floats:
        """The people in each vehicle, on average; 1 for a bus rider."""
        each = self.scenario.demand.people_per_vehicle
        return np.where(self.demand.rides, 1, each * self.demand.size)

    @cached_property
    def admitted(self) -> Bools:
        """Vehicle by shelter: whether it gives the `Care` that its people need."""
        if self.allowed is not None:
            return self.allowed
        special, medical = self.shelters.takes_special_needs, self.shelters.takes_patients
        by_care = np.array([~medical, special | medical, medical])
        return np.asarray(by_care[self.care] & (self.demand.rides[:, None] | ~medical))

    @cached_property
    def care(self) -> Ints:
        """The `Care` that each needs."""
        starts = self.scenario.starts
        needed = np.array([x.care if isinstance(x, Facility) else Care.NONE for x in starts])
        return np.asarray(
            np.maximum(needed[self.demand.origin], self.demand.occupants.is_vulnerable)
        )

    @cached_property
    def reachable(self) -> Bools:
        """Vehicle by shelter: whether a road leads there, and it is admitted."""
        leads = np.isfinite(self.edge_time_s[:, self.sources.values])
        by_source = np.logical_or.reduceat(leads, self.sources.start[:-1], 1)
        return np.asarray(by_source.T[self.demand.source] & self.admitted)

    @cached_property
    def suits(self) -> Bools:
        """Vehicle by shelter: a public shelter for those who need one, and an exit for the rest."""
        demand = self.demand
        if self.scenario.demand.shelter_share is None:
            return self.admitted
        takes_any = demand.rides | demand.occupants.is_vulnerable
        is_own_kind = self.shelters.is_exit != demand.needs_shelter[:, None]
        return np.asarray(self.admitted & (is_own_kind | takes_any[:, None]))

    @cached_property
    def may_use(self) -> Bools:
        """Vehicle by shelter: where a plan may send it. With none that suits, any other will do."""
        if self.suits is self.admitted:
            return self.admitted
        choices = self.suits & self.reachable & (self.shelters.capacity.vehicles > 0)
        return np.where(choices.any(axis=1, keepdims=True), self.suits, self.admitted)

    @cached_property
    def leave_by_s(self) -> Floats:
        """When the hazard reaches each vehicle's home; never, for background traffic."""
        return np.append(self.closures.reached_s(self.demand.xy), [np.inf] * len(self.background))

    @cached_property
    def hazard_reaches_s(self) -> Floats:
        """When the hazard reaches each edge; infinite if never. A deadline does not count."""
        closures, reached_s = self.closures, np.full(self.graph.edges, np.inf)
        is_hazard = closures.hazard.area < len(self.scenario.hazard)
        np.minimum.at(reached_s, closures.hazard.edge[is_hazard], closures.hazard_s[is_hazard])
        return reached_s

    @cached_property
    def free_time_s(self) -> Floats:
        """Vehicle by shelter: the time on empty roads; infinite where it cannot or may not go."""
        sources, source = self.sources, self.demand.source
        time_s, first = self.edge_time_s[:, sources.values], sources.start[:-1]
        best_s = time_s[:, first].T[source] - self.either_skipped_s[:, :1]
        time_s[:, first] = np.inf
        other_s = np.minimum.reduceat(time_s, first, 1).T[source] - self.either_skipped_s[:, 1:]
        return np.where(self.may_use, np.minimum(best_s, other_s), np.inf)

    @cached_property
    def pace(self) -> Floats:
        """Each driver's share of the usual speed, background traffic included."""
        return np.append(self.demand.occupants.pace, np.ones(len(self.background)))

    @cached_property
    def start_m(self) -> Floats:
        """How far along its first edge each vehicle starts, background traffic included."""
        return np.concatenate([self.demand.start_m, self.background.start_m])

    @cached_property
    def skipped_s(self) -> Floats:
        """The time that each vehicle saves by starting part of the way along its first edge."""
        routes = self.background.routes
        first_edge = np.append(
            self.home_edge, self.graph.turn_edge[routes.values[routes.start[:-1]]]
        )
        return np.asarray(self.start_m / self.graph.speed_mps[first_edge])

    @cached_property
    def either_skipped_s(self) -> Floats:
        """Each evacuee's `skipped_s` on the first edge of its source, and on any other."""
        everyone, sources = np.arange(len(self.demand)), self.sources
        ends = (
            sources.values[k[self.demand.source]] for k in (sources.start, sources.start[1:] - 1)
        )
        speed_mps = self.graph.speed_mps
        return np.column_stack([self.start_on(everyone, edge) / speed_mps[edge] for edge in ends])

    def rides_bus(self, vehicles: Ints) -> Bools:
        """Which of these vehicle numbers are bus riders. They may include background traffic."""
        return (vehicles >= 0) & self.demand.rides[np.maximum(vehicles, 0)]

    def start_on(self, vehicles: Ints, edge: Ints) -> Floats:
        """How far along these first edges they start. A walker may set out either way."""
        start_m = self.start_m[vehicles]
        backward = self.mode.goes_either_way & (edge % 2 == 1) & (start_m > 0)
        return np.where(backward, np.maximum(self.graph.length_m[edge] - start_m, 0), start_m)

    def skipped_on(self, vehicles: Ints, routes: Ragged) -> Floats:
        """As `skipped_s`, for vehicles that have their routes."""
        edge = self.graph.turn_edge[routes.values[routes.start[:-1]]]
        return np.asarray(self.start_on(vehicles, edge) / self.graph.speed_mps[edge])
