"""Where the evacuees drove and lost time, road by road."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from evacplan.build.map_quality import guessed
from evacplan.model.case import Case
from evacplan.model.trace import Trace
from evacplan.support.arrays import Floats, Ints, Ragged, offsets

_SLICES = 40
_SLICE_S = (60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400)
_GRACE_S = 3
"""Exit times are whole seconds, and nobody takes a corner at the limit."""
_JAMS_LISTED = 20


@dataclass(frozen=True)
class Passages:
    """The time that each vehicle spent on each edge of its route.

    One entry for each edge that a vehicle entered. One that it never left ends with the run.
    """

    case: Case
    trace: Trace

    @cached_property
    def _driven(self) -> Ints:
        return np.flatnonzero(~np.isnan(self.trace.entered_s))

    @cached_property
    def trip(self) -> Ints:
        return self.trace.trips.routes.owner[self._driven]

    @cached_property
    def edge(self) -> Ints:
        return self.case.graph.turn_edge[self.trace.trips.routes.values[self._driven]]

    @cached_property
    def from_s(self) -> Floats:
        return self.trace.entered_s[self._driven]

    @cached_property
    def until_s(self) -> Floats:
        return np.nan_to_num(self.trace.exit_s[self._driven], nan=self.trace.end_s)

    @cached_property
    def free_s(self) -> Floats:
        """The time across the junction before the edge and along it, at the speed limit."""
        turns, trips = self.case.graph.turns, self.trace.trips
        before_s = np.roll(turns.cross_s[trips.routes.values], 1)
        before_s[trips.routes.start[:-1]] = -self.case.skipped_on(trips.vehicle, trips.routes)
        return np.asarray(turns.drive_s[trips.routes.values] + before_s)[self._driven]

    @cached_property
    def lost_s(self) -> Floats:
        """The time lost against free flow. On a first edge it includes the wait to enter."""
        trace = self.trace
        waited_s = np.zeros(len(trace.exit_s))
        waited_s[trace.trips.routes.start[:-1]] = trace.enter_s - trace.trips.depart_s
        taken_s = self.until_s - self.from_s + waited_s[self._driven]
        return np.asarray(np.maximum(taken_s - 1.2 * self.free_s - _GRACE_S, 0))


def congestion_table(passages: Passages) -> pd.DataFrame:
    """For each road and slice of time: the evacuees on it, and their share of its free speed."""
    graph, from_s, until_s = passages.case.graph, passages.from_s, passages.until_s
    last_s = np.nanmax(passages.trace.exit_s, initial=0)
    step_s = next((s for s in _SLICE_S if s * _SLICES > last_s), _SLICE_S[-1])
    first, last = (np.minimum(t, last_s) // step_s for t in (from_s, until_s))
    spans = Ragged(offsets((last - first + 1).astype(int)), np.empty(0, np.int32))
    own = spans.owner
    number = first[own] + np.arange(len(own)) - spans.start[own]
    inside_s = np.minimum(until_s[own], (number + 1) * step_s)
    inside_s -= np.maximum(from_s[own], number * step_s)
    share = np.minimum((passages.free_s + _GRACE_S) / np.maximum(until_s - from_s, 1), 1)
    key = number.astype(np.int64) * graph.edges + passages.edge[own]
    keys = np.flatnonzero(np.bincount(key))
    present_s = np.bincount(key, inside_s + 1e-9)[keys]
    return pd.DataFrame(
        {
            "road": pd.Series(graph.edge_id[keys % graph.edges], dtype=str),
            "from_s": keys // graph.edges * step_s,
            "until_s": (keys // graph.edges + 1) * step_s,
            "vehicles": (present_s / step_s).round(2),
            "speed_share": (
                np.bincount(key, (inside_s + 1e-9) * share[own])[keys] / present_s
            ).round(2),
        }
    )


def jam_table(passages: Passages) -> pd.DataFrame:
    """The streets on which the most time was lost, each placed at its worst section."""
    graph, lost_s = passages.case.graph, passages.lost_s
    names, street = np.unique(graph.labels, return_inverse=True)
    by_edge = np.bincount(passages.edge, lost_s, graph.edges)
    by_street = np.bincount(street, by_edge)
    lanes, speed = guessed(passages.case.network)
    rows = []
    for number in np.argsort(-by_street, kind="stable")[:_JAMS_LISTED]:
        if not by_street[number]:
            break
        worst = int(np.where(street == number, by_edge, -1).argmax())
        own = np.flatnonzero(street[passages.edge] == number)
        each_s = np.bincount(passages.trip[own], lost_s[own])
        lon, lat = graph.to_lonlat(graph.junction_xy[graph.to_junction[worst]])
        doubts = [str(graph.mode.breadth)] * int(lanes[worst])
        doubts += ["speed limit"] * int(speed[worst])
        rows.append(
            (
                *(str(names[number]), round(lon, 6), round(lat, 6)),
                *(
                    len(np.unique(passages.trip[own])),
                    round(by_street[number]),
                    round(each_s.max()),
                ),
                round(np.average(passages.until_s[own], weights=lost_s[own])),
                " and ".join(doubts) or None,
            )
        )
    columns = ["street", "lon", "lat", "vehicles", "lost_s", "longest_s", "around_s", "guessed"]
    return pd.DataFrame(rows, columns=columns)


def speed_by_second(passages: Passages, time_s: Ints) -> Floats:
    """The evacuees' mean speed, each taken as steady along an edge. NaN while none drives."""
    case, seconds = passages.case, int(time_s.max(initial=0)) + 2
    from_s, until_s = (
        np.minimum(t, seconds - 1).astype(int) for t in (passages.from_s, passages.until_s)
    )
    is_first = np.diff(passages.trip, prepend=-1) > 0
    skipped_m = is_first * case.start_on(passages.trace.trips.vehicle[passages.trip], passages.edge)
    speed_mps = (case.graph.length_m[passages.edge] - skipped_m) / np.maximum(until_s - from_s, 1)

    def total(weights: Floats | None) -> Floats:
        changes = np.bincount(from_s, weights, seconds) - np.bincount(until_s, weights, seconds)
        return np.cumsum(changes, dtype=float)[time_s]

    driving = total(None)
    return np.where(driving > 0, total(speed_mps) / np.maximum(driving, 1), np.nan).round(2)
