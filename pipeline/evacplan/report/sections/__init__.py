"""One section of the report for each kind of decision, or of a method's diagnostics.

A new kind needs a subclass of `Section`, a template in `page/sections/` and a line in `SECTIONS`.
"""

from collections.abc import Sequence
from typing import Any

from evacplan.evaluation.result import Result
from evacplan.report.sections import (
    buses,
    changes,
    equilibrium,
    everyone,
    front,
    lanes,
    learning,
    periods,
    posts,
    sizes,
)
from evacplan.report.sections.base import Section

SECTIONS: tuple[type[Section[Any]], ...] = (
    changes.Changes,
    periods.Periods,
    equilibrium.Equilibrium,
    learning.Learning,
    sizes.Sizes,
    lanes.Lanes,
    posts.Posts,
    everyone.Everyone,
    buses.Buses,
    front.Front,
    learning.Fairness,
)
"""In the order in which they are printed, and shown within each place of the report."""


def sections_of(results: Sequence[Result]) -> list[Section[Any]]:
    """Return the sections that have something to say of these results."""
    return [section for kind in SECTIONS for section in kind.find(results)]
