"""Solving an instance, in the periods that are given or in the fewest that will do."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from evacplan.errors import EvacuationError
from evacplan.methods.papers.dulebenets.exact import ExactSolver
from evacplan.methods.papers.dulebenets.heuristics import assign_by_urgency, leaving_early
from evacplan.methods.papers.dulebenets.model import NEVER, Assignment, Instance
from evacplan.methods.papers.dulebenets.options import VulnerableOptions
from evacplan.support.context import TimeBudget
from evacplan.support.progress import TICK, log
from evacplan.support.wording import counted

_LARGE = 50_000
"""With more pairs of a route and a road, the heuristic alone finds the fewest periods."""
_TIME_IS_UP = " The time limit cut the search short."


@dataclass(frozen=True)
class StagedAssignment:
    """An assignment, with the number of periods that it was allowed."""

    assignment: Assignment
    periods: int
    bound_s: float | None
    """No assignment in that many periods has less total travel time. None from a heuristic."""


def assign_in_periods(
    instance: Instance, options: VulnerableOptions, most: int, budget: TimeBudget
) -> StagedAssignment:
    """Assign all households, in `options.periods` or else in the fewest periods up to `most`.

    Raises `EvacuationError` with the shortfall if those are too few.
    """
    is_exact, households = options.solver == "exact", instance.households

    @cache
    def heuristic(periods: int) -> Assignment:
        name = "muef" if options.solver == "exact" else options.solver
        return assign_by_urgency(instance, periods, name, options.group_size)

    @cache
    def exact(periods: int) -> ExactSolver:
        return ExactSolver(instance, periods, heuristic(periods), budget)

    def heuristic_shortfall(periods: int) -> int:
        return int(households.size[heuristic(periods).route < 0].sum())

    @cache
    def shortfall(periods: int) -> int:
        log.log(TICK, "Trying %s", counted(periods, "period"))
        is_in_doubt = heuristic_shortfall(periods) and is_exact and not budget.is_spent
        return exact(periods).shortfall() if is_in_doubt else heuristic_shortfall(periods)

    least, steady = int(households.first_period.max()) + 1, instance.capacity.shape[1]

    def fewest() -> int:
        """The fewest periods that do or, if none do, as many as help."""
        if len(instance.routes.lag) > _LARGE:
            rough = _fewest(heuristic_shortfall, least, steady, most)
            if not heuristic_shortfall(rough):
                return rough
        return _fewest(shortfall, least, steady, most)

    periods = options.periods or fewest()
    if shortfall(periods):
        enough = fewest() if options.periods and not shortfall(fewest()) else None
        cause = _shortfall_message(instance, options, periods, shortfall(periods), enough)
        raise EvacuationError(cause + _TIME_IS_UP * budget.is_spent)
    if not is_exact:
        return StagedAssignment(leaving_early(instance, periods, heuristic(periods)), periods, None)
    # The linear program may fit where whole households just do not.
    horizons = {periods}
    if not options.periods and not heuristic(periods).is_whole:
        horizons |= {periods + 1, _fewest(heuristic_shortfall, periods, steady, most)}
    for allowed in sorted(horizons):
        log.info("Solving exactly, in %s", counted(allowed, "period"))
        assignment, bound_s = exact(allowed).solve(options.gap)
        if assignment:
            return StagedAssignment(leaving_early(instance, allowed, assignment), allowed, bound_s)
    raise EvacuationError(
        f"no way was found to place every household whole in {counted(periods, 'period')}."
        + (_TIME_IS_UP if budget.is_spent else " The totals just fit: add room, or periods.")
    )


def _fewest(shortfall: Callable[[int], int], least: int, steady: int, most: int) -> int:
    """The fewest periods without a shortfall, found by doubling and then by bisection.

    Capacities stay the same after `steady`. From there, if doubling gains nothing, stop.
    """
    enough = least
    while shortfall(enough):
        more = min(2 * enough, most)
        if enough >= most or (enough >= steady and shortfall(more) >= shortfall(enough)):
            return enough
        least, enough = enough + 1, more
    return least + bisect_left(
        range(least, enough), True, key=lambda periods: not shortfall(periods)
    )


def _shortfall_message(
    instance: Instance, options: VulnerableOptions, periods: int, people: int, enough: int | None
) -> str:
    who = counted(people, "person", "people")
    found = (
        f"at least {who} have no place"
        if options.solver == "exact"
        else f"{options.solver} finds no place for {who}"
    )
    closing = min(instance.routes.last_period.min(), instance.households.last_period.min()) < NEVER
    if enough:
        remedy = f"{counted(enough, 'period')} would do: raise method.vulnerable.periods."
    elif closing:
        remedy = (
            f"At this model's {options.vehicles_per_hour:g} vehicles an hour, and with its safety "
            "margin, they cannot be out before the roads close. The method joint may still get "
            "them out, and reports who is caught."
        )
    else:
        remedy = (
            "More periods would not help: too little room is left in the open shelters that they "
            "may use and can reach. Look at the changes and at allocation.max_open_shelters."
        )
    other = "" if options.solver == "exact" else ' solver = "exact" may find one.'
    return f"in {counted(periods, 'period')}, {found}. {remedy}{other}"
