"""What a planning method is, and the features of a scenario that it may plan for."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from typing import Generic, TypeVar

import numpy as np

from evacplan.decisions import feasibility
from evacplan.errors import InputError
from evacplan.model.case import Case
from evacplan.model.plan import Plan, capacity_left
from evacplan.model.proposal import Proposal
from evacplan.scenario.faults import validate
from evacplan.scenario.schema import Scenario
from evacplan.scenario.tables import Table
from evacplan.support.context import Context
from evacplan.support.progress import log
from evacplan.support.wording import counted, listed

Options = TypeVar("Options", bound=Table)


class Feature(Flag):
    """Something that a scenario may hold. A method plans for it if it shapes the plan."""

    CAPACITIES = auto()
    OPEN_SHELTERS = auto()
    SPECIAL_NEEDS = auto()
    CLOSURES = auto()
    HAZARD = auto()
    WEATHER = auto()
    BACKGROUND_TRAFFIC = auto()
    IGNORING_DRIVERS = auto()
    SIMPLE_ORDERS = auto()
    RISK = auto()
    BUS_RIDERS = auto()
    WALKERS = auto()
    SIZING = auto()
    MIXED_MODES = auto()
    FACILITIES = auto()
    DEPOTS = auto()

    BASICS = CAPACITIES | OPEN_SHELTERS | SPECIAL_NEEDS | CLOSURES | HAZARD | WEATHER
    """Every method that gives orders plans for these."""
    EVERYONE = BUS_RIDERS | MIXED_MODES | FACILITIES | DEPOTS
    REFUSED = EVERYONE | WALKERS | SIZING
    """A method that does not plan for these refuses them. Under any other it is only measured."""


@dataclass(frozen=True)
class Method(Generic[Options]):
    """A way to turn a case into a plan."""

    name: str
    options: type[Options]
    """Its table `[method.NAME]`."""
    planner: Callable[[Case, Options, Context, Plan | None], Proposal]
    plans_for: Feature
    admit: Callable[[Case, Options], None] = feasibility.admit
    """Raises if the case has no room for everyone, or does not suit the options."""
    estimates: bool = False
    """Whether it can plan with no trial in SUMO, for the engine "queue"."""

    def options_in(self, scenario: Scenario) -> Options:
        """Its checked table, with the defaults."""
        table = scenario.method.get(self.name, {})
        return validate(self.options, table, scenario.path, f"method.{self.name}")

    def lacks(self, scenario: Scenario) -> list[Feature]:
        """What the scenario has, and this method must refuse."""
        needs = {
            Feature.WALKERS: scenario.on_foot,
            Feature.BUS_RIDERS: scenario.riders,
            Feature.MIXED_MODES: scenario.has_pedestrians,
            Feature.FACILITIES: scenario.facilities,
            Feature.DEPOTS: scenario.riders and len(scenario.all_depots) > 1,
        }
        return [feature for feature, has in needs.items() if has and feature not in self.plans_for]

    def check(self, case: Case) -> None:
        """Raise for a case that it cannot plan, and warn of what it will fall short of."""
        if case.is_estimated and not self.estimates:
            raise InputError(
                f'{case.scenario.path}: {self.name} does not run on the engine "queue". Add '
                f"--engine {case.engine}, or choose joint, zonal or unmanaged."
            )
        self.admit(case, self.options_in(case.scenario))
        if case.scenario.risk and not self.weighs_risk(case.scenario):
            remedy = "joint and zonal with a risk_weight do, and multimodal"
            if Feature.RISK in self.plans_for:
                remedy = f"for that, set method.{self.name}.risk_weight"
            log.warning("%s does not weigh the risk on roads; %s.", self.name, remedy)

    def weighs_risk(self, scenario: Scenario) -> bool:
        """Whether it does so with the scenario's options."""
        weight = getattr(self.options_in(scenario), "risk_weight", 1)
        return Feature.RISK in self.plans_for and weight > 0

    def plan(self, case: Case, context: Context, start: Plan | None = None) -> Proposal:
        """Plan for the case. The controls of `start` are kept, and a search may begin from it."""
        options, kept = self.options_in(case.scenario), start.controls if start else ()
        with context.active():
            case = case.under(kept)
            self.check(case)
            if start:
                _require_fit(case, start)
            who = [counted(len(case.cars.demand), case.scenario.unit)] if case.cars else []
            who += [counted(case.scenario.riders, "bus rider")] if case.transit else []
            who += [counted(case.scenario.walkers, "walker")] if case.scenario.walkers else []
            log.info("Planning for %s with %s", listed(who), self.name)
            return self.planner(case, options, context, start).after(kept)


def _require_fit(case: Case, start: Plan) -> None:
    trips, shelters = start.trips, case.shelters
    if not (
        len(trips) == len(case.demand)
        and np.isfinite(case.free_time_s[trips.vehicle, trips.shelter]).all()
        and len(np.unique(trips.shelter)) <= shelters.max_open
        and not capacity_left(case, trips, np.ones(len(trips), bool)).is_overdrawn
    ):
        raise InputError(
            f"{case.scenario.path}: the plan to start from is for other people, or breaks the "
            "shelters' limits."
        )
