"""Which roads close, and when: by order, or because the hazard reaches them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from evacplan.model.areas import Stretches, sketched
from evacplan.support.arrays import Bools, Floats, Ints, offsets


class Windows(NamedTuple):
    """The spans of time in which edges are barred, by edge and then time. None touches another."""

    edge: Ints
    from_s: Floats
    until_s: Floats
    """Infinite if the edge never opens again."""

    @classmethod
    def merging(cls, spans: Iterable[tuple[int, float, float]]) -> Self:
        """The windows that spans of (edge, from, until) make, with overlapping ones joined."""
        merged: list[list[float]] = []
        for edge, from_s, until_s in sorted(spans):
            if merged and merged[-1][0] == edge and from_s <= merged[-1][2]:
                merged[-1][2] = max(merged[-1][2], until_s)
            else:
                merged.append([edge, from_s, until_s])
        edges, starts_s, ends_s = np.array(merged, float).reshape(-1, 3).T
        return cls(edges.astype(np.int64), starts_s, ends_s)

    def meeting(self, edge: Ints) -> tuple[Ints, Ints]:
        """Each pair of a position in `edge` and a window of that edge."""
        first = np.searchsorted(self.edge, edge)
        counts = np.searchsorted(self.edge, edge, "right") - first
        position = np.repeat(np.arange(len(edge)), counts)
        return position, np.arange(len(position)) + (first - offsets(counts)[:-1])[position]

    def entering(self, edge: Ints, before: Ints, runs_on: Ints) -> tuple[Ints, Ints]:
        """As `meeting`, for turns from the edges `before`, which are -1 at the start of a trip.

        Who is on a road when it is closed may drive on to the next junction. So where one edge
        `runs_on` as the other, a window that begins on both at once is left out.
        """
        position, window = self.meeting(edge)
        pair, other = self.meeting(np.where(runs_on[before] == edge, before, -1)[position])
        counts = np.ones(len(position), bool)
        counts[pair[self.from_s[other] == self.from_s[window[pair]]]] = False
        return position[counts], window[counts]

    def opens_s(self, edge: Ints, time_s: Floats) -> Floats:
        """The first time from `time_s` on at which each edge is open; infinite if there is none."""
        position, window = self.meeting(edge)
        within = (self.from_s[window] <= time_s[position]) & (
            time_s[position] < self.until_s[window]
        )
        opens_s = np.array(time_s, float)
        opens_s[position[within]] = self.until_s[window[within]]
        return opens_s


@dataclass(frozen=True)
class Closures:
    """When each edge is closed: barred by an order, or reached by the hazard."""

    windows: Windows
    """When nobody may turn onto an edge, by order."""
    hazard: Stretches
    hazard_s: Floats
    """When the hazard reaches each of its stretches."""
    escape_by_s: Floats
    """For each edge, the last time to enter it and, at the limit, get past the hazard."""
    stages: list[tuple[float, Any]]
    """The hazard's times and polygons. For cars, the last is that of a deadline."""

    @cached_property
    def barred_s(self) -> Floats:
        """For each edge, when it is first barred; infinite if never."""
        return self._soonest_s(self.windows.edge, self.windows.from_s)

    @cached_property
    def for_good_s(self) -> Floats:
        """For each edge, from when it is barred and never opens again; infinite otherwise."""
        lasts = np.isinf(self.windows.until_s)
        return self._soonest_s(self.windows.edge[lasts], self.windows.from_s[lasts])

    @cached_property
    def reopens_s(self) -> Floats:
        """For each edge, the end of its first closure; infinite if there is none."""
        return self._soonest_s(self.windows.edge, self.windows.until_s)

    @cached_property
    def engulfed_s(self) -> Floats:
        """For each edge, when the hazard first touches it; infinite if never."""
        return self._soonest_s(self.hazard.edge, self.hazard_s)

    @cached_property
    def closes_s(self) -> Floats:
        """For each edge, the sooner of its first closure and the hazard."""
        return np.minimum(self.barred_s, self.engulfed_s)

    @cached_property
    def impassable(self) -> Windows:
        """The windows, with the hazard as one more that never ends."""
        edges = np.flatnonzero(np.isfinite(self.engulfed_s)).tolist()
        engulfed = ((edge, self.engulfed_s[edge], np.inf) for edge in edges)
        return Windows.merging([*zip(*self.windows, strict=True), *engulfed])

    @cached_property
    def times_s(self) -> Floats:
        """The times at which roads close or open again, in order."""
        times_s = np.append(self.impassable.from_s, self.impassable.until_s)
        return np.unique(times_s[np.isfinite(times_s)])

    @property
    def reopens(self) -> bool:
        """Whether any barred road opens again."""
        return bool(np.isfinite(self.windows.until_s).any())

    def is_open(self, time_s: float) -> Bools:
        """For each edge, whether it is neither barred then nor reached by the hazard."""
        edge, from_s, until_s = self.impassable
        is_open = np.ones(len(self.escape_by_s), bool)
        is_open[edge[(from_s <= time_s) & (time_s < until_s)]] = False
        return is_open

    def none(self) -> Self:
        """The same roads, with no closure and no hazard."""
        hazard = Stretches(self.hazard.area[:0], self.hazard.edge[:0], self.hazard.end_m[:0])
        never_s = np.full(len(self.escape_by_s), np.inf)
        return type(self)(Windows.merging([]), hazard, self.hazard_s[:0], never_s, [])

    def without(self, is_lost: Bools) -> Self:
        """With these edges barred from the start, for good."""
        return self.barring((edge, 0.0, np.inf) for edge in np.flatnonzero(is_lost).tolist())

    def barring(self, spans: Iterable[tuple[int, float, float]]) -> Self:
        """With more spans of (edge, from, until) in which nobody may enter."""
        return replace(self, windows=Windows.merging([*zip(*self.windows, strict=True), *spans]))

    def later(self, by_s: float) -> Self:
        """If all came so much later, or sooner. What is closed at the start still is."""
        edge, from_s, until_s = self.windows
        from_s, until_s = np.maximum(from_s + by_s, 0) * (from_s > 0), until_s + by_s
        return type(self)(
            Windows.merging(
                span for span in zip(edge, from_s, until_s, strict=True) if span[2] > 0
            ),
            self.hazard,
            self.hazard_s + by_s,
            self.escape_by_s + by_s,
            [(time_s + by_s, polygon) for time_s, polygon in self.stages],
        )

    def _soonest_s(self, edge: Ints, time_s: Floats) -> Floats:
        soonest_s = np.full(len(self.escape_by_s), np.inf)
        np.minimum.at(soonest_s, edge, time_s)
        return soonest_s

    def outlines(self, stages: int) -> list[Any]:
        """The first `stages` polygons, for drawing."""
        return sketched([polygon for _, polygon in self.stages[:stages]])

    def reached_s(self, xy: Floats, stages: int | None = None) -> Floats:
        """When the hazard, or its first `stages` entries, reach each point; infinite if never."""
        reached_s = np.full(len(xy), np.inf)
        for from_s, polygon in sorted(self.stages[:stages], key=lambda stage: -stage[0]):
            reached_s[shapely.intersects_xy(polygon, *xy.T)] = from_s
        return reached_s

    def __bool__(self) -> bool:
        return bool(len(self.times_s) or self.stages)
