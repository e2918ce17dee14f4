"""Drawing the times at which evacuees are ready to leave, from a departure curve."""

import numpy as np
from numpy.random import Generator
from scipy.special import expit, logit

from evacplan.scenario.mobilisation import SURVEYED
from evacplan.scenario.tables import Departures
from evacplan.support.arrays import Floats


def ready_times(departures: Departures, vehicles: int, rng: Generator) -> Floats:
    """The ready times of one origin, in order, to a hundredth of a second.

    The last vehicle is ready when the window ends, so that no lucky draw shortens the
    clearance time.
    """
    if departures.curve == "uniform":
        ready_s: Floats = np.linspace(0, departures.duration_s, vehicles)
    else:
        # One draw from each equal slice of the curve.
        shares = (np.arange(vehicles) + rng.random(vehicles)) / max(vehicles, 1)
        inverse = {"s-curve": _s_curve, "rayleigh": _rayleigh, "table": _table}
        ready_s = inverse.get(departures.curve, _surveyed)(departures, shares)
    ready_s[-1:] = departures.duration_s
    return departures.warning_s + np.clip(ready_s.round(2), 0, departures.duration_s)


def _s_curve(departures: Departures, shares: Floats) -> Floats:
    """A logistic curve, cut to the window."""
    duration_s = departures.duration_s
    half_s = duration_s / 2 if departures.half_time_s is None else departures.half_time_s
    steepness = departures.steepness_per_s or 2 * logit(0.99) / duration_s
    first, last = expit(steepness * (np.array([0, duration_s]) - half_s))
    return np.asarray(half_s + logit(first + shares * (last - first)) / steepness)


def _rayleigh(departures: Departures, shares: Floats) -> Floats:
    """1 - exp(-t² / 2 peak²), cut to the window; by default at 99%."""
    peak_s = departures.peak_s or departures.duration_s / np.sqrt(2 * np.log(100))
    last = -np.expm1(-((departures.duration_s / peak_s) ** 2) / 2)
    return np.asarray(peak_s * np.sqrt(-2 * np.log1p(-shares * last)))


def _table(departures: Departures, shares: Floats) -> Floats:
    """Straight lines between the points, from nobody at time 0."""
    time_s, ready = np.array([[0, 0], *(departures.points or [])]).T
    return np.asarray(np.interp(shares, ready, time_s))


def _surveyed(departures: Departures, shares: Floats) -> Floats:
    """A named curve, stretched to the window."""
    points = SURVEYED[departures.curve]
    time_s = _table(departures.model_copy(update={"points": points}), shares)
    return time_s * departures.duration_s / points[-1][0]
