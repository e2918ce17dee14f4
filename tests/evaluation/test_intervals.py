"""Means over seeds, their intervals, and when two methods can be told apart."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from evacplan.evaluation.intervals import AVERAGED, Interval, differences, summary
from evacplan.report.seeds import mean_rows, verdicts


def runs(**clearance_s):
    rows = [
        dict.fromkeys(AVERAGED, 0) | {"method": name, "seed": seed, "clearance_s": time_s}
        for name, own in clearance_s.items()
        for seed, time_s in enumerate(own)
    ]
    return pd.DataFrame(rows)


def test_an_interval_worked_out_by_hand():
    # The standard error is 10 / sqrt(3), and t is 4.303 at two degrees of freedom.
    found = Interval.of(np.array([100.0, 110, 120]))
    assert (found.low, found.mean, found.high) == pytest.approx((85.16, 110, 134.84), abs=0.01)
    assert np.isnan(Interval.of(np.array([5.0])).low)


@pytest.mark.parametrize("seed", range(8))
def test_differences_agree_with_the_paired_t_test_whatever_the_order_of_rows(seed):
    rng = np.random.default_rng(seed)
    luck = rng.normal(1000, 200, 6)
    a, b = luck + rng.normal(0, 10, 6), luck + rng.normal(12, 10, 6)
    table = runs(a=a, b=b)
    row = differences(pd.concat([table[:6], table[6:][::-1]]), "method").iloc[0]
    test = stats.ttest_rel(b, a)
    assert (row.low, row.high) == pytest.approx(tuple(test.confidence_interval()), abs=0.01)
    assert row.distinct == (test.pvalue < 0.05)


def test_it_says_when_two_cannot_be_told_apart():
    table = runs(a=[100, 200, 300], b=[90, 189, 291], c=[90, 215, 300])
    clear, unclear, _ = verdicts(table, "method")
    assert clear.startswith("b against a: its clearance time is 10 ± 2 s shorter")
    assert unclear.startswith("c against a: in clearance time they cannot be told apart (+2 ± 31")


def test_a_seed_that_leaves_someone_behind_is_never_averaged_away():
    table = runs(a=[100, 200, 300], b=[10, None, 30])
    assert summary(table, ["method"]).query("figure == 'clearance_s'")["mean"].count() == 1
    assert mean_rows(table, ["method"])[2][1] == "none in 1 of 3"
    assert "b has no clearance time under 1 of 3 seeds" in next(verdicts(table, "method"))
