"""The scenario file: its faults, its encodings, and settings that replace its values."""

import pytest

import evacplan
from evacplan.scenario.load import parse_setting
from running import ROOT

VALID = """\
format = 1
[network]
osm = "town.osm"
[departures]
duration_s = 600
[[origins]]
name = "Mühle"
lon = 9.0
lat = 48.0
vehicles = 10
[[shelters]]
name = "School"
lon = 9.1
lat = 48.1
capacity_vehicles = 20
"""
SECOND_SCHOOL = '[[shelters]]\nname = "School"\nlon = 9\nlat = 48\n[[shelters]]'


@pytest.fixture
def path(tmp_path):
    (tmp_path / "s.toml").write_text(VALID, encoding="utf-8")
    return tmp_path / "s.toml"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "vehicles = 10",
            "vehicels = 10",
            'origins "Mühle", vehicels: unknown key. Did you mean "vehicles"?',
        ),
        ("duration_s", "duration", 'departures.duration: unknown key. Did you mean "duration_s"?'),
        ("[departures]", "[departure]", 'Did you mean "departures"?'),
        (
            "vehicles = 10",
            "vehicles = -3",
            "vehicles: must be greater than or equal to 0, but is -3",
        ),
        ("vehicles = 10", "vehicles = 1.5", "must be a whole number, but is 1.5"),
        ("vehicles = 10", "vehicles = true", "must be a whole number"),
        ("vehicles = 10", "vehicles = 0", "the origins have 0 vehicles"),
        ("vehicles = 10", "", 'origins "Mühle", vehicles: this key is required'),
        ("= 20", "= -1", 'shelters "School", capacity_vehicles'),
        ("= 600", "= -600", "departures.duration_s: must be greater than or equal to 0"),
        ("= 600", "= nan", "finite"),
        ("lat = 48.0", "lat = 139.7", "Are the two swapped?"),
        ("lat = 48.0", 'lat = "48.0"', "must be a number"),
        ("[[shelters]]", SECOND_SCHOOL, '2 shelters are named "School"'),
        ("[[shelters]]", "[shelters]", "with double brackets"),
        ('"School"', '"a\\nb"', "shelters entry 1, name: must not contain line breaks"),
        ('osm = "town.osm"', "", "exactly one of osm, sumo, place and bbox"),
        ('osm = "town.osm"', "bbox = [9, 48, 8, 49]", "west, south, east, north"),
        ('osm = "town.osm"', 'osm = "a"\nurl = "file:///a"', "must begin with http"),
        ('osm = "town.osm"', 'sumo = "a"\nlefthand = true', "lefthand cannot change"),
        ("vehicles = 10", "vehicles = 2000001", "less than or equal to 2000000"),
        ("= 600", "= 1209600\nwarning_s = 1", "add up to more than 1,209,600 s"),
        ("[network]", "[background]\nvehicles_per_hour = 1e9\n[network]", "the limit in all"),
        ("format = 1", "format = 2", "needs a newer evacplan"),
        ("format = 1", "format = ", "line 1"),
        ("[network]", "[method.dinamic]\n[network]", 'Did you mean "dynamic"?'),
        (
            "[network]",
            "[method.fixed]\ninterval = 5\n[network]",
            'method.fixed.interval: unknown key. Did you mean "interval_s"?',
        ),
        ("[network]", "[method.fixed]\nlookahead_s = 60\n[network]", "at least interval_s"),
    ],
)
def test_a_fault_is_named_once_with_its_place(path, old, new, message):
    path.write_text(VALID.replace(old, new), encoding="utf-8")
    with pytest.raises(evacplan.InputError) as refusal:
        evacplan.load_scenario(path)
    (line,) = str(refusal.value).splitlines()
    assert line.startswith(str(path))
    assert message in line


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_read_the_same(path, encoding):
    clean = evacplan.load_scenario(path)
    path.write_bytes(VALID.replace("\n", "\r\n").encode(encoding))
    assert evacplan.load_scenario(path) == clean


def test_a_legacy_code_page_is_not_guessed(path):
    path.write_bytes(VALID.encode("cp1252"))
    with pytest.raises(evacplan.InputError, match="line 7: not UTF-8"):
        evacplan.load_scenario(path)


def test_settings_replace_values(path):
    renamed = {"shelters.School.name": "St. Mary", "shelters.St. Mary.capacity_vehicles": 3}
    assert evacplan.load_scenario(path, overrides=renamed).shelters[0].capacity_vehicles == 3
    settings = ["origins.Mühle.vehicles=7", "simulation.engine=meso", "method.fixed.max_gap = 0.5"]
    scenario = evacplan.load_scenario(path, overrides=dict(map(parse_setting, settings)))
    assert scenario.origins[0].vehicles == 7
    assert scenario.simulation.engine == "meso"
    assert scenario.method == {"fixed": {"max_gap": 0.5}}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("seed", "KEY=VALUE"),
        ("origins.Mühl.vehicles=1", 'Did you mean "Mühle"'),
        ("origins.vehicles=1", "set by its name"),
        ("format.x=1", "not a table"),
    ],
)
def test_bad_settings_are_refused(path, setting, message):
    with pytest.raises(evacplan.InputError, match=message):
        evacplan.load_scenario(path, overrides=dict([parse_setting(setting)]))


def test_the_shipped_scenarios_load():
    paths = list((ROOT / "sumo_configs").glob("*.toml"))
    assert len(paths) >= 2
    assert all(evacplan.load_scenario(path).network.sha256 for path in paths)
