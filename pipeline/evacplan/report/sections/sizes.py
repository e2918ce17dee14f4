"""The report's section on shelter sizing: the places that a plan proposes."""

from pathlib import Path

from evacplan.evaluation.result import Result
from evacplan.model.metrics import SizingFigures
from evacplan.report.sections.base import Section
from evacplan.support.wording import counted


class Sizes(Section[SizingFigures]):
    """The shelter places that a plan needs, beside those that the scenario gives."""

    template, needs_building = "sizes.html", True

    @staticmethod
    def figures_of(result: Result) -> SizingFigures | None:
        return result.metrics["sizing"]

    def proviso(self) -> str:
        return ", with shelters of the proposed sizes"

    def premises(self) -> list[str]:
        own = self.figures
        return [
            f"The plan needs {counted(own['places'], 'place')} in "
            f"{counted(own['sites'], 'shelter')}, where the scenario gives "
            f"{own['given_places']:,} in {own['given_sites']:,}. That is for all who would be "
            f"too late if their journey took {own['reserve']:.0%} longer than forecast."
        ]

    def printed(self) -> list[str]:
        table = Path(self.result.folder or "", "sized_shelters.csv")
        return [f"{self.result.metrics['method']}: {' '.join(self.premises())} See {table}"]
