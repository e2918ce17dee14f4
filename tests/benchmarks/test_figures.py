"""No published figure outlives the code that gave it."""

import subprocess

import pytest

import figures
import fingerprint
from evacplan.report.estimates import MEASURED, Error
from reference import dulebenets_instances

CITY = {"clearance_s": 9000.4, "clearance_sd_s": float("nan"), "left_behind": 0, "teleports": 7}
CITY |= {"mean_s": 1200, "wall_s": 400, "clearance90_s": 8000, "lower_bound_s": 7000, "peak_mb": 99}


def git(*arguments):
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    command = ["git", "-C", figures.ROOT, *author, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A repository with an empty record, in which benchmarks/city.py is running."""
    readme = "Before\n<!-- figures: city-brief -->\n| `fixed` | 1 s |\n<!-- end -->\nAfter"
    for name, text in (("RECORD", "{}"), ("PAGE", ""), ("VALIDATION", ""), ("README", readme)):
        (tmp_path / name).write_text(text)
        monkeypatch.setattr(figures, name, tmp_path / name)
    monkeypatch.setattr(figures, "ROOT", tmp_path)
    monkeypatch.setattr(figures, "digest", fingerprint.digest.__wrapped__)
    monkeypatch.setattr("sys.argv", ["benchmarks/city.py"])
    monkeypatch.setattr(figures, "_others_cpu_s", lambda: 0)
    # A git hook sets these, and they would point at the real repository.
    for variable in ("GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE"):
        monkeypatch.delenv(variable, raising=False)
    git("init")
    git("add", ".")
    git("commit", "--message=Begin")
    return tmp_path


def measure_city(*probes):
    figures.record("joint", probes, lambda: {"luxembourg-60k joint": CITY})
    return figures.PAGE.read_text(encoding="utf-8")


def test_the_pages_are_those_of_the_templates_and_the_record():
    for path, text in figures.pages(figures.load()).items():
        remedy = f"{path.name} differs from the record: run python benchmarks/figures.py"
        assert path.read_text(encoding="utf-8") == text, remedy


def test_every_recorded_row_shows_on_a_page():
    entries = figures.load()
    whole = figures.pages(entries)
    for name in entries:
        others = {key: entry for key, entry in entries.items() if key != name}
        assert figures.pages(others) != whole, name


@pytest.mark.slow
def test_the_record_is_of_todays_code():
    commands = sorted({entry["command"] for entry in figures.outdated(figures.load()).values()})
    assert not commands, (
        f"The code behind published figures has changed. Run {'; '.join(commands)}. Or withdraw "
        "them: python benchmarks/figures.py --drop-outdated"
    )


def test_a_row_is_published_with_its_command_machine_and_commit(clone):
    page = measure_city()
    assert "| `joint` | 9,000 s | 7 | 1,200 s | 400 s | 8,000 s | 7,000 s | 99 MB |" in page
    assert "Measured by `python benchmarks/city.py joint` on " in page
    assert f"{figures.this_platform()}, at commit `{git('rev-parse', '--short', 'HEAD')}`." in page
    readme = figures.README.read_text(encoding="utf-8")
    assert "| `joint` | 9,000 s | 7 | 1,200 s | 400 s |\n\n<!-- end -->\nAfter" in readme
    assert "fixed" not in readme


def test_uncommitted_changes_are_published_unless_a_benchmark_wrote_them(clone):
    measure_city()
    assert "uncommitted" not in measure_city()
    (clone / "solver.py").touch()
    assert "with uncommitted changes." in measure_city()


def test_a_row_that_shared_the_machine_says_so(clone, monkeypatch):
    assert "beside other work" not in measure_city()
    monkeypatch.setattr(figures, "_others_cpu_s", iter([10, 11]).__next__)
    assert "`, beside other work." in measure_city()


def test_a_row_is_outdated_when_roads_are_read_otherwise(clone, monkeypatch):
    measure_city("roads")
    assert not figures.outdated(figures.load())
    two_way = fingerprint.sample_map().replace("oneway=yes,", "")
    monkeypatch.setattr(fingerprint, "sample_map", lambda: two_way)
    (entry,) = figures.outdated(figures.load()).values()
    assert entry["command"] == "python benchmarks/city.py joint"


@pytest.mark.slow
def test_a_row_is_outdated_when_its_instances_are_generated_otherwise(clone, monkeypatch):
    measure_city("county muef")
    assert not figures.outdated(figures.load())
    monkeypatch.setattr(dulebenets_instances, "SPECIAL_ROUTES", 300)
    assert figures.outdated(figures.load())


@pytest.mark.parametrize("method", MEASURED)
def test_the_error_that_an_estimate_states_is_the_recorded_one(method):
    rows = [
        row["figures"]
        for name, row in figures.load().items()
        if name.startswith(f"estimate {method}")
    ]
    percents = [round(100 * (row["clearance_s"] / row["said_s"] - 1)) for row in rows]
    assert MEASURED[method] == Error(len(rows), min(percents), max(percents))
