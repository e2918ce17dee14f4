"""Driving directions that can be read aloud: left and right, street names and distances."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import shapely

from evacplan.maps.opposite import in_roundabouts
from evacplan.model.case import Case
from evacplan.model.graph import Caveat
from evacplan.model.streets import Streets, compass
from evacplan.support.arrays import Bools, Ints

_SIGHT_M = 25
"""A road's direction at a junction is that over so many metres."""
_PART_OF_A_TURN_M = 35
"""A shorter piece between two streets gets no line of its own."""
_STRAIGHT, _BEAR, _SHARP, _BACK = 25, 50, 135, 165
_MILES = ("US", "GB")
_MILE_M = 1609.344
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
_REMARKS = {
    Caveat.OPENED: "through a gate that must be unlocked",
    Caveat.GATE: "through a gate",
    Caveat.FORD: "through a ford",
    Caveat.PRIVATE: "on a private road",
    Caveat.TRACK: "on a track",
}


@dataclass(frozen=True)
class Guide:
    """Puts a case's roads into words."""

    case: Case

    def directions(self, edges: Ints, shelter: int) -> list[str]:
        """A sentence for each step of a way to a shelter."""
        graph, legs = self.case.graph, self._legs(edges)
        first = edges[legs[0][0]]
        near = self.streets.names_at(graph.from_junction[first], [self.name(first)])
        heading = self.heading(first, at_end=False)
        start = (
            f"The route starts on {self.name(first)}{f' at {near[0]}' if near else ''}, heading "
        )
        moves = [start + compass(heading.real, heading.imag)]
        moves += [self._move(edges[one[1] - 1 : other[0] + 1]) for one, other in pairwise(legs)]
        ends = [*(end for _, end in legs[:-1]), len(edges)]
        steps = [
            f"{move}. {self._onward(edges[begin:end], edges[turn - 1])}."
            for move, (begin, turn), end in zip(moves, legs, ends, strict=True)
        ]
        place = self.case.scenario.shelters[shelter]
        if not place.is_exit:
            return [*steps, f"Stop at {place.name}."]
        end = self.streets.junction_name(graph.to_junction[edges[-1]]).replace("An unn", "an unn")
        return [*steps, f"You are out at {end}. Drive on, away from the area."]

    def streets_along(self, edges: Ints) -> list[tuple[str, float]]:
        """The named streets of a way, in order, each with the metres driven on it."""
        graph, found = self.case.graph, list[tuple[str, float]]()
        for begin, end in self._legs(edges):
            for name in self.streets.signs[edges[[begin, end - 1]], [0, 1]].tolist():
                length_m = graph.length_m[edges[begin:end]].sum() / 2
                if found and found[-1][0] == name:
                    length_m += found.pop()[1]
                found += [(name, float(length_m))] * bool(name)
        return found

    def turn(self, edge: int, onto: int) -> str:
        """Such as "turn left into Skyway"."""
        move = self._move(np.array([edge, onto]))
        return move[0].lower() + move[1:]

    def approach(self, edge: int) -> str:
        """Such as "Skyway from the north"."""
        heading = self.heading(edge, at_end=True)
        return f"{self.name(edge, at_end=True)} from the {compass(-heading.real, -heading.imag)}"

    def name(self, edge: int, *, at_end: bool = False) -> str:
        graph = self.case.graph
        if self._in_roundabout[edge] and not graph.street[edge]:
            return "the roundabout"
        nameless = "the slip road" if "_link" in graph.kind[edge] else "a road with no name"
        return str(self.streets.signs[edge, int(at_end)]) or nameless

    def heading(self, edge: int, *, at_end: bool) -> complex:
        line = self.case.graph.lines[edge]
        at_m = [max(line.length - _SIGHT_M, 0), line.length] if at_end else [0, _SIGHT_M]
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, at_m))
        return complex(*points[1] - points[0])

    def distance(self, metres: float) -> str:
        """In the units of the country's road signs."""
        survey = self.case.network.survey
        if not (survey and survey.country in _MILES):
            return (
                f"{max(round(metres, -1), 10):.0f} m" if metres < 950 else f"{metres / 1000:.1f} km"
            )
        if metres >= 0.15 * _MILE_M:
            return f"{metres / _MILE_M:.1f} miles"
        unit, unit_m = ("feet", 0.3048) if survey.country == "US" else ("yards", 0.9144)
        return f"{max(50 * round(metres / unit_m / 50), 50)} {unit}"

    @cached_property
    def streets(self) -> Streets:
        return Streets.of(self.case.graph)

    def _legs(self, edges: Ints) -> list[tuple[int, int]]:
        """The spans of the way between its turns. Roundabouts and short links lie between them."""
        graph, is_round = self.case.graph, self._in_roundabout[edges]
        cuts = [
            k
            for k in range(1, len(edges))
            if is_round[k - 1] != is_round[k]
            or (not is_round[k] and self._needs_telling(edges[k - 1], edges[k]))
        ]
        spans = list(pairwise([0, *cuts, len(edges)]))
        legs = [
            (begin, end)
            for begin, end in spans
            if not is_round[begin] and graph.length_m[edges[begin:end]].sum() >= _PART_OF_A_TURN_M
        ]
        joined = legs[:1] or spans[:1]
        for begin, end in legs[1:]:
            between = edges[joined[-1][1] - 1 : begin + 1]
            is_plain = not self._in_roundabout[between].any() and len(between) > 2
            if is_plain and not self._needs_telling(between[0], between[-1], has_choice=True):
                begin = joined.pop()[0]
            joined.append((begin, end))
        return joined

    def _needs_telling(self, edge: int, onto: int, *, has_choice: bool = False) -> bool:
        """The name changes, or a driver who went on as the road does would go wrong."""
        signs, angle = self.streets.signs, abs(self._angle(edge, onto))
        if self.name(edge, at_end=True) != self.name(onto) or angle > _BACK:
            return True
        if has_choice:
            return angle > _BEAR
        others = self._others(edge, onto)
        is_straighter = any(abs(self._angle(edge, other)) < angle for other in others)
        is_fork = any(
            signs[other, 0] == signs[onto, 0] and abs(self._angle(edge, other)) < _BEAR
            for other in others
        )
        return is_fork or (angle > _STRAIGHT and is_straighter) or (angle > _BEAR and bool(others))

    def _move(self, edges: Ints) -> str:
        """From the first of these edges to the last."""
        signs, (edge, onto) = self.streets.signs, edges[[0, -1]].tolist()
        stays = signs[edge, 1] == signs[onto, 0] != ""
        target = f"{'to stay on' if stays else 'into'} {self.name(onto)}"
        if self._in_roundabout[edges[1]]:
            if self._in_roundabout[onto]:
                return "Enter the roundabout"
            ring = edges[self._in_roundabout[edges]]
            exits = sum(
                np.count_nonzero(~self._in_roundabout[self._others(k, -1)]) for k in ring[:-1]
            )
            return f"At the roundabout take the {_ORDINALS[min(exits, 7)]} exit, {target}"
        angle = self._angle(edge, onto)
        side, size = "left" if angle > 0 else "right", abs(angle)
        if size > _BACK:
            return f"Turn back, {target}"
        if size > _BEAR:
            return f"Turn {'sharp ' * (size > _SHARP)}{side} {target}"
        first = self._angle(edge, edges[1])
        rivals = [self._angle(edge, other) for other in self._others(edge, edges[1])]
        if forks := [other for other in rivals if abs(other) < _BEAR]:
            return f"Keep {'left' if first > np.mean(forks) else 'right'} {target}"
        return f"{'Go straight on' if size < _STRAIGHT else f'Bear {side}'} {target}"

    def _onward(self, edges: Ints, last: int) -> str:
        """Along these edges, of which `last` is the last before a turn or a roundabout."""
        graph, becomes = self.case.graph, self.name(last, at_end=True)
        caveats = int(np.bitwise_or.reduce(graph.caveats[edges]))
        remarks = [remark for caveat, remark in _REMARKS.items() if caveats & caveat][:1]
        remarks += ["with the reversed lanes too"] * bool(graph.reversed_lanes[edges].any())
        remarks += [f"as it becomes {becomes}"] * (becomes != self.name(edges[0]))
        xy = graph.junction_xy
        gaps_m = np.hypot(*(xy[graph.from_junction[edges]] - xy[graph.to_junction[edges]]).T)
        length_m = np.maximum(graph.length_m[edges], gaps_m).sum()
        return ", ".join([f"Go on for {self.distance(length_m)}", *remarks])

    def _others(self, edge: int, onto: int) -> list[int]:
        """The other roads that a driver could take at the end of an edge, but for going back."""
        graph = self.case.graph
        own = graph.turn_onto[graph.turns.start[edge] + 1 : graph.turns.start[edge + 1]].tolist()
        return [other for other in own if other not in (onto, graph.way_back[edge])]

    def _angle(self, edge: int, onto: int) -> float:
        """In degrees, and positive to the left."""
        turned = self.heading(onto, at_end=False) * self.heading(edge, at_end=True).conjugate()
        return float(np.degrees(np.angle(turned)))

    @cached_property
    def _in_roundabout(self) -> Bools:
        return in_roundabouts(self.case.network)
