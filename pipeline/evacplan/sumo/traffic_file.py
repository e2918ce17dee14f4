"""Where each evacuee was at each time of a replay, kept so that a new plan can start from there."""

import zipfile
from pathlib import Path

import numpy as np

from evacplan.errors import InputError
from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.support.arrays import Ragged

TRAFFIC_FILE = "traffic.npz"


def save_traffic(trace: Trace, folder: Path) -> None:
    trips, never = trace.trips, np.full(len(trace.trips), np.nan)
    np.savez_compressed(
        folder / TRAFFIC_FILE,
        shelter=trips.shelter,
        depart_s=trips.depart_s,
        start=trips.routes.start,
        turns=trips.routes.values,
        enter_s=trace.enter_s,
        exit_s=trace.exit_s.astype(np.float32),
        stopped_s=never if trace.stopped_s is None else trace.stopped_s,
        end_s=trace.end_s,
    )


def load_traffic(folder: Path) -> Trace | None:
    """None if the folder has none, as those of estimates and of older releases."""
    if not (path := folder / TRAFFIC_FILE).exists():
        return None
    try:
        with np.load(path) as own:
            shelter, routes = own["shelter"], Ragged(own["start"], own["turns"])
            trips = Trips(np.arange(len(shelter)), shelter, own["depart_s"], routes)
            times = own["enter_s"], own["exit_s"].astype(float), float(own["end_s"])
            return Trace(trips, *times, stopped_s=own["stopped_s"])
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot read this part of the run: {error}") from error
