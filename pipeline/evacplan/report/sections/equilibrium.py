"""The report's section on `fixed` and `dynamic`: how near the routes came to equilibrium."""

from evacplan.evaluation.result import Result
from evacplan.model.metrics import IntervalGap
from evacplan.report.sections.base import Section
from evacplan.support.wording import duration, listed

_INTERVALS_PRINTED = 12


class Equilibrium(Section[list[IntervalGap]]):
    """The gap of the routes that were kept, in each interval."""

    template, place = "equilibrium.html", "method"

    @staticmethod
    def figures_of(result: Result) -> list[IntervalGap] | None:
        return result.metrics.get("equilibrium")

    def rows(self) -> list[tuple[int, str, str, str, str]]:
        """Return each interval, its start, its gap and noise, and the share that did not finish."""
        return [
            (
                each["interval"],
                duration((each["interval"] - 1) * self.result.metrics["interval_s"]),
                _percent(each["gap"]),
                _percent(each["noise"]),
                _percent(each["unfinished"]),
            )
            for each in self.figures
        ]

    def aim(self) -> str:
        """Say which gap counts as an equilibrium."""
        max_gap = self.figures[0]["max_gap"]
        return f"The aim is at most {max_gap:.1%}." if max_gap else "No gap was aimed at."

    def printed(self) -> list[str]:
        gaps = listed((_percent(each["gap"]) for each in self.figures), _INTERVALS_PRINTED)
        noises = [each["noise"] for each in self.figures if each["noise"] is not None]
        chance = f" Chance alone would show up to {max(noises):.1%}." if noises else ""
        return [
            f"{self.result.metrics['method']}: the equilibrium gap by interval is {gaps}. That "
            f"much of their time drivers believe they could save by another route.{chance} "
            f"{self.aim()}"
        ]


def _percent(share: float | None) -> str:
    return "not measured" if share is None else f"{share:.1%}"
