"""Whatever worked in a release still does: names, commands, keys and output files may only grow."""

import copy
import json

import pytest

import evacplan
from interface import (
    COMMANDS,
    EVERY_RUN,
    RUNS,
    STORED,
    breaches,
    command_facts,
    key_facts,
    keys,
    output_facts,
    parameters,
    python_facts,
)
from running import command
from towns import place, straight

RELEASES = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in sorted(STORED.glob("interface-*.json"))
}
FIRST = RELEASES["interface-0.1.0"]
TODAY = {"python": python_facts, "commands": command_facts, "keys": key_facts}
CORRECTED = [
    f"method.{method} / {change}"
    for method in ("fixed", "dynamic")
    for change in (
        "micro_iterations: default was 3, and is 20",
        "max_gap: default was 0.02, and is 0.05",
    )
]
"""The released defaults stopped far from the equilibrium that the methods are said to find."""


@pytest.mark.parametrize("part", TODAY)
def test_no_name_argument_key_or_default_is_gone_or_changed(part):
    today = TODAY[part]()
    found = {each for release in RELEASES.values() for each in breaches(release[part], today)}
    assert found - set(CORRECTED) == set()


def written_by(name, outputs):
    """One table of facts for what only this command wrote, and one for what every run did."""
    for owner in (name, EVERY_RUN) if name in RUNS else (name,):
        yield {
            path.replace(owner, name, 1): facts
            for path, facts in outputs.items()
            if path.startswith(f"{owner}: ")
        }


@pytest.mark.parametrize(
    "name",
    [n if n == "run nearest" else pytest.param(n, marks=pytest.mark.slow) for n in COMMANDS],
)
def test_no_output_file_column_or_figure_is_gone(tmp_path, name):
    today = output_facts(name, tmp_path)
    released = [part for own in RELEASES.values() for part in written_by(name, own["outputs"])]
    assert any(released)
    assert [each for part in released for each in breaches(part, today)] == []


def test_the_exit_codes_are_1_for_a_failure_2_for_bad_input_and_3_for_people_left(tmp_path):
    shelters = [place("B", 1000, 0, capacity_vehicles=1)]
    path = straight().scenario(tmp_path, [place("A", 0, 0, vehicles=2)], shelters)
    roomy = "--set=shelters.B.capacity_vehicles=2"
    for code, arguments in enumerate(
        [[roomy], [roomy, f"--out={path}/below a file.html"], ["--set=nothing=1"], []]
    ):
        assert command("check", path, *arguments, cwd=tmp_path).returncode == code


def test_each_short_form_of_a_key_still_loads(tmp_path):
    """These are resolved before the scenario is checked, so its schema does not show them."""
    for name, text in {
        "halls.csv": "Objekt,lon,lat,beds\nHall,9.01,48,50\n",
        "curve.csv": "time_s,share\n60,0.5\n90,1\n",
        "homes.csv": "lon,lat\n9.001,48.001\n",
        "closures.csv": "street,from_s\nBridge,30\n",
        "households.csv": "place,age\nMill,44\n",
        "zone.csv": 'name,WKT\nOld town,"POLYGON ((9 48, 9.002 48, 9.002 48.002, 9 48))"\n',
        "town.toml": """
            closures = "closures.csv"
            households = "households.csv"
            network = { osm = "town.osm" }
            zone = { polygon = "zone.csv" }
            departures = { file = "curve.csv" }
            demand = { homes = "homes.csv" }
            hazard = [{ polygon = [[9, 48], [9.1, 48], [9.1, 48.1]], from_s = 99 }]
            origins = [{ name = "Mill", polygon = { file = "zone.csv", name = "Old town" } }]
            shelters = { file = "halls.csv", columns = { name = "Objekt" }, special_needs = true }
        """,
    }.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    scenario = evacplan.load_scenario(tmp_path / "town.toml")
    (hall,), (mill,) = scenario.shelters, scenario.origins
    assert (hall.name, hall.capacity_people, hall.special_needs) == ("Hall", 50, True)
    assert (mill.vehicles, mill.polygon) == (1, scenario.zone.polygon)
    assert (scenario.closures[0].from_s, scenario.hazard[0].from_s) == (30, 99)
    assert (scenario.departures.duration_s, len(scenario.demand.homes)) == (90, 1)


@pytest.mark.parametrize(
    ("function", "breach"),
    [
        (lambda folder, plan, out=None, *, more=1: 0, None),
        (lambda folder, plan=1, out=None, more=1: 0, None),
        (lambda folder, plan: 0, "out is gone"),
        (lambda folder, number, out=None: 0, "plan is gone"),
        (lambda plan, folder, out=None: 0, "folder: position was 0, and is 1"),
        (lambda folder, plan, *, out=None: 0, "out: position was 2"),
        (lambda folder, /, plan, out=None: 0, "folder: by name was True"),
        (lambda folder, plan, out="runs": 0, "out: default was None, and is 'runs'"),
        (lambda folder, plan, out: 0, "out is newly required"),
        (lambda folder, plan, out=None, *, more: 0, "more is newly required"),
    ],
)
def test_a_signature_may_grow_and_any_other_change_is_found(function, breach):
    today = FIRST["python"].copy()
    for name in ("folder", "plan", "out"):
        del today[f"evacplan.pick / {name}"]
    found = breaches(FIRST["python"], today | parameters(function, "evacplan.pick"))
    assert any(breach in each for each in found) if breach else not found


def test_a_new_key_may_be_required_only_inside_a_new_table():
    class Tides(evacplan.Scenario.__base__):
        height_m: float

    class Later(evacplan.Scenario):
        tides: Tides | None = None
        author: str

    found = breaches(FIRST["keys"], key_facts() | keys(Later, "scenario"))
    assert set(found) - set(CORRECTED) == {"scenario / author is newly required"}


@pytest.mark.parametrize(
    ("part", "path", "fact", "lost"),
    [
        ("python", "evacplan.Result", "attributes", "trips"),
        ("python", "evacplan.InputError", "bases", "ValueError"),
        ("keys", "scenario / simulation / engine", "values", "meso"),
        ("outputs", "every run: trips.csv", "columns", "arrive_s"),
        ("outputs", "every run: metrics.json", "keys", "clearance_s"),
    ],
)
def test_the_loss_of_one_attribute_value_column_or_figure_is_found(part, path, fact, lost):
    today = copy.deepcopy(FIRST[part])
    today[path][fact].remove(lost)
    assert breaches(FIRST[part], today) == [f"{path}: {lost} is no longer among its {fact}"]
