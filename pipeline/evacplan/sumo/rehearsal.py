"""Rehearsals of the replay, which find what drivers do on the way, for the route file.

The replay is plain SUMO, which cannot choose among shelters with room. So the marshal first
drives the same simulation, and its diversions are written down. On open roads the routes
as driven will do, and they run under any seed. Where roads close, a second decides who gets by. So
micro replays each diversion at its own time, with SUMO's `replay-rerouting`, and repeats the
rehearsal exactly. Meso takes such a change for a new start, so it drives the routes as driven until
nobody is diverted. A change that SUMO cannot replay, such as a later start, takes one more pass.
"""

import shutil
import xml.etree.ElementTree as ET
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from evacplan.model.case import Case
from evacplan.model.plan import Tour, Trips, Unmanaged, with_background
from evacplan.sumo.briefing import KERB_M, Journey, Wait
from evacplan.sumo.buses import BUS_FILE
from evacplan.sumo.journeys import brief, journeys_of, read_report
from evacplan.sumo.plan_files import BUS_PREFIX, CONFIG_FILE, ROUTE_FILE, write_xml
from evacplan.sumo.trials import drive
from evacplan.support.context import TimeBudget
from evacplan.support.countdown import Countdown
from evacplan.support.disk import scratch_folder

_MAX_PASSES = 12
"""Whoever still slips past a closure after these counts as cut off."""


@dataclass(frozen=True)
class Script:
    """What rehearsals have changed of the plan: diversions, waits and later starts."""

    journeys: dict[str, Journey] = field(default_factory=dict)
    paces: dict[str, float] = field(default_factory=dict)
    """SUMO draws them in the order of the file, so they are stated once that order changes."""

    @property
    def options(self) -> dict[str, str]:
        is_timed = any(journey.diversions for journey in self.journeys.values())
        return {"replay-rerouting": "true"} if is_timed else {}


def rehearse(
    case: Case, trips: Trips, tours: Sequence[Tour], unmanaged: Unmanaged | None, folder: Path
) -> Script:
    """Drive a plan under the marshal, until a pass needs no other start.

    The plan's files in `folder` stay as they are.
    """
    trips, engine = with_background(case, trips), case.engine
    planned, script = journeys_of(case, trips, unmanaged), Script()
    for tour in tours if case.closures.reopens else ():
        route = case.graph.turn_edge[tour.route].tolist()
        name, calls = f"{BUS_PREFIX}{tour.bus}", tuple(call.position for call in tour.calls)
        planned[name] = Journey(name, route, 0.0, calls=calls)
    refused: dict[str, Journey] = {}
    countdown = Countdown("Finding what drivers do on the way")
    for number in range(1, _MAX_PASSES + 1 if planned else 0):
        # Nothing foretells how many passes it takes, so no share is done.
        countdown.note(0, f"pass {number} of at most {_MAX_PASSES}")
        given = planned | script.journeys
        with scratch_folder() as scratch:
            _copy_plan(folder, scratch)
            write_script(case, script, scratch)
            driven, paces = _drive(case, trips, unmanaged, given, scratch, number < _MAX_PASSES)
        anew = {name: each for name, each in driven.items() if each.starts_anew}
        diverted = {name: each for name, each in driven.items() if each.diversions}
        refused = {name: each for name, each in driven.items() if each.is_turned_away}
        if engine == "meso" or not case.closures:
            settled = {name: _as_it_went(each) for name, each in (anew | diverted).items()}
            # Phones have had their say. Another pass would only find other ways again.
            planned = {name: replace(each, navigates=False) for name, each in planned.items()}
        elif anew:
            settled = {name: _start_of(each, given[name]) for name, each in anew.items()}
        else:
            return replace(script, journeys=script.journeys | diverted | refused)
        settled = {name: replace(each, starts_anew=False) for name, each in settled.items()}
        script = Script(script.journeys | settled, paces | script.paces if anew else script.paces)
        if not (settled and case.closures):
            break
    refused = {
        name: replace(script.journeys.get(name, each), is_turned_away=True)
        for name, each in refused.items()
    }
    return replace(script, journeys=script.journeys | refused)


def _as_it_went(driven: Journey) -> Journey:
    """The journey with its diversions as its route. One under no plan must find room again."""
    has_place = not driven.aversion
    return replace(
        driven, diversions=[], navigates=False, has_place=has_place, is_turned_away=False
    )


def _start_of(driven: Journey, given: Journey) -> Journey:
    """The journey as it was on leaving home."""
    if not driven.diversions:
        return driven
    route, shelter, _ = driven.diversions[0].before
    return replace(given, depart_s=driven.depart_s, route=route, shelter=shelter)


def _copy_plan(folder: Path, scratch: Path) -> None:
    for option in ET.parse(shutil.copy(folder / CONFIG_FILE, scratch)).getroot():
        if option.tag.endswith(("-file", "-files")):
            for name in option.attrib["value"].split(","):
                shutil.copy(folder / name, scratch)


def _drive(
    case: Case,
    trips: Trips,
    unmanaged: Unmanaged | None,
    journeys: dict[str, Journey],
    scratch: Path,
    may_restart: bool,
) -> tuple[dict[str, Journey], dict[str, float]]:
    buses = [each for name, each in journeys.items() if name.startswith(BUS_PREFIX)]
    cars = {name: each for name, each in journeys.items() if not name.startswith(BUS_PREFIX)}
    engine = case.engine
    marshal = brief(
        case, trips, cars, engine, scratch, buses, unmanaged=unmanaged, may_restart=may_restart
    )
    arguments = ["-c", CONFIG_FILE, "--no-step-log", "--no-warnings"]
    job = {"arguments": arguments, "marshal": marshal, "until_s": case.scenario.end_s}
    drive(job, scratch, TimeBudget())
    return read_report(scratch)


def write_script(case: Case, script: Script, folder: Path) -> None:
    """Rewrite the plan's route files."""
    if not script.journeys:
        return
    root = ET.parse(folder / ROUTE_FILE).getroot()
    leaving: list[tuple[float, list[ET.Element]]] = []
    for vehicle in root.findall("vehicle"):
        if pace := script.paces.get(vehicle.attrib["id"]):
            vehicle.set("speedFactor", repr(pace))
        journey = script.journeys.get(vehicle.attrib["id"])
        routes = _write_journey(case, journey, vehicle) if journey else []
        if not (journey and journey.stays_home):
            leaving.append((float(vehicle.attrib["depart"]), [*routes, vehicle]))
    leaving.sort(key=lambda pair: pair[0])
    root[:] = [*root.findall("vType"), *(element for _, own in leaving for element in own)]
    write_xml(root, folder / ROUTE_FILE)
    if any(name.startswith(BUS_PREFIX) for name in script.journeys):
        root = ET.parse(folder / BUS_FILE).getroot()
        for bus in root.iterfind("vehicle"):
            if journey := script.journeys.get(bus.attrib["id"]):
                _write_bus_waits(case, journey, bus)
        write_xml(root, folder / BUS_FILE)


def _write_journey(case: Case, journey: Journey, vehicle: ET.Element) -> list[ET.Element]:
    """Returns the routes that must stand before the vehicle in the file."""

    def route_of(edges: list[int]) -> ET.Element:
        return ET.Element("route", edges=" ".join(case.graph.edge_id[edges]))

    vehicle.set("depart", f"{journey.depart_s:.2f}")
    if not journey.diversions:
        vehicle[:] = [route_of(journey.route), *map(_stop, journey.waits)]
        return []
    routes = [route_of(journey.diversions[0].before.route)]
    for diversion in journey.diversions:
        # At the very time of departure, SUMO would make the change after the step, not before.
        routes[-1].set("replacedAtTime", f"{diversion.time_s + 0.005:.3f}")
        routes[-1].set("replacedOnIndex", str(diversion.before.place))
        routes.append(route_of(diversion.route))
        if wait := diversion.wait:
            # Inside the vehicle, the stop would hold from the start. Outside, its time counts
            # from the departure.
            routes[-1].set("id", f"{journey.name}.{len(routes)}")
            routes[-1].append(_stop(wait._replace(until_s=wait.until_s - journey.depart_s)))
    vehicle[:] = [in_turn := ET.Element("routeDistribution")]
    for route in routes:
        in_turn.append(ET.Element("route", refId=route.attrib["id"]) if len(route) else route)
        in_turn[-1].set("probability", str(int(route is routes[-1])))
    return [route for route in routes if len(route)]


def _write_bus_waits(case: Case, journey: Journey, bus: ET.Element) -> None:
    """SUMO wants a vehicle's stops in the order of its route."""
    route, *calls = bus
    stops = list(zip(journey.calls, calls, strict=True))
    for wait in journey.waits:
        # At the very end of the road, so that it comes after a halt there.
        end_m = case.graph.length_m[journey.route[wait.place]]
        stops.append((wait.place, _stop(wait._replace(position_m=end_m))))
    bus[:] = [route, *(stop for _, stop in sorted(stops, key=lambda pair: pair[0]))]


def _stop(wait: Wait) -> ET.Element:
    span = {
        "startPos": f"{max(wait.position_m - KERB_M, 0):.2f}",
        "endPos": f"{wait.position_m:.2f}",
    }
    times = {"duration": "0", "until": f"{wait.until_s:.2f}"}
    return ET.Element("stop", span | times, lane=wait.lane, parking="true", friendlyPos="true")
