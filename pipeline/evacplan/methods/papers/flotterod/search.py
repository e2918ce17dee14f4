"""The run of iterations: their log, the best plan so far, and when to stop."""

from dataclasses import dataclass, replace

from numpy.random import Generator

from evacplan.methods.papers.flotterod.learner import Iteration, Learner, Loop, State
from evacplan.support.context import TimeBudget
from evacplan.support.journal import iterate
from evacplan.support.progress import TICK, log

_PATIENCE = 60
"""The iterations without a noticeably better plan after which the search ends."""
_NOTICEABLE = 0.001
Rows = list[dict[str, float]]


@dataclass(frozen=True)
class Search:
    """The progress of a search, which is all that a resumed run needs to go on."""

    loop: Loop
    rows: Rows
    best: Iteration | None = None
    milestone: tuple[float, float] | None = None
    """The last noticeably better score, which came `waited` iterations ago."""
    waited: int = 0
    is_settled: bool = False

    @property
    def has_stalled(self) -> bool:
        return self.waited >= _PATIENCE

    @property
    def kept(self) -> Iteration:
        """The best iteration. There must have been one."""
        assert self.best
        return self.best

    def after(self, latest: Iteration, loop: Loop) -> "Search":
        """The search with one more iteration on record, and `loop` to go on from."""
        row = {"iteration": len(self.rows) + 1} | latest.row
        news = row["iteration"], row["model_mean_s"], 100 * row["gap"]
        log.log(TICK, "Iteration %d: mean %.0f s, gap %.1f%%", *news)
        best, milestone, waited = self.best, self.milestone, self.waited + 1
        if milestone is None or latest.score < (milestone[0], (1 - _NOTICEABLE) * milestone[1]):
            milestone, waited = latest.score, 0
        if best is None or latest.score < best.score:
            best = replace(latest, row=row)
        return Search(loop, [*self.rows, row], best, milestone, waited, latest.is_settled)


def run_search(
    learner: Learner, start: State, rng: Generator, rows: Rows, most: int, budget: TimeBudget
) -> Search:
    """Iterate until the plan has settled or stopped improving, or for `most` iterations.

    Each iteration adds a row to those given.
    """

    def first() -> Search:
        loop = learner.loop_from(start)
        # The plan that admitting starts from has been judged already.
        return Search(learner.iteration(loop, rng)[1] if learner.only_admits else loop, rows)

    def is_over(search: Search) -> bool:
        is_spent = len(search.rows) - len(rows) >= most or budget.is_spent
        return bool(search.best) and (search.is_settled or search.has_stalled or is_spent)

    def advance(search: Search) -> Search:
        return search.after(*learner.iteration(search.loop, rng))

    return iterate(f"learning{len(rows)}", first, advance, is_over, [rng])
