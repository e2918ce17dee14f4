"""The data that `page/map.js` draws, packed small: whole metres, and each road's shape once."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from evacplan.report.charts import as_text
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted, duration

Layers = Mapping[str, dict[str, Any]]
_M_PER_DEGREE = 111_195
_MAX_ROADS = 40_000
"""Past this, the smallest of the streets that nobody drives are left out."""
_MAX_DOTS = 5000
_SLOW, _JAMMED = 0.6, 0.3
"""The shares of the free speed below which a road is drawn as slow, and as jammed."""


class MapData:
    """Turns GeoJSON layers into the map's shapes, in metres from the first origin."""

    def __init__(self, layers: Layers, unit: str) -> None:
        self._layers, self._unit = layers, unit
        self._centre = np.array(self._features("origins")[0]["geometry"]["coordinates"])
        self._scale = _M_PER_DEGREE * np.array([math.cos(math.radians(self._centre[1])), 1])
        roads = sorted(self._features("roads"), key=lambda road: _importance(road["properties"]))
        self._roads = roads[:_MAX_ROADS]
        self._number = {road["properties"]["road"]: k for k, road in enumerate(self._roads)}
        shelters = enumerate(self._features("shelters"))
        self._shelter = {shelter["properties"]["name"]: k for k, shelter in shelters}

    def base(self) -> dict[str, Any]:
        """Return what every map shows: the roads, the areas, the origins and the shelters."""
        roads = [road["properties"] for road in self._roads]
        shelters = enumerate(self._features("shelters"))
        streets = {name: k for k, name in enumerate(dict.fromkeys(r["street"] for r in roads))}
        exits = [
            r["geometry"]["coordinates"][-1] for r in self._roads if r["properties"].get("is_exit")
        ]
        return {
            "unit": self._unit,
            "exits": self._flat(exits),
            "shapes": [self._flat(road["geometry"]["coordinates"]) for road in self._roads],
            "streets": [as_text(name) for name in streets],
            "street": [streets[road["street"]] for road in roads],
            "main": [k for k, road in enumerate(roads) if road["rank"] <= 3],
            "dropped": [k for k, road in enumerate(roads) if not road["leads_out"]],
            "closed": [
                [k, r["closed_s"]] for k, r in enumerate(roads) if r["closed_s"] is not None
            ],
            "loads": [
                [k, road["vehicles"], self._shelter[road["shelter"]]]
                for k, road in enumerate(roads)
                if road.get("vehicles")
            ],
            "areas": [self._area(area) for area in self._features("areas")],
            "origins": [self._place(place, "#000") for place in self._features("origins")],
            "shelters": [self._place(place, colour_of(k)) for k, place in shelters],
            "starts": self._dots("starts"),
            "notSafe": self._dots("not_safe"),
        }

    def traffic(self, congestion: pd.DataFrame, jams: pd.DataFrame) -> dict[str, Any]:
        """Return the flowing, slow and jammed roads in each slice of time, the jams and the orders.

        The overlays are left empty, for the report's sections to fill.
        """
        known = congestion.assign(number=congestion["road"].map(self._number)).dropna()
        level = jam_levels(known["speed_share"])
        roads = known["number"].astype(int).groupby([known["from_s"], level]).agg(list)
        step_s = int((known["until_s"] - known["from_s"]).max()) if len(known) else 60
        slices = [
            {
                "until": from_s + step_s,
                "label": f"{duration(from_s) if from_s else 0} to {duration(from_s + step_s)}",
                "roads": [roads.get((from_s, k), []) for k in range(3)],
            }
            for from_s in range(0, int(max(known["until_s"], default=step_s)), step_s)
        ]
        held_up = (known["vehicles"] * (1 - known["speed_share"])).groupby(known["from_s"]).sum()
        return {
            "slices": slices,
            "worstSlice": int(held_up.idxmax()) // step_s if len(held_up) else 0,
            "jams": self._flat(jams[["lon", "lat"]].to_numpy(float)),
            "orders": self._orders(),
            "reversed": [],
            "tours": [],
        }

    def lines(self, layer: dict[str, Any]) -> list[list[int]]:
        """Return the shape of each line of a GeoJSON layer."""
        return [self._flat(line["geometry"]["coordinates"]) for line in layer["features"]]

    def tours(self) -> list[dict[str, Any]]:
        """Return each bus's colour and legs, of which the first is the depot's street."""
        legs = defaultdict(list)
        for leg in self._features("timetable"):
            legs[leg["properties"]["bus"]].append(self._flat(leg["geometry"]["coordinates"]))
        return [{"colour": colour_of(k), "legs": own} for k, own in enumerate(legs.values())]

    def _orders(self) -> list[list[Any]]:
        """Return the roads that each zone takes to each shelter, its usual shelter first."""
        zones: dict[str, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        orders = [route["properties"] for route in self._features("routes")]
        sent: Counter[tuple[str, str]] = Counter()
        for order in orders:
            sent[order["zone"], order["shelter"]] += order["vehicles"]
        place = {zone: k for k, zone in enumerate(dict.fromkeys(zone for zone, _ in sent))}
        orders.sort(key=lambda o: (place[o["zone"]], -sent[o["zone"], o["shelter"]]))
        for order in orders:
            roads = {self._number[name] for name in order["roads"].split() if name in self._number}
            zones[order["zone"]][self._shelter[order["shelter"]]] |= roads
        return [
            [zone, [[shelter, sorted(roads)] for shelter, roads in own.items()]]
            for zone, own in zones.items()
        ]

    def _features(self, layer: str) -> list[dict[str, Any]]:
        return list(self._layers.get(layer, {}).get("features", []))

    def _flat(self, lonlat: Any) -> list[int]:
        """Project longitudes and latitudes to whole metres, as one list: x, y, x, y, ..."""
        xy = (np.reshape(lonlat, (-1, 2)) - self._centre) * self._scale
        return list(xy.round().astype(int).ravel().tolist())

    def _area(self, area: dict[str, Any]) -> dict[str, Any]:
        own, polygons = area["properties"], area["geometry"]["coordinates"]
        rings = [self._flat(ring) for polygon in polygons for ring in polygon]
        when = f"Hazard from {duration(own['from_s'])}" if own["kind"] == "hazard" else None
        label = as_text(": ".join(filter(None, [when, own["name"]])))
        inside = shapely.centroid(shapely.geometry.shape(area["geometry"])).coords[0]
        return {**own, "inside": self._flat(inside), "rings": rings, "label": label}

    def _place(self, place: dict[str, Any], colour: str) -> dict[str, Any]:
        own = place["properties"]
        counts = {self._unit: own.get("vehicles"), "bus rider": own.get("riders")}
        vehicles = "".join(f"<br>{counted(n, noun)}" for noun, n in counts.items() if n)
        moved = f"<br>{own['moved_m']:,} m from its road" if own["moved_m"] else ""
        return {
            "label": as_text(own["name"]),
            "hover": as_text(own["name"]) + vehicles + moved,
            "given": self._flat(place["geometry"]["coordinates"]),
            "landed": self._flat([own["road_lon"], own["road_lat"]]),
            "colour": colour,
            "places": own.get("capacity_people"),
            "used": "vehicles" not in own or any(counts.values()),
        }

    def _dots(self, layer: str) -> list[int]:
        points = [point["geometry"]["coordinates"] for point in self._features(layer)]
        return self._flat(points[:: len(points) // _MAX_DOTS + 1])


def jam_levels(speed_share: pd.Series) -> pd.Series:
    """Return 0 where the traffic flows, 1 where it is slow, and 2 where it is jammed."""
    return (speed_share < _SLOW).astype(int) + (speed_share < _JAMMED)


def _importance(road: dict[str, Any]) -> tuple[bool, int]:
    """Return the sort key that puts used and closed roads first, then the larger ones."""
    return not road.get("vehicles") and road["closed_s"] is None, road["rank"]
