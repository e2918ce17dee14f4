"""The queue model as a quick stand-in for SUMO, between two of its trials."""

from collections.abc import Sequence

import numpy as np

from evacplan.model.plan import Trips
from evacplan.model.trace import Trace
from evacplan.traffic.calibration import QueueModel
from evacplan.traffic.delays import Delays, least_delay_s, observe

_MIN_BLEND = 0.4
"""The least weight of the latest trial in the bias."""
_FITS = 2
"""Only so many trials refit the capacities: each fit makes the bias start afresh."""


class Surrogate:
    """The delays that SUMO would show for a wave's routes, from the queue model and its known bias.

    The model knows how a delay answers to a change of routes, and SUMO how long it really is.
    """

    def __init__(self, model: QueueModel, earlier: Sequence[Trips], start_s: float, end_s: float):
        self.model = model
        self._earlier, self._window_s = earlier, (start_s, end_s)
        self._bias: Delays | None = None
        self._trials = 0

    def delays(self, trips: Trips) -> Delays:
        """What these trips would meet, among those who are under way from earlier waves."""
        delays = self._modelled(trips)
        if self._bias is None:
            return delays
        delays, floor_s = delays.plus(self._bias), least_delay_s(self.model.case.graph.turns)
        return delays._replace(
            turn_s=np.maximum(delays.turn_s, floor_s), entry_s=np.maximum(delays.entry_s, 0)
        )

    def learn(self, trips: Trips, traces: Sequence[Trace], seen: Delays) -> None:
        """Take in a trial of `trips`: its runs, and the mean of their delays."""
        self._trials += 1
        if self._trials <= _FITS:
            self.model, self._bias = self.model.corrected(traces), None
        modelled = self._modelled(trips)
        missed = seen._replace(
            turn_s=seen.turn_s - modelled.turn_s, entry_s=seen.entry_s - modelled.entry_s
        )
        if self._bias is not None:
            missed = self._bias.blend(missed, max(1 / (self._trials - _FITS + 1), _MIN_BLEND))
        self._bias = missed

    def _modelled(self, trips: Trips) -> Delays:
        trace = self.model.forecast(Trips.join([trips, *self._earlier])).trace
        return observe(self.model.case, trace, *self._window_s)
