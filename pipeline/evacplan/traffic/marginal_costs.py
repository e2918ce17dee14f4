"""The social cost of a turn: the delay that one more vehicle on it causes to others."""

import numpy as np

from evacplan.support.arrays import Floats, Ints, Ragged
from evacplan.support.compiled import kernel
from evacplan.traffic.capacities import RoadSupply
from evacplan.traffic.delays import Delays
from evacplan.traffic.queue_model import Forecast, Passages

_EXTENSION_S = 1.5
"""By how much a vehicle lengthens an actuated phase, and so the red of the other phases."""
_QUEUE_S = 5
"""A shorter wait to enter is no queue."""


def social_cost(roads: RoadSupply, forecast: Forecast, weight: Floats) -> Floats:
    """Time by turn: the marginal external cost. `weight` is the worth of each trip's delay.

    A vehicle that takes a lane's time delays all who follow it until the queue is gone by that
    time. It takes time from its own lane, from those that give way to it, and from those that
    wait at its signal.
    """
    trace, passages = forecast.trace, forecast.passages
    pressure = np.zeros_like(forecast.headway_s)
    weights = np.repeat(weight.astype(np.float32), trace.trips.routes.lengths)
    timing = trace.entered_s, forecast.order
    _press(trace.trips.routes, passages, *timing, weights, forecast.step_s, pressure)
    return _spread(roads, pressure, forecast.headway_s)


def entry_cost(delays: Delays) -> Floats:
    """Time by edge: one more vehicle's wait to enter, and what it adds to that of those behind.

    Each who joins before the queue is gone loses one headway, so together that is the time until
    the last of them is let in.
    """
    cost_s = delays.entry_s.copy()
    for row in range(len(cost_s) - 2, -1, -1):
        lasts = np.minimum(delays.entry_s[row], delays.entry_s[row + 1]) > _QUEUE_S
        cost_s[row, lasts] = np.maximum(cost_s[row], delays.step_s + cost_s[row + 1])[lasts]
    return cost_s


@kernel
def _press(
    routes: Ragged,
    passages: Passages,
    entered_s: Floats,
    order: Ints,
    weights: Floats,
    step_s: float,
    pressure: Floats,
) -> None:
    """By time and turn, the weight of those who would queue behind a vehicle entering then."""
    following, span_s = np.zeros(len(order), np.float32), np.zeros(len(order), np.float32)
    for index in order[::-1]:
        came_s, ahead = passages.exit_s[index] - passages.queued_s[index], passages.ahead[index]
        if ahead >= 0:
            following[ahead] = following[index] + weights[index]
            span_s[ahead] = max(came_s - passages.exit_s[ahead] + passages.queued_s[ahead], 0.0)
        load = passages.load[index]
        by_chance = weights[index] * min(load / (2 * (1 - load) ** 2), 10.0)
        lasts_s = span_s[index] if following[index] else passages.headway_s[index]
        amount = (following[index] + by_chance) * lasts_s / step_s
        place = min(entered_s[index] / step_s, len(pressure) - 1.001)
        row, turn = int(place), routes.values[index]
        pressure[row, turn] += (row + 1 - place) * amount
        pressure[row + 1, turn] += (place - row) * amount


@kernel
def _spread(roads: RoadSupply, pressure: Floats, headway_s: Floats) -> Floats:
    cost_s, lanes, green = np.zeros_like(pressure), roads.lanes, roads.green
    for row in range(len(pressure)):
        on_lane, on_phase = np.zeros(roads.lane_start[-1]), np.zeros(len(roads.phase_signal))
        on_signal = np.zeros(len(roads.phase_signal) + 1)
        for used in range(pressure.shape[1]):
            amount = pressure[row, used]
            if amount == 0:
                continue
            for index in range(lanes.start[used], lanes.start[used + 1]):
                on_lane[lanes.values[index]] += amount / (lanes.start[used + 1] - lanes.start[used])
            for index in range(roads.majors.start[used], roads.majors.start[used + 1]):
                major = roads.majors.values[index]
                cost_s[row, major] += roads.gap_s[major] * amount
            on_signal[roads.signal[used]] += amount
            for index in range(green.start[used], green.start[used + 1]):
                on_phase[green.values[index]] += amount
        for turn in range(pressure.shape[1]):
            own = 0.0
            for index in range(lanes.start[turn], lanes.start[turn + 1]):
                own += on_lane[lanes.values[index]] / (lanes.start[turn + 1] - lanes.start[turn])
            at_red = 0.0
            for index in range(green.start[turn], green.start[turn + 1]):
                phase = green.values[index]
                if roads.phase_max_s[phase] > roads.phase_min_s[phase]:
                    at_red = max(at_red, on_signal[roads.signal[turn]] - on_phase[phase])
            cost_s[row, turn] += headway_s[row, turn] * own + _EXTENSION_S * at_red
    return cost_s
