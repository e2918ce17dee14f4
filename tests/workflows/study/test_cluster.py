"""Studies on a real Dask scheduler and worker processes on loopback, each in its own folder."""

import json
import logging
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pandas as pd
import pytest
from distributed import Client

import evacplan
from evacplan import InputError
from evacplan.workflows.study.grid import Study
from evacplan.workflows.study.run import run_study
from processes import child_with, children_with, none_left, started, until
from towns import place, straight, write_study

DASK = [sys.executable, "-m", "dask"]
LOCAL = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        file = folder / "scheduler.json"
        scheduler = self.start("scheduler", "scheduler", "--port=0", f"--scheduler-file={file}")
        until(lambda: file.read_text().endswith("}"), scheduler)
        self.address = json.loads(file.read_text())["address"]
        self.client = stack.enter_context(Client(self.address, set_as_default=False))

    def start(self, name, *arguments, **env):
        (home := self.folder / name).mkdir(exist_ok=True)
        env = os.environ | {"EVACPLAN_CACHE": str(home / "cache"), "TMPDIR": str(home)} | env
        log = self.stack.enter_context((home / "log.txt").open("w"))
        own = started(*arguments, *LOCAL, program=DASK, cwd=home, env=env, stderr=log)
        return self.stack.enter_context(own)

    def join(self, *names, **env):
        count = len(self.client.nthreads()) + len(names)
        arguments = ["worker", self.address, "--nthreads=1", "--no-nanny"]
        workers = [self.start(name, *arguments, **env) for name in names]
        until(lambda: len(self.client.nthreads()) == count, workers[0])
        return workers


@pytest.fixture
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture
def town(tmp_path):
    return straight().scenario(tmp_path, [place("A", 0, 0, vehicles=6)], [place("B", 1000, 0)])


@pytest.mark.slow
def test_workers_need_no_shared_disk_and_one_of_another_version_is_refused(
    cluster, town, tmp_path, caplog
):
    (other := tmp_path / "site" / "eclipse_sumo-1.0.0.dist-info").mkdir(parents=True)
    (other / "METADATA").write_text("Name: eclipse-sumo\nVersion: 1.0.0\n")
    cluster.join("old", PYTHONPATH=str(other.parent))
    study = Study.read(write_study(town, seeds=2, grid={"demand.scale": [1, 2, 3]}))
    with pytest.raises(InputError, match=r"No worker .* its eclipse-sumo is 1\.0\.0"):
        run_study(study, tmp_path / "out", None, cluster.address)

    first, second = cluster.join("first", "second")
    with caplog.at_level(logging.DEBUG, "evacplan"), ThreadPoolExecutor(1) as pool:
        running = pool.submit(run_study, study, tmp_path / "out", None, cluster.address)
        # Once both have their inputs, the client's copies are needed no more. Then one dies.
        doomed, _ = child_with(first, "serve()"), child_with(second, "serve()")
        (tmp_path / "town.osm").rename(tmp_path / "moved.osm")
        first.kill()
        table = running.result().table
    (tmp_path / "moved.osm").rename(tmp_path / "town.osm")
    assert set(table["status"]) == {"done"}
    assert "Trying again" in caplog.text
    assert caplog.text.count("Sending town.osm") == 2
    assert not (cluster.folder / "old" / "cache").exists()
    none_left([doomed])
    assert not children_with(second, "serve()")
    assert not list((cluster.folder / "second" / "cache" / "cases").iterdir())
    for _, row in table[::5].iterrows():
        scenario = evacplan.load_scenario(town, overrides={"demand.scale": row["demand.scale"]})
        here = evacplan.run(scenario, "nearest", seed=row["seed"])
        there = evacplan.load_result(tmp_path / "out" / row["folder"])
        pd.testing.assert_frame_equal(there.trips, here.trips)

    # A client that is killed leaves no case running, and a later study sends no map.
    endless = write_study(town, set={"origins.A.vehicles": 20_000})
    arguments = ["study", endless, "--scheduler", cluster.address, "--out", tmp_path / "endless"]
    (kept,) = (cluster.folder / "second").rglob("town.osm")
    written = kept.stat().st_mtime_ns
    with started(*arguments) as client:
        (sumo := child_with(second, "plan.sumocfg")).suspend()
        client.kill()
    none_left([sumo])
    assert kept.stat().st_mtime_ns == written


def test_a_scheduler_that_is_not_there_is_named(town, tmp_path, monkeypatch, server):
    monkeypatch.setattr("evacplan.workflows.study.cluster._CONNECT_S", 1)
    with pytest.raises(InputError, match=r"127\.0\.0\.1:\d+: cannot connect"):
        run_study(
            Study.read(write_study(town)), tmp_path / "o", None, server.url.replace("http", "tcp")
        )
    assert not (tmp_path / "o").exists()
