"""NSGA-II for the comprehensive evacuation problem: Algorithm 1 of the paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from pymoo.core.population import Population
from pymoo.core.problem import Problem as Objectives
from pymoo.indicators.hv import HV
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from evacplan.methods.papers.goerigk.decoder import Aim, Problem, Schedule, decode
from evacplan.methods.papers.goerigk.moves import improve, mutate
from evacplan.methods.papers.goerigk.options import MultimodalOptions
from evacplan.methods.papers.goerigk.starts import starting_genes
from evacplan.support.arrays import Floats, Ints
from evacplan.support.context import TimeBudget, thread_pool
from evacplan.support.journal import iterate
from evacplan.support.progress import TICK, log

NO_AIM = Aim(0.0, 0.0, 0.0, 0.0)
_THREADS = 2
"""Fixed, since each has its own random numbers."""
_CROSSOVER = 0.3
_STALLED = 0.001
"""The share by which the hypervolume must grow within `stall` generations."""
_OBJECTIVES = Objectives(n_obj=3)
Merit = list[tuple[int, float]]
"""For each solution, its rank and its negated crowding distance. The less the better."""


@dataclass(frozen=True)
class Solution:
    """One plan of the population: its genes and what they achieve."""

    genes: Ints
    objectives: Floats
    """The time in seconds, the risk in person-seconds, and the shelters that open."""
    fault: float
    """The penalty for passing roads late or breaking a limit; 0 for a sound plan."""


@dataclass(frozen=True)
class Evolution:
    """The state of the search after a generation, from which a resumed run can go on."""

    population: list[Solution]
    merit: Merit
    front: list[Solution]
    history: list[dict[str, Any]]
    reference: Floats
    """The point from which the hypervolume is measured."""
    horizon_s: float
    stopped_by: str | None


def evolve(
    problem: Problem, options: MultimodalOptions, rng: Generator, budget: TimeBudget
) -> Evolution:
    """Breed generations until their number, a stall or the time budget ends the search."""
    breeders = rng.spawn(_THREADS)

    def selected(
        solutions: list[Solution], before: list[dict[str, Any]], reference: Floats, horizon_s: float
    ) -> Evolution:
        population, merit = _survivors(solutions, options.population, rng)
        front = best_of(population)
        history = [*before, _progress(len(before), front, reference)]
        log.log(TICK, "Generation %d: %d plans on the front", len(before), len(front))
        stopped_by = _reason_to_stop(history, options, budget)
        return Evolution(population, merit, front, history, reference, horizon_s, stopped_by)

    def first() -> Evolution:
        judged = evaluate(problem, starting_genes(problem, options.population, rng, budget))
        objectives = np.array([solution.objectives for solution in judged])
        return selected(judged, [], reference_point(objectives), 2 * objectives[:, 0].max())

    def advance(now: Evolution) -> Evolution:
        couples = _tournaments(now.population, now.merit, options.population // 2, rng)
        jobs = [
            pool.submit(_breed, problem, couples[k::_THREADS], now.horizon_s, own, budget)
            for k, own in enumerate(breeders)
        ]
        children = [child for job in jobs for child in job.result()]
        return selected([*now.population, *children], now.history, now.reference, now.horizon_s)

    with thread_pool(_THREADS) as pool:
        rngs = [rng, *breeders]
        return iterate("evolution", first, advance, lambda now: bool(now.stopped_by), rngs)


def evaluate(problem: Problem, population: Sequence[Ints]) -> list[Solution]:
    """Decode each set of genes into a solution."""
    plan, solutions = Schedule.empty(problem, 0), []
    for genes in population:
        plan, values = schedule_of(problem, genes, plan)
        solutions.append(_solution(genes, values))
    return solutions


def schedule_of(
    problem: Problem, genes: Ints, plan: Schedule | None = None
) -> tuple[Schedule, Floats]:
    """Decode over as long a horizon as is needed: the schedule, and what `decode` returns."""
    plan = plan or Schedule.empty(problem, 0)
    while True:
        values = decode(problem, plan, genes, NO_AIM)
        if values[0] < plan.taken.shape[1] * problem.period_s:
            return plan, values
        plan = Schedule.empty(problem, 2 * values[0])


def best_of(solutions: Sequence[Solution]) -> list[Solution]:
    """The front: of the solutions with the fewest faults, those that no other dominates."""
    distinct = _distinct(solutions)
    best = NonDominatedSorting().do(_penalised(distinct), only_non_dominated_front=True)
    return sorted((distinct[k] for k in best), key=lambda own: tuple(own.objectives[[2, 0]]))


def thinned(front: Sequence[Solution], most: int) -> list[Solution]:
    """At most `most` solutions of a front.

    Those that add the least hypervolume are dropped one by one, but never the best in an objective.
    """
    kept = list(front)
    reference = reference_point(np.array([solution.objectives for solution in front]))
    while len(kept) > most:
        values = np.array([solution.objectives for solution in kept])
        without = [hypervolume(np.delete(values, k, 0), reference) for k in range(len(kept))]
        for best in values.argmin(axis=0):
            without[best] = -1
        del kept[int(np.argmax(without))]
    return kept


def reference_point(objectives: Floats) -> Floats:
    """The far corner for the hypervolume.

    It lies a tenth beyond the worst time and risk, at one shelter more than the most.
    """
    return np.asarray(objectives.max(axis=0) * (1.1, 1.1, 1) + (1e-6, 1e-6, 1))


def hypervolume(objectives: Floats, reference: Floats) -> float:
    """The share of the box between nought and the reference point that the solutions dominate."""
    return float(HV(ref_point=np.ones(3))(objectives / reference))


def _breed(
    problem: Problem,
    couples: Sequence[tuple[Solution, Solution]],
    horizon_s: float,
    rng: Generator,
    budget: TimeBudget,
) -> list[Solution]:
    children: list[Solution] = []
    plan, riders = Schedule.empty(problem, horizon_s), problem.packets.riders
    for mother, father in couples:
        crosses = rng.random() < _CROSSOVER
        for cars, buses in ((mother, father), (father, mother)):
            if budget.is_spent:
                return children
            genes, aim = cars.genes.copy(), _aim_near(cars, problem, rng)
            if crosses:
                genes[:, :riders] = buses.genes[:, :riders]
            allowed = mutate(problem, plan, genes, aim, rng)
            children.append(_solution(genes, improve(problem, plan, genes, allowed, aim, rng)))
    return children


def _aim_near(parent: Solution, problem: Problem, rng: Generator) -> Aim:
    """A random aim for a child: the least risk at a time somewhat before or after its parent's."""
    time_s, risk = np.maximum(parent.objectives[:2], 1)
    target_s = time_s * np.exp(rng.normal() * 10 ** rng.uniform(-2.3, -0.5))
    per_person_s = 10 ** rng.uniform(-3, -0.5) / (time_s * problem.packets.people.sum())
    per_late_s = 10 ** rng.uniform(-1.5, 1.5) / time_s
    return Aim(*map(float, (target_s, 1 / risk, per_late_s, per_person_s)))


def _solution(genes: Ints, values: Floats) -> Solution:
    """What `decode` found, rounded so that a trifle does not earn a place on the front."""
    time_s, risk, shelters, fault, _ = values
    objectives = np.array([np.ceil(time_s - 1e-6), np.round(risk), shelters])
    return Solution(genes, objectives, round(fault, 3))


def _distinct(solutions: Sequence[Solution]) -> list[Solution]:
    """Without duplicates. The last of equals stays, so a search can drift across level ground."""
    return list({(*own.objectives, own.fault): own for own in solutions}.values())


def _penalised(solutions: Sequence[Solution]) -> Floats:
    """The objectives, shifted so that one with fewer faults dominates one with more."""
    values = np.array([solution.objectives for solution in solutions])
    grade = np.unique([solution.fault for solution in solutions], return_inverse=True)[1]
    return np.asarray(values + grade[:, None] * (values.max(axis=0) + 1))


def _survivors(
    solutions: Sequence[Solution], count: int, rng: Generator
) -> tuple[list[Solution], Merit]:
    distinct = _distinct(solutions)
    pool = Population.new(F=_penalised(distinct), row=np.arange(len(distinct)))
    kept = RankAndCrowding().do(_OBJECTIVES, pool, n_survive=count, random_state=rng)
    merit = list(zip(kept.get("rank").tolist(), (-kept.get("crowding")).tolist(), strict=True))
    return [distinct[row] for row in kept.get("row")], merit


def _tournaments(
    population: Sequence[Solution], merit: Merit, couples: int, rng: Generator
) -> list[tuple[Solution, Solution]]:
    def winners(_: Population, pairs: Ints, **__: object) -> Ints:
        return np.array([min(pair, key=merit.__getitem__) for pair in pairs])

    rows = TournamentSelection(winners).do(
        _OBJECTIVES, Population.empty(len(merit)), couples, 2, to_pop=False, random_state=rng
    )
    return [(population[mother], population[father]) for mother, father in rows]


def _progress(generation: int, front: Sequence[Solution], reference: Floats) -> dict[str, Any]:
    values = np.array([solution.objectives for solution in front])
    time_s, risk, shelters = values.min(axis=0)
    return {
        "iteration": generation,
        "plans": len(front),
        "hypervolume": hypervolume(values, reference),
        "fastest_s": time_s,
        "least_risk": risk / 60,
        "fewest_shelters": int(shelters),
        "faults": front[0].fault,
    }


def _reason_to_stop(
    history: Sequence[dict[str, Any]], options: MultimodalOptions, budget: TimeBudget
) -> str | None:
    earlier, lately = history[: -options.stall], history[-options.stall :]
    if len(history) > options.generations:
        return "generations"
    if earlier and earlier[-1]["faults"] == lately[-1]["faults"]:
        before = max(row["hypervolume"] for row in earlier[-options.stall :])
        since = max(row["hypervolume"] for row in lately)
        if since <= (1 + _STALLED) * before:
            return "stall"
    return "time limit" if budget.is_spent else None
