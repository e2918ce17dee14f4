"""The ways out of each street and neighbourhood, and the roads and gates that matter most."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np
import pandas as pd

from evacplan.decisions.gates import gates_of
from evacplan.decisions.neighbourhoods import order_zones
from evacplan.evaluation import layers
from evacplan.evaluation.layers import Layer
from evacplan.evaluation.zone_shapes import zone_shapes
from evacplan.model.case import Case
from evacplan.model.streets import Streets
from evacplan.model.trees import PathTree
from evacplan.routing.ways_in import gateways
from evacplan.routing.ways_out import WaysOut, lane_flow
from evacplan.support.arrays import Floats, Ints

_CANDIDATES, _KEPT = 25, 10
"""Of the roads whose loss is worked out, and of the losses and the gates that are listed."""
ROAD_COLUMNS = ("kind", "name", "lon", "lat", "people", "passing_s")


class EgressFigures(TypedDict):
    """The keys of egress.json."""

    scenario: str
    people: int
    one_way_out: int
    """People, as is the next."""
    no_way_out: int
    lane_flow_per_hour: int
    passing_s: int
    narrowest: list[str]
    knows_gates: bool


@dataclass(frozen=True)
class Egress:
    """What the roads alone say. docs/methods/egress.md has the columns."""

    figures: EgressFigures
    streets: pd.DataFrame
    neighbourhoods: pd.DataFrame
    roads: pd.DataFrame
    layers: dict[str, Layer]
    """`egress` has the streets; then `neighbourhoods`, `roads` and `shelters`."""


def egress_of(case: Case) -> Egress:
    """`case` has no bus riders."""
    survey, zones = _Survey(case, WaysOut.of(case)), order_zones(case)
    ways, rows = survey.ways, []
    for zone, name in enumerate(zones.names):
        own = zones.of_vehicle == zone
        homes, vehicles = np.unique(ways.homes[own]), int(own.sum())
        lanes = ways.lanes_out(homes)
        rows.append(
            {
                "number": zone + 1,
                "name": name,
                "people": round(case.people[own].sum()),
                "vehicles": vehicles,
                "ways_out": ways.separate(homes),
                "lanes_out": lanes,
                "vehicles_per_lane": round(vehicles / lanes) if lanes else None,
                "people_with_one_way_out": round(case.people[own & (ways.count == 1)].sum()),
            }
        )
    neighbourhoods, (streets, edges) = pd.DataFrame(rows), survey.street_table()
    passing_s, narrowest = ways.passing_s(lane_flow(case))
    figures = EgressFigures(
        scenario=case.scenario.title,
        people=round(case.people.sum()),
        one_way_out=round(case.people[ways.count == 1].sum()),
        no_way_out=round(
            case.people[ways.count == 0].sum() + case.no_road_out * case.people.mean()
        ),
        lane_flow_per_hour=round(3600 * lane_flow(case)),
        passing_s=round(passing_s),
        narrowest=list(dict.fromkeys(map(survey.name, narrowest.tolist()))),
        knows_gates=case.network.survey is not None,
    )
    places = pd.DataFrame(
        [s.model_dump(include={"name", "lon", "lat"}) for s in case.scenario.shelters]
    )
    drawn = {
        "egress": layers.street_layer(case, edges, streets),
        "neighbourhoods": layers.polygon_layer(case, zone_shapes(case, zones), neighbourhoods),
        "roads": layers.road_layer(case, None),
        "shelters": layers.place_layer(case, places, case.shelter_junctions),
    }
    return Egress(figures, streets, neighbourhoods, survey.road_table(narrowest), drawn)


@dataclass(frozen=True)
class _Survey:
    case: Case
    ways: WaysOut

    def street_table(self) -> tuple[pd.DataFrame, list[Ints]]:
        """A row for the homes of one street that depend on the same place, and their edges."""
        case, graph, ways = self.case, self.case.graph, self.ways
        edge = case.home_edge
        homes, own = np.unique(ways.homes, return_inverse=True)
        last = np.array([(ways.needed_by(home) or [-1])[-1] for home in homes.tolist()])[own]
        starts = np.array([start.name for start in case.scenario.starts])[case.demand.origin]
        each = pd.DataFrame(
            {
                "street": np.where(ways.homes < graph.edges, graph.labels[edge], starts),
                "ways_out": ways.count,
                "last": last,
                "people": case.people,
                "edge": edge,
            }
        )
        table = each.groupby(["street", "ways_out", "last"], as_index=False).agg(
            people=("people", "sum"), vehicles=("people", "size"), edges=("edge", set)
        )
        table = table.sort_values(
            ["ways_out", "people"], ascending=[True, False], kind="stable", ignore_index=True
        )
        edges = [np.array(sorted(own)) for own in table.pop("edges")]
        names = {node: self.name(node) if node >= 0 else None for node in set(table["last"])}
        table["depends_on"] = [names[node] for node in table.pop("last")]
        table[["lon", "lat"]] = self._lonlat(np.array([own[len(own) // 2] for own in edges]))
        return table.round({"people": 1}), edges

    def road_table(self, narrowest: Ints) -> pd.DataFrame:
        """The losses that slow everyone down, those that cut people off, and the gates."""
        graph, ways, flow = self.case.graph, self.ways, lane_flow(self.case)
        roads = list(dict.fromkeys([*self._lifelines(), *narrowest.tolist(), *self._busiest()]))
        losses = pd.DataFrame(map(self._loss, roads), columns=ROAD_COLUMNS)
        # The worst stretch stands for each street.
        losses = losses.assign(street=graph.labels[roads]).sort_values(
            ["people", "passing_s"], ascending=False
        )
        is_slowing = losses["passing_s"] > ways.passing_s(flow)[0] + 1
        slowing = losses[is_slowing].drop_duplicates("street").nlargest(_KEPT // 2, "passing_s")
        cutting = (
            losses[losses["people"] > 0]
            .drop_duplicates("street")
            .drop(slowing.index, errors="ignore")
        )
        gates = [
            (
                "gate",
                gate.name,
                *gate.link.lonlat[gate.link.gate].round(6),
                round(gate.people),
                round(gate.passing_s),
            )
            for gate in gates_of(ways, flow)[:_KEPT]
        ]
        worst = pd.concat([slowing, cutting[:_KEPT]]).drop(columns="street")
        return pd.DataFrame([*worst.itertuples(index=False), *gates], columns=ROAD_COLUMNS)

    def _loss(self, road: int) -> tuple[object, ...]:
        """Those who live on the road itself are not counted as cut off."""
        ways, rest = self.ways, self.ways.without(road)
        people = self.case.people[~rest.leads_out & ways.leads_out & (ways.homes != road)].sum()
        passing_s, (lonlat,) = (
            rest.passing_s(lane_flow(self.case))[0],
            self._lonlat(np.array([road])),
        )
        return "loss", self.name(road), *lonlat, round(people), round(passing_s)

    def name(self, node: int) -> str:
        """Of a road or a junction."""
        graph, streets = self.case.graph, self._streets
        if (junction := self.ways.junction_of(node)) is not None:
            return streets.junction_name(junction)
        return streets.place_on(str(graph.street[node]), graph.middles(np.array([node]))[0])

    def _lifelines(self) -> list[int]:
        """The roads on which most people depend: the one of each street on which most do."""
        ways, people = self.ways, Counter[int]()
        at_home = np.bincount(ways.homes, self.case.people)
        for home in np.flatnonzero(at_home).tolist():
            people.update(dict.fromkeys(ways.needed_by(home), at_home[home]))
        return self._one_a_street([k for k, _ in people.most_common() if k < self.case.graph.edges])

    def _busiest(self) -> list[int]:
        """If everyone took the quickest way."""
        case, graph = self.case, self.case.graph
        tree = PathTree.to(case.shelters.entrances.take(gateways(case)).values, graph.adjacency)
        first = case.home_edge
        routes = graph.follow(tree.onward, first[np.isfinite(tree.time_s[first])])
        load = Counter(self.ways.road[graph.turn_edge[routes.values]].tolist())
        return self._one_a_street([road for road, _ in load.most_common()])

    def _one_a_street(self, roads: list[int]) -> list[int]:
        first = dict[str, int]()
        for road in roads:
            first.setdefault(self.case.graph.labels[road], road)
        return list(first.values())[:_CANDIDATES]

    def _lonlat(self, edges: Ints) -> Floats:
        graph = self.case.graph
        return graph.unproject(graph.middles(edges)).round(6)

    @cached_property
    def _streets(self) -> Streets:
        return Streets.of(self.case.graph)
