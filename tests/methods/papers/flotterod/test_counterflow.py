"""The price of walking against a stream."""

import pytest

from evacplan.methods.papers.flotterod.counterflow import counterflow_cost
from evacplan.traffic.queue_model import forecast
from towns import through_a_narrow


@pytest.mark.slow
def test_only_going_against_a_stream_has_a_price_and_only_while_it_lasts(tmp_path):
    case, roads, trips = through_a_narrow(tmp_path)
    cost_s = counterflow_cost(roads, forecast(case, roads, trips, 60, 20))
    wide, narrow = case.graph.turn_edge[trips.routes.row(0)]
    on = {edge: cost_s[:, case.graph.turn_edge == edge].max(axis=1) for edge in range(4)}
    assert on[narrow ^ 1][7] == pytest.approx(5 * (16 + 10), rel=0.05)
    assert on[wide ^ 1][7] < on[narrow ^ 1][7] / 2
    assert on[wide].max() == on[narrow].max() == cost_s[16:].max() == 0
