"""What is known of an evacuation under way: who has left each zone, and how full shelters are."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from evacplan.decisions.zone_orders import ZoneOrders
from evacplan.errors import InputError
from evacplan.model.case import Case
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.scenario.faults import suggest
from evacplan.scenario.files.columns import Column
from evacplan.scenario.files.records import read_records
from evacplan.scenario.files.sheet import FileSpec
from evacplan.scenario.schema import Scenario
from evacplan.support.arrays import Ints
from evacplan.support.progress import log
from evacplan.support.wording import counted

_COLUMNS = (
    Column("name", "text", ("place", "zone", "origin", "shelter")),
    Column("left", "count", ("departed", "gone")),
    Column("arrived", "count", ("holds", "occupied")),
)


@dataclass(frozen=True)
class Known:
    """Counts of vehicles."""

    left: list[tuple[Ints, int]] = field(default_factory=list)
    """The vehicles of a zone, and how many of them have set out."""
    arrived: dict[int, int] = field(default_factory=dict)
    """By shelter."""

    @classmethod
    def read(cls, path: Path, case: Case) -> Self:
        """Raises `InputError` with all the faults of the table."""
        records = read_records(FileSpec(file=str(path)), Path(), _COLUMNS)
        if "name" not in records.headings or not {"left", "arrived"} & set(records.headings):
            raise InputError(f'{path}: it needs a column "name", and one "left" or "arrived".')
        zones, shelters = _zones(case), [shelter.name for shelter in case.scenario.shelters]
        left, arrived = dict[str, int](), dict[str, int]()
        for record in records.rows:
            name = record.values.get("name", "")
            for key, counts, names in (("left", left, zones), ("arrived", arrived, shelters)):
                if (count := record.values.get(key)) is None:
                    continue
                if key == "left" and name in shelters and name not in zones:
                    records.fault(record, key, f'"{name}" is a shelter. Use the column "arrived".')
                elif name not in names:
                    kind = "zone or origin" if key == "left" else "shelter"
                    records.fault(record, "name", f'"{name}" is no {kind}. {suggest(name, names)}')
                elif name in counts:
                    records.fault(record, "name", f'"{name}" has a count in an earlier row.')
                elif key == "left" and count > len(zones[name]):
                    records.fault(record, key, f"it has only {len(zones[name]):,} vehicles.")
                elif key == "arrived" and count + sum(counts.values()) > len(case.demand):
                    records.fault(record, key, f"only {len(case.demand):,} vehicles leave in all.")
                counts[name] = count
        if faults := [fault for record in records.rows for fault in record.faults]:
            raise InputError("\n".join(faults))
        for warning in [
            *records.warnings,
            *(f'{path}: "{x}" is not read.' for x in records.unread),
        ]:
            log.warning("%s", warning)
        return cls(
            [(zones[name], count) for name, count in left.items()],
            {shelters.index(name): count for name, count in arrived.items()},
        )

    def departures(self, case: Case, trips: Trips, at_s: float) -> tuple[Case, Trips]:
        """With each zone's times squeezed or put off, until just as many have set out by `at_s`."""
        ready_s, depart_s = case.demand.ready_s.copy(), trips.depart_s.copy()
        for vehicles, count in self.left:
            leaves_s = np.where(case.demand.ignores, ready_s, depart_s)
            gone, rest = np.split(vehicles[np.argsort(leaves_s[vehicles], kind="stable")], [count])
            if len(gone) and (last_s := leaves_s[gone].max()) > at_s:
                ready_s[gone] *= at_s / last_s
                depart_s[gone] = leaves_s[gone] * at_s / last_s
            if len(rest) and (first_s := leaves_s[rest].min()) <= at_s:
                ready_s[rest] = leaves_s[rest] + at_s + 1 - first_s
                depart_s[rest] = np.maximum(depart_s[rest], ready_s[rest])
        demand = replace(case.demand, ready_s=ready_s)
        return replace(case, demand=demand), replace(trips, depart_s=depart_s)

    def places(self, scenario: Scenario, case: Case, seen: Trace, at_s: float) -> Scenario:
        """Each shelter loses the places of those who were counted there beyond the simulated.

        None has fewer than are taken already, so a capacity of 0 means that it is full.
        """
        shelters = []
        for number, own in enumerate(scenario.shelters):
            is_there = (seen.arrive_s <= at_s) & (seen.trips.shelter == number)
            cars, people = int(is_there.sum()), math.ceil(case.people[is_there].sum() - 1e-6)
            others = max(self.arrived.get(number, 0) - cars, 0)
            if self.arrived.get(number, cars) != cars:
                effect = (
                    f"It has {others:,} fewer places for the rest"
                    if others
                    else "It gains no places"
                )
                log.warning(
                    f'"{own.name}" holds {counted(self.arrived[number], "vehicle")} by the count, '
                    f"and {cars:,} in the simulation. {effect}, and the figures go by the "
                    "simulation."
                )
            taken = {
                "capacity_vehicles": (cars, others),
                "capacity_people": (people, math.ceil(others * case.people.mean())),
            }
            limits = {
                key: max(limit - lost, least)
                for key, (least, lost) in taken.items()
                if (limit := getattr(own, key)) is not None
            }
            shelters.append(own.model_copy(update=limits))
        return scenario.model_copy(update={"shelters": shelters})


def _zones(case: Case) -> Mapping[str, Ints]:
    """The vehicles of each origin and, in a plan by zones, of each of those."""
    keys = [([origin.name for origin in case.scenario.origins], case.demand.origin)]
    keys += [
        (c.zones.names, c.zones.of_vehicle) for c in case.controls if isinstance(c, ZoneOrders)
    ]
    return {name: np.flatnonzero(of == k) for names, of in keys for k, name in enumerate(names)}
