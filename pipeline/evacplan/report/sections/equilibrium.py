"""The report's section on `fixed` and `dynamic`: how near the routes came to equilibrium."""

from evacplan.evaluation.result import Result
from evacplan.model.metrics import IntervalGap
from evacplan.report.sections.base import Section
from evacplan.support.wording import listed

_INTERVALS_PRINTED = 12


class Equilibrium(Section[list[IntervalGap]]):
    """The gap of the routes that were kept, in each interval."""

    template, place = "equilibrium.html", "method"

    @staticmethod
    def figures_of(result: Result) -> list[IntervalGap] | None:
        return result.metrics.get("equilibrium")

    def rows(self) -> list[tuple[int, str, str]]:
        """Return the table: each interval, its gap, and the gap's noise floor."""
        return [(k["interval"], _percent(k["gap"]), _percent(k["noise"])) for k in self.figures]

    def printed(self) -> list[str]:
        gaps = listed((gap for _, gap, _ in self.rows()), _INTERVALS_PRINTED)
        return [f"{self.result.metrics['method']}: the equilibrium gap by interval is {gaps}."]


def _percent(share: float | None) -> str:
    return "not measured" if share is None else f"{share:.1%}"
