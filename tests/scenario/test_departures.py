"""Departure curves and warning times: the scenario's, and each origin's own."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evacplan.scenario.departures import ready_times
from evacplan.scenario.tables import Departures
from towns import case_of, place, straight


def test_uniform_ready_times_are_evenly_spaced():
    ready_s = ready_times(Departures(duration_s=90), 4, np.random.default_rng(0))
    assert ready_s.tolist() == [0, 30, 60, 90]


def test_the_s_curve_is_a_logistic_cut_at_1_and_99_percent():
    departures = Departures(curve="s-curve", duration_s=1000)
    ready_s = ready_times(departures, 5000, np.random.default_rng(0))
    for time_s in (100, 250, 500, 900):
        logistic = 1 / (1 + math.exp(-math.log(99) * (time_s - 500) / 500))
        assert (ready_s <= time_s).mean() == pytest.approx((logistic - 0.01) / 0.98, abs=5e-4)
    assert (ready_s == ready_times(departures, 5000, np.random.default_rng(0))).all()
    assert (ready_s != ready_times(departures, 5000, np.random.default_rng(1))).any()


@given(st.integers(1, 300), st.floats(1, 1e5), st.floats(0, 1), st.floats(1e-6, 10))
def test_ready_times_are_ordered_and_fill_the_window(vehicles, duration_s, half, steepness):
    departures = Departures(
        curve="s-curve",
        duration_s=duration_s,
        half_time_s=half * duration_s,
        steepness_per_s=steepness,
    )
    ready_s = ready_times(departures, vehicles, np.random.default_rng(0))
    assert len(ready_s) == vehicles
    assert (np.diff(ready_s) >= 0).all()
    assert ready_s[0] >= 0
    assert duration_s - 0.01 <= ready_s[-1] <= duration_s


@pytest.mark.parametrize(
    ("own", "ready_s"),
    [
        ({"warning_s": 60}, (60 + 100, 60 + 1000)),
        ({"curve": "uniform"}, (500, 1000)),
        ({"duration_s": 3000}, (300, 3000)),
    ],
)
def test_an_origin_keeps_what_it_does_not_change_of_the_scenarios_table(tmp_path, own, ready_s):
    origins = [place("A", 0, 0, vehicles=1001, departures=own)]
    table = {"points": [[100, 0.5], [1000, 1]]}
    drawn_s = case_of(
        straight().scenario(tmp_path, origins, [place("B", 1000, 0)], departures=table)
    ).demand.ready_s
    assert (np.median(drawn_s), drawn_s.max()) == pytest.approx(ready_s, abs=4)


def test_each_origin_has_its_own_warning_time_and_curve(tmp_path):
    rayleigh = {"curve": "rayleigh", "duration_s": 1000}
    origins = [
        place("Usual", 0, 0, vehicles=3),
        place("Late", 0, 0, vehicles=3, warning_s=500),
        place("Rayleigh", 0, 0, vehicles=4000, departures=rayleigh),
        place(
            "Table", 0, 0, vehicles=1000, warning_s=0, departures={"points": [[100, 0.8], [300, 1]]}
        ),
    ]
    usual = {"duration_s": 60, "warning_s": 10}
    evacuees = case_of(
        straight().scenario(tmp_path, origins, [place("B", 1000, 0)], departures=usual)
    ).demand
    usual_s, late_s, rayleigh_s, table_s = (
        evacuees.ready_s[evacuees.origin == k] for k in range(4)
    )
    assert (usual_s.tolist(), late_s.tolist()) == ([10, 40, 70], [500, 530, 560])
    for time_s in (200, 500, 800):
        share = (1 - math.exp(-math.log(100) * (time_s / 1000) ** 2)) / 0.99
        assert (rayleigh_s <= 10 + time_s).mean() == pytest.approx(share, abs=1e-3)
    assert [(table_s <= t).mean() for t in (50, 100, 200)] == pytest.approx(
        [0.4, 0.8, 0.9], abs=2e-3
    )
