"""What went wrong on the roads, and where."""

from collections import Counter

import numpy as np
import pandas as pd

from evacplan.model.case import Case
from evacplan.sumo.replay import Replay
from evacplan.support.wording import counted, in_minutes

_WORTH_SAYING_S = 60


def diagnosis(case: Case, trips: pd.DataFrame, replay: Replay) -> str | None:
    """What went wrong, one line a finding. None if all went well."""
    scenario, unit = case.scenario, "evacuee" if case.is_mixed else case.scenario.unit
    late = "too late" if scenario.deadline_s else "overtaken by the hazard"
    simpler = " Smaller zones (allocation.zone_size_m) fit the shelters better."
    fates = {
        "overtaken": (
            late,
            "Warn them sooner, or add ways out."
            + " Riders may need more vehicles." * bool(case.transit)
            + simpler * scenario.orders.simple,
        ),
        "cut off": (
            "cut off by a closed road",
            "Add a shelter, or room in one, that they can reach.",
        ),
        "left at the stop": (
            "left at their stop",
            "Their bus was stuck, met a closed road or the hazard, or ran out of time. Add buses, "
            "or move the stop.",
        ),
        "turned away": ("left without a place in a shelter", "They need others."),
    }
    by_road = trips[: len(case.demand)]
    findings = [
        *(_caught(trips, unit, fate, *words) for fate, words in fates.items()),
        _stranded(case, by_road, replay, unit) or _teleports(case, replay),
        _still_walking(case, trips[len(by_road) :], replay),
        _shut_in(case, by_road, unit),
        _without_shelter(case, by_road, unit),
    ]
    return "\n".join(filter(None, findings)) or None


def _caught(trips: pd.DataFrame, unit: str, fate: str, words: str, remedy: str) -> str | None:
    origins = trips["origin"][trips["fate"] == fate].value_counts()
    if origins.empty:
        return None
    worst = ", ".join(f'{count:,} from "{name}"' for name, count in origins[:5].items())
    more = f", and {origins[5:].sum():,} from elsewhere" * (len(origins) > 5)
    count = counted(origins.sum(), "was", "were")
    each = " (a car counts as one)" * (unit == "evacuee")
    return f"Of {len(trips):,} {unit}s{each}, {count} {words}: {worst}{more}. {remedy}"


def _stranded(case: Case, trips: pd.DataFrame, replay: Replay, unit: str) -> str | None:
    is_out, routes = (trips["fate"] == "under way").to_numpy(), replay.trace.trips.routes
    if not is_out.any():
        return None
    ahead = np.flatnonzero(np.isnan(replay.trace.exit_s) & is_out[routes.owner])
    _, first = np.unique(routes.owner[ahead], return_index=True)
    where = _where(case, Counter(case.graph.turn_edge[routes.values[ahead[first]]].tolist()))
    held = int((trips["planned_s"][is_out] >= case.scenario.end_s).sum())
    at_home = int(trips["depart_s"][is_out].isna().sum()) - held
    where += f" The plan holds {held:,} at home until later than that." if held else ""
    return (
        f"{is_out.sum():,} of {len(trips):,} {unit}s had not arrived after "
        f"{case.scenario.end_s:,.0f} s; {at_home:,} of them could not even enter the road, and "
        f"there were {replay.trace.teleports:,} teleports.{where} This is gridlock, or "
        "simulation.max_time_s is too short. Spread the departures, add shelters, or try "
        "another method."
    )


def _still_walking(case: Case, walkers: pd.DataFrame, replay: Replay) -> str | None:
    if out := int((walkers["fate"] == "under way").sum()):
        return f"{counted(out, 'walker')} had not arrived after {case.scenario.end_s:,.0f} s."
    if not (squeezed := replay.walks.trace.teleports if replay.walks else 0):
        return None
    return (
        f"{counted(squeezed, 'time')}, SUMO let someone on foot squeeze through a crowd or the "
        "traffic. That counts among the teleports, and a real walk could take longer."
    )


def _teleports(case: Case, replay: Replay) -> str | None:
    if not replay.trace.teleports:
        return None
    return (
        f"{counted(replay.trace.teleports, 'teleport')}: SUMO {case.mode.teleport}, "
        "so a real evacuation could take longer than these figures say."
        f"{_where(case, replay.teleported)}"
    )


def _shut_in(case: Case, trips: pd.DataFrame, unit: str) -> str | None:
    """Those who could set out only when their street opened again."""
    late_s = trips["depart_s"] - trips["planned_s"]
    opens_s = case.closures.reopens_s[case.home_edge]
    was_shut = ~case.demand.rides & (trips["planned_s"] < opens_s) & (trips["depart_s"] >= opens_s)
    if not (count := int((was_shut & (late_s > _WORTH_SAYING_S)).sum())):
        return None
    longest = in_minutes(late_s[was_shut].max())
    return f"{counted(count, unit)} waited at home for a closed road to open, for up to {longest}."


def _without_shelter(case: Case, trips: pd.DataFrame, unit: str) -> str | None:
    exits = [shelter.name for shelter in case.scenario.shelters if shelter.is_exit]
    at_exit = case.demand.needs_shelter & trips["shelter"].isin(exits) & trips["arrive_s"].notna()
    if not at_exit.any():
        return None
    return (
        f"Of {counted(case.demand.needs_shelter.sum(), unit)} in need of a public shelter, "
        f"{at_exit.sum():,} found none with room, and left by an exit. Add a shelter, or room."
    )


def _where(case: Case, edges: Counter[int]) -> str:
    worst = edges.most_common(3)
    places = [f"{count:,} at {case.graph.describe(edge)}" for edge, count in worst]
    if rest := edges.total() - sum(count for _, count in worst):
        places.append(f"{rest:,} elsewhere")
    return f" Where: {'; '.join(places)}." if places else ""
