"""The `evacplan` command: its output, exit codes and signals, and the installed wheel."""

import os
import pty
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import suppress

import psutil
import pytest

import evacplan
from evacplan.support import binaries
from running import COMMAND, ROOT, command, process
from towns import grid_scenario, place, straight


def test_help_imports_nothing_heavy():
    code = "import sys, evacplan.cli.app; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numpy", "pandas", "numba", "osmnx", "matplotlib", "libsumo"}


@pytest.mark.slow
def test_the_demo_runs_from_a_wheel_outside_the_checkout(tmp_path):
    root = ROOT
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target=wheel",
        f"--directory={tmp_path}",
    ]
    subprocess.run(build, cwd=root, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "DISPLAY": ""}
    done = process("demo", cwd=tmp_path, env=env)
    assert done.returncode == 0, done.stderr
    assert list((tmp_path / "site").rglob("*.nbi")), "the wheel's copy was not the one that ran"
    assert "Compiling" in done.stderr
    metrics = evacplan.load_result(tmp_path / "runs" / "demo").metrics
    assert metrics["arrived"] == 700
    assert f"{metrics['clearance_s']:,.0f}" in done.stdout


@pytest.mark.slow
def test_the_demo_with_everyone_gets_all_out_on_a_network_with_crossings_of_its_own(tmp_path):
    done = command("demo", "--everyone", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    metrics = evacplan.load_result(tmp_path / "runs" / "demo").metrics
    assert (metrics["people"], metrics["people_not_safe"]) == (516, 0)
    assert metrics["crossings"]
    assert "From care homes, the last of 16 people is safe after" in done.stdout


@pytest.mark.slow
def test_compare_prints_the_methods_side_by_side(tmp_path):
    done = process(
        "compare",
        grid_scenario(tmp_path),
        "--methods",
        "nearest,fixed",
        "--engine",
        "meso",
        "--seed",
        4,
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    results = [evacplan.load_result(tmp_path / "runs" / "town" / m) for m in ("nearest", "fixed")]
    rows = {line.split()[0]: line.split()[-2:] for line in done.stdout.splitlines() if line.strip()}
    assert rows["Clearance"] == [f"{result.metrics['clearance_s']:,.0f}" for result in results]
    assert rows["Teleports"] == ["0", "0"]
    assert {(r.metrics["engine"], r.metrics["seed"]) for r in results} == {("meso", 4)}
    assert (tmp_path / "runs" / "town" / "comparison.png").stat().st_size > 10_000
    assert "trial 1" in done.stderr
    assert "\x1b" not in done.stdout + done.stderr


def test_check_describes_and_writes_only_its_map(tmp_path):
    done = command(
        "check", grid_scenario(tmp_path), "--set", "origins.Point.name=[bold]Mill", cwd=tmp_path
    )
    assert done.returncode == 0, done.stderr
    for part in ("120 vehicles", "Room: 160 vehicles", "[bold]Mill"):
        assert part in done.stdout
    assert {path.name for path in tmp_path.rglob("*.*")} == {
        "town.osm",
        "town.toml",
        "town-check.html",
    }


def test_check_draws_its_map_also_where_room_is_short(tmp_path):
    done = command(
        "check", grid_scenario(tmp_path), "--set=origins.Point.vehicles=110", cwd=tmp_path
    )
    assert done.returncode == 3
    assert "10 too few" in done.stderr
    assert "10 too few" in (tmp_path / "runs" / "town-check.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["run", "absent.toml"], 2, "absent.toml: cannot read"),
        (["run", "town.toml", "--method", "fixd"], 2, 'Did you mean "fixed"?'),
        (["run", "town.toml", "--seed", "-1"], 2, "seed"),
        (["run", "town.toml", "--engine", "macro"], 2, "'meso', 'queue' or 'auto'"),
        (["compare", "town.toml", "--methods", "nearest,nope"], 2, '"nope"'),
        (["run", "town.toml", "--set", "origins.Point.vehicles=110"], 3, "10 too few"),
        (["check", "town.toml", "--out", "town.osm"], 2, "left as it is"),
        (["run", "town.toml", "--set", "allocation.max_open_shelters=1"], 3, "60 too few"),
        (["play", "."], 2, "not a run folder"),
    ],
)
def test_refusals(tmp_path, arguments, code, message):
    grid_scenario(tmp_path)
    done = command(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "runs").exists()


def test_debug_adds_the_traceback(tmp_path):
    for arguments in (["--debug", "check", "absent.toml"], ["check", "absent.toml", "--debug"]):
        assert "Traceback" in command(*arguments, cwd=tmp_path).stderr


def test_people_left_on_the_road_is_exit_3(tmp_path):
    done = command(
        "run",
        grid_scenario(tmp_path),
        "--method",
        "nearest",
        "--set",
        "simulation.max_time_s=130",
        cwd=tmp_path,
    )
    assert done.returncode == 3
    assert "had not arrived after 130 s" in done.stderr


@pytest.mark.slow
def test_a_terminal_gets_live_progress(tmp_path):
    ours, theirs = pty.openpty()
    env = os.environ | {"TERM": "xterm", "CI": ""}
    arguments = [*COMMAND, "run", grid_scenario(tmp_path), "--method", "nearest"]
    shown = b""
    with subprocess.Popen(
        arguments, cwd=tmp_path, env=env, stdout=theirs, stderr=theirs
    ) as process:
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert process.returncode == 0
    assert b"\x1b[2K" in shown
    assert b"Clearance time" in shown


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stop", "arguments", "sign"),
    [
        (signal.SIGINT, ["--method=nearest"], "plan.sumocfg"),
        (signal.SIGINT, ["--method=fixed", "--set=method.fixed.backend=traci"], "--remote-port"),
        (signal.SIGTERM, ["--method=dynamic"], "driver.py"),
    ],
)
def test_an_interrupt_leaves_no_process_and_no_result(tmp_path, stop, arguments, sign):
    path = straight().scenario(tmp_path, [place("A", 0, 0, vehicles=20_000)], [place("B", 1000, 0)])

    def is_sumo(process):
        with suppress(psutil.Error):
            return sign in " ".join(process.cmdline())

    with psutil.Popen(
        [*COMMAND, "run", path, *arguments],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        # A shell's background jobs inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not any(map(is_sumo, children := process.children(recursive=True))):
            assert process.poll() is None
            time.sleep(0.02)
        time.sleep(0.1)
        process.send_signal(stop)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 128 + stop
    assert b"Traceback" not in errors
    assert not any(child.is_running() for child in children)
    assert not list(tmp_path.glob("runs/town/*/[!.]*"))


def test_a_missing_system_library_names_the_packages(tmp_path, monkeypatch):
    # Away from the wheel's folder the real program cannot find its libraries.
    (tmp_path / "bin").mkdir()
    shutil.copy(binaries.sumo_home() / "bin" / "od2trips", tmp_path / "bin")
    monkeypatch.setattr(binaries, "sumo_home", lambda: tmp_path)
    with pytest.raises(
        evacplan.EvacplanError, match=r"(?s)system library lib.*apt-get install libgl1"
    ):
        binaries.program("od2trips")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "written"),
    [
        (
            ["init", "new.toml", "--map=town.osm", "--circle=9.0027,48.0018,150", "--population=9"],
            "new.toml",
        ),
        (["check", "town.toml"], "runs/town-check.html"),
        (["report", "run"], "run/report.html"),
        (["pick", "run", "fastest"], "run-fastest/timetables.html"),
        (["stress", "run", "--demand=1.5", "--seeds=1"], "run-stress/report.html"),
    ],
    ids=["init", "check", "report", "pick", "stress"],
)
def test_a_command_works_in_a_process_that_has_imported_nothing_else(tmp_path, arguments, written):
    """Commands import late, so a circular import can hide behind those of the other tests."""
    folder = shutil.copytree(ROOT / "tests" / "stored" / "format-1", tmp_path / "copy")
    done = process(*arguments, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert (folder / written).stat().st_size > 500
