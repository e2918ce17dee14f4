"""A run's context: its own warnings and progress, its time budget, and cancelling it."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import psutil
import pytest

import evacplan
from evacplan.support.context import (
    Cancelled,
    stop_if_cancelled,
    thread_pool,
    time_left_s,
    two_at_a_time,
)
from evacplan.support.progress import log
from evacplan.workflows.job import Job
from evacplan.workflows.run import carry_out
from running import context_of, undrawn
from support.test_solver import market_split
from towns import grid_scenario, lonlat


def job_of(path, method):
    return Job.checked(evacplan.load_scenario(path), method, 1, None)


def test_two_contexts_at_once_keep_their_own_warnings_and_budgets():
    together = threading.Barrier(2)

    def work(name, seconds):
        context = context_of(seconds=seconds)
        with context.active(), thread_pool(1) as pool:
            together.wait(10)
            pool.submit(log.warning, "From %s", name).result()
            left_s = pool.submit(time_left_s).result()
            together.wait(10)
        return context.warnings, left_s

    with ThreadPoolExecutor(2) as runs:
        (first, short_s), (second, long_s) = runs.map(work, "AB", (100, 10_000))
    assert (first, second) == (["From A"], ["From B"])
    assert short_s <= 100 < long_s


@pytest.mark.slow
def test_two_runs_in_one_process_give_what_each_gives_alone(tmp_path):
    risky = grid_scenario(tmp_path / "a", 1, risk=[lonlat(200, 200) | {"radius_m": 300}])
    runs = [(risky, "joint"), (grid_scenario(tmp_path / "b", 2), "dynamic")]
    alone = [undrawn(*run) for run in runs]
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda run: undrawn(*run), runs))
    for one, other in zip(alone, together, strict=True):
        pd.testing.assert_frame_equal(one.trips, other.trips)
        assert one.metrics["warnings"] == other.metrics["warnings"]
    assert ["weigh the risk" in str(own.metrics["warnings"]) for own in together] == [True, False]


def test_a_result_keeps_its_warnings_when_the_logger_is_silenced(tmp_path, caplog):
    path = grid_scenario(tmp_path, risk=[lonlat(200, 200) | {"radius_m": 300}])
    with caplog.at_level(logging.CRITICAL, "evacplan"):
        warnings = undrawn(path, "nearest").metrics["warnings"]
    assert "weigh the risk" in str(warnings)
    assert not caplog.records


def test_progress_tells_the_stages_in_order(tmp_path):
    job, heard = job_of(grid_scenario(tmp_path), "joint"), []
    carry_out(job, None, context=replace(job.context(), on_progress=heard.append))
    stages = [news.text.split()[0] for news in heard if news.level == logging.INFO]
    wanted = ["Planning", "Searching", "Round", "Working", "Replaying"]
    assert list(dict.fromkeys(stage for stage in stages if stage in wanted)) == wanted


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["Searching on the queue model:", "Round 1: trying", "Replaying"])
def test_a_cancelled_run_leaves_no_result_and_no_process_and_can_be_resumed(tmp_path, stage):
    job, out, cancel = job_of(grid_scenario(tmp_path), "joint"), tmp_path / "run", threading.Event()
    heard, children = [], set(psutil.Process().children())

    def listen(news):
        heard.append(news.text)
        if news.text.startswith(stage):
            cancel.set()

    with pytest.raises(Cancelled):
        carry_out(job, out, context=replace(job.context(), cancel=cancel, on_progress=listen))
    assert heard[-1].startswith(stage)
    assert not (out / "metrics.json").exists()
    assert set(psutil.Process().children()) <= children
    resumed = carry_out(job, out, resume=True, draws=False)
    pd.testing.assert_frame_equal(resumed.trips, carry_out(job, None).trips)


def test_cancelling_reaches_a_solve_that_would_take_days():
    context = context_of()
    threading.Timer(0.5, context.cancel.set).start()
    with context.active(), pytest.raises(Cancelled):
        market_split(may_miss=True).solve()
    # HiGHS takes one program at a time, so the next is solved only if that one has stopped.
    assert evacplan.allocate([[1, 2]], [3]).objective == 3


def test_work_that_is_done_meanwhile_says_its_warnings_last_and_once(caplog):
    context, warned = context_of(), threading.Event()

    def work():
        log.warning("From the other thread")
        warned.set()
        return 7

    with context.active(), context.meanwhile(work) as other:
        assert warned.wait(10)
        log.warning("From the block")
        assert other() == 7
    assert context.warnings == caplog.messages == ["From the block", "From the other thread"]


def test_work_that_is_done_meanwhile_ends_with_a_block_that_fails():
    context, ends = context_of(), []

    def work():
        try:
            while not threading.Event().wait(0.01):
                log.info("Still at work")
        except Cancelled:
            ends.append("cancelled")

    with pytest.raises(KeyError), context.active(), context.meanwhile(work):
        raise KeyError
    assert ends == ["cancelled"]


def test_an_error_in_work_that_is_done_meanwhile_reaches_the_caller():
    with context_of().meanwhile(lambda: 1 / 0) as other, pytest.raises(ZeroDivisionError):
        other()


def test_two_tasks_run_side_by_side_and_their_results_keep_their_order():
    both = threading.Barrier(2, timeout=30)
    tasks = [lambda k=k: (both.wait(), k)[1] for k in range(4)]
    assert two_at_a_time(tasks) == [0, 1, 2, 3]


def test_a_task_that_fails_cancels_the_one_beside_it_and_those_that_wait():
    begun, later = threading.Event(), []

    def endless():
        begun.set()
        while True:
            stop_if_cancelled()

    def failing():
        begun.wait(30)
        raise ValueError("no way")

    with pytest.raises(ValueError, match="no way"):
        two_at_a_time([endless, failing, endless, lambda: later.append(1)])
    assert not later
