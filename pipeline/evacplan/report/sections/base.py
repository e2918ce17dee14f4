"""The interface that every section of the report implements."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

from evacplan.evaluation.result import Result
from evacplan.report.charts import Chart
from evacplan.report.map_data import MapData


@dataclass
class Section:
    """What one kind of decision or diagnostic adds to the report and to the printed results.

    A subclass defines `template` and `find`, and overrides whatever else it has to add.
    """

    result: Result
    template: ClassVar[str]
    """Its file in `page/sections/`, which gets this object as `section`."""
    place: ClassVar[Literal["comparison", "decisions", "details", "method"]] = "decisions"
    """Where in report.html the template goes."""
    is_always_shown: ClassVar[bool] = False
    """Whether the report of a comparison shows it even if its plan is not the best."""
    needs_building: ClassVar[bool] = False
    """Whether its plan needs something built, and so ranks below all plans that make do."""

    @classmethod
    def find(cls, results: Sequence[Result]) -> list[Self]:
        """Return the sections of this kind, usually one for each result that has its figures."""
        raise NotImplementedError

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
