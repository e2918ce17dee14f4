"""The report's section on zone orders: their controls, and what they gain over no plan."""

from collections.abc import Sequence
from statistics import fmean

import pandas as pd

from evacplan.evaluation.result import CONTROLS, Result
from evacplan.model.metrics import Summary, ZonalFigures
from evacplan.report.sections.base import Section
from evacplan.support.wording import counted, in_minutes, listed
from evacplan.traffic.scoring import is_jam

_WORTH_IT = 0.03
"""The share of the time that orders must save, to count as better than none."""


class Posts(Section[ZonalFigures]):
    """The officers, signal plans, gates and reversals."""

    template = "posts.html"

    @staticmethod
    def figures_of(result: Result) -> ZonalFigures | None:
        return result.metrics.get("zonal")

    def premises(self) -> list[str]:
        return [what_it_takes(self.figures)]

    def findings(self) -> list[str]:
        if (unmanaged := self.figures["unmanaged"]) is None:
            return []
        found = outcome_of("With no plan", unmanaged, self.result.metrics["vehicles"])
        return found + [NO_BETTER] * (not clearly_beats([self.result.metrics], [unmanaged]))

    def printed(self) -> list[str]:
        return [f"zonal: {' '.join([*self.premises(), *self.findings()])}"]

    def table(self) -> pd.DataFrame:
        return self.result.details[CONTROLS]


NO_BETTER = "No orders were found that clearly beat telling everyone to leave by any road."
WORSE = "These do worse than that."


def outcome_of(condition: str, run: Summary, vehicles: int) -> list[str]:
    """Say how a replay ended that a plan is compared with."""
    most_s, last_s = run["clearance90_s"], run["clearance_s"]
    outcome = f"{counted(run['people_not_safe'], 'person is', 'people are')} not safe"
    if most_s is not None and last_s is not None:
        most, last = in_minutes(most_s), in_minutes(last_s)
        outcome = f"nine in ten are safe after {most}, and the last after {last}"
    found = [f"{condition}, {outcome}."]
    if is_jam(teleports := run["teleports"], vehicles):
        found.append(f"That rests on {counted(teleports, 'teleport')}, and is too good.")
    return found


def clearly_beats(runs: Sequence[Summary], others: Sequence[Summary]) -> bool:
    """Whether fewer are left behind; or as few, one time is clearly shorter and neither longer."""
    lost, lost_anyway = (fmean(run["people_not_safe"] for run in own) for own in (runs, others))
    if lost != lost_anyway:
        return lost < lost_anyway
    mine, theirs = (
        pd.DataFrame(own)[["clearance90_s", "clearance_s"]].astype(float).mean()
        for own in (runs, others)
    )
    saved = 1 - mine / theirs
    return bool(saved.max() >= _WORTH_IT and saved.min() > -_WORTH_IT)


def what_it_takes(figures: ZonalFigures) -> str:
    """Say how many orders and controls there are, and who ignores the orders."""
    counts = [
        (figures["officers"], "officer", None),
        (figures["signal_plans"], "signal plan", None),
        (figures["reversals"], "stretch of reversed lanes", "stretches of reversed lanes"),
        (figures["gates"], "unlocked gate", None),
    ]
    fielded = [counted(*each) for each in counts if each[0]]
    share = figures["ignoring_share"]
    return (
        f"There is one order for each of {counted(figures['zones'], 'zone')}"
        + (f", with {listed(fielded)}. " if fielded else ". ")
        + (f"{share:.0%} of drivers ignore theirs." if share else "All drivers are taken to obey.")
    )
