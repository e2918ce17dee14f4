"""When evacuees are ready to leave."""

import numpy as np
from numpy.random import Generator
from scipy.special import expit, logit

from evacplan.arrays import Floats
from evacplan.scenario.schema import Departures


def ready_times(departures: Departures, vehicles: int, rng: Generator) -> Floats:
    """The ready times of one origin, in order, to a hundredth of a second.

    The last vehicle is ready when the window ends, so that no lucky draw shortens the
    clearance time.
    """
    if departures.curve == "uniform":
        ready_s: Floats = np.linspace(0, departures.duration_s, vehicles)
    else:
        ready_s = _s_curve(departures, vehicles, rng)
    ready_s[-1:] = departures.duration_s
    return np.clip(ready_s.round(2), 0, departures.duration_s)


def _s_curve(departures: Departures, vehicles: int, rng: Generator) -> Floats:
    """A logistic curve cut to the window, with one draw from each equal slice of it."""
    duration_s = departures.duration_s
    half_s = duration_s / 2 if departures.half_time_s is None else departures.half_time_s
    steepness = departures.steepness_per_s or 2 * logit(0.99) / duration_s
    first, last = expit(steepness * (np.array([0, duration_s]) - half_s))
    shares = (np.arange(vehicles) + rng.random(vehicles)) / max(vehicles, 1)
    return np.asarray(half_s + logit(first + shares * (last - first)) / steepness)
