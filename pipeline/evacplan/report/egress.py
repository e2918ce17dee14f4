"""The findings of `evacplan egress` in words and on a map, for its own page and for a briefing."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import shapely

from evacplan.evaluation.egress import Egress
from evacplan.report.pages import render
from evacplan.report.street_map import Roads, StreetMap, middle_of, shapes_of
from evacplan.support.wording import counted, in_minutes, listed

_COLOURS = {0: "black", 1: "#d55e00", 2: "#0072b2"}
_SHOWN = 12


@dataclass(frozen=True)
class EgressView:
    """What `page/egress_parts.html` shows."""

    egress: Egress

    def findings(self) -> list[str]:
        figures, streets = self.egress.figures, self.egress.streets
        found = []
        if people := figures["one_way_out"]:
            count = streets["street"][streets["ways_out"] == 1].nunique()
            found.append(
                f"{people:,} of {counted(figures['people'], 'person', 'people')}, on "
                f"{counted(count, 'street')}, have only one way out."
            )
        if people := figures["no_way_out"]:
            found.append(f"About {counted(people, 'person has', 'people have')} no road out.")
        found = found or ["Everyone has two ways out, or more."]
        if figures["narrowest"]:
            time, roads = in_minutes(figures["passing_s"]), listed(figures["narrowest"], 4)
            found.append(
                f"With every lane full from the start, the cars need {time} to pass the narrowest "
                f"roads: {roads}."
            )
        return found

    def pockets(self) -> pd.DataFrame:
        """The places on which most people depend, each with its streets."""
        streets = self.egress.streets[self.egress.streets["ways_out"] == 1]
        table = streets.groupby("depends_on", as_index=False).agg(
            people=("people", "sum"), streets=("street", lambda names: listed(names.unique(), 6))
        )
        return table.sort_values("people", ascending=False, kind="stable")[:_SHOWN]

    def street_map(self) -> StreetMap:
        layers, roads = self.egress.layers, self.egress.roads
        streets, zones = shapes_of(layers["egress"]), shapes_of(layers["neighbourhoods"])
        spots = shapely.points(roads[["lon", "lat"]].to_numpy(float))
        focus = shapely.GeometryCollection([*(shape for _, shape in streets), *spots])
        drawn = StreetMap(Roads(layers["roads"]), focus, 820, 820)
        for _, shape in zones:
            drawn.area(shape, "area")
        for count, colour in _COLOURS.items():
            own = [
                line for row, shape in streets if row["ways_out"] == count for line in shape.geoms
            ]
            drawn.line(shapely.MultiLineString(own), "thin", colour)
        for row, shape in zones:
            drawn.mark(middle_of(shape), "number", str(row["number"]))
        for row, point in shapes_of(layers["shelters"]):
            drawn.mark(point, "place", name=row["name"], colour="#009e73")
        for number, spot in enumerate(spots):
            drawn.mark(spot, "post", chr(ord("A") + number))
        return drawn


def write_egress(egress: Egress, path: Path) -> None:
    render("egress.html", path, title=egress.figures["scenario"], ways=EgressView(egress))
