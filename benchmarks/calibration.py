"""Fit the constants of traffic/town_driving.py to runs of micro, and print them.

A plan seeks out the model's errors. So each pass makes new plans with the constants so far, runs
them in SUMO, and fits to the runs of all passes.
"""

from dataclasses import dataclass, replace
from unittest import mock

import numpy as np

import evacplan
from evacplan.decisions.feasibility import prepare
from evacplan.methods.joint import JointOptions, plan_joint
from evacplan.model.trace import Trace
from evacplan.sumo.trials import Simulator, Trial
from evacplan.support.context import Context, TimeBudget, thread_pool
from evacplan.traffic import calibration
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.town_driving import FITTED
from fingerprint import ROOT

TOWNS = ("luxembourg", "krems", "monaco")
PASSES = 4
GENERATIONS, OFFSPRING, PARENTS = 20, 16, 4
RIDGE = 0.03
"""Keeps a constant near 0 if the runs say little of it."""


@dataclass(frozen=True)
class Run:
    """A plan as SUMO drove it."""

    model: QueueModel
    seen: Trace

    def errors(self, fitted: dict[str, float]) -> np.ndarray:
        """As shares of SUMO's times: of the mean, the clearance, each arrival, and each turn."""
        case, seen = self.model.case, self.seen
        said = self.model.in_town(fitted).forecast(seen.trips).trace.evacuees
        said_s, seen_s = said.arrive_s, seen.earliest_arrival_s(case.graph)
        mean_s = np.mean(seen_s - seen.trips.depart_s)
        more_s = np.nan_to_num(said.exit_s - said.entered_s - (seen.exit_s - seen.entered_s))
        by_turn_s = np.bincount(seen.trips.routes.values, more_s)
        return np.array(
            [
                np.mean(said_s - seen_s) / mean_s,
                said_s.max() / seen_s.max() - 1,
                np.abs(said_s - seen_s).mean() / mean_s,
                np.abs(by_turn_s).sum() / len(seen_s) / mean_s,
            ]
        )


def run_of(town: str, seed: int, fitted: dict[str, float]) -> Run:
    scenario = evacplan.load_scenario(ROOT / "sumo_configs" / f"{town}.toml")
    case = prepare(scenario, seed)
    estimated = replace(
        case,
        scenario=evacplan.load_scenario(scenario.path, overrides={"simulation.engine": "queue"}),
    )
    with mock.patch.object(calibration, "FITTED", fitted):
        context = Context(np.random.default_rng(seed))
        trips = plan_joint(estimated, JointOptions(), context, None).plan.trips
    (outcome,) = Simulator(case).run([Trial(trips, "micro", seed, 3600)], TimeBudget())
    return Run(QueueModel.of(case), outcome.trace.evacuees)


def fit(runs: list[Run], start: dict[str, float], rng: np.random.Generator) -> dict[str, float]:
    """By an evolution strategy, as the errors are not smooth.

    No constant is below 0, or plans would crowd onto roads that the model overrates.
    """

    def loss(values: np.ndarray) -> float:
        errors = [run.errors(dict(zip(start, values, strict=True))) for run in runs]
        return np.abs(errors).sum(axis=1).mean() + RIDGE * values @ values

    centre = np.array(list(start.values()))
    with thread_pool(2) as pool:
        for step in np.geomspace(0.12, 0.02, GENERATIONS):
            offspring = np.maximum(centre + step * rng.standard_normal((OFFSPRING, len(centre))), 0)
            centre = offspring[np.argsort(list(pool.map(loss, offspring)))[:PARENTS]].mean(axis=0)
    return dict(zip(start, centre.round(2).tolist(), strict=True))


def main() -> None:
    fitted, runs, rng = dict.fromkeys(FITTED, 0.0), [], np.random.default_rng(1)
    for seed in range(1, PASSES + 1):
        for town in TOWNS:
            runs.append(run_of(town, seed, fitted))
            print(f"{town}, a new plan: {runs[-1].errors(fitted).round(2)}", flush=True)
        fitted = fit(runs, fitted, rng)
        print(np.round([run.errors(fitted) for run in runs], 2), fitted, sep="\n", flush=True)


if __name__ == "__main__":
    main()
