"""What a briefing says of those who have no car: their times, their buses and their ways."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pandas as pd

from evacplan.evaluation.briefing import Briefing
from evacplan.evaluation.pedestrians import PARTS
from evacplan.evaluation.result import TIMETABLE, WALKS
from evacplan.report.pages import rows_of
from evacplan.report.sections.everyone import fleet_findings, not_safe
from evacplan.scenario.schema import SAFE_AREA
from evacplan.scenario.transit import STOP_PREFIX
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
        if names := [card["name"] for card in self.facilities()]:
            yield 0, f"Tell {listed(names, 4)} to get their people ready. Each has a card."

    def facilities(self) -> list[Row]:
        """Each with its calls: the vehicle, when it starts to load, how many, and where to."""
        trips = self.briefing.zonal.trips
        if (calls := self._calls) is None:
            return []
        ends = calls.groupby(["bus", "trip"])["stop"].transform("last")
        cards = []
        for name, own in trips[~trips["part"].isin(["car", "walk", "bus"])].groupby("origin"):
            # Pickups that share a stop are named together.
            is_here = calls["stop"].str.contains(f"(?:^|, | and ){re.escape(name)}(?:$|, | and )")
            halts = calls.assign(shelter=ends)[is_here]
            cards.append(
                {
                    "name": name,
                    "people": len(own),
                    "lost": int(own["arrive_s"].isna().sum()),
                    "calls": rows_of(halts[halts["board"] > 0].sort_values("arrive_s")),
                }
            )
        return cards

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
                else place.removeprefix(STOP_PREFIX),
                "people": int(ways["people"].sum()),
                "lost": int(ways["not_safe"].sum()),
                "lost_by_bus": self._lost_from(place) if mode == "bus" else 0,
                "last_s": ways["last_arrival_s"].max(),
                "routes": rows_of(ways.assign(route=ways["route"].map(_without_numbers))),
                "buses": self._buses_from(place) if mode == "bus" else "",
            }
            for (mode, place), ways in own.groupby(["mode", "destination"], sort=False)
        ]

    @property
    def _calls(self) -> pd.DataFrame | None:
        return self.briefing.zonal.details.get(TIMETABLE)

    def _lost_from(self, stop: str) -> int:
        """Of all who wait there, from any zone."""
        trips = self.briefing.zonal.trips
        return int(trips["arrive_s"][trips["stop"] == stop].isna().sum())

    def _buses_from(self, stop: str) -> str:
        """When its riders get in."""
        trips = self.briefing.zonal.trips
        board_s = trips["board_s"][trips["stop"] == stop].dropna()
        return in_minutes(*board_s) if len(board_s) else ""


def _without_numbers(route: object) -> str:
    """Nobody on foot can tell OpenStreetMap's number for a way."""
    steps = [re.sub(r"^way -?\d+$", "a way with no name", step) for step in str(route).split(" > ")]
    return " → ".join(step for step, _ in groupby(steps))
