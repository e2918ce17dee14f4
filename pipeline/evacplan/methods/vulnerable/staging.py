"""Solving an instance, in the periods that are given or in the fewest that will do."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from evacplan.errors import EvacuationError
from evacplan.methods.vulnerable.exact import Exact
from evacplan.methods.vulnerable.heuristics import assign_by_urgency, leaving_early
from evacplan.methods.vulnerable.model import NEVER, Assignment, Instance
from evacplan.methods.vulnerable.options import VulnerableOptions
from evacplan.progress import Deadline, log
from evacplan.wording import counted

_LARGE = 50_000
"""With more pairs of a route and a road, the heuristic alone finds the fewest periods."""


@dataclass(frozen=True)
class Staged:
    assignment: Assignment
    periods: int
    bound_s: float | None
    """No assignment in that many periods has less total travel time. None from a heuristic."""


def stage(instance: Instance, options: VulnerableOptions, most: int, deadline: Deadline) -> Staged:
    """Raises `EvacuationError` with the shortfall if the periods, or else `most`, are too few."""
    is_exact, households = options.solver == "exact", instance.households

    @cache
    def heuristic(periods: int) -> Assignment:
        name = "muef" if options.solver == "exact" else options.solver
        return assign_by_urgency(instance, periods, name, options.group_size)

    @cache
    def exact(periods: int) -> Exact:
        return Exact(instance, periods, heuristic(periods), deadline)

    @cache
    def shortfall(periods: int) -> int:
        missed = int(households.size[heuristic(periods).route < 0].sum())
        return exact(periods).shortfall() if missed and is_exact and not deadline.passed else missed

    def fewest() -> int | None:
        least = int(households.first_period.max()) + 1
        is_large = len(instance.routes.lag) > _LARGE
        rough = (
            _fewest(lambda periods: heuristic(periods).is_whole, least, most) if is_large else None
        )
        return rough or _fewest(lambda periods: not shortfall(periods), least, most)

    periods = options.periods or fewest() or most
    if shortfall(periods):
        enough = fewest() if options.periods else None
        raise EvacuationError(_too_few(instance, options, periods, shortfall(periods), enough))
    if not is_exact:
        return Staged(leaving_early(instance, periods, heuristic(periods)), periods, None)
    # The linear program may fit where whole households just do not.
    horizons = {periods}
    if not options.periods and not heuristic(periods).is_whole:
        horizons |= {
            periods + 1,
            _fewest(lambda p: heuristic(p).is_whole, periods, most) or periods,
        }
    for allowed in sorted(horizons):
        log.info("Solving exactly, in %s", counted(allowed, "period"))
        assignment, bound_s = exact(allowed).solve(options.gap)
        if assignment:
            return Staged(leaving_early(instance, allowed, assignment), allowed, bound_s)
    raise EvacuationError(
        f"no way was found to place every household whole in {counted(periods, 'period')}, though "
        "the totals just fit. Add room in the shelters, or periods."
    )


def _fewest(suffice: Callable[[int], bool], least: int, most: int) -> int | None:
    enough = least
    while not suffice(enough):
        if enough >= most:
            return None
        least, enough = enough + 1, min(2 * enough, most)
    return least + bisect_left(range(least, enough), True, key=suffice)


def _too_few(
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
        remedy = "The roads cannot carry them before they close. Add ways out, or warn them sooner."
    else:
        remedy = (
            "More periods would not help. Add room in shelters that they may use and can reach."
        )
    other = "" if options.solver == "exact" else ' solver = "exact" may find one.'
    return f"in {counted(periods, 'period')}, {found}. {remedy}{other}"
