"""A front of plans in a run folder: choosing one, and keeping all so that any can be replayed."""

import hashlib
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from evacplan.arrays import Floats, Ints, Ragged
from evacplan.errors import InputError
from evacplan.network.case import Case
from evacplan.results.result import FRONT, Result
from evacplan.scenario.faults import suggest
from evacplan.simulation.plan import Call, Front, Plan, Tour, Trips

RULES = ("balanced", "fastest", "safest", "fewest-shelters")
PLANS_FILE = "front.npz"


def best_by(rule: str, objectives: Floats) -> int:
    """For rows of time, risk and shelters, the one that a rule picks."""
    time_s, risk, shelters = objectives.T
    # By how much each is worse than the best. A further shelter weighs as a tenth more time.
    least = np.maximum(objectives.min(axis=0), [1, 0.01 * risk.max() + 1e-9, 1])
    regret = (objectives - objectives.min(axis=0)) / [least[0], least[1], 10]
    balance = np.linalg.norm(regret, axis=1)
    keys = {
        "balanced": (time_s, balance),
        "fastest": (shelters, risk, time_s),
        "safest": (shelters, time_s, risk),
        "fewest-shelters": (balance, shelters),
    }
    return int(np.lexsort(keys[rule])[0])


def choose(table: pd.DataFrame, wanted: str | int, where: str) -> int:
    """The row of a front's table that a number or a rule stands for."""
    wanted = "-".join(str(wanted).lower().replace("_", " ").split())
    if wanted in RULES:
        return int(np.flatnonzero(table["best"].fillna("").str.contains(wanted))[0])
    if not wanted.lstrip("-").isdecimal():
        raise InputError(f'{where}: "{wanted}" is no number or rule. {suggest(wanted, RULES)}')
    if not 1 <= int(wanted) <= len(table):
        raise InputError(f"{where}: there is no plan {wanted}; the front has 1 to {len(table)}.")
    return int(wanted) - 1


def with_front(result: Result, front: Front) -> Result:
    table = pd.DataFrame(front.table)
    chosen = table.iloc[front.chosen]
    predicted = {"clearance_s": float(chosen["clearance_s"]), "risk": float(chosen["risk"])}
    figures = {**front.figures, "plans": len(table), "chosen": front.chosen + 1, **predicted}
    return replace(
        result,
        metrics=result.metrics | {"front": figures, "details": [*result.metrics["details"], FRONT]},
        details=result.details | {FRONT: table},
    )


def save_front(case: Case, front: Front, folder: Path) -> None:
    """Plans share most of their routes, so each route is kept once."""
    known: dict[bytes, int] = {}

    def number(route: Ints) -> int:
        return known.setdefault(route.astype(np.int32).tobytes(), len(known))

    def row_of(tour: Tour, call: Call) -> tuple[float, ...]:
        shelter = -1 if call.shelter is None else call.shelter
        return tour.bus, number(tour.route), call.position, shelter, call.forecast_s

    arrays: dict[str, Ints | Floats] = {"fingerprint": _fingerprint(case)}
    for k, plan in enumerate(front.plans):
        trips = plan.trips
        calls = [(tour, call) for tour in plan.tours for call in tour.calls]
        riders = Ragged.of(call.riders for _, call in calls)
        arrays |= {
            f"{k}.shelter": trips.shelter.astype(np.int32),
            f"{k}.depart_s": trips.depart_s,
            f"{k}.route": np.array([number(trips.routes.row(row)) for row in range(len(trips))]),
            f"{k}.calls": np.array([row_of(*each) for each in calls]).reshape(-1, 5),
            f"{k}.riders.start": riders.start,
            f"{k}.riders": riders.values,
        }
    routes = Ragged.of(np.frombuffer(route, np.int32) for route in known)
    arrays |= {"routes.start": routes.start, "routes": routes.values}
    np.savez_compressed(folder / PLANS_FILE, allow_pickle=False, **arrays)


def load_plans(case: Case, folder: Path, count: int) -> list[Plan]:
    path = folder / PLANS_FILE
    try:
        with np.load(path) as file:
            stored = dict(file)
        if not np.array_equal(stored["fingerprint"], _fingerprint(case)):
            raise InputError(
                f"{folder}: its scenario.toml or network has changed since these plans were made. "
                "Put it back, or plan again."
            )
        routes = Ragged(stored["routes.start"], stored["routes"])
        return [_plan(stored, k, routes) for k in range(count)]
    except InputError:
        raise
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot read this part of the run: {error}") from error


def _plan(stored: dict[str, np.ndarray], k: int, routes: Ragged) -> Plan:
    shelter, rows = stored[f"{k}.shelter"], stored[f"{k}.calls"]
    riders = Ragged(stored[f"{k}.riders.start"], stored[f"{k}.riders"])

    def tours() -> Iterator[Tour]:
        for bus in np.unique(rows[:, 0]):
            own = np.flatnonzero(rows[:, 0] == bus)
            calls = [
                Call(int(position), riders.row(int(row)), None if to < 0 else int(to), time_s)
                for row, (position, to, time_s) in zip(own, rows[own, 2:], strict=True)
            ]
            yield Tour(int(bus), routes.row(int(rows[own[0], 1])), calls)

    own = routes.take(stored[f"{k}.route"])
    trips = Trips(np.arange(len(shelter)), shelter, stored[f"{k}.depart_s"], own)
    return Plan(trips, tours=list(tours()))


def _fingerprint(case: Case) -> Ints:
    """Of all that a plan's numbers refer to, and of the limits that it keeps."""
    evacuees, graph = case.evacuees, case.graph
    fleet = [(bus.seats, bus.wheelchair_places) for bus in case.scenario.fleet]
    stops = [case.transit.depot, *case.transit.stops, *case.transit.doors] if case.transit else []
    parts = [evacuees.origin, evacuees.ready_s.round(2), evacuees.wheelchair, case.people]
    parts += [case.sources.values, graph.link_edge, graph.link_onto, case.entrances.values]
    parts += [case.beds, case.parking, case.may_use, np.array([case.max_open])]
    parts += [np.array(fleet), np.array([stop.edge for stop in stops if stop])]
    digest = hashlib.sha256(b"".join(part.astype("<f8").tobytes() for part in parts)).digest()
    return np.frombuffer(digest, np.uint8)
