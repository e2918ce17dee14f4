"""Means over seeds with 95% intervals, and differences that are paired by seed.

A figure that is missing under any seed has no mean. It is missing because someone was not safe
or the run failed, so the seeds that are left would flatter.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from evacplan.support.arrays import Floats

AVERAGED = ("clearance_s", "clearance90_s", "mean_evacuation_s", "teleports", "people_not_safe")


@dataclass(frozen=True)
class Interval:
    """Student's 95% interval for a mean over seeds. Its ends are NaN for a single seed."""

    seeds: int
    missing: int
    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, values: Floats) -> Self:
        count, mean, half = len(values), float(np.mean(values)), math.nan
        if count > 1:
            half = float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / math.sqrt(count))
        return cls(count, int(np.isnan(values).sum()), mean, mean - half, mean + half)

    @property
    def is_distinct(self) -> bool:
        """Whether the interval leaves out 0."""
        return self.low > 0 or self.high < 0


def by_seed(table: pd.DataFrame, figure: str) -> Floats:
    """A figure's values in the order of the seeds; NaN where one is missing."""
    return np.asarray(table.sort_values("seed")[figure].to_numpy(float, na_value=np.nan))


def summary(table: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """One row for each group and figure. `table` has a row for each group and seed."""
    rows = [
        keys | {"figure": figure} | vars(Interval.of(by_seed(own, figure)))
        for keys, own in groups(table, by)
        for figure in AVERAGED
    ]
    return pd.DataFrame(rows).round(dict.fromkeys(["mean", "low", "high"], 2))


def differences(table: pd.DataFrame, between: str, within: Sequence[str] = ()) -> pd.DataFrame:
    """For each pair of values of `between` and each figure: the second's minus the first's."""
    rows = []
    for keys, own in groups(table, within):
        for (first, a), (second, b) in combinations(own.groupby(between, sort=False), 2):
            for figure in AVERAGED:
                paired = Interval.of(by_seed(b, figure) - by_seed(a, figure))
                pair = {"first": first, "second": second, "figure": figure}
                rows.append(keys | pair | vars(paired) | {"distinct": paired.is_distinct})
    columns = [*within, "first", "second", "figure", *Interval.__annotations__, "distinct"]
    return pd.DataFrame(rows, columns=columns).round(dict.fromkeys(["mean", "low", "high"], 2))


def groups(table: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each group of rows with its keys; with nothing to group by, the whole table."""
    for keys, own in table.groupby(list(by), sort=False, dropna=False) if by else [((), table)]:
        yield dict(zip(by, keys, strict=True)), own
