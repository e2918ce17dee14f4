"""The briefing of `evacplan plan`: its map, and the cards of its zones and posts."""

from collections import Counter
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from evacplan.evaluation.alert_text import NO_ROUTE
from evacplan.evaluation.briefing import MORE_IGNORE, ROAD_LOST, Briefing
from evacplan.evaluation.result import CONTROLS, OTHER_ORDERS, RESPONDERS, TIMETABLE, WALKS, ZONES
from evacplan.report.carless import Carless
from evacplan.report.egress import EgressView
from evacplan.report.first_page import FirstPage, count_range, time_range
from evacplan.report.pages import render, rows_of
from evacplan.report.street_map import Roads, StreetMap, middle_of, shapes_of
from evacplan.report.summary import cautions
from evacplan.support.palette import colour_of

Row = dict[str, Any]
_LETTERS = {"officer": "O", "signal": "S", "gate": "G", "reversal": "R"}
_CARD = 400, 380
_ZONE_COLOUR, _ROUTE_COLOUR, _WALK_COLOUR = "#f0e442", "#0072b2", "#009e73"


def write_briefing(briefing: Briefing, path: Path) -> None:
    metrics = briefing.zonal.metrics
    render(
        "briefing.html",
        path,
        title=metrics["scenario"],
        metrics=metrics,
        briefing=briefing,
        first=FirstPage(briefing),
        cards=Cards(briefing),
        carless=Carless(briefing),
        ways=EgressView(briefing.egress),
        cautions=cautions(briefing.zonal),
        time_range=time_range,
        count_range=count_range,
        more_ignore=MORE_IGNORE,
        road_lost=ROAD_LOST,
    )


class Cards:
    """The rows and the maps that `page/briefing.html` shows of the orders."""

    def __init__(self, briefing: Briefing) -> None:
        self._result = result = briefing.zonal
        self._roads = Roads(result.layers["roads"])
        self._areas = {row["number"]: shape for row, shape in shapes_of(result.layers[ZONES])}
        self._places = {
            row["name"]: (shapely.Point(row["road_lon"], row["road_lat"]), colour_of(number))
            for number, (row, _) in enumerate(shapes_of(result.layers["shelters"]))
        }
        hazard = [
            area for row, area in shapes_of(result.layers["areas"]) if row["kind"] == "hazard"
        ]
        self._hazard = shapely.union_all(shapely.make_valid(hazard))
        self.zones = rows_of(result.orders)

    @cached_property
    def posts(self) -> list[Row]:
        """Each with a `sign`, such as O2 for the second officer."""
        seen, posts = Counter[str](), rows_of(self._result.details[CONTROLS])
        for post in posts:
            seen[post["kind"]] += 1
            post["sign"] = f"{_LETTERS[post['kind']]}{seen[post['kind']]}"
        return posts

    def others(self, zone: Row) -> list[Row]:
        """The orders for those of a zone who need another kind of place."""
        table = self._result.details.get(OTHER_ORDERS, pd.DataFrame(columns=["zone", "shelter"]))
        return rows_of(
            table[(table["zone"] == zone["zone"]) & (table["shelter"] != zone["shelter"])]
        )

    def ways_in(self, zone: Row) -> list[Row]:
        """For responders, the quickest first."""
        table = self._result.details[RESPONDERS]
        return rows_of(
            table[table["zone"] == zone["zone"]].dropna(subset="usual_s").sort_values("time_s")
        )

    def passing(self, zone: Row) -> list[Row]:
        """The posts on a zone's route, in the order in which it meets them."""
        place = {road: number for number, road in enumerate(zone["roads"].split())}
        met = (
            (min((place[k] for k in post["roads"].split() if k in place), default=-1), post)
            for post in self.posts
        )
        return [post for at, post in sorted(met, key=lambda pair: pair[0]) if at >= 0]

    def served(self, post: Row) -> list[str]:
        """The numbers of the zones whose routes pass a post."""
        return [str(zone["number"]) for zone in self.zones if post in self.passing(zone)]

    def streets(self, *zones: Row) -> list[str]:
        return [name for zone in zones for name in (zone["route"] or "").split(" > ") if name]

    def route(self, order: Row) -> Any:
        return self._roads.along(order["roads"])

    def overview(self) -> StreetMap:
        routes = [self.route(zone) for zone in self.zones]
        drawn = StreetMap(
            self._roads, shapely.GeometryCollection([*self._areas.values(), *routes]), 820, 900
        )
        drawn.area(self._hazard, "danger")
        self._works(drawn)
        for zone, route in zip(self.zones, routes, strict=True):
            colour = self._places[zone["shelter"]][1]
            drawn.area(self._area(zone), "area", colour)
            drawn.line(route, "route", colour)
        for name in self._result.shelters["name"][self._result.shelters["people"] > 0]:
            drawn.mark(self._places[name][0], "place", name=name, colour=self._places[name][1])
        for number, area in self._areas.items():
            drawn.mark(middle_of(area), "number", str(number))
        if (calls := self._result.details.get(TIMETABLE)) is not None:
            for call in calls[calls["alight"] == 0].drop_duplicates("stop").itertuples():
                drawn.mark(shapely.Point(call.lon, call.lat), "post", "B" if call.board else "D")
        self._mark_posts(drawn, self.posts)
        return drawn

    @staticmethod
    def is_routeless(zone: Row) -> bool:
        return bool(zone["directions"] == NO_ROUTE)

    def zone_map(self, zone: Row, *, whole_route: bool) -> StreetMap:
        area, route = self._area(zone), self.route(zone)
        start = (
            shapely.Point(route.geoms[0].coords[0]) if route else self._places[zone["shelter"]][0]
        )
        focus = shapely.GeometryCollection([area, route if whole_route else start, start])
        drawn = StreetMap(self._roads, focus, *_CARD)
        drawn.area(self._hazard, "danger")
        drawn.area(area, "own", _ZONE_COLOUR)
        self._works(drawn)
        for order in self.others(zone):
            drawn.line(self.route(order), "second", "#d55e00")
        drawn.line(route, "route", _ROUTE_COLOUR)
        self._walks(drawn, zone)
        for order in [zone, *self.others(zone)]:
            point, colour = self._places[order["shelter"]]
            drawn.mark(point, "place", name=order["shelter"], colour=colour)
        drawn.mark(start, "step", "1")
        self._mark_posts(drawn, self.passing(zone))
        return drawn

    def post_map(self, post: Row) -> StreetMap:
        point, roads = shapely.Point(post["lon"], post["lat"]), self._roads.along(post["roads"])
        is_junction = post["kind"] in ("officer", "signal")
        drawn = StreetMap(
            self._roads,
            point if is_junction else shapely.GeometryCollection([point, roads]),
            _CARD[0],
            260,
        )
        self._works(drawn)
        for zone in self.zones:
            drawn.line(self.route(zone), "route", _ROUTE_COLOUR)
        self._mark_posts(drawn, [post])
        return drawn

    def _walks(self, drawn: StreetMap, zone: Row) -> None:
        layer, stops = self._result.layers.get(WALKS), dict[str, tuple[float, float]]()
        for walk, line in shapes_of(layer) if layer else ():
            if walk["zone"] == zone["zone"]:
                drawn.line(line, "walk", _WALK_COLOUR)
                stops |= {walk["destination"]: line.coords[-1]} if walk["mode"] == "bus" else {}
        for end in stops.values():
            drawn.mark(shapely.Point(end), "post", "B")

    def _area(self, zone: Row) -> Any:
        return self._areas.get(zone["number"], shapely.Polygon())

    def _works(self, drawn: StreetMap) -> None:
        for post in self.posts:
            if post["kind"] == "reversal":
                drawn.line(self._roads.along(post["roads"]), "works")

    @staticmethod
    def _mark_posts(drawn: StreetMap, posts: list[Row]) -> None:
        for post in posts:
            drawn.mark(shapely.Point(post["lon"], post["lat"]), "post", post["sign"])
