"""The published verification tests, each against a range that was worked out by hand."""

import pytest

from reference.verification import CHECKS, reversal_gain


@pytest.mark.slow
@pytest.mark.parametrize("name", CHECKS)
def test_the_result_is_in_its_range(tmp_path, name):
    measure, low, high = CHECKS[name]
    assert low <= measure(tmp_path) <= high


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["micro", "meso"])
def test_a_reversed_lane_carries_less_only_for_evacuees(tmp_path, engine):
    usual, careful = (reversal_gain(tmp_path, engine, own) for own in ("everyday", "evacuation"))
    assert (usual, careful) == pytest.approx((2, 1.78), rel=0.05)
