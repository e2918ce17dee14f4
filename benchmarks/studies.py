"""The speed of studies on two workers. Arguments: two-workers, thousand."""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import pandas as pd
import psutil
import tomli_w

from evacplan.support.binaries import running
from figures import Rows
from harness import OUT, ROOT, probes_of, run_parts, timed

FOLDER = OUT / "studies"
TINY = ROOT / "tests" / "stored" / "format-1" / "town.osm"
COMMAND = [sys.executable, "-m", "evacplan", "study"]


def _study(name: str, **keys: object) -> list[str]:
    shutil.rmtree(FOLDER / name, ignore_errors=True)
    FOLDER.mkdir(parents=True, exist_ok=True)
    (path := FOLDER / f"{name}.toml").write_text(tomli_w.dumps(keys), encoding="utf-8")
    return [*COMMAND, str(path), f"--out={FOLDER / name}"]


@contextmanager
def _cluster(workers: int) -> Iterator[str]:
    """On loopback, each worker with a cache of its own."""
    dask, file = [sys.executable, "-m", "dask"], FOLDER / "scheduler.json"
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    quiet = {"stderr": subprocess.DEVNULL}
    file.unlink(missing_ok=True)
    with ExitStack() as stack:
        scheduler = [*dask, "scheduler", "--port=0", f"--scheduler-file={file}", *local]
        stack.enter_context(running(scheduler, **quiet))
        while not (file.exists() and file.read_text().endswith("}")):
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        for number in range(workers):
            cache = ["env", f"EVACPLAN_CACHE={FOLDER / f'cache-{number}'}"]
            worker = [*cache, *dask, "worker", address, "--nthreads=1", "--no-nanny", *local]
            stack.enter_context(running(worker, **quiet))
        yield address


def two_workers() -> Rows:
    """`nearest` keeps one core busy: eight seeds on Krems."""
    keys = {"scenario": str(ROOT / "sumo_configs" / "krems.toml"), "methods": ["nearest"]}
    timed([*_study("warm", **keys), "--dry-run"], FOLDER / "warm.log")
    rows = {}
    for name, count in (("one", 1), ("two", 2)):
        command = [*_study(name, **keys, seeds=8), f"--workers={count}"]
        rows[name] = timed(command, FOLDER / f"{name}.log")
    with _cluster(2) as address:
        command = [*_study("dask", **keys, seeds=8), f"--scheduler={address}"]
        rows["dask"] = timed(command, FOLDER / "dask.log")
    trips = {n: [p.read_bytes() for p in sorted((FOLDER / n).rglob("trips.csv"))] for n in rows}
    return {
        f"workers {name}": row | {"same_trips": bool(trips[name]) and trips[name] == trips["one"]}
        for name, row in rows.items()
    }


def _tiny(name: str, *options: str) -> dict[str, float]:
    """Scheduling is all of the two workers' time that the cases' own `runtime_s` leaves."""
    place = {"name": "A", "lon": 9.0, "lat": 48.0}
    scenario = {
        "network": {"osm": str(TINY)},
        "origins": [place | {"vehicles": 1}],
        "shelters": [place | {"lon": 9.003}],
    }
    (FOLDER / "one-car.toml").write_text(tomli_w.dumps(scenario), encoding="utf-8")
    grid = {"departures.warning_s": list(range(20))}
    keys = {"scenario": "one-car.toml", "methods": ["nearest"], "seeds": 50, "reports": False}
    command, memory_mb = [*_study(name, **keys, grid=grid), *options], {}
    started_s = time.perf_counter()
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as job:
        for line in job.stderr:
            for done in (100, 500, 1000):
                if f"] {done} of 1000" in line:
                    memory_mb[f"mb_at_{done}"] = job.memory_info().rss / 1e6
    wall_s = time.perf_counter() - started_s
    table = pd.read_parquet(FOLDER / name / "results.parquet")
    assert list(table["status"]) == ["done"] * 1000
    own_s = table["runtime_s"].sum()
    return {"wall_s": wall_s, "case_ms": own_s, "scheduling_ms": 2 * wall_s - own_s} | memory_mb


def thousand() -> Rows:
    """What it costs to hand out a thousand cases of one car."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    rows = {"thousand local": _tiny("tiny-local", "--workers=2")}
    with _cluster(2) as address:
        rows["thousand dask"] = _tiny("tiny-dask", f"--scheduler={address}")
    return rows


if __name__ == "__main__":
    run_parts(
        {"two-workers": (probes_of("krems", "nearest"), two_workers), "thousand": ((), thousand)}
    )
