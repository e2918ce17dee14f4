"""The boundary to HiGHS: sparse arrays in; status, gap and bound out."""

import os
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from enum import Enum
from functools import cache

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from evacplan.errors import EvacplanError
from evacplan.support.arrays import Floats, Ints
from evacplan.support.context import stop_if_cancelled, time_left_s
from evacplan.support.journal import step

LEAST_S = 1.0
"""Even with no time left a program gets this long, in which most are solved."""
OVERTIME_S = 60.0
"""How much longer HiGHS may look for a first solution that a plan cannot do without."""
_running: set[Future[None]] = set()


def is_solving() -> bool:
    """Whether HiGHS is at work.

    After Ctrl-C, HiGHS works on until it next looks up, and Python waits for that to exit.
    """
    return bool(_running)


@cache
def _worker(process: int) -> ThreadPoolExecutor:
    """One solve at a time, on a thread of its own: inside HiGHS, Python hears no Ctrl-C.

    Each process has its own, as a thread does not survive a fork.
    """
    return ThreadPoolExecutor(1, f"highs-{process}")


class Status(Enum):
    """How a solve ended."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    STOPPED = "stopped at a limit"


@dataclass(frozen=True)
class Solution:
    """What HiGHS found. Without a solution, `values` is empty and `objective` infinite."""

    status: Status
    values: Floats
    objective: float
    bound: float
    gap: float
    duals: Floats
    """Of the rows of a linear program that was solved."""


class Model:
    """A linear or mixed-integer program to minimise, built one block at a time."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._bounds: list[Floats] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._column_count = 0
        self._row_count = 0

    def variables(
        self,
        cost: ArrayLike,
        *,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        whole: bool = False,
    ) -> Ints:
        """Add one variable for each cost, and return their numbers."""
        block = np.array(np.broadcast_arrays(np.ravel(cost), lower, upper, whole), dtype=float)
        self._columns.append(block)
        first, self._column_count = self._column_count, self._column_count + block.shape[1]
        return np.arange(first, self._column_count)

    def constraints(
        self,
        count: int,
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        """Add `count` rows. Each term is (rows within this block, variables, coefficients)."""
        for term in terms:
            rows, columns, values = (np.ravel(part) for part in np.broadcast_arrays(*term))
            self._entries.append((rows + self._row_count, columns, values.astype(float)))
        self._bounds.append(np.array([np.broadcast_to(b, count) for b in (lower, upper)], float))
        self._row_count += count

    def solve(
        self,
        *,
        gap: float = 0.0,
        seconds: float = np.inf,
        nodes: int = 2**31 - 1,
        start: tuple[Ints, Floats] | None = None,
        interior: bool = False,
    ) -> Solution:
        """Solve until the relative gap is proven, or a limit is reached.

        A linear program's solution is a vertex. `start` gives values for some variables, from
        which HiGHS tries to make its first solution. With `interior` it begins by the interior
        point method, which is far quicker than the simplex method on flows over time.

        A caller that gives `seconds` may get no solution. For the others the limit is that of
        the run: they get the best solution by then, or the first one after, or an error.
        """
        return step(
            "program",
            lambda: self._solve(gap, seconds, nodes, start, interior),
            *(self._columns, self._bounds, self._entries, gap, nodes, start, interior),
            is_final=lambda found: found.status is not Status.STOPPED or seconds == np.inf,
        )

    def _solve(
        self,
        gap: float,
        seconds: float,
        nodes: int,
        start: tuple[Ints, Floats] | None,
        interior: bool,
    ) -> Solution:
        cost, lower, upper, whole = np.hstack(self._columns)
        row_lower, row_upper = np.hstack(self._bounds)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        shape = (self._row_count, self._column_count)
        matrix = sparse.csc_array((values, (rows, columns)), shape=shape)

        highs = highspy.Highs()
        limits = {
            "mip_rel_gap": float(gap),
            "mip_max_nodes": nodes,
        }
        ways = {"mip_lp_solver" if whole.any() else "solver": "ipx"} if interior else {}
        for name, value in {"output_flag": False, **limits, **ways}.items():
            _check(highs.setOptionValue(name, value), f"the option {name}")
        passed = highs.passModel(
            self._column_count, self._row_count, matrix.nnz,
            highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0,
            cost, lower, upper, row_lower, row_upper,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
            whole.astype(np.int32),
        )  # fmt: skip
        _check(passed, "the model")
        if start:
            _check(
                highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1]), "the start"
            )
        if seconds == np.inf:
            return _needed_solution(highs, is_linear=not whole.any())
        return _run(highs, seconds, is_linear=not whole.any())


def _needed_solution(highs: highspy.Highs, *, is_linear: bool) -> Solution:
    def is_lacking() -> bool:
        is_late = highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit
        return is_late and not len(found.values)

    # A linear program has no solution to show until it is solved.
    found = _run(highs, max(time_left_s(), LEAST_S) + OVERTIME_S * is_linear, is_linear=is_linear)
    if is_lacking() and not is_linear:
        _check(highs.setOptionValue("mip_max_improving_sols", 1), "a limit of solutions")
        found = _run(highs, OVERTIME_S, is_linear=False)
    if is_lacking():
        raise EvacplanError(
            f"The time limit passed, and {OVERTIME_S:g} s later HiGHS had still not solved a "
            "problem that the plan needs. Raise the time limit, or leave it out."
        )
    return found


def _run(highs: highspy.Highs, seconds: float, *, is_linear: bool) -> Solution:
    def work() -> None:
        highs.HandleUserInterrupt = True
        try:
            highs.run()
        finally:
            highs.HandleUserInterrupt = False
            # As highspy does: on Windows a thread that ends with a live scheduler may hang.
            highspy.Highs.resetThreadScheduler(False)

    _check(highs.setOptionValue("time_limit", max(float(seconds), 0.0)), "the time limit")
    solve = _worker(os.getpid()).submit(work)
    _running.add(solve)
    solve.add_done_callback(_running.discard)
    try:
        while not wait([solve], 0.2).done:  # Windows interrupts no wait without an end.
            stop_if_cancelled()
    except BaseException:
        solve.cancel()
        highs.cancelSolve()
        raise
    solve.result()
    return _solution(highs, is_linear=is_linear)


def _solution(highs: highspy.Highs, *, is_linear: bool) -> Solution:
    kinds, info, nothing = highspy.HighsModelStatus, highs.getInfo(), np.empty(0)
    status = {
        kinds.kOptimal: Status.OPTIMAL,
        kinds.kInfeasible: Status.INFEASIBLE,
        kinds.kTimeLimit: Status.STOPPED,
        kinds.kSolutionLimit: Status.STOPPED,
    }.get(highs.getModelStatus())
    if status is None:
        raise EvacplanError(f"HiGHS stopped: {highs.modelStatusToString(highs.getModelStatus())}.")
    if status is Status.INFEASIBLE:
        return Solution(status, nothing, np.inf, np.inf, np.inf, nothing)
    objective, found = info.objective_function_value, highs.getSolution()
    if is_linear and status is Status.OPTIMAL:
        return Solution(
            status, np.array(found.col_value), objective, objective, 0.0, np.array(found.row_dual)
        )
    bound = -np.inf if is_linear else info.mip_dual_bound
    if is_linear or info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Solution(status, nothing, np.inf, bound, np.inf, nothing)
    return Solution(status, np.array(found.col_value), objective, bound, info.mip_gap, nothing)


def _check(status: object, what: str) -> None:
    # HiGHS reports a refusal by its return value alone.
    if status == highspy.HighsStatus.kError:
        raise EvacplanError(f"HiGHS refused {what}.")
