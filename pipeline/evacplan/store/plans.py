"""A run's plans as arrays, so that they can be replayed without planning again."""

import hashlib
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from evacplan.errors import InputError
from evacplan.evaluation.result import Result
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.plan import Call, Plan, Tour, Trips
from evacplan.model.proposal import FRONT
from evacplan.store.controls import save_controls, stored_controls
from evacplan.support.arrays import Ints, Ragged

PLANS_FILE = "plans.npz"
_REPLAYED = "replayed"


def save_plans(given: Case, plan: Plan, front: Sequence[Plan], folder: Path) -> None:
    """Write the plan and its front. Many trips share a route, so each route is kept once."""
    known: dict[bytes, int] = {}

    def number(route: Ints) -> int:
        return known.setdefault(route.astype(np.int32).tobytes(), len(known))

    def row_of(tour: Tour, call: Call) -> tuple[float, ...]:
        shelter = -1 if call.shelter is None else call.shelter
        return tour.bus, number(tour.route), call.position, shelter, call.forecast_s

    arrays: dict[str, Any] = {"fingerprint": _fingerprint(given)}
    for k, own in [(_REPLAYED, plan), *enumerate(front)]:
        trips = own.trips
        calls = [(tour, call) for tour in own.tours for call in tour.calls]
        arrays |= {
            f"{k}.shelter": trips.shelter.astype(np.int32),
            f"{k}.depart_s": trips.depart_s,
            f"{k}.route": np.array([number(trips.routes.row(row)) for row in range(len(trips))]),
            f"{k}.turned_away": np.broadcast_to(own.turned_away, len(trips)),
            f"{k}.calls": np.array([row_of(*each) for each in calls]).reshape(-1, 5),
            **Ragged.of(call.riders for _, call in calls).named(f"{k}.riders"),
        }
    arrays |= Ragged.of(np.frombuffer(route, np.int32) for route in known).named("routes")
    np.savez_compressed(folder / PLANS_FILE, **arrays, **save_controls(plan.controls, folder))


def load_plans(given: Case, result: Result) -> tuple[Plan, list[Plan]]:
    """A stored run's plan and its front. `given` is its own scenario, laid out under its seed."""
    assert result.folder
    path = result.folder / PLANS_FILE
    try:
        with np.load(path) as file:
            arrays = dict(file)
        if not np.array_equal(arrays["fingerprint"], _fingerprint(given)):
            raise InputError(
                f"{result.folder}: its scenario.toml or network has changed since these plans were "
                "made. Put it back, or plan again."
            )
        controls = tuple(stored_controls(given, result, arrays))
        front = [_plan(arrays, k, controls) for k in range(len(result.details.get(FRONT, ())))]
        return _plan(arrays, _REPLAYED, controls), front
    except InputError:
        raise
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot read this part of the run: {error}") from error


def _plan(stored: dict[str, Any], k: int | str, controls: tuple[Control, ...]) -> Plan:
    routes, riders = Ragged.among(stored, "routes"), Ragged.among(stored, f"{k}.riders")
    shelter, rows, tours = stored[f"{k}.shelter"].astype(np.int64), stored[f"{k}.calls"], []
    for bus in np.unique(rows[:, 0]):
        own = np.flatnonzero(rows[:, 0] == bus)
        calls = [
            Call(int(position), riders.row(int(row)), None if to < 0 else int(to), time_s)
            for row, (position, to, time_s) in zip(own, rows[own, 2:], strict=True)
        ]
        tours.append(Tour(int(bus), routes.row(int(rows[own[0], 1])), calls))
    taken = routes.take(stored[f"{k}.route"])
    trips = Trips(np.arange(len(shelter)), shelter, stored[f"{k}.depart_s"], taken)
    return Plan(trips, tours, controls, turned_away=stored[f"{k}.turned_away"])


def _fingerprint(case: Case) -> Ints:
    """Of all that a plan's numbers refer to, and of the limits that it keeps."""
    demand, graph = case.demand, case.graph
    fleet = [(bus.seats, bus.wheelchair_places) for bus in case.scenario.fleet]
    stops = case.transit.halts if case.transit else []
    parts = [demand.origin, demand.ready_s.round(2), demand.wheelchair, case.people]
    parts += [case.sources.values, graph.turn_edge, graph.turn_onto, case.shelters.entrances.values]
    parts += [
        case.shelters.beds,
        case.shelters.parking,
        case.may_use,
        np.array([case.shelters.max_open]),
    ]
    parts += [np.array(fleet), np.array([stop.edge for stop in stops if stop])]
    if on_foot := case.pedestrians:
        parts += [_fingerprint(on_foot.case), on_foot.point]
    if case.scenario.facilities:
        parts += [demand.berth, np.array([bus.stretcher_places for bus in case.scenario.fleet])]
    digest = hashlib.sha256(b"".join(part.astype("<f8").tobytes() for part in parts)).digest()
    return np.frombuffer(digest, np.uint8)
