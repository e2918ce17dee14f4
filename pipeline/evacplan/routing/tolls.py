"""Closed roads and the hazard, as tolls in the prices that routes are chosen by.

A toll and not a ban, so that those who have no safe way still get the least bad one, and are
counted when the replay stops them.
"""

import numpy as np

from evacplan.model.case import Case
from evacplan.support.arrays import Floats, Ints
from evacplan.traffic.delays import Delays
from evacplan.traffic.exposure import safety_margin_s

TOLL_S = 1e5
"""For each edge that is used too late. It outweighs any detour."""
_NEAR_MISS_S = 600
"""The toll just before a road closes. It rises to this through the margin."""
_BARRIER_S = 1800
"""On top of a wait for a road to open, because a driver who has an open way would take it."""
_OPENING_S = 15
"""A driver who is due this soon after a road opens has seen it closed, and turned off."""
_MAX_ROWS = 240


def tolled(case: Case, delays: Delays, prices: Delays) -> tuple[Delays, Delays]:
    """The delays and the prices, over a span that takes in the closings, with the tolls priced."""
    if not len(case.closures.times_s):
        return delays, prices
    longest_s = case.free_time_s.max(where=np.isfinite(case.free_time_s), initial=0)
    end_s = delays.start_s + delays.step_s * (len(delays.turn_s) - 1)
    in_play_s = max(end_s, case.demand.ready_s.max()) + 3 * longest_s
    last_s = case.closures.times_s[-1]
    # The last row holds for ever, so it must lie well past the last opening.
    last_s += case.closures.reopens * (_OPENING_S + max(delays.step_s, last_s / _MAX_ROWS))
    if (span_s := min(last_s, in_play_s) - delays.start_s) > end_s - delays.start_s:
        step_s = max(delays.step_s, span_s / _MAX_ROWS)
        grid = delays._replace(step_s=step_s, turn_s=np.empty((int(span_s / step_s) + 2, 0)))
        delays, prices = delays.resampled(grid), prices.resampled(grid)

    closures = case.closures
    ends_s = np.minimum(closures.for_good_s, closures.engulfed_s)
    closing = np.flatnonzero(np.isfinite(ends_s[case.graph.turn_edge]))
    edge = case.graph.turn_edge[closing]
    time_s = delays.start_s + delays.step_s * np.arange(len(delays.turn_s))[:, None]
    escape_by_s = closures.escape_by_s[edge] - np.maximum(delays.turn_s[:, closing], 0)
    spare_s = np.minimum(closures.for_good_s[edge], escape_by_s) - time_s
    risk = np.clip(1 - spare_s / safety_margin_s(ends_s[edge]), 0, 1)
    turn_s = prices.turn_s.copy()
    turn_s[:, closing] += np.where(spare_s <= 0, TOLL_S, _NEAR_MISS_S * risk**2)
    prices = prices._replace(turn_s=turn_s)
    return _with_waits(case, delays, prices) if closures.reopens else (delays, prices)


def _with_waits(case: Case, delays: Delays, prices: Delays) -> tuple[Delays, Delays]:
    """A road that opens again costs the wait for that: at the barrier, or at home on it."""
    windows, turns = case.closures.windows, case.graph.turns
    time_s = delays.start_s + delays.step_s * np.arange(len(delays.turn_s))[:, None]

    def added(column: Ints, window: Ints, there_s: Floats, *tables: Floats) -> list[Floats]:
        from_s, until_s = windows.from_s[window], windows.until_s[window]
        counts = np.isfinite(until_s) & (there_s < until_s + _OPENING_S + delays.step_s / 2)
        is_shut = counts & (there_s >= from_s)
        wait_s = np.where(is_shut, np.maximum(until_s - there_s, 0), 0)
        risk = counts * np.clip(1 - (from_s - there_s) / safety_margin_s(from_s), 0, 1)
        price_s = np.where(
            is_shut, _BARRIER_S + np.minimum(wait_s, TOLL_S / 10), _NEAR_MISS_S * risk**2
        )
        sums = [table.copy() for table in tables]
        for table, more_s in zip(sums, (wait_s, price_s), strict=True):
            np.add.at(table.T, column, more_s.T)
        return sums

    turn, window = windows.entering(turns.onto, turns.edge, case.graph.runs_on)
    there_s = time_s + turns.drive_s[turn] + delays.turn_s[:, turn]
    turn_s = added(turn, window, there_s, delays.turn_s, prices.turn_s)
    every, leaves_s = np.arange(len(windows.edge)), time_s + delays.entry_s[:, windows.edge]
    entry_s = added(windows.edge, every, leaves_s, delays.entry_s, prices.entry_s)
    return (
        delays._replace(turn_s=turn_s[0], entry_s=entry_s[0]),
        prices._replace(turn_s=turn_s[1], entry_s=entry_s[1]),
    )


def pays_toll(cost_s: Floats) -> Floats:
    """1 where a cost includes a toll, 0 where not; infinite where no road leads there."""
    return np.where(np.isfinite(cost_s), cost_s > TOLL_S / 2, np.inf)
