"""From a case to a front of plans, of which one is picked."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from evacplan.errors import EvacuationError, InputError
from evacplan.methods.papers.goerigk.aggregation import Aggregation, aggregate
from evacplan.methods.papers.goerigk.decoder import INVALID, SHELTER, Problem
from evacplan.methods.papers.goerigk.front import RULES, best_by, choose, proposal_of
from evacplan.methods.papers.goerigk.genetic import (
    Solution,
    best_of,
    evaluate,
    evolve,
    schedule_of,
    thinned,
)
from evacplan.methods.papers.goerigk.instance import Instance
from evacplan.methods.papers.goerigk.mapping import map_case
from evacplan.methods.papers.goerigk.metering import metered
from evacplan.methods.papers.goerigk.options import MultimodalOptions
from evacplan.methods.papers.goerigk.packets import make_packets
from evacplan.methods.papers.goerigk.paths import find_paths
from evacplan.model.case import Case
from evacplan.model.metrics import SearchFigures
from evacplan.model.plan import Plan
from evacplan.model.proposal import Proposal
from evacplan.support.context import Context
from evacplan.support.progress import log
from evacplan.support.wording import counted, listed
from evacplan.traffic.calibration import QueueModel

_PACKETS, _LARGEST_PACKET = 400, 6
"""Cars are bundled until there are about so many packets, but by no more than so many."""


def plan_multimodal(
    case: Case, options: MultimodalOptions, context: Context, start: Plan | None
) -> Proposal:
    """Evolve a front of plans for cars and buses, and propose the one that `options.pick` names."""
    if case.transit and case.engine != "micro":
        raise InputError(
            f'{case.scenario.path}: the buses of multimodal need the engine "micro". Add --engine '
            "micro, or choose joint or zonal."
        )
    cars = int((~case.demand.rides).sum())
    packet_cars = options.packet_cars or int(np.clip(np.ceil(cars / _PACKETS), 1, _LARGEST_PACKET))
    mapped = map_case(case, packet_cars, options.lane_use)
    reduced = aggregate(mapped, options.supernodes) if options.supernodes else None
    log.info("Finding paths, from the quickest to the safest")
    problem = build_problem(reduced.instance if reduced else mapped.instance, options, packet_cars)
    log.info("Evolving plans for %s", counted(len(problem.packets.units), "packet"))
    evolution = evolve(problem, options, context.rng, context.budget)
    if evolution.stopped_by == "time limit":
        log.warning("The time limit cut the search short, so better plans may exist.")
    front, estimates = evolution.front, {id(own.genes): own for own in evolution.front}
    if reduced:
        log.info("Extending the plans to the whole network")
        problem, front = _extended(reduced, problem, front)
    _require_valid(case, front[0])
    model = QueueModel.of(case)
    paced = [metered(mapped, model, problem, own) for own in thinned(front, options.max_plans)]
    front, plan_of = best_of([own for own, _ in paced]), {id(own): plan for own, plan in paced}

    table = _table(case, front)
    if reduced:
        time_s, risk, _ = np.array([estimates[id(own.genes)].objectives for own in front]).T
        table = table.assign(estimated_clearance_s=time_s, estimated_risk=(risk / 60).round(2))
    wanted = options.pick
    if isinstance(wanted, int) and wanted > len(front):
        log.warning("The front has no plan %d, so the balanced one is replayed.", wanted)
        wanted = "balanced"
    chosen = choose(table, wanted, str(case.scenario.path))
    plans = [plan_of[id(own)] for own in front]
    figures: SearchFigures = {
        "generations": len(evolution.history) - 1,
        "stopped_by": evolution.stopped_by,
        "packets": len(problem.packets.units),
        "period_s": mapped.instance.period_s,
        "junctions": len(np.unique(case.graph.to_junction)),
        "supernodes": reduced.supernodes if reduced else None,
    }
    return proposal_of(case, table, plans, chosen, figures, evolution.history)


def build_problem(instance: Instance, options: MultimodalOptions, packet_cars: int) -> Problem:
    """Find the paths and the packets of an instance: the preprocessing of Algorithm 1."""
    paths = find_paths(instance, options.max_paths)
    packets = make_packets(instance, paths, packet_cars, options.packet_riders)
    return Problem.of(instance, paths, packets)


def _extended(
    reduced: Aggregation, problem: Problem, front: Sequence[Solution]
) -> tuple[Problem, list[Solution]]:
    """The problem and the front on the whole network, where some plans turn out to be dominated."""
    used = np.unique([schedule_of(problem, own.genes)[0].path for own in front])
    paths = reduced.extend(problem.paths, used[used >= 0])
    whole = Problem.of(reduced.mapped.instance, paths, problem.packets)
    return whole, best_of(evaluate(whole, [own.genes for own in front]))


def _require_valid(case: Case, best: Solution) -> None:
    if best.fault >= INVALID:
        points = (
            f'{p.people:,} at "{p.name}"' for p in case.scenario.collection_points if p.people
        )
        raise EvacuationError(
            f"{case.scenario.path}: no way was found to fetch all the riders, {listed(points)}. "
            "One-way streets or closures keep the buses from getting back from a shelter to a "
            "collection point. Add buses, or move the points or the shelters."
        )
    if best.fault:
        log.warning("No plan was found that passes every road in good time before it closes.")


def _table(case: Case, front: Sequence[Solution]) -> pd.DataFrame:
    objectives, shelters = np.array([own.objectives for own in front]), case.scenario.shelters
    best = {rule: best_by(rule, objectives) for rule in RULES}
    opened = (np.unique(own.genes[SHELTER]) for own in front)
    won = ([rule for rule in RULES if best[rule] == row] for row in range(len(front)))
    return pd.DataFrame(
        {
            "plan": np.arange(len(front)) + 1,
            "clearance_s": objectives[:, 0],
            "risk": (objectives[:, 1] / 60).round(2),
            "shelters": objectives[:, 2].astype(int),
            "open": ["; ".join(shelters[k].name for k in own) for own in opened],
            "best": [", ".join(rules) or None for rules in won],
        }
    )
