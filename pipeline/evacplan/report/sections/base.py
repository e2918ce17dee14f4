"""The interface that every section of the report implements."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar

from evacplan.evaluation.result import Result
from evacplan.report.charts import Chart
from evacplan.report.map_data import MapData

Figures = TypeVar("Figures")


@dataclass
class Section(Generic[Figures]):
    """What one kind of decision or diagnostic adds to the report and to the printed results.

    A subclass defines `template` and `figures_of`, and overrides whatever else it has to add.
    One that spans several results overrides `find` instead of `figures_of`.
    """

    result: Result
    figures: Figures
    template: ClassVar[str]
    """Its file in `page/sections/`, which gets this object as `section`."""
    place: ClassVar[Literal["comparison", "decisions", "details", "method"]] = "decisions"
    """Where in report.html the template goes."""
    is_always_shown: ClassVar[bool] = False
    """Whether the report of a comparison shows it even if its plan is not the best."""
    needs_building: ClassVar[bool] = False
    """Whether its plan needs something built, and so ranks below all plans that make do."""

    @staticmethod
    def figures_of(result: Result) -> Figures | None:
        """Return this section's part of the metrics, or None if the run has no such part."""
        raise NotImplementedError

    @classmethod
    def find(cls, results: Sequence[Result]) -> list[Self]:
        """Return a section of this kind for each result that has its figures."""
        return [cls(result, figures) for result in results if (figures := cls.figures_of(result))]

    def proviso(self) -> str:
        """Return the clause that ends the headline, such as ", with lanes reversed"."""
        return ""

    def premises(self) -> list[str]:
        """Return the sentences of the opening summary that go before the times."""
        return []

    def findings(self) -> list[str]:
        """Return the sentences of the opening summary that go after the times."""
        return []

    def printed(self) -> list[str]:
        """Return the lines that a command prints below its table of figures."""
        return []

    def charts(self) -> dict[str, Chart]:
        """Return the charts of the template, by the id of their element."""
        return {}

    def search_chart(self) -> Chart | None:
        """Return the chart of how the plan was found, if that was not by trials in SUMO."""
        return None

    def overlays(self, map_data: MapData) -> dict[str, Any]:
        """Return the shapes that `map.js` draws on the template's map, by their key there."""
        return {}
