"""The table of controls: where each officer, signal plan, gate and reversal is, and what to do."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from evacplan.decisions.junction_control import JunctionControl
from evacplan.decisions.road_changes import RoadChanges
from evacplan.decisions.zone_orders import ZoneOrders, splits
from evacplan.evaluation.directions import Guide
from evacplan.evaluation.result import STEP
from evacplan.model.junction_plan import LEAST_GREEN_S, JunctionPlan, Stage
from evacplan.support.progress import log
from evacplan.support.wording import listed, numbered

COLUMNS = (
    "kind",
    "name",
    "lon",
    "lat",
    "from_s",
    "until_s",
    "instruction",
    "saves_s",
    "roads",
    "site",
)
Row = dict[str, object]


def control_table(guide: Guide, orders: ZoneOrders, end_s: float) -> pd.DataFrame:
    """In the order in which they must be ready. All stay until the last car has arrived."""
    controls = guide.case.controls
    rows = [
        *_junctions(guide, orders, next(c for c in controls if isinstance(c, JunctionControl))),
        *(
            vars(work) | {"roads": " ".join(work.roads)}
            for control in controls
            if isinstance(control, RoadChanges)
            for work in control.works
            if math.isfinite(work.from_s)
        ),
    ]
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(["from_s", "saves_s"], float))
    table = table.assign(
        until_s=np.fmax(60 * np.ceil(end_s / 60), table["from_s"]),
        saves_s=table["saves_s"].round(1),
    )
    order = ["from_s", "kind", "saves_s"]
    return table.sort_values(order, ascending=[True, True, False], ignore_index=True)


def _junctions(guide: Guide, orders: ZoneOrders, control: JunctionControl) -> Iterator[Row]:
    """An officer who has the junction anyway also directs the zones that part there."""
    case, graph = guide.case, guide.case.graph
    parting = {
        edge: _parting(guide, orders, edge, turns)
        for edge, turns in splits(graph, orders.routes).items()
    }
    for plan in control.plans:
        edges, lines = plan.edges(graph).tolist(), _program(guide, plan)
        if plan.kind == "officer":
            lines += [parting.pop(edge) for edge in edges if edge in parting]
        row: Row = {"kind": plan.kind, "from_s": plan.from_s, "saves_s": control.saves_s[plan.site]}
        yield row | _place(guide, edges) | {"instruction": STEP.join(lines), "site": plan.site}
    left = case.scenario.control.all_officers
    left -= sum(plan.kind == "officer" for plan in control.plans)
    for edge in list(parting)[:left]:
        from_s = case.scenario.control.officer_setup_s
        row = {"kind": "officer", "from_s": from_s, "saves_s": orders.split_saves_s}
        yield row | _place(guide, [edge]) | {"instruction": parting[edge]}
    if unstaffed := [str(_place(guide, [edge])["name"]) for edge in list(parting)[left:]]:
        log.warning(
            f"Routes that share a road must part again, and no officer is left for that, at "
            f"{listed(unstaffed)}. Put up signs there, or raise control.officers."
        )


def _place(guide: Guide, edges: list[int]) -> Row:
    graph = guide.case.graph
    junctions = graph.to_junction[edges].tolist()
    junction = max(junctions, key=lambda k: min(len(guide.streets.names_at(k)), 2))
    lon, lat = np.round(graph.to_lonlat(graph.junction_xy[junction]), 6)
    name = guide.streets.junction_name(junction)
    return {"name": name, "lon": lon, "lat": lat, "roads": " ".join(graph.edge_id[edges])}


def _program(guide: Guide, plan: JunctionPlan) -> list[str]:
    def line(stage: Stage) -> str:
        roads = [guide.approach(edge) for edge in stage.edges(guide.case.graph).tolist()]
        roads = [*dict.fromkeys(roads), *["people on foot"] * ("" in stage.approaches)]
        who = listed(roads or ["other traffic"], most=99)
        if not stage.on_demand:
            return f"Let {who} go for {stage.green_s} s."
        if stage.green_s <= LEAST_GREEN_S:
            return f"If anyone waits, let {who} go for {stage.green_s} s."
        return f"Let {who} go while there is a queue, for {stage.green_s} s at most."

    warning = "of amber" if plan.kind == "signal" else "to stop"
    return [
        *map(line, plan.stages),
        f"Go round in that order. At each change allow {plan.amber_s} s {warning}, and hold all "
        f"for {plan.all_red_s} s more. The first in line waits {plan.longest_wait_s} s at most.",
    ]


def _parting(guide: Guide, orders: ZoneOrders, edge: int, turns: dict[int, list[int]]) -> str:
    graph, told = guide.case.graph, []
    for turn, zones in turns.items():
        places = {orders.main_routes[zone].shelter for zone in zones}
        where = listed(guide.case.scenario.shelters[k].name for k in sorted(places))
        who = numbered("zone", (zone + 1 for zone in zones), 99)
        onto = graph.turn_onto[turn]
        told.append(f"{who}, for {where}: {guide.turn(edge, onto) if onto >= 0 else 'stop here'}")
    return f"Part the traffic on {guide.approach(edge)}. Send {'; '.join(told)}."
