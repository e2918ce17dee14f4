"""The report's section on new orders: what changes, and what that gains over the old ones."""

from pathlib import Path

import pandas as pd

from evacplan.evaluation.result import CHANGES, Result
from evacplan.model.metrics import ReplanFigures
from evacplan.report.sections.base import Section
from evacplan.report.sections.posts import clearly_beats, outcome_of
from evacplan.support.wording import counted, duration, listed
from evacplan.traffic.scoring import is_jam


class Changes(Section[ReplanFigures]):
    """The orders that change part of the way through."""

    template, most_shown = "changes.html", 25

    @staticmethod
    def figures_of(result: Result) -> ReplanFigures | None:
        return result.metrics.get("replan")

    def proviso(self) -> str:
        return f", with new orders after {duration(self.figures['at_s'])}"

    def premises(self) -> list[str]:
        own = self.figures
        arrived = counted(own["arrived"], "vehicle has", "vehicles have")
        closed = [f"Newly closed: {listed(own['closed'])}."] if own.get("closed") else []
        return [
            *closed,
            f"After {duration(own['at_s'])}, {arrived} arrived, with {own['under_way']:,} on the "
            f"road and {own['at_home']:,} at home. "
            f"{counted(own['changed'], 'gets', 'get')} a new order.",
        ]

    def findings(self) -> list[str]:
        if (old := self.figures["old_orders"]) is None or not self.figures["changed"]:
            return []
        vehicles = self.result.metrics["vehicles"]
        found = outcome_of("With the old orders", old, vehicles)
        if clearly_beats([old], [self.result.metrics]):
            found.append("That is better than with the new ones: keep the old orders.")
        elif is_jam(self.result.metrics["teleports"] - old["teleports"], vehicles):
            found.append("The new orders jam more, so their times are too good to compare.")
        elif clearly_beats([self.result.metrics], [old]):
            saves = self.result.metrics["people_not_safe"] < old["people_not_safe"]
            found.append(f"The new orders are {'better' if saves else 'quicker'}.")
        else:
            found.append("The new orders are not clearly better.")
        return found

    def printed(self) -> list[str]:
        table = Path(self.result.folder or "", f"{CHANGES}.csv")
        return [f"{' '.join([*self.premises(), *self.findings()])} See {table}"]

    def table(self) -> pd.DataFrame:
        return self.result.details[CHANGES]
