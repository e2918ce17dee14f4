"""Ctrl-C and the time limit reach HiGHS."""

import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import evacplan
from evacplan.decisions.shelters.p_median import PMedian
from evacplan.support import solver
from evacplan.support.context import thread_pool
from evacplan.support.solver import Model, Status
from processes import started
from running import ROOT, context_of
from towns import place, straight


def market_split(*, may_miss):
    """Halve six sums of 50 numbers at once, which takes a solver days (Cornuéjols and Dawande)."""
    weights, model = np.random.default_rng(1).integers(0, 100, (6, 50)), Model()
    taken, rows = model.variables(np.zeros(50), upper=1, whole=True), np.arange(6)
    missed = model.variables(np.ones(12), upper=np.inf if may_miss else 0).reshape(2, 6)
    half = weights.sum(axis=1) // 2
    terms = (rows[:, None], taken, weights), (rows, missed, [[1], [-1]])
    model.constraints(6, *terms, lower=half, upper=half)
    return model


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(solver, "LEAST_S", 0)


@pytest.mark.parametrize("seconds", [0, 0.5])
def test_the_time_limit_gives_the_best_solution_so_far_or_the_first(impatient, seconds):
    with context_of(seconds=seconds).active(), thread_pool(1) as pool:
        found = pool.submit(market_split(may_miss=True).solve).result()
    assert found.status is Status.STOPPED
    assert found.objective == pytest.approx(found.values[50:].sum())
    assert found.bound < found.objective


def test_without_any_solution_the_error_names_the_time_limit(impatient, monkeypatch):
    monkeypatch.setattr(solver, "OVERTIME_S", 0.3)
    with (
        context_of(seconds=0).active(),
        pytest.raises(evacplan.EvacplanError, match="Raise the"),
    ):
        market_split(may_miss=False).solve()
    assert not len(market_split(may_miss=False).solve(seconds=0.1).values)


def test_an_allocation_that_is_cut_short_keeps_every_limit(impatient):
    rng = np.random.default_rng(1)
    times, demand = rng.uniform(1, 100, (60, 30)), rng.integers(1, 9, 60)
    problem = PMedian(times, demand, np.full(30, 70.0), 5, np.zeros(30, bool))
    with context_of(seconds=0).active():
        found = problem.solve()
    assert found.gap > 0
    assert found.flows.sum(axis=1).tolist() == demand.tolist()
    assert found.flows.sum(axis=0).max() <= 70
    assert found.flows.any(axis=0).sum() <= 5


HARD_RUN = f"""
import sys
sys.path[:0] = {[str(ROOT / name) for name in ("tests", "benchmarks")]!r}
from evacplan.cli.app import main
from evacplan.workflows import run
from support.test_solver import market_split

def prepare(*arguments, usual=run.lay_out):
    model = market_split(may_miss=True)
    print("solving", flush=True)
    model.solve()
    return usual(*arguments)

run.lay_out = prepare
main()
"""
"""The command, with a program that has no end at the start of each run."""


def hard_run(folder, *options):
    path = straight().scenario(folder, [place("A", 0, 0, vehicles=1)], [place("B", 1000, 0)])
    arguments = ("run", path, "--method", "nearest", "--out", folder / "out", *options)
    return started(*arguments, program=[sys.executable, "-c", HARD_RUN], stdout=subprocess.PIPE)


@pytest.mark.slow
def test_ctrl_c_ends_a_run_in_the_middle_of_a_solve(tmp_path):
    # A shell's background job would hand down an ignored Ctrl-C.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with hard_run(tmp_path) as process:
            assert process.stdout.readline() == "solving\n"
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert process.wait(10) == 130
            assert process.stderr.read() == "Interrupted.\n"
    finally:
        signal.signal(signal.SIGINT, usual)


@pytest.mark.slow
def test_a_run_with_a_time_limit_outlasts_any_solve(tmp_path):
    with hard_run(tmp_path, "--time-limit", 1) as process:
        assert process.wait(300) == 0
        assert "The time limit was reached" in process.stderr.read()
