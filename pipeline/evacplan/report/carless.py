"""What a briefing says of those who have no car: their times, their buses and their ways."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from evacplan.evaluation.briefing import Briefing
from evacplan.evaluation.pedestrians import PARTS
from evacplan.evaluation.result import TIMETABLE, WALKS
from evacplan.report.pages import rows_of
from evacplan.report.sections.everyone import fleet_findings, not_safe
from evacplan.scenario.schema import SAFE_AREA
from evacplan.support.wording import counted, in_minutes, listed

Row = dict[str, Any]


@dataclass(frozen=True)
class Carless:
    """It is false if everyone drives."""

    briefing: Briefing

    def __bool__(self) -> bool:
        return "parts" in self.briefing.zonal.metrics

    def parts(self) -> list[Row]:
        """For each way to leave: its heading, its figures with orders and without, who is lost."""
        zonal, unmanaged = self.briefing.zonal, self.briefing.unmanaged
        return [
            {
                "heading": PARTS[part],
                "ordered": own,
                "unmanaged": unmanaged.metrics["parts"][part],
                "lost": not_safe(zonal, part),
            }
            for part, own in zonal.metrics["parts"].items()
        ]

    def tasks(self) -> Iterator[tuple[float, str]]:
        """When each depot sends out its vehicles, and the stops that must be staffed."""
        if (calls := self._calls) is None:
            return
        starts = calls.groupby("bus", sort=False).head(1)
        leave_s = starts["leave_s"].fillna(0) // 60 * 60
        for (from_s, depot), own in starts.groupby([leave_s, "stop"]):
            yield (
                from_s,
                f"Send {counted(len(own), 'vehicle')} from {depot}, each with its timetable.",
            )
        trips = self.briefing.zonal.trips
        for part in [part for part in PARTS if part not in ("car", "walk", "bus")]:
            if len(names := trips["origin"][trips["part"] == part].unique()):
                yield 0, f"Tell {listed(names, 4)} to get their people ready."

    def at_risk(self) -> Iterator[str]:
        for row in self.parts():
            if row["lost"] and row["heading"] != PARTS["car"]:
                yield f"{row['heading']}, these do not get out: {row['lost']}."
        yield from fleet_findings(self.briefing.zonal.metrics.get("fleet"))

    def timetables(self) -> Any:
        return [] if self._calls is None else self._calls.groupby("bus", sort=False)

    def ways(self, zone: Row) -> list[Row]:
        """A zone's ways on foot, by destination, each with the buses that leave from there."""
        if (walks := self.briefing.zonal.details.get(WALKS)) is None:
            return []
        own = walks[walks["zone"] == zone["zone"]].sort_values(["mode", "people"], ascending=False)
        return [
            {
                "is_ride": mode == "bus",
                "place": "the edge of the zone"
                if place == SAFE_AREA
                else place.removeprefix("Stop: "),
                "people": int(ways["people"].sum()),
                "lost": int(ways["not_safe"].sum()),
                "last_s": ways["last_arrival_s"].max(),
                "routes": rows_of(ways),
                "buses": self._buses_from(place) if mode == "bus" else "",
            }
            for (mode, place), ways in own.groupby(["mode", "destination"], sort=False)
        ]

    @property
    def _calls(self) -> pd.DataFrame | None:
        return self.briefing.zonal.details.get(TIMETABLE)

    def _buses_from(self, stop: str) -> str:
        """When its riders get in."""
        trips = self.briefing.zonal.trips
        board_s = trips["board_s"][trips["stop"] == stop].dropna()
        return in_minutes(*board_s) if len(board_s) else ""
