"""The one uninterrupted SUMO run that gives every reported figure."""

import re
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from evacplan.binaries import failure, program, running
from evacplan.network.case import Case
from evacplan.progress import TICK, log
from evacplan.simulation.barriers import BARRIERS_FILE, write_barriers
from evacplan.simulation.outputs import (
    Trace,
    read_end,
    read_summary,
    read_trace,
    read_tripinfo,
)
from evacplan.simulation.plan import CONFIG_FILE, Trips, model_options, write_config, write_plan
from evacplan.simulation.view import write_view

_STEP = re.compile(rb"Step #(\d+)\.\d+ .*?TOT (\d+) ACT (\d+)")
_TELEPORT = re.compile(r"Teleporting vehicle .*?(?:lane='(.+?)_\d+'|edge '(.+?)(?::\d+)?')")


@dataclass(frozen=True)
class Replay:
    vehicles: pd.DataFrame
    steps: pd.DataFrame
    """Of all the traffic."""
    trace: Trace
    """Of the evacuees, along the routes that they really drove."""
    teleported: Counter[int]
    """By edge."""


def replay(case: Case, trips: Trips, seed: int, folder: Path) -> Replay:
    """Write the plan into `folder` and run it exactly as `sumo -c plan.sumocfg` would."""
    options = model_options(case.scenario.simulation.engine) | {"seed": str(seed)}
    write_plan(case, trips, folder)
    options |= write_view(case, trips, folder)
    if case.closures:
        write_barriers(case, folder)
        options["additional-files"] += f",{BARRIERS_FILE}"
    write_config(folder, options)
    vehicles = len(trips) + len(case.others)
    with tempfile.TemporaryDirectory(prefix="evacplan-") as name:
        scratch = Path(name)
        # Given an end, SUMO runs on through empty roads until then. So only a plan that
        # overruns gets one, and runs again to stop at an exact time.
        if not _run(folder, scratch, vehicles, case.scenario.end_s):
            write_config(folder, options | {"end": f"{case.scenario.end_s:.0f}"})
            _run(folder, scratch, vehicles, np.inf)
        return Replay(
            read_tripinfo(scratch / "tripinfo.xml", len(trips)),
            read_summary(scratch / "summary.xml"),
            read_trace(scratch / "vehroutes.xml", scratch / "statistics.xml", trips, case.graph),
            _teleported(case, scratch),
        )


def _run(folder: Path, scratch: Path, vehicles: int, limit_s: float) -> bool:
    """Run the folder's configuration. Gives up, and returns False, once it passes `limit_s`."""
    command = [program("sumo"), "-c", CONFIG_FILE, f"--vehroute-output={scratch / 'vehroutes.xml'}"]
    command += ["--vehroute-output.exit-times", "--vehroute-output.write-unfinished"]
    command += [
        f"--tripinfo-output={scratch / 'tripinfo.xml'}",
        "--tripinfo-output.write-unfinished",
    ]
    command += [f"--summary-output={scratch / 'summary.xml'}", "--step-log.period=1"]
    command += [f"--statistic-output={scratch / 'statistics.xml'}"]
    with (
        (scratch / "errors.txt").open("wb") as errors,
        running(command, cwd=folder, stdout=subprocess.PIPE, stderr=errors) as process,
    ):
        assert process.stdout is not None
        while chunk := process.stdout.read(4096):
            for time_s, left, driving in (map(int, step) for step in _STEP.findall(chunk)[-1:]):
                log.log(TICK, "Replay: %d s, %d of %d arrived", time_s, left - driving, vehicles)
                if time_s > limit_s:
                    return False
        if process.wait():
            raise failure("sumo", process.returncode, _messages(scratch))
    return read_end(scratch / "statistics.xml") <= limit_s + 1


def _messages(scratch: Path) -> str:
    return (scratch / "errors.txt").read_text("utf-8", "replace")


def _teleported(case: Case, scratch: Path) -> Counter[int]:
    number = case.graph.edge_number
    names = (lane or edge for lane, edge in _TELEPORT.findall(_messages(scratch)))
    return Counter(number[name] for name in names if name in number)
