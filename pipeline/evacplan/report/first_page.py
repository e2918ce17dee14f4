"""The first page of a briefing, in a fire chief's words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import pandas as pd

from evacplan.evaluation.briefing import MORE_IGNORE, ROAD_LOST, Briefing
from evacplan.evaluation.result import CONTROLS
from evacplan.model.metrics import Metrics, Summary
from evacplan.report.carless import Carless
from evacplan.report.estimates import estimate_caution, source_of, was_planned_on_estimates
from evacplan.report.headline import obedience, of_those_staying, readiness, turned_away
from evacplan.report.sections.posts import NO_BETTER, WORSE, clearly_beats
from evacplan.support.wording import counted, in_minutes, listed, numbered

_TASKS = {
    "signal": ("Switch {} to the evacuation plan", "signal", "signals"),
    "officer": ("Have {} in place", "officer", "officers"),
    "gate": ("Unlock {}", "gate", "gates"),
    "reversal": ("Reverse lanes on {}", "stretch", "stretches"),
}
_DEADLINES_SHOWN = 3


def time_range(runs: pd.DataFrame, key: str) -> str:
    """Over the runs, in whole minutes."""
    if runs[key].isna().all():
        return "never"
    if runs[key].isna().any():
        return f"{in_minutes(runs[key].min())} at best, and never in some runs"
    return in_minutes(*runs[key])


def count_range(runs: pd.DataFrame, key: str) -> str:
    return " to ".join(f"{count:,.0f}" for count in runs[key].agg(["min", "max"]).unique())


@dataclass(frozen=True)
class FirstPage:
    """How long it takes, what to do, who is at risk, and what was guessed."""

    briefing: Briefing

    @property
    def pays(self) -> bool:
        return _beats(self.briefing.runs("zonal"), self.briefing.runs("unmanaged"))

    @property
    def source(self) -> str:
        """Of the figures: a "simulation" or an "estimate"."""
        return source_of([self._metrics["engine"]])

    @property
    def trials(self) -> str:
        """Where the orders and the posts were tried out."""
        return "the quick model" if was_planned_on_estimates(self._metrics) else "a simulation"

    @property
    def caution(self) -> str:
        """Empty unless the figures are estimates."""
        return estimate_caution(["unmanaged", "zonal"]) * (self.source == "estimate")

    def headline(self) -> str:
        both, metrics = [*map(self.briefing.runs, ("zonal", "unmanaged"))], self._metrics
        if any(runs["people_not_safe"].any() for runs in both):
            ordered, unmanaged = (count_range(runs, "people_not_safe") for runs in both)
            outcome = f"{ordered} of {metrics['people']:,} people do not reach safety"
        else:
            ordered, unmanaged = (time_range(runs, "clearance90_s") for runs in both)
            who = " who leave" * bool(metrics.get("people_staying"))
            outcome = f"nine in ten{who} are safe after {ordered}"
        return (
            f"In this {self.source}, {outcome} with these orders, against {unmanaged} with no plan."
            + f" {NO_BETTER}" * (not self.pays)
            + f" {WORSE}" * _beats(*reversed(both))
            + of_those_staying(pd.DataFrame([metrics]))
        )

    def tasks(self) -> Iterator[tuple[str, str]]:
        """When, and what."""
        orders, controls = self.briefing.zonal.orders, self.briefing.zonal.details[CONTROLS]
        yield from self._deadlines()
        zones = f"all {len(orders):,} zones" if len(orders) > 1 else "the zone"
        yield "At the order", f"Alert {zones}. The cards have the routes and draft messages."
        later = [
            (from_s, f"Within {in_minutes(from_s)}" if from_s else "At the order", what)
            for from_s, what in Carless(self.briefing).tasks()
        ]
        for (from_s, kind), own in controls.groupby(["from_s", "kind"]):
            task, one, several = _TASKS[kind]
            what = task.format(counted(len(own), one, several))
            when = f"Within {in_minutes(from_s)}" if from_s else "At the order"
            later.append((from_s, when, f"{what}: {listed(own['name'].unique(), 6)}."))
        for phase_s, own in orders[orders["phase_s"] > 0].groupby("phase_s"):
            what = f"Let {_zones(own)} leave, and no sooner."
            later.append((phase_s, f"After {in_minutes(phase_s)}", what))
        yield from (task[1:] for task in sorted(later, key=lambda task: task[0]))
        if controls.empty:
            yield "Not needed", "No officer or other control that was on offer saved time."
        else:
            end = f"about {in_minutes(controls['until_s'].max())} after the order"
            last = "vehicle" if "parts" in self._metrics else "car"
            yield "To the end", f"Keep it all in place until the last {last} has passed, {end}."

    def at_risk(self) -> Iterator[str]:
        metrics, orders = self._metrics, self.briefing.zonal.orders
        reached = orders[orders["latest_order_s"].notna()] if "latest_order_s" in orders else []
        if self._danger and len(reached):
            name, from_s = self._danger
            when = f"{in_minutes(from_s)} after the order" if from_s else "with the order"
            yield f"Here {name} comes {when}. It sets a time for {_zones(reached)}."
        if len(lost := orders[orders["not_safe"] > 0].sort_values("not_safe", ascending=False)):
            by_car = metrics.get("parts", {}).get("car", metrics)
            who = counted(by_car["people_not_safe"], "person does", "people do")
            how = " by car" * ("parts" in metrics)
            yield f"{who} not get out{how}, from {listed(lost['zone'], 4)}."
        elif len(orders) > 1:
            last = orders.loc[orders["last_arrival_s"].idxmax()]
            who = "The last cars" if "parts" in metrics else "The last"
            yield f"{who} to reach safety come from zone {last['number']}, {last['zone']}."
        carless, deadline_s = Carless(self.briefing), metrics["deadline_s"]
        if carless and deadline_s and (metrics["clearance_s"] or 0) > deadline_s:
            yield "The deadline is for leaving the zone. Some reach their shelter after it."
        yield from carless.at_risk() if carless else ()
        if staying := metrics.get("people_staying"):
            who = counted(staying, "person is", "people are")
            yield f"{who} taken to stay behind, and no time here covers them."
        if group := (metrics["groups"] or {}).get("vulnerable"):
            who = counted(group["households"], "household has", "households have")
            yield f"{who} special needs."
        yield from self._hemmed_in()
        yield from self._mishaps()
        if not carless:
            yield "Those with no car are not in this plan."

    def guesses(self) -> Iterator[str]:
        metrics = self._metrics
        people = counted(metrics["people"], "person leaves", "people leave")
        how = f" in {counted((self.briefing.zonal.trips['mode'] == 'car').sum(), 'car')}"
        if parts := metrics.get("parts"):
            how = f": {parts['car']['people']:,}{how}, and the rest with none"
        yield f"{people}{how}. {readiness(self.briefing.zonal)}"
        obeying = obedience(self.briefing.zonal)
        yield f"{obeying} Nobody crashes, breaks down or goes back for someone."
        notes = metrics["assumptions"]
        yield from (note for note in notes if note.startswith("Estimated") or "made to fit" in note)
        yield (
            "The roads are as the map has them, with lanes and speeds guessed where it is silent. "
            "Drive each route before you rely on it."
        )
        yield from turned_away(self.briefing.unmanaged)
        stuck = [self.briefing.runs(key)["teleports"].max() for key in ("zonal", "unmanaged")]
        if any(stuck):
            yield (
                "The simulator frees a car that has been stuck for five minutes, which makes the "
                f"times too good. The most such cases in a run: {stuck[0]:,} with the orders, and "
                f"{stuck[1]:,} with no plan."
            )
        if metrics["engine"] == "meso":
            yield "The traffic was simulated in a quick, coarse way, which is kind to junctions."
        if metrics.get("estimate"):
            yield "The latest times for orders, and what each post saves, are estimates still."
        if count := len(metrics["warnings"]):
            yield f"The last page has {counted(count, 'warning')} about the map and the plan."

    def latest(self, time_s: float) -> str:
        """A latest order, by the clock of the danger."""
        if self._danger is None:
            later = f"{in_minutes(abs(time_s))} {'sooner' if time_s < 0 else 'later'} than"
            return f"{later if time_s else 'As'} simulated"
        name, from_s = self._danger
        # Both are rounded toward the earlier time.
        lead_s = 60 * math.ceil((from_s - time_s) / 60)
        side = f"{in_minutes(abs(lead_s))} {'before' if lead_s > 0 else 'after'}"
        return f"{side if lead_s else 'At'} {name}"

    @property
    def carless_latest(self) -> str:
        """When those with no car must get the order; empty if they are in no danger."""
        if "carless_latest_order_s" not in self._metrics:
            return ""
        time_s = self._metrics["carless_latest_order_s"]
        return f"Sooner than in this {self.source}" if time_s is None else self.latest(time_s)

    @cached_property
    def _danger(self) -> tuple[str, float] | None:
        """The first of the hazard and the deadline, and its time."""
        areas = (area["properties"] for area in self.briefing.zonal.layers["areas"]["features"])
        dangers = [("the hazard's start", a["from_s"]) for a in areas if a["kind"] == "hazard"]
        if deadline_s := self._metrics["deadline_s"]:
            dangers.append(("the deadline", deadline_s))
        return min(dangers, key=lambda danger: danger[1], default=None)

    @property
    def _metrics(self) -> Metrics:
        return self.briefing.zonal.metrics

    def _deadlines(self) -> Iterator[tuple[str, str]]:
        orders, drivers = self.briefing.zonal.orders, "the drivers of " * ("parts" in self._metrics)
        if when := self.carless_latest:
            what = "The latest time to alert all who have no car, and to call out any buses."
            if (time_s := self._metrics["carless_latest_order_s"]) is None:
                when = "Before the order"
                what = "Alert all who have no car, and call out any buses. As it is, some are lost."
            elif time_s < 0:
                what += f" That is {in_minutes(-time_s)} sooner than in this {self.source}."
            yield when, what
        if "latest_order_s" not in orders:
            return
        groups = list(orders.groupby("latest_order_s"))
        for number, (time_s, own) in enumerate(groups[:_DEADLINES_SHOWN], 1):
            when, what = (
                self.latest(time_s),
                f"The latest time to give the order for {drivers}{_zones(own)}.",
            )
            if time_s < 0:
                what += f" That is {in_minutes(-time_s)} sooner than in this {self.source}."
            if not own["is_confirmed"].all():
                what += f" Even that did not get everyone out in {self.trials}."
            if number == _DEADLINES_SHOWN < len(groups):
                what += " The cards have the other zones' times."
            yield when, what

    def _hemmed_in(self) -> Iterator[str]:
        figures, roads = self.briefing.egress.figures, self.briefing.egress.roads
        if people := figures["no_way_out"]:
            yield f"About {counted(people, 'person has', 'people have')} no road out on this map."
        if people := figures["one_way_out"]:
            line = f"{counted(people, 'person has', 'people have')} only one way out."
            if len(losses := roads[(roads["kind"] == "loss") & (roads["people"] > 0)]):
                worst = losses.loc[losses["people"].idxmax()]
                line += f" Losing {worst['name']} cuts off {worst['people']:,}."
            yield line

    def _mishaps(self) -> Iterator[str]:
        """Those under which no plan does better than the orders."""
        runs = self.briefing.runs
        if _beats(runs("unmanaged", ROAD_LOST), lost := runs("zonal", ROAD_LOST)):
            yield f"If {lost['road'].iloc[0]} is lost, these orders do harm, and must be changed."
        if len(half := runs("zonal", MORE_IGNORE)) and _beats(runs("unmanaged"), half):
            yield "If half of the drivers ignore these orders, they do worse than no plan."


def _beats(runs: pd.DataFrame, others: pd.DataFrame) -> bool:
    return clearly_beats(*(cast(list[Summary], own.to_dict("records")) for own in (runs, others)))


def _zones(orders: pd.DataFrame) -> str:
    return numbered("zone", orders["number"], 12)
