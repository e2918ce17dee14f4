"""The report's section on shelter sizing: the places that a plan proposes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from evacplan.evaluation.result import Result
from evacplan.model.metrics import SizingFigures
from evacplan.report.sections.base import Section
from evacplan.support.wording import counted


@dataclass
class Sizes(Section):
    """The shelter places that a plan needs, beside those that the scenario gives."""

    sizing: SizingFigures
    template, needs_building = "sizes.html", True

    @classmethod
    def find(cls, results: Sequence[Result]) -> list[Self]:
        return [cls(result, own) for result in results if (own := result.metrics["sizing"])]

    def proviso(self) -> str:
        return ", with shelters of the proposed sizes"

    def premises(self) -> list[str]:
        own = self.sizing
        return [
            f"The plan needs {counted(own['places'], 'place')} in "
            f"{counted(own['sites'], 'shelter')}, where the scenario gives "
            f"{own['given_places']:,} in {own['given_sites']:,}. That is for all who would be "
            f"too late if their journey took {own['reserve']:.0%} longer than forecast."
        ]

    def printed(self) -> list[str]:
        table = Path(self.result.folder or "", "sized_shelters.csv")
        return [f"{self.result.metrics['method']}: {' '.join(self.premises())} See {table}"]
