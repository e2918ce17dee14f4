"""Nothing is lost, mixed or left behind, whatever stops a run."""

import hashlib
import logging
import os
import pickle
import resource
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import evacplan
from evacplan import EvacplanError, InputError
from evacplan.store.run_folder import WORK, claimed
from evacplan.sumo import replay
from evacplan.sumo.outputs import read_summary
from evacplan.support import journal
from evacplan.support.context import TimeBudget
from evacplan.support.progress import log
from evacplan.workflows.job import Job
from evacplan.workflows.run import carry_out
from processes import child_with, none_left, started, until
from running import process, undrawn
from towns import FEW, QUICK, grid_scenario, place, straight, write_study


def steps(folder):
    return [path for path in folder.rglob("*.step") if not path.name.startswith(".")]


def trips(folder):
    return (folder / "trips.csv").read_bytes()


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """Two waves of two trials each."""
    folder = tmp_path_factory.mktemp("unbroken")
    path = grid_scenario(folder, 3, method={"dynamic": QUICK | {"max_iterations": 2, "max_gap": 0}})
    undrawn(path, "dynamic", folder / "run")
    return path, folder / "run"


@pytest.mark.slow
def test_a_run_goes_on_after_kill_9_and_a_crashed_sumo_to_the_same_bytes(unbroken, tmp_path):
    (path, expected), out, scratch = unbroken, tmp_path / "run", tmp_path / "tmp"
    scratch.mkdir()
    arguments = ["run", path, "--method=dynamic", "--out", out, "--resume"]
    env = os.environ | {"TMPDIR": str(scratch)}
    with started(*arguments, env=env) as run:
        until(lambda: steps(out), run)
        # It is held, so that it cannot end by itself.
        (trial := child_with(run, "driver.py")).suspend()
        run.kill()
    none_left([trial])
    with pytest.raises(InputError, match="has not finished"):
        evacplan.load_result(out)

    with started(*arguments, env=env) as run:
        until(lambda: list(out.rglob("wave-*.step")), run)
        child_with(run, "driver.py").send_signal(signal.SIGSEGV)
        errors = run.communicate()[1]
    assert run.returncode == 1
    assert "Segmentation fault" in errors
    assert "add --resume" in errors

    done = process(*arguments, env=env)
    assert done.returncode == 0, done.stderr
    assert "Interval 1 of" not in done.stderr
    assert trips(out) == trips(expected)
    assert (out / "iterations.csv").read_bytes() == (expected / "iterations.csv").read_bytes()
    assert not (out / WORK).exists()
    assert not list(scratch.iterdir())


class Crash(BaseException):
    pass


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "options", "tables"),
    [
        ("joint", {"max_rounds": 2, "iterations": 2}, {"orders": {"simple": True}}),
        ("nash", {"max_gap": 0, "max_iterations": 6, "sample": 0.5}, {}),
        ("vulnerable", {}, {}),
        ("contraflow", {"drafts": 1}, {}),
        ("multimodal", FEW, {}),
    ],
)
def test_each_method_ends_the_same_if_it_is_stopped_again_and_again(
    tmp_path, monkeypatch, method, options, tables
):
    path = grid_scenario(tmp_path, 3, vehicles=30, method={method: options}, **tables)
    job, save, saved = Job(evacplan.load_scenario(path), method, 1), journal._Entry.save, []
    monkeypatch.setattr(journal, "_WORTH_KEEPING_S", 0)
    monkeypatch.setattr(journal, "_WORK_A_SAVE", 0)
    stops = set()

    def crashing(entry, *arguments):
        is_kept = save(entry, *arguments)
        saved.append(entry.path.name)
        if len(saved) in stops:
            raise Crash
        return is_kept

    monkeypatch.setattr(journal._Entry, "save", crashing)
    expected = carry_out(job, tmp_path / "a", draws=False)
    once, stops = saved.copy(), {len(saved) // 2, len(saved) - 1}
    saved.clear()
    for _ in stops:
        with pytest.raises(Crash):
            carry_out(job, tmp_path / "b", resume=True, draws=False)
    resumed = carry_out(job, tmp_path / "b", resume=True, draws=False)
    assert trips(tmp_path / "a") == trips(tmp_path / "b")
    pd.testing.assert_frame_equal(resumed.iterations, expected.iterations)
    assert resumed.metrics | {"runtime_s": 0} == expected.metrics | {"runtime_s": 0}
    is_search = ("learning", "evolution")
    for name in set(once):
        # A search saves the state that it has just loaded once more.
        assert saved.count(name) <= once.count(name) + len(stops) * name.startswith(is_search)


@pytest.fixture
def town(tmp_path):
    return straight().scenario(tmp_path, [place("A", 0, 0, vehicles=3)], [place("B", 1000, 0)])


@pytest.mark.slow
@pytest.mark.parametrize("change", ["scenario", "map", "seed"])
def test_a_changed_input_is_noticed_and_no_old_step_is_used(
    town, tmp_path, monkeypatch, caplog, change
):
    def job(seed=1):
        return Job(evacplan.load_scenario(town), "nearest", seed)

    def crash(*_):
        raise Crash

    with monkeypatch.context() as patch:
        patch.setattr(journal, "_WORTH_KEEPING_S", 0)
        patch.setattr("evacplan.workflows.run.save_result", crash)
        with pytest.raises(Crash):
            carry_out(job(), tmp_path / "run", draws=False)
    assert steps(tmp_path / "run")
    if change == "scenario":
        town.write_text(town.read_text() + "[drivers]\nspeed_factor = 0.5\n")
    if change == "map":
        (tmp_path / "town.osm").write_text(
            (tmp_path / "town.osm").read_text().replace('"36"', '"18"')
        )
    changed = job(seed=1 + (change == "seed"))
    resumed = carry_out(changed, tmp_path / "run", resume=True, draws=False)
    assert f"before the {change} changed" in caplog.text
    pd.testing.assert_frame_equal(resumed.trips, carry_out(changed, None).trips)


def test_a_step_keeps_its_warnings_and_random_state_and_a_damaged_one_is_done_again(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(journal, "_WORTH_KEEPING_S", 0)
    calls = []

    def run():
        rng = np.random.default_rng(1)

        def work():
            calls.append(log.warning("Mind the gap"))
            return rng.random(), rng.spawn(1)[0].random()

        with journal.journalling(tmp_path, TimeBudget()):
            return journal.step("a", work, rngs=[rng]), rng.random(), rng.spawn(1)[0].random()

    first = run()
    assert (run(), len(calls), caplog.messages) == (first, 1, ["Mind the gap"] * 2)
    (path,) = steps(tmp_path)

    class Hostile:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "owned"),)

    hostile = pickle.dumps(Hostile())
    for content in (path.read_bytes()[:-9], hashlib.sha256(hostile).digest() + hostile):
        path.write_bytes(content)
        assert run() == first
    assert len(calls) == 3
    assert not (tmp_path / "owned").exists()


@pytest.mark.slow
def test_a_full_disk_spoils_nothing_and_the_run_goes_on_once_there_is_room(town, tmp_path):
    out = tmp_path / "run"
    evacplan.run(town, "nearest", out)
    before = {path.name: path.read_bytes() for path in out.iterdir()}

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))

    done = process("run", town, "--method=nearest", "--seed=2", "--out", out, preexec_fn=small_disk)
    assert done.returncode == 1
    assert "report.html: File too large. Make room" in done.stderr
    assert {path.name: path.read_bytes() for path in out.iterdir() if path.is_file()} == before
    assert evacplan.run(town, "nearest", out, 2, resume=True).metrics["seed"] == 2


def test_an_output_that_sumo_could_not_finish_is_never_read_as_a_result(town, monkeypatch):
    def reading_half(path):
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
        return read_summary(path)

    monkeypatch.setattr(replay, "read_summary", reading_half)
    with pytest.raises(EvacplanError, match=r"summary\.xml is cut off\. Is that disk full"):
        evacplan.run(town, "nearest")


@pytest.mark.slow
def test_of_two_runs_that_aim_at_one_folder_the_second_is_refused(town, tmp_path):
    with claimed(tmp_path / "run"):
        done = process("run", town, "--method=nearest", "--out", tmp_path / "run")
    assert done.returncode == 2
    assert "another run is writing here" in done.stderr


def test_two_runs_share_a_cache_and_a_download_that_breaks_off(town, tmp_path, server, caplog):
    server.answers["/m"] = ["break off", (tmp_path / "town.osm").read_bytes()]
    overrides = {"network.osm": "web.osm", "network.url": f"{server.url}/m"}
    scenario = evacplan.load_scenario(town, overrides=overrides)
    with caplog.at_level(logging.INFO, "evacplan"), ThreadPoolExecutor(2) as pool:
        one, other = pool.map(lambda _: evacplan.run(scenario, "nearest"), range(2))
    pd.testing.assert_frame_equal(one.trips, other.trips)
    assert len(server.requests) == 2
    assert caplog.text.count("Preparing the road network") == 1


def test_a_new_run_removes_the_files_of_the_one_before(town, tmp_path):
    for method, has_front in (("multimodal", True), ("nearest", False)):
        undrawn(town, method, tmp_path / "run")
        assert (tmp_path / "run" / "front.csv").exists() == has_front


@pytest.mark.slow
def test_a_study_outlives_a_killed_worker_and_goes_on_after_kill_9(unbroken, tmp_path):
    (path, expected), out = unbroken, tmp_path / "study"
    study = write_study(path, methods=["nearest", "dynamic"])
    arguments = ["study", study, "--workers=1", "--out", out]
    with started(*arguments) as run:
        until(lambda: list(out.rglob("trial-*.step")), run)
        child_with(run, "serve()").kill()
        until(lambda: list(out.rglob("wave-*.step")), run)
        (trial := child_with(run, "driver.py")).suspend()
        children = [trial, *run.children(recursive=True)]
        run.kill()
        assert "Trying again, since its worker ended (signal 9" in run.communicate()[1]
    none_left(children)
    assert not (out / "results.csv").exists()

    done = subprocess.run(run.args, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "2 cases, of which 1 are finished already" in done.stderr
    assert trips(out / pd.read_csv(out / "results.csv")["folder"][1]) == trips(expected)
