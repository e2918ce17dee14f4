"""All that is known of a replayed plan."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from evacplan.model.metrics import Metrics
from evacplan.support.wording import unit_of

REVERSED = "reversed"
"""The table and the layer of the lanes that `contraflow` reverses."""
TIMETABLE = "timetable"
"""The table and the layer of what the buses do."""
CONTROLS = "controls"
"""The table and the layer of the officers, signal plans, gates and reversals of `zonal`."""
ZONES, OTHER_ORDERS, RESPONDERS = "zones", "other_orders", "responders"
"""Its layer of order zones, and its two other tables."""
WALKS = "walks"
"""The table and the layer of the ways on foot, where others drive."""
CHANGES = "changes"
"""The table of the new orders of `replan`."""
STEP = " | "
"""Between the lines of a cell, such as the steps of directions."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A replayed plan. Each table is the CSV file of the same name in the run folder."""

    metrics: Metrics
    trips: pd.DataFrame
    origins: pd.DataFrame
    shelters: pd.DataFrame
    orders: pd.DataFrame
    jams: pd.DataFrame
    congestion: pd.DataFrame
    iterations: pd.DataFrame
    steps: pd.DataFrame
    details: dict[str, pd.DataFrame]
    """The method's own tables, by name."""
    layers: dict[str, dict[str, Any]]
    """The GeoJSON files, by name."""
    folder: Path | None
    """None if the run was not kept."""

    @property
    def unit(self) -> str:
        return unit_of(self.metrics["mode"])

    @property
    def counting(self) -> str:
        """What the rows of `trips` are, as a heading."""
        if WALKS in self.details:
            return "Cars and people with none"
        return "Cars and bus riders" if self.metrics["buses"] else f"{self.unit.title()}s"

    def with_table(self, name: str, table: pd.DataFrame) -> "Result":
        """With one more of its `details`."""
        details = self.details | {name: table}
        return replace(self, metrics=self.metrics | {"details": list(details)}, details=details)

    def __repr__(self) -> str:
        keys = ("method", "vehicles", "arrived", "clearance_s", "teleports")
        return f"Result({', '.join(f'{key}={self.metrics.get(key)!r}' for key in keys)})"


FORMAT = 1
