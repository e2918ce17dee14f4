"""Officers and signal plans, as a control; and the plan that suits one junction's traffic."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from evacplan.maps.junction_sites import JunctionSite
from evacplan.model.case import Case
from evacplan.model.controls import Control
from evacplan.model.junction_plan import LEAST_GREEN_S, JunctionPlan, Stage

_SPARE_SHARE = 0.08
"""A stage on demand may take this much more of the cycle, for traffic that was not foreseen."""


@dataclass(frozen=True, eq=False)
class JunctionControl(Control):
    """The junctions that officers and signal plans take over."""

    plans: tuple[JunctionPlan, ...]
    saves_s: Mapping[str, float] = field(default_factory=dict)
    """By site, the time that SUMO's trials saved each evacuee who passed there."""

    proviso = "The officers and signal plans are in place here too, and do not adapt."

    def applied(self, case: Case) -> Case:
        return replace(case, junction_plans=self.plans)


def junction_plan(
    case: Case,
    site: JunctionSite,
    kind: Literal["officer", "signal"],
    traffic: Mapping[str, tuple[float, float]],
) -> JunctionPlan | None:
    """Share out a junction by its traffic. None if not all its roads can go within the wait.

    `traffic` has, by approach, the vehicles and the seconds of green that they need.
    """
    control, groups = case.scenario.control, list[list[str]]()
    vehicles, need_s = ({k: traffic.get(k, (0, 0))[i] for k in site.conflicts} for i in (0, 1))
    for approach in sorted(site.conflicts, key=lambda name: -need_s[name]):
        fits = (group for group in groups if site.conflicts[approach].isdisjoint(group))
        if (group := next(fits, None)) is None:
            groups.append(group := [])
        group.append(approach)
    change_s = site.amber_s + site.all_red_s
    spare_s = control.max_wait_s + LEAST_GREEN_S - len(groups) * (LEAST_GREEN_S + change_s)
    if spare_s < 0:
        return None
    on_demand = [_can_be_watched(case, site, group) for group in groups]
    total_s = sum(need_s[group[0]] for group in groups) or 1
    shares = [
        need_s[group[0]] / total_s + _SPARE_SHARE * is_watched
        for group, is_watched in zip(groups, on_demand, strict=True)
    ]
    stages = (
        Stage(
            tuple(group),
            LEAST_GREEN_S + int(spare_s * share / (sum(shares) or 1)),
            is_watched,
            round(sum(vehicles[name] for name in group)),
        )
        for group, share, is_watched in zip(groups, shares, on_demand, strict=True)
    )
    from_s = control.officer_setup_s if kind == "officer" else control.signal_setup_s
    return JunctionPlan(site.name, kind, from_s, site.amber_s, site.all_red_s, tuple(stages))


def _can_be_watched(case: Case, site: JunctionSite, approaches: list[str]) -> bool:
    """Whether SUMO can tell if anyone waits there.

    Meso has no detectors, and nobody waits on a lane that is shorter than a car.
    """
    return case.engine == "micro" and all(
        link.approach and link.lane_m >= case.driving.space_m
        for link in site.links
        if link.approach in approaches
    )
