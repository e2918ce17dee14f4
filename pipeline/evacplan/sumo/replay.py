"""The replay: one uninterrupted run of a plan in SUMO, from which its results are measured."""

import gzip
import re
import shutil
import subprocess
import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from evacplan.model.case import Case
from evacplan.model.mode import CAR, WALK
from evacplan.model.plan import Tour, Trips, Unmanaged
from evacplan.model.trace import Trace
from evacplan.sumo.barriers import BARRIERS_FILE, write_barriers
from evacplan.sumo.buses import BusRun, read_rides, read_runs, with_rides, write_buses
from evacplan.sumo.crowd import is_too_large, walk_in_queues
from evacplan.sumo.estimate import estimate
from evacplan.sumo.journeys import as_driven, turned_away, with_stops
from evacplan.sumo.junction_programs import CONTROLS_FILE, programs, with_officers
from evacplan.sumo.outputs import read_end, read_overshoots, read_summary, read_trace, read_tripinfo
from evacplan.sumo.overshoots import add_landings
from evacplan.sumo.pedestrians import WALKERS_FILE, Footsteps
from evacplan.sumo.plan_files import (
    CONFIG_FILE,
    NET_FILE,
    ROUTE_FILE,
    model_options,
    write_config,
    write_vehicles,
    write_xml,
)
from evacplan.sumo.rehearsal import Script, rehearse, write_script
from evacplan.sumo.teleports import teleports_by_edge
from evacplan.sumo.time_gaps import GAPS_FILE, gap_options, longer_gaps
from evacplan.sumo.trials import road_state
from evacplan.sumo.view import write_view
from evacplan.sumo.walkers import read_personinfo, read_walks, write_walkers
from evacplan.support.arrays import Bools
from evacplan.support.binaries import failure, program, running
from evacplan.support.countdown import Countdown
from evacplan.support.disk import scratch_folder
from evacplan.support.journal import step
from evacplan.support.progress import log
from evacplan.support.wording import counted
from evacplan.traffic.exposure import barrier_meetings

_MAX_WALKS = 8
_MAX_RERUNS = 4
_WALK_SLACK_S = 10
"""A walker's pace differs from one run to the next."""
_STEP = re.compile(rb"Step #(\d+)\.\d+ .*?TOT (\d+) ACT (\d+)")


@dataclass(frozen=True)
class Replay:
    """What the replay of a plan recorded."""

    vehicles: pd.DataFrame
    steps: pd.DataFrame | None
    """Of all the cars."""
    trace: Trace
    """Of the evacuees, along the routes that they really drove."""
    teleported: Counter[int]
    """By edge."""
    runs: Sequence[BusRun] = ()
    overshoots: Sequence[int] = ()
    """The cars that meso teleported beyond their last road, and took off it."""
    turned_away: Bools | bool = False
    """Those under no plan who found no shelter with room."""
    walks: "Replay | None" = None
    """Of the pedestrians, on their own case."""
    crossings: int = 0


def engine_for(case: Case) -> str:
    """What replays this case: "micro", "meso" or "queue"."""
    return "queue" if case.is_estimated or is_too_large(case) else case.engine


def replay(
    case: Case,
    trips: Trips,
    seed: int,
    folder: Path,
    tours: Sequence[Tour] = (),
    unmanaged: Unmanaged | None = None,
) -> Replay:
    """Write the plan into `folder` and run it exactly as `sumo -c plan.sumocfg` would.

    An estimate, or a crowd too large for SUMO, gets the files but the queue model's figures.
    """
    if case.is_estimated:
        trace, vehicles, refused, runs = estimate(case, trips, tours, unmanaged)
        leaving = trace.trips.take(np.flatnonzero(~(trace.is_stopped & np.isnan(trace.enter_s))))
        footsteps, walks = Footsteps.of(case, trips, tours), None
        options = _write_plan(case, leaving, footsteps, folder) | {"seed": str(seed)}
        write_config(folder, _with_others(options, case, trips, tours, footsteps, folder))
        if footsteps:
            walked, walkers = walk_in_queues(footsteps.on_foot.case, footsteps.trips, seed)
            walks = Replay(walkers, None, walked, Counter())
        return Replay(vehicles, None, trace, Counter(), runs, turned_away=refused, walks=walks)
    if case.closures.reopens and not case.mode.is_steered:
        return _replay_waiting(case, trips, seed, folder)
    return _replay(case, trips, seed, folder, tours, unmanaged)


def _replay_waiting(case: Case, trips: Trips, seed: int, folder: Path) -> Replay:
    """Walkers who would meet a closed road that opens again stay at home for that much longer."""
    for _ in range(_MAX_WALKS):
        replayed = _replay(case, trips, seed, folder, (), None)
        trace, wait_s = replayed.trace, np.zeros(len(trips))
        passage, spare_s, until_s = barrier_meetings(case, trace)
        is_early = (spare_s < 0) & np.isfinite(until_s)
        if not is_early.any():
            break
        early_s = until_s - trace.entered_s[passage] + _WALK_SLACK_S
        np.maximum.at(wait_s, trips.routes.owner[passage[is_early]], early_s[is_early])
        trips = replace(trips, depart_s=trips.depart_s + wait_s)
    return replayed


def _replay(
    case: Case,
    trips: Trips,
    seed: int,
    folder: Path,
    tours: Sequence[Tour],
    unmanaged: Unmanaged | None,
) -> Replay:
    footsteps = Footsteps.of(case, trips, tours)
    options = _write_plan(case, trips, footsteps, folder) | {"seed": str(seed)}
    if case.mode is CAR and case.closures and not (case.closes_roads or unmanaged):
        options["additional-files"] += f",{BARRIERS_FILE}"
    write_config(folder, options := _with_others(options, case, trips, tours, footsteps, folder))
    if is_too_large(case):
        trace, walkers = walk_in_queues(case, trips, seed)
        return Replay(walkers, None, trace, Counter())
    inputs, script = (road_state(case), seed, trips, tours, unmanaged), Script()
    if case.diverts or unmanaged:
        work = partial(rehearse, case, trips, tours, unmanaged, folder)
        script = step("rehearsal", work, *inputs)
        write_script(case, script, folder)
        write_config(folder, options := options | script.options)
    driven, end_s = as_driven(case, trips, script.journeys), case.scenario.end_s
    simulate = partial(_simulate, case, driven, tours, footsteps, folder)
    # Given an end, SUMO runs on through empty roads until then. So only a plan that overruns gets
    # one, and runs again to stop at an exact time.
    replayed = step("replay", partial(simulate, end_s), *inputs)
    if not replayed:
        write_config(folder, options | {"end": f"{end_s:.0f}"})
        replayed = step("overrun", partial(simulate, np.inf), *inputs)
    assert replayed
    landed: list[int] = []
    for _ in range(_MAX_RERUNS):
        if not (replayed.overshoots and add_landings(case, driven, replayed.overshoots, folder)):
            break
        log.info("Replaying again, as SUMO teleported someone past a shelter")
        landed += replayed.overshoots
        replayed = step("landing", partial(simulate, np.inf), *inputs, landed)
        assert replayed
        replayed.vehicles.loc[landed, "end_m"] = np.nan
    if replayed.overshoots:
        log.warning(
            f"SUMO teleported {counted(len(replayed.overshoots), 'vehicle')} out of a jam and "
            "beyond the last road. Each counts as arrived from then on, which is too soon, and has "
            "no arrival in SUMO's own trip records."
        )
    trace = with_stops(replayed.trace, script.journeys)
    return replace(replayed, trace=trace, turned_away=turned_away(trips, script.journeys))


def _simulate(
    case: Case,
    trips: Trips,
    tours: Sequence[Tour],
    footsteps: Footsteps | None,
    folder: Path,
    limit_s: float,
) -> Replay | None:
    """None if it runs past `limit_s`."""
    vehicles = len(trips) + len(case.background) if case.mode is CAR and not tours else 0
    with scratch_folder() as scratch:
        if not _run(folder, scratch, vehicles, limit_s):
            return None
        replayed = {CAR: _read_cars, WALK: _read_walkers}[case.mode](case, trips, tours, scratch)
        if footsteps is None:
            return replayed
        trace, walkers = footsteps.read(scratch)
        walks = Replay(walkers, None, trace, Counter())
        return replace(replayed, walks=walks, crossings=len(footsteps.crossings))


def _read_cars(case: Case, trips: Trips, tours: Sequence[Tour], scratch: Path) -> Replay:
    driven = read_tripinfo(scratch / "tripinfo.xml", len(trips))
    trace = read_trace(scratch / "vehroutes.xml", scratch / "statistics.xml", trips, case.graph)
    overshoots = read_overshoots(scratch / "vehroutes.xml") if trace.teleports else []
    driven.loc[overshoots, "arrive_s"] = trace.arrive_s[overshoots]
    runs = read_runs(scratch / "vehroutes.xml", case, tours) if tours else []
    if runs:
        driven, trace = with_rides(
            read_rides(scratch / "tripinfo.xml", len(trips)), runs, driven, trace
        )
    steps = read_summary(scratch / "summary.xml")
    teleported = teleports_by_edge(case.network, _messages(scratch))
    return Replay(driven, steps, trace, teleported, runs, overshoots)


def _read_walkers(case: Case, trips: Trips, tours: Sequence[Tour], scratch: Path) -> Replay:
    trace = read_walks(scratch / "vehroutes.xml", scratch / "statistics.xml", trips)
    walkers = read_personinfo(scratch / "tripinfo.xml", case, trace)
    return Replay(walkers, None, trace, teleports_by_edge(case.network, _messages(scratch)))


def _with_others(
    options: dict[str, str],
    case: Case,
    trips: Trips,
    tours: Sequence[Tour],
    footsteps: Footsteps | None,
    folder: Path,
) -> dict[str, str]:
    """Write the buses and those who walk among the cars, and add their files to the options."""
    files = [*write_buses(case, trips, tours, footsteps, folder).items()] if tours else []
    if footsteps:
        footsteps.write_walkers(folder)
        files.append(("route-files", WALKERS_FILE))
    options = dict(options)
    for option, name in files:
        options[option] = f"{options.get(option, ROUTE_FILE)},{name}"
    return options


def _write_plan(
    case: Case, trips: Trips, footsteps: Footsteps | None, folder: Path
) -> dict[str, str]:
    """Write the network and the trips, and return the options of their configuration."""
    _write_network(case, footsteps, folder / NET_FILE)
    engine = case.engine
    options = model_options(engine) | gap_options(case, engine) | write_view(case, trips, folder)
    if case.mode is WALK:
        # SUMO has no way to stop a walker, so those who meet a closure are found afterwards.
        write_walkers(case, trips, folder)
        return options | {"pedestrian.model": "striping"}
    write_vehicles(case, trips, folder)
    if case.closures:
        write_barriers(case, folder)
    gaps = longer_gaps(case, engine, range(case.graph.edges))
    for name, elements in {GAPS_FILE: gaps, CONTROLS_FILE: programs(case)}.items():
        if elements:
            (additional := ET.Element("additional")).extend(elements)
            write_xml(additional, folder / name)
            options["additional-files"] += f",{name}"
    return options


def _write_network(case: Case, footsteps: Footsteps | None, path: Path) -> None:
    if case.junction_plans or footsteps:
        text = with_officers(gzip.decompress(case.network.file.read_bytes()), case)
        text = footsteps.network(text) if footsteps else text
        path.write_bytes(gzip.compress(text, compresslevel=4, mtime=0))
    else:
        shutil.copyfile(case.network.file, path)


def _outputs(scratch: Path) -> list[str]:
    return [
        f"--vehroute-output={scratch / 'vehroutes.xml'}",
        "--vehroute-output.exit-times",
        "--vehroute-output.write-unfinished",
        f"--tripinfo-output={scratch / 'tripinfo.xml'}",
        "--tripinfo-output.write-unfinished",
        f"--summary-output={scratch / 'summary.xml'}",
        f"--statistic-output={scratch / 'statistics.xml'}",
    ]


def _run(folder: Path, scratch: Path, vehicles: int, limit_s: float) -> bool:
    """Run the folder's configuration. Gives up, and returns False, once it passes `limit_s`."""
    command = [program("sumo"), "-c", CONFIG_FILE, *_outputs(scratch), "--step-log.period=1"]
    with (
        (scratch / "errors.txt").open("wb") as errors,
        running(command, cwd=folder, stdout=subprocess.PIPE, stderr=errors) as process,
    ):
        assert process.stdout is not None
        countdown = Countdown("Replay")
        while chunk := process.stdout.read(4096):
            for time_s, left, driving in (map(int, line) for line in _STEP.findall(chunk)[-1:]):
                count = f", {left - driving} of {vehicles} arrived" * (vehicles > 0)
                # A car on the road is about half done.
                countdown.note((left - driving / 2) / (vehicles or np.inf), f"{time_s} s{count}")
                if time_s > limit_s:
                    return False
        if process.wait():
            raise failure("sumo", process.returncode, _messages(scratch))
    return read_end(scratch / "statistics.xml") <= limit_s + 1


def _messages(scratch: Path) -> str:
    return (scratch / "errors.txt").read_text("utf-8", "replace")
