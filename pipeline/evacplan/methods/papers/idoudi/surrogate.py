"""The queue model as a quick stand-in for SUMO, between two of its trials."""

from collections.abc import Sequence

import numpy as np

from evacplan.model.plan import Trips
from evacplan.support.arrays import Floats
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.delays import Delays, least_delay_s, observe

_LATEST = 0.7
"""The weight of the latest trial against those before it."""
_STIFFER = 2
"""SUMO answers more sharply than the model, and too large an answer only shortens the step."""
_SLIGHT_S = 20
"""Delays well under this say nothing of how far the model is out."""
_LEAST_RATIO, _MOST_RATIO = 0.33, 1.5


class Surrogate:
    """The delays that SUMO would show for a wave's routes.

    SUMO knows how long each delay was in its trials, and the model how it answers to other routes.
    """

    def __init__(self, model: QueueModel, earlier: Sequence[Trips], start_s: float, end_s: float):
        self._model, self._earlier, self._window_s = model, earlier, (start_s, end_s)
        self._tried: tuple[Delays, Delays] | None = None
        """The delays of the routes tried so far: in SUMO, and in the model."""

    def delays(self, trips: Trips) -> Delays:
        """What these trips would meet, among those who are under way from earlier waves."""
        now = self._modelled(trips)
        if self._tried is None:
            return now
        seen, then = self._tried
        floor_s = least_delay_s(self._model.case.graph.turns)
        return now._replace(
            turn_s=np.maximum(_moved(seen.turn_s, then.turn_s, now.turn_s), floor_s),
            entry_s=np.maximum(_moved(seen.entry_s, then.entry_s, now.entry_s), 0),
        )

    def learn(self, trips: Trips, seen: Delays) -> None:
        """Take in the delays that a trial of `trips` showed."""
        then = self._modelled(trips)
        if self._tried is not None:
            seen, then = self._tried[0].blend(seen, _LATEST), self._tried[1].blend(then, _LATEST)
        self._tried = seen, then

    def _modelled(self, trips: Trips) -> Delays:
        trace = self._model.forecast(Trips.join([trips, *self._earlier])).trace
        return observe(self._model.case, trace, *self._window_s)


def _moved(seen_s: Floats, then_s: Floats, now_s: Floats) -> Floats:
    """What SUMO showed, plus the model's change since, scaled by how far the model was out."""
    ratio = (np.maximum(seen_s, 0) + _SLIGHT_S) / (np.maximum(then_s, 0) + _SLIGHT_S)
    change_s = _STIFFER * np.clip(ratio, _LEAST_RATIO, _MOST_RATIO) * (now_s - then_s)
    return np.asarray(seen_s + change_s, np.float32)
