"""A run's plans as arrays, so that they can be replayed without planning again."""

import hashlib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from evacplan.build.transfer import Layout
from evacplan.errors import InputError
from evacplan.model.background_traffic import BackgroundTraffic
from evacplan.model.case import Case
from evacplan.model.plan import Call, Plan, Tour, Trips
from evacplan.support.arrays import Ints, Ragged

PLANS_FILE = "plans.npz"
_REPLAYED = "replayed"


def save_plan(given: Case, plan: Plan, folder: Path, *, rebuilt: Case | None) -> None:
    """With all those of its front. Many trips share a route, so each route is kept once."""
    known: dict[bytes, int] = {}

    def number(route: Ints) -> int:
        return known.setdefault(route.astype(np.int32).tobytes(), len(known))

    def row_of(tour: Tour, call: Call) -> tuple[float, ...]:
        shelter = -1 if call.shelter is None else call.shelter
        return tour.bus, number(tour.route), call.position, shelter, call.forecast_s

    arrays: dict[str, Any] = {"fingerprint": _fingerprint(given)}
    for k, own in [(_REPLAYED, plan), *enumerate(plan.front.plans if plan.front else [])]:
        trips = own.trips
        calls = [(tour, call) for tour in own.tours for call in tour.calls]
        arrays |= {
            f"{k}.shelter": trips.shelter.astype(np.int32),
            f"{k}.depart_s": trips.depart_s,
            f"{k}.route": np.array([number(trips.routes.row(row)) for row in range(len(trips))]),
            f"{k}.turned_away": np.broadcast_to(own.turned_away, len(trips)),
            f"{k}.calls": np.array([row_of(*each) for each in calls]).reshape(-1, 5),
            **_flat(f"{k}.riders", Ragged.of(call.riders for _, call in calls)),
        }
    arrays |= _flat("routes", Ragged.of(np.frombuffer(route, np.int32) for route in known))
    if rebuilt:
        layout, others = Layout.of(rebuilt), rebuilt.background
        for name in ("sources", "origins", "shelters"):
            arrays |= _flat(f"rebuilt.{name}", getattr(layout, name))
        arrays |= _flat("rebuilt.others", others.routes)
        arrays |= {"rebuilt.start_m": layout.start_m, "rebuilt.others.start_m": others.start_m}
        arrays |= {"rebuilt.others.depart_s": others.depart_s}
    np.savez_compressed(folder / PLANS_FILE, **arrays)


@dataclass(frozen=True)
class StoredPlans:
    arrays: dict[str, Any]

    def plan(self, k: int | str = _REPLAYED) -> Plan:
        """The one that was replayed, or row `k` of the front."""
        stored, routes, riders = self.arrays, self._ragged("routes"), self._ragged(f"{k}.riders")
        shelter, rows = stored[f"{k}.shelter"].astype(np.int64), stored[f"{k}.calls"]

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
        return Plan(trips, tours=list(tours()), turned_away=stored[f"{k}.turned_away"])

    @property
    def layout(self) -> Layout | None:
        """Where everyone is on the network with reversed lanes, if there is one."""
        if "rebuilt.start_m" not in self.arrays:
            return None
        times = (self.arrays[f"rebuilt.others.{name}"] for name in ("depart_s", "start_m"))
        others = BackgroundTraffic(next(times), next(times), self._ragged("rebuilt.others"))
        edges = (self._ragged(f"rebuilt.{name}") for name in ("sources", "origins", "shelters"))
        return Layout(self.arrays["rebuilt.start_m"], others, *edges)

    def _ragged(self, name: str) -> Ragged:
        return Ragged(self.arrays[f"{name}.start"], self.arrays[name])


@contextmanager
def stored_plans(given: Case, folder: Path) -> Iterator[StoredPlans]:
    """`given` is the folder's own scenario, laid out under the run's seed."""
    path = folder / PLANS_FILE
    try:
        with np.load(path) as file:
            arrays = dict(file)
        if not np.array_equal(arrays["fingerprint"], _fingerprint(given)):
            raise InputError(
                f"{folder}: its scenario.toml or network has changed since these plans were made. "
                "Put it back, or plan again."
            )
        yield StoredPlans(arrays)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot read this part of the run: {error}") from error


def _flat(name: str, rows: Ragged) -> dict[str, Ints]:
    return {f"{name}.start": rows.start, name: rows.values}


def _fingerprint(case: Case) -> Ints:
    """Of all that a plan's numbers refer to, and of the limits that it keeps."""
    demand, graph = case.demand, case.graph
    fleet = [(bus.seats, bus.wheelchair_places) for bus in case.scenario.fleet]
    stops = [case.transit.depot, *case.transit.stops, *case.transit.doors] if case.transit else []
    parts = [demand.origin, demand.ready_s.round(2), demand.wheelchair, case.people]
    parts += [case.sources.values, graph.turn_edge, graph.turn_onto, case.entrances.values]
    parts += [case.beds, case.parking, case.may_use, np.array([case.max_open])]
    parts += [np.array(fleet), np.array([stop.edge for stop in stops if stop])]
    digest = hashlib.sha256(b"".join(part.astype("<f8").tobytes() for part in parts)).digest()
    return np.frombuffer(digest, np.uint8)
