"""The report's section on each way to leave: its time, who is not safe, and the fleet it takes."""

from typing import Any

import pandas as pd

from evacplan.evaluation.pedestrians import PARTS
from evacplan.evaluation.result import WALKS, Result
from evacplan.model.metrics import FleetFigures, PartFigures
from evacplan.report.sections.base import Section
from evacplan.support.wording import counted, in_minutes, listed

_PLACES_SHOWN = 12


class Everyone(Section[dict[str, PartFigures]]):
    """Cars, walkers, riders and the people of facilities, each apart."""

    template = "everyone.html"

    @staticmethod
    def figures_of(result: Result) -> dict[str, PartFigures] | None:
        """The section on buses says all there is to say of cars and riders alone."""
        parts = result.metrics.get("parts", {})
        is_more = parts.keys() - {"car", "bus"} or WALKS in result.details
        return parts if is_more or result.metrics.get("fleet") else None

    def findings(self) -> list[str]:
        outcomes = [f"{PARTS[part]}, {_outcome(own)}." for part, own in self.figures.items()]
        return [*outcomes, *fleet_findings(self.result.metrics.get("fleet"))]

    def printed(self) -> list[str]:
        return [f"{self.result.metrics['method']}: {line}" for line in self.findings()]

    def rows(self) -> list[dict[str, Any]]:
        """For each part: its heading, its figures, and where those come from who are not safe."""
        return [
            {"part": part, "heading": PARTS[part], **own, "lost": not_safe(self.result, part)}
            for part, own in self.figures.items()
        ]

    def fleet(self) -> list[str]:
        return fleet_findings(self.result.metrics.get("fleet"))

    def walks(self) -> pd.DataFrame | None:
        return self.result.details.get(WALKS)


def not_safe(result: Result, part: str) -> str:
    """Such as "12 from Old town (overtaken)". Empty if all of that part are safe."""
    trips = result.trips
    lost = trips[(trips["part"] == part) & trips["arrive_s"].isna()]
    place = lost["origin"]
    if "stop" in lost:
        place = place.where(
            lost["stop"].isna() | (lost["stop"] == place), place + ", " + lost["stop"]
        )
    people = lost["people"].groupby([place, lost["fate"]]).sum().sort_values(ascending=False)
    told = [f"{count:,} from {name} ({fate})" for (name, fate), count in people.items()]
    return listed(told, _PLACES_SHOWN) if told else ""


def fleet_findings(fleet: FleetFigures | None) -> list[str]:
    """How many vehicles it would take to get the riders out in time, by the model."""
    if not fleet:
        return []
    types, lost = fleet["types"], counted(fleet["beyond_help"], "rider")
    counts = listed(f"{own['name']} {own['needed']:,} (of {own['given']:,})" for own in types)
    if any(own["needed"] > own["given"] for own in types):
        counts = listed(f"{own['name']} {own['needed']:,} (now {own['given']:,})" for own in types)
        found = [
            f"The fleet is too small to be out with time to spare. "
            f"By a forecast, it takes: {counts}."
        ]
    elif fleet["beyond_help"]:
        found = []
    else:
        found = [
            f"By a forecast, these vehicles are enough to be out with time to spare: {counts}."
        ]
    if fleet["beyond_help"]:
        found.append(
            f"No number of vehicles was found that gets {lost} out with time to spare. They "
            "must be ready sooner, load faster, or have vehicles nearer."
        )
    return found


def _outcome(part: PartFigures) -> str:
    people = counted(part["people"], "person", "people")
    if part["clearance_s"] is None:
        return f"{part['people_not_safe']:,} of {people} do not reach safety"
    return f"the last of {people} is safe after {in_minutes(part['clearance_s'])}"
