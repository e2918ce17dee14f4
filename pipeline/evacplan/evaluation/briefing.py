"""All that a briefing rests on."""

from dataclasses import dataclass

import pandas as pd

from evacplan.evaluation.egress import Egress
from evacplan.evaluation.result import Result

AS_PLANNED, MORE_IGNORE, ROAD_LOST = "as planned", "half ignore", "road lost"
"""The values of `case`."""


@dataclass(frozen=True)
class Briefing:
    """The runs with no plan and with zone orders, and the ways out."""

    unmanaged: Result
    zonal: Result
    replays: pd.DataFrame
    """A row for each `case`, `method` and `seed`. `road` names the one that is lost."""
    egress: Egress

    def runs(self, method: str, case: str = AS_PLANNED) -> pd.DataFrame:
        return self.replays[(self.replays["method"] == method) & (self.replays["case"] == case)]
