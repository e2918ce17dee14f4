"""Those who are on foot among the cars, as SUMO's persons: their plans, and what became of them.

The footways and the roads are apart in SUMO's network. A person steps from the one to a crossing
or a bus stop on the other by a jump, which takes no time.
"""

import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from evacplan.model.case import Case
from evacplan.model.crossing import Crossing, crossings_at
from evacplan.model.mode import DAWDLING
from evacplan.model.pedestrians import Pedestrians
from evacplan.model.plan import Tour, Trips, with_background
from evacplan.model.trace import Trace
from evacplan.sumo.outputs import elements, read_end
from evacplan.sumo.plan_files import is_walker, vehicle_of, walker_id, write_xml
from evacplan.sumo.shared_network import FOOTWAY_PREFIX, KERB_M, footway_id, kerb_ids, with_walkers
from evacplan.sumo.walkers import walker_table
from evacplan.support.palette import colour_of

WALKERS_FILE = "walkers.rou.xml"
_SAFE_AREA_COLOUR = "#332288"
_LANDING_M = 0.2
_ROUNDING, _STAGES_S = 1.01, 5
"""To allow for speeds with two decimals, and for the steps between stages."""


@dataclass(frozen=True)
class Footsteps:
    """The walks of a case's pedestrians, with the crossings on them."""

    case: Case
    on_foot: Pedestrians
    trips: Trips
    crossed: dict[int, list[Crossing]]
    """By turn of the footways. Meso's walkers and cars do not see each other, so it has none."""

    @classmethod
    def of(cls, case: Case, trips: Trips, tours: Sequence[Tour]) -> Self | None:
        """Among these trips and tours, as they set out. None if nobody is on foot."""
        if (on_foot := case.pedestrians) is None:
            return None
        assert on_foot.trips
        driven = [with_background(case, trips).routes.values, *(tour.route for tour in tours)]
        walked, crossed = on_foot.trips.routes.values, {}
        if case.engine == "micro":
            crossed = crossings_at(case.graph, np.concatenate(driven), on_foot.case.graph, walked)
        return cls(case, on_foot, on_foot.trips, crossed)

    @cached_property
    def crossings(self) -> dict[Crossing, int]:
        """Each with its number."""
        every = sorted({crossing for own in self.crossed.values() for crossing in own})
        return {crossing: number for number, crossing in enumerate(every)}

    @property
    def attributes(self) -> dict[str, str]:
        """Of a pedestrian's type. Being impatient, it steps out as soon as a driver can stop."""
        wanted_mps = self.case.scenario.walking.speed_mps / self._dawdling
        own = {"vClass": "pedestrian", "desiredMaxSpeed": f"{wanted_mps:.3f}", "impatience": "1"}
        # No bus waits for a straggler in meso, so there all keep to the usual speed.
        return own | ({"speedDev": "0"} if self.case.engine == "meso" else {})

    def network(self, text: bytes) -> bytes:
        """The text of the roads' network, with the footways and the crossings."""
        walked = self.on_foot.case.graph.turn_edge[self.trips.routes.values]
        return with_walkers(text, self.case, walked, list(self.crossings), self._dawdling)

    def write_walkers(self, folder: Path) -> None:
        """Write those who walk all the way."""
        root = ET.Element("routes")
        ET.SubElement(root, "vType", self.attributes, id="walker")
        for row in np.flatnonzero(~self.on_foot.rides).tolist():
            shelter = self.on_foot.shelter[self.trips.shelter[row]]
            colour = colour_of(shelter) if shelter >= 0 else _SAFE_AREA_COLOUR
            root.append(
                person := ET.Element("person", id=walker_id(row), type="walker", color=colour)
            )
            self.add_walk(person, row)
        write_xml(root, folder / WALKERS_FILE)

    def add_walk(self, person: ET.Element, row: int) -> None:
        """Give a person the start and the stages of one pedestrian's walk."""
        graph, route = self.on_foot.case.graph, self.trips.routes.row(row)
        edges = graph.turn_edge[route].tolist()

        def position_m(edge: int, along_m: float) -> float:
            """SUMO measures along its own edge, whichever way that is walked."""
            return float(graph.length_m[edge] - along_m if edge % 2 else along_m)

        start_m = self.on_foot.case.start_on(np.array([row]), np.array(edges[:1]))[0]
        person.set("depart", f"{self.trips.depart_s[row]:.2f}")
        person.set("departPos", f"{position_m(edges[0], start_m):.2f}")
        begin = 0
        for end, turn in enumerate(route.tolist(), 1):
            if end < len(route) and not self.crossed.get(turn):
                continue
            last, names = edges[end - 1], [footway_id(edge) for edge in edges[begin:end]]
            _walk(person, names, position_m(last, graph.length_m[last]))
            for crossing in self.crossed.get(turn, ()):
                kerbs = kerb_ids(self.crossings[crossing])
                jump(person, _landing(kerbs[0], 0, KERB_M))
                _walk(person, kerbs, 0)
            if (begin := end) < len(route):
                onto = edges[end]
                jump(person, _landing(footway_id(onto), position_m(onto, 0), graph.length_m[onto]))

    def to_stop_s(self, rider: int) -> float:
        """The time from the end of a rider's walk to the stop, in a straight line."""
        demand, graph = self.case.demand, self.on_foot.case.graph
        corner = self.on_foot.case.shelter_junctions[self.trips.shelter[demand.walk[rider]]].xy
        xy = self.case.graph.project(graph.unproject(corner[None]))[0]
        away_m = np.hypot(*(xy - self.case.origins[demand.origin[rider]].xy))
        return float(away_m / self.case.scenario.walking.speed_mps)

    def at_stop_by_s(self, rider: int) -> float:
        """When a rider is at the stop in meso, which rounds up the time on each footway."""
        graph, row = self.on_foot.case.graph, self.case.demand.walk[rider]
        walk_s = np.ceil(graph.turns.drive_s[self.trips.routes.row(row)] * _ROUNDING).sum()
        return float(self.trips.depart_s[row] + walk_s + self.to_stop_s(rider) + _STAGES_S)

    def read(self, scratch: Path) -> tuple[Trace, pd.DataFrame]:
        """When each left each footway, and a `walker_table`. A crossing counts with the next."""
        start = self.trips.routes.start
        enter_s, waiting_s, pace = np.full((3, len(self.trips)), np.nan)
        exit_s = np.full(start[-1], np.nan)
        for person in elements(scratch / "vehroutes.xml", "person"):
            if (row := self._row_of(person)) >= 0:
                walks = [
                    w for w in person.iter("walk") if w.attrib["edges"].startswith(FOOTWAY_PREFIX)
                ]
                times = [time for walk in walks for time in walk.get("exitTimes", "").split()]
                enter_s[row] = float(walks[0].get("started", -1))
                exit_s[start[row] : start[row] + len(times)] = times
        for person in elements(scratch / "tripinfo.xml", "personinfo"):
            if (row := self._row_of(person)) >= 0:
                waits_s = (float(walk.get("waitingTime", 0)) for walk in person.iter("walk"))
                waiting_s[row], pace[row] = sum(waits_s), person.attrib["speedFactor"]
        enter_s[enter_s < 0], exit_s[exit_s < 0] = np.nan, np.nan
        statistics = scratch / "statistics.xml"
        squeezed = int(next(elements(statistics, "persons")).attrib["jammed"])
        trace = Trace(self.trips, enter_s, exit_s, read_end(statistics), squeezed)
        return trace, walker_table(self.on_foot.case, trace, waiting_s, pace / self._dawdling)

    @property
    def _dawdling(self) -> float:
        return DAWDLING if self.case.engine == "micro" else 1

    def _row_of(self, person: ET.Element) -> int:
        name = person.attrib["id"]
        return int(name[1:] if is_walker(name) else self.case.demand.walk[vehicle_of(name)])


def jump(person: ET.Element, place: dict[str, str], seconds: float = 0) -> None:
    """End a person's last walk with a jump to a place, after so many seconds."""
    last = person[-1].attrib["edges"].rpartition(" ")[2]
    ET.SubElement(person, "stop", edge=last, duration=f"{seconds:.0f}", jump="0")
    ET.SubElement(person, "stop", place, duration="0")


def _walk(person: ET.Element, edges: Sequence[str], end_m: float) -> None:
    way = {"edges": " ".join(edges), "arrivalPos": f"{end_m:.2f}"}
    ET.SubElement(person, "walk", way, departPosLat="random")


def _landing(edge: str, position_m: float, length_m: float) -> dict[str, str]:
    start_m = max(min(position_m, length_m - _LANDING_M), 0)
    end_m = min(start_m + _LANDING_M, length_m)
    return {
        "edge": edge,
        "startPos": f"{start_m:.2f}",
        "endPos": f"{end_m:.2f}",
        "friendlyPos": "true",
    }
