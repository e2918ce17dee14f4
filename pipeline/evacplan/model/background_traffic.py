"""Traffic that is under no plan."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from evacplan.support.arrays import Floats, Ragged


@dataclass(frozen=True)
class BackgroundTraffic:
    """Everyday trips and the shadow evacuation: vehicles whose routes no method can change."""

    depart_s: Floats
    start_m: Floats
    routes: Ragged

    def __len__(self) -> int:
        return len(self.depart_s)

    def flow(self, turns: int) -> Floats:
        """Vehicles a second on each turn, averaged over the time in which they set out."""
        counts = np.bincount(self.routes.values, minlength=turns)
        return np.asarray(counts / max(self.depart_s.max(initial=0), 600))

    @classmethod
    def join(cls, parts: list[Self]) -> Self:
        return cls(
            np.concatenate([[], *(part.depart_s for part in parts)]).round(2),
            np.concatenate([[], *(part.start_m for part in parts)]).round(1),
            Ragged.stack([Ragged.of([]), *(part.routes for part in parts)]),
        )
