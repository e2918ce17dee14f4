"""What a case takes for granted, in words for the planner."""

from collections.abc import Sequence

import numpy as np

from evacplan.build.map_quality import map_notes
from evacplan.decisions.unplanned import NoOrders
from evacplan.model.case import Case
from evacplan.model.mode import WALK
from evacplan.scenario.engines import engine_of
from evacplan.scenario.households import USUAL_AGE
from evacplan.scenario.mobilisation import surveyed_s
from evacplan.scenario.schema import background_s, departures_of, last_ready_s, other_vehicles
from evacplan.scenario.tables import Place
from evacplan.support.wording import counted, duration, listed

_PROFILES = {
    "everyday": "Drivers are SUMO's usual ones. A freeway lane then carries about a third more "
    'than in a real evacuation; drivers.profile = "evacuation" corrects that.',
    "evacuation": "Drivers keep the gaps that were seen on a freeway in a wildfire evacuation.",
}


def assumptions(case: Case) -> list[str]:
    """The sentences that a report lists as its assumptions."""
    scenario, vehicles = case.scenario, len(case.demand) - case.scenario.riders
    curves = {departures_of(scenario, start).curve for start in scenario.starts}
    on_board = case.people[~case.demand.rides].sum() / max(vehicles, 1)
    with_people = f" with {on_board:.3g} on board" * (vehicles > 0 and case.mode is not WALK)
    with_people += f" and {counted(scenario.riders, 'bus rider')}" * (scenario.riders > 0)
    with_people += f" and {counted(scenario.walkers, 'walker')}" * (scenario.walkers > 0)
    built = len(case.shelters) - scenario.has_safe_area
    limit = f"; {case.shelters.max_open - scenario.has_safe_area} of {built} shelters may open"
    return [
        *map_notes(case),
        *scenario._notes,
        f"Demand: {counted(vehicles, scenario.unit)}{with_people}, all ready within "
        f"{duration(last_ready_s(scenario))} ({', '.join(sorted(curves))}).",
        *_surveyed(case),
        *_who_goes_where(case),
        f"Room: {_room(case)}{limit * (not case.shelters.may_all_open)}.",
        *_households(case),
        *_buses(case),
        *_facilities(case),
        *_pedestrians(case),
        *_gates(case),
        *_estimates("The population of", scenario.starts),
        *_estimates("The choice and any capacity of", scenario.shelters),
        *_situation(case),
    ]


def _surveyed(case: Case) -> list[str]:
    curves = (departures_of(case.scenario, start) for start in case.scenario.starts)
    notes = []
    for name, window_s in sorted({(curve.curve, curve.duration_s) for curve in curves}):
        if whole_s := surveyed_s(name):
            note = f'The curve "{name}" is what households in Berkeley said that they would need'
            note += ", and 15 min more to wake" * (name == "night")
            if window_s != whole_s:
                note += f". It takes {duration(whole_s)}, but is made to fit {duration(window_s)}"
            notes.append(f"{note}.")
    return notes[:5]


def _who_goes_where(case: Case) -> list[str]:
    notes = []
    if staying := case.scenario.staying:
        notes.append(f"{counted(staying, 'person stays', 'people stay')}, and no time covers them.")
    if case.scenario.demand.shelter_share is not None:
        needing = counted(case.demand.needs_shelter.sum(), "vehicle")
        notes.append(f"Those in {needing} need a public shelter. The others drive to an exit.")
        if making_do := (case.may_use & ~case.suits).any(axis=1).sum():
            notes[-1] += f" But {making_do:,} can reach none of their kind, and take the other."
    return notes


def _room(case: Case) -> str:
    if case.is_mixed:
        kept = 0 if case.kept_beds is None else case.kept_beds.sum()
        beds, parking = case.shelters.beds.sum() + kept, case.shelters.parking.sum()
        return (
            f"{'beds without limit' if np.isinf(beds) else counted(beds, 'bed')}, and "
            f"{'parking without limit' if np.isinf(parking) else counted(parking, 'parking place')}"
        )
    counts = (case.shelters.capacity.vehicles > 0) & np.isfinite(
        case.edge_time_s[:, case.sources.values]
    ).any(axis=1)
    vehicles, people = (
        case.shelters.capacity.vehicles[counts].sum(),
        case.shelters.capacity.people[counts].sum(),
    )
    if counts.any() and np.isfinite(people):
        return counted(people, "person", "people")
    if case.scenario.has_safe_area:
        limited = case.shelters.capacity.vehicles[:-1].sum()
        inside = "no limit" if np.isinf(limited) else counted(limited, "place")
        return f"{inside} in shelters inside the zone, and no limit beyond its edge"
    return "unlimited" if np.isinf(vehicles) else counted(vehicles, case.scenario.unit)


def _households(case: Case) -> list[str]:
    if (spec := case.scenario.households) is None or case.cars is None:
        return []
    driving = [row for row in spec.rows if not spec.own_cars or row.mode == "car"]
    own, drawn = case.cars.demand.occupants, len(case.cars.demand) - len(driving)
    special = sum(shelter.special_needs for shelter in case.scenario.shelters)
    notes = [
        f"{counted(own.is_vulnerable.sum(), 'household')} with "
        f"{counted(own.size[own.is_vulnerable].sum(), 'person', 'people')} must go to one of "
        f"{counted(special, 'special-needs shelter')}, as a member has special needs or is "
        f"{spec.vulnerable_age} or older. Drivers keep to {own.pace.min():.0%} to "
        f"{own.pace.max():.0%} of SUMO's usual speed."
    ]
    if riders := (case.demand.rides & case.demand.occupants.is_vulnerable).sum():
        notes.append(
            f"Beside those who drive, {counted(riders, 'rider is', 'riders are')} of such a "
            "household, and must go to a special-needs or medical shelter."
        )
    if drawn:
        notes.append(
            f"Estimated, not known: {counted(drawn, 'household')}, drawn from the scenario's "
            "sizes and ages."
        )
    if unknown := sum(len(row.ages) < row.size for row in spec.rows):
        notes.append(
            f"Estimated, not known: some ages in {counted(unknown, 'household')}. Those members "
            f"are taken to be under {spec.vulnerable_age}, and such a driver to be {USUAL_AGE}."
        )
    return notes


def _buses(case: Case) -> list[str]:
    if not case.transit:
        return []
    fleet, chairs = case.transit.fleet, int(case.demand.wheelchair.sum())
    ready_s, kind = max(bus.ready_s for bus in fleet), ("bus", "buses")
    places = [
        counted(sum(bus.seats for bus in fleet), "seat"),
        counted(sum(bus.wheelchair_places for bus in fleet), "wheelchair place"),
    ]
    if stretchers := sum(bus.stretcher_places for bus in fleet):
        kind = "vehicle", "vehicles"
        places.append(counted(stretchers, "stretcher place"))
    return [
        f"Fleet: {counted(len(fleet), *kind)} with {listed(places)}, all ready "
        f"{f'within {duration(ready_s)}' if ready_s else 'at the very moment of the order'}. "
        f"{counted(chairs, 'rider needs', 'riders need')} a wheelchair place.",
        "Riders count as ready once they are at their stop, and may go to any shelter. "
        * any(point.people for point in case.scenario.collection_points)
        + "Buses pull in off the road to halt, need no parking, and fit any street with no stated "
        "limit. Each has a driver and fuel throughout, and keeps to its route.",
    ]


def _facilities(case: Case) -> list[str]:
    notes, facilities = [], [each for each in case.scenario.facilities if each.people]
    if facilities:
        lying = counted(sum(each.stretchers for each in facilities), "is", "are")
        notes.append(
            f"{counted(sum(each.people for each in facilities), 'person is', 'people are')} "
            f"fetched from {listed(x.name for x in facilities)}, and {lying} on a stretcher. Any "
            "number of vehicles can load there at once, and staff take places only if counted."
        )
    if guessed := [each.name for each in facilities if each.loading_s is None and each.each_s]:
        notes.append(
            f"Estimated, not known: the time to bring each person out of {listed(guessed)}."
        )
    return notes


def _pedestrians(case: Case) -> list[str]:
    if not (on_foot := case.pedestrians):
        return []
    scenario, stops = case.scenario, len(np.unique(on_foot.point[on_foot.rides]))
    notes = [f"{_walking_speed(case)} Their beds are kept for them, and all follow the plan."]
    if stops:
        notes.append(
            f"{counted(on_foot.rides.sum(), 'rider goes', 'riders go')} from home to one of "
            f"{counted(stops, 'collection point')}, at that speed even in a wheelchair."
        )
    if on_foot.case.scenario.has_safe_area:
        notes.append("A walker counts as safe at the edge of the zone, with or without a bed.")
    if engine_of(scenario) != "micro":
        return [*notes, "In this engine, walkers and cars do not delay each other."]
    return [
        *notes,
        "Walkers cross the traffic at the nearest junction, as soon as a driver can stop, and "
        "whatever any signal shows. Between crossings they take no room from the cars, even on a "
        "road with no pavement.",
    ]


def _walking_speed(case: Case) -> str:
    graph = case.pedestrians.case.graph if case.pedestrians else case.graph
    speed_mps = case.scenario.walking.speed_mps
    has_slopes = len(np.unique(graph.speed_mps)) > 2 or case.scenario.walking.elevation
    slopes = (
        "Slopes slow them, downhill as much as uphill" if has_slopes else "Slopes do not slow them"
    )
    return (
        f"Walkers make {speed_mps:g} m/s on average, give or take a tenth, and under half of that "
        f"on steps. {slopes}, and nobody takes a lift."
    )


def _gates(case: Case) -> list[str]:
    rates = [
        f"{shelter.name} {shelter.gate_vehicles_per_hour:,g}"
        for shelter in case.scenario.shelters
        if shelter.gate_vehicles_per_hour and case.mode is not WALK
    ]
    return [f"Vehicles that a gate takes in an hour: {listed(rates, 10)}."] if rates else []


def _estimates(what: str, places: Sequence[Place]) -> list[str]:
    names = [place.name for place in places if place.estimated]
    return [f"Estimated, not known: {what.lower()} {listed(names)}."] if names else []


def _situation(case: Case) -> list[str]:
    scenario, closures, drivers = case.scenario, case.closures, case.scenario.drivers
    background, shadow = other_vehicles(scenario)
    notes = []
    edge, *span_s = closures.windows
    for from_s, until_s in np.unique(np.column_stack(span_s), axis=0)[:10]:
        closed = edge[(span_s[0] == from_s) & (span_s[1] == until_s)]
        until = f" until {duration(until_s)}" if np.isfinite(until_s) else ""
        notes.append(
            f"Closed from {duration(from_s) if from_s else 'the start'}{until}: "
            f"{counted(len(closed), 'section')} of {listed(np.unique(case.graph.labels[closed]))}."
        )
    if case.diverts:
        notes.append(
            "A driver who meets a closed road knows all that are closed, and which shelters have "
            "room."
            + " One who is shut in waits beside the road, in nobody's way."
            * closures.reopens
        )
    if scenario.hazard:
        times_s = [stage.from_s for stage in scenario.hazard]
        spreads = f" and spreads until {duration(max(times_s))}" * (max(times_s) > min(times_s))
        notes.append(
            f"The hazard arrives after {duration(min(times_s))}{spreads}. It closes "
            f"{counted(len(np.unique(closures.hazard.edge)), 'road section')}."
        )
    if scenario.deadline_s:
        safe = "in a shelter or out of the zone" if scenario.zone else "in a shelter"
        notes.append(f"Whoever is not {safe} after {duration(scenario.deadline_s)} is too late.")
    ignoring = int(case.demand.ignores.sum())
    if case.mode is WALK:
        return [
            *notes,
            _walking_speed(case),
            "They count as ready once they have walked from home to the street in a straight line.",
            "They have the whole width of each street: there are no cars, and no debris.",
            f"{counted(ignoring, 'walker')} ignore the plan."
            if ignoring
            else "All follow the plan.",
        ]
    if scenario.background and background:
        notes.append(
            f"Background traffic: {scenario.background.vehicles_per_hour:,g} random trips an hour, "
            f"from before the order until {duration(background_s(scenario))}."
        )
    if shadow:
        notes.append(f"Shadow evacuation: {counted(shadow, 'vehicle')} from around the zone.")
    if not background and not shadow:
        notes.append("The roads carry no other traffic.")
    notes.append(_PROFILES[drivers.profile])
    if drivers.capacity_share < 1:
        notes.append(f"In this weather a lane carries {drivers.capacity_share:.0%} as many cars.")
    if drivers.speed_factor < 1:
        notes.append(f"Drivers keep to {drivers.speed_factor:.0%} of their usual speed.")
    if not ignoring:
        return [*notes, "Where there is a plan, every driver follows it."]
    who = f"The drivers of {counted(ignoring, 'vehicle')} ignore the plan."
    return [
        *notes,
        f"{'Nobody has an order.' if NoOrders() in case.controls else who} They choose a shelter "
        f"and a route by habit, and {drivers.navigating_share:.0%} of them follow live travel "
        "times. These habits are assumed, not measured.",
    ]
