"""The report's section on buses, and the drivers' timetables."""

from pathlib import Path
from typing import Any

import pandas as pd

from evacplan.evaluation.result import TIMETABLE, Result
from evacplan.model.metrics import BusFigures
from evacplan.report.map_data import MapData
from evacplan.report.pages import render
from evacplan.report.sections.base import Section
from evacplan.support.wording import counted, duration

TIMETABLES_FILE = "timetables.html"


class Buses(Section[BusFigures]):
    """The trips that each bus makes, and how its riders fare."""

    template = "buses.html"

    @staticmethod
    def figures_of(result: Result) -> BusFigures | None:
        return result.metrics["buses"]

    def findings(self) -> list[str]:
        own = self.figures
        trips = (
            f"{counted(own['buses'], 'bus makes', 'buses make')} {counted(own['trips'], 'trip')} "
            f"for {counted(own['riders'], 'rider')}"
        )
        if own["not_safe"] or own["mean_wait_s"] is None or own["clearance_s"] is None:
            return [f"{trips}, of whom {counted(own['not_safe'], 'does', 'do')} not arrive."]
        wait = f"who wait {duration(own['mean_wait_s'])} on average"
        return [f"{trips}, {wait}. The last of them arrives after {duration(own['clearance_s'])}."]

    def overlays(self, map_data: MapData) -> dict[str, Any]:
        return {"tours": map_data.tours()}

    def table(self) -> pd.DataFrame:
        """Return a row for each bus: its trips, riders, highest load and finishing time."""
        calls = self.result.details[TIMETABLE]
        return calls.groupby("bus", sort=False, as_index=False).agg(
            trips=("trip", "max"),
            riders=("board", "sum"),
            fullest=("on_board", "max"),
            done_s=("leave_s", lambda times: times.iloc[-1]),
        )


def write_timetables(result: Result, folder: Path) -> None:
    """Write timetables.html, which prints as one page for each bus driver."""
    buses, front = result.details[TIMETABLE].groupby("bus", sort=False), result.metrics["front"]
    title, plan = result.metrics["scenario"], front["chosen"] if front else None
    render(TIMETABLES_FILE, folder / TIMETABLES_FILE, title=title, plan=plan, buses=buses)
