"""The delay that one more walker causes to the others."""

import numpy as np
import pytest

from evacplan.traffic.marginal_costs import social_cost
from evacplan.traffic.queue_model import forecast
from towns import through_a_narrow


@pytest.mark.parametrize("ready_s", [60, 180, 300])
def test_the_social_cost_is_the_delay_that_one_more_walker_causes(tmp_path, ready_s):
    case, roads, trips = through_a_narrow(tmp_path)
    added = np.searchsorted(trips.depart_s, ready_s)
    others = np.delete(np.arange(500), added)
    without, beside = (forecast(case, roads, t, 10, 100) for t in (trips.take(others), trips))
    caused_s = (beside.trace.arrive_s[others] - without.trace.arrive_s).sum()
    assert caused_s == pytest.approx(1.224 * (499 - added), rel=0.02)
    cost_s = social_cost(roads, without, np.ones(499))
    rows = (beside.trace.entered_s.reshape(500, 2)[added] / 10).round().astype(int)
    assert cost_s[rows, trips.routes.row(added)].sum() == pytest.approx(caused_s, rel=0.1)
