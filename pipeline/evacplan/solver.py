"""The boundary to HiGHS: sparse arrays in; status, gap and bound out."""

import threading
from dataclasses import dataclass
from enum import Enum

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from evacplan.arrays import Floats, Ints
from evacplan.errors import EvacplanError

_ONE_AT_A_TIME = threading.Lock()
"""HiGHS keeps a task scheduler that its instances share."""


class Status(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Solution:
    """`values`, `objective`, `bound` and `gap` mean nothing unless the status is optimal."""

    status: Status
    values: Floats
    objective: float
    bound: float
    gap: float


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

    def solve(self, *, gap: float = 0.0) -> Solution:
        """Solve until the relative gap is proven. A linear program's solution is a vertex."""
        cost, lower, upper, whole = np.hstack(self._columns)
        row_lower, row_upper = np.hstack(self._bounds)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        shape = (self._row_count, self._column_count)
        matrix = sparse.csc_array((values, (rows, columns)), shape=shape)

        highs = highspy.Highs()
        for name, value in {"output_flag": False, "mip_rel_gap": gap}.items():
            _check(highs.setOptionValue(name, value), f"the option {name}")
        passed = highs.passModel(
            self._column_count, self._row_count, matrix.nnz,
            highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0,
            cost, lower, upper, row_lower, row_upper,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
            whole.astype(np.int32),
        )  # fmt: skip
        _check(passed, "the model")
        with _ONE_AT_A_TIME:
            highs.run()

        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Solution(Status.INFEASIBLE, np.empty(0), np.inf, np.inf, np.inf)
        if status != highspy.HighsModelStatus.kOptimal:
            raise EvacplanError(f"HiGHS stopped: {highs.modelStatusToString(status)}.")
        objective = info.objective_function_value
        bound, gap = (info.mip_dual_bound, info.mip_gap) if whole.any() else (objective, 0.0)
        solved = np.array(highs.getSolution().col_value)
        return Solution(Status.OPTIMAL, solved, objective, bound, gap)


def _check(status: object, what: str) -> None:
    # HiGHS reports a refusal by its return value alone.
    if status == highspy.HighsStatus.kError:
        raise EvacplanError(f"HiGHS refused {what}.")
