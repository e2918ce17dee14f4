"""Cars, riders, walkers and the people of facilities in one plan."""

import shutil

import numpy as np
import pytest

import evacplan
import room_checker
from evacplan import EvacuationError, InputError
from evacplan.methods import NAMES
from towns import LEAST, Town, corners, everyone, grid, lonlat, place, plain_sumo

PLANNERS = ("joint", "zonal", "unmanaged")


def main_street(folder, **tables):
    """The depot lies at 0 m, homes at 300, a stop at 500, a care home at 700, the hall at 1,200."""
    town = Town()
    town.road((0, 0), (300, 0), (1200, 0), (1300, 0), name="Main Street")
    defaults = {
        "origins": [
            place("Drivers", 300, 0, vehicles=1),
            place("Walkers", 300, 0, people=1, mode="walk"),
            place("Riders", 300, 0, people=1, mode="ride"),
        ],
        "shelters": [place("Hall", 1200, 0, capacity_people=9, special_needs=True)],
        "collection_points": [place("Stop", 500, 0)],
        "facilities": [place("Care", 700, 0, kind="care home", people=1, stretchers=1)],
        "depot": lonlat(0, 0),
        "buses": [{"seats": 5}, {"name": "Ambulance", "seats": 0, "stretcher_places": 1}],
        "method": LEAST,
    }
    return town.scenario(folder, **defaults | tables)


@pytest.mark.parametrize("engine", ["micro", "meso", "queue"])
@pytest.mark.parametrize("method", PLANNERS)
def test_each_mode_takes_the_time_that_is_worked_out_by_hand(tmp_path, method, engine):
    result = evacplan.run(main_street(tmp_path, simulation={"engine": engine}), method)
    arrive_s = result.trips.set_index("origin")["arrive_s"]
    # Vehicles make 9.35 m/s, and walkers 1.25. Each person's pace scatters by a tenth.
    assert arrive_s["Drivers"] == pytest.approx(900 / 9.35, rel=0.2)
    assert arrive_s["Walkers"] == pytest.approx(900 / 1.25, rel=0.2)
    assert arrive_s["Riders"] == pytest.approx(200 / 1.25 + 3 + 700 / 9.35, rel=0.2)
    # A minute to bring the patient out, and five to load.
    assert arrive_s["Care"] == pytest.approx(1200 / 9.35 + 60 + 300, rel=0.1)
    parts = result.metrics["parts"]
    assert {part: own["people"] for part, own in parts.items()} == dict.fromkeys(
        ["car", "walk", "bus", "care home"], 1
    )
    assert parts["care home"]["clearance_s"] == arrive_s["Care"]
    assert result.metrics["clearance_s"] == arrive_s.max()


@pytest.mark.parametrize(
    ("method", "engine", "seed"),
    [("joint", "micro", 1), ("zonal", "micro", 2), ("unmanaged", "micro", 3), ("joint", "meso", 4)],
)
def test_everyone_gets_a_bed_and_a_seat_that_suit_them(tmp_path, method, engine, seed):
    path = everyone(tmp_path, seed, simulation={"engine": engine}, drivers={"ignoring_share": 0.2})
    result = evacplan.run(path, method, tmp_path / "run", seed)
    assert (result.metrics["people"], result.metrics["people_not_safe"]) == (130, 0)
    assert room_checker.faults(tmp_path / "run", tmp_path) == []
    if engine == "micro":
        plain_sumo(tmp_path / "run", tmp_path)
    assert evacplan.load_result(tmp_path / "run").metrics == result.metrics


def test_the_checker_finds_each_kind_of_fault(tmp_path):
    evacplan.run(everyone(tmp_path), "joint", run := tmp_path / "run")
    changes = {
        "capacity_people = 90": ("capacity_people = 9", "East has too few beds"),
        "capacity_vehicles = 15": ("capacity_vehicles = 0", "West has too little parking"),
        "seats = 14": ("seats = 2", "too few places of the kind seat"),
        "stretcher_places = 1": ("stretcher_places = 0", "too few places of the kind stretcher"),
        "medical = true": ("medical = false", "Clinic does not suit"),
        "walkers = 24": ("walkers = 25", "leave, and not"),
    }
    text = (run / "scenario.toml").read_text(encoding="utf-8")
    for old, (new, fault) in changes.items():
        (run / "scenario.toml").write_text(text.replace(old, new), encoding="utf-8")
        assert fault in "".join(room_checker.faults(run, tmp_path))


@pytest.mark.parametrize("method", PLANNERS)
def test_walkers_and_cars_share_the_beds(tmp_path, method):
    """The near hall has beds for the walkers alone, who would lose most by the far one."""
    town = Town()
    town.road((-1500, 0), (0, 0), (300, 0))
    origins = [place("Home", 0, 0, vehicles=10, walkers=10)]
    shelters = [
        place("Near", 300, 0, capacity_people=10),
        place("Far", -1500, 0, capacity_people=10),
    ]
    trips = evacplan.run(town.scenario(tmp_path, origins, shelters, method=LEAST), method).trips
    assert trips.groupby("mode")["shelter"].agg(set).to_dict() == {"car": {"Far"}, "walk": {"Near"}}
    assert trips["arrive_s"].notna().all()


def test_too_few_beds_for_all_modes_together_are_refused(tmp_path):
    shelters = [place("Hall", 1200, 0, capacity_people=3, special_needs=True)]
    with pytest.raises(EvacuationError, match=r"4 people must leave .* no bed for 1 of them"):
        evacplan.run(main_street(tmp_path, shelters=shelters), "joint")


@pytest.mark.parametrize(
    ("kind", "key"), [("care home", "special_needs = true"), ("hospital", "medical = true")]
)
def test_a_facility_with_no_shelter_that_suits_it_is_refused_by_name(tmp_path, kind, key):
    tables = {
        "shelters": [place("Hall", 1200, 0, capacity_people=9)],
        "facilities": [place("Care", 700, 0, kind=kind, people=1)],
    }
    with pytest.raises(EvacuationError, match=f'the people of "Care" need .*{key}'):
        evacplan.run(main_street(tmp_path, **tables), "joint")


def test_a_stretcher_needs_an_ambulance(tmp_path):
    with pytest.raises(EvacuationError, match=r'"Care": no vehicle has room .* stretcher'):
        evacplan.run(main_street(tmp_path, buses=[{"seats": 5}]), "joint")


@pytest.mark.parametrize("method", sorted({*NAMES} - {*PLANNERS}))
def test_the_other_methods_refuse_by_name_what_they_cannot_plan_for(tmp_path, method):
    with pytest.raises(InputError) as refusal:
        evacplan.run(everyone(tmp_path), method)
    for what in ("walkers or riders", "[[facilities]]", "more than one depot", "joint, unmanaged"):
        assert what in str(refusal.value)


def test_riders_are_set_down_at_an_exit_only_if_no_shelter_has_room(tmp_path):
    origins = [place("Riders", 300, 0, people=5, mode="ride")]
    shelters = [place("Exit", 700, 0), place("Hall", 1200, 0, capacity_people=3)]
    path = main_street(tmp_path, origins=origins, shelters=shelters, facilities=[])
    trips = evacplan.run(path, "joint").trips
    assert trips["shelter"].value_counts().to_dict() == {"Hall": 3, "Exit": 2}


def test_a_walker_is_safe_at_the_edge_of_the_zone_and_a_rider_may_board_beyond_it(tmp_path):
    zone = {"polygon": corners(100, -50, 400, 50)}
    trips = evacplan.run(main_street(tmp_path, zone=zone), "joint").trips.set_index("origin")
    assert trips.loc["Walkers", "shelter"] == "Safe area"
    assert trips.loc["Walkers", "distance_m"] == pytest.approx(100, abs=5)
    assert trips.loc["Riders", ["stop", "shelter"]].tolist() == ["Stop", "Hall"]


@pytest.mark.parametrize("engine", ["micro", "queue"])
def test_whoever_the_hazard_catches_on_foot_is_not_safe_though_the_bus_waits(tmp_path, engine):
    """The water cuts Main Street at 400 m after 60 s. Only the car is past by then."""
    tables = {
        "hazard": [{"polygon": corners(390, -50, 410, 50), "from_s": 60}],
        "depot": lonlat(1250, 0),
        "facilities": [],
        "collection_points": [place("Stop", 600, 0)],
        "simulation": {"engine": engine},
    }
    town = Town()
    town.road((0, 0), (300, 0), (500, 0), (1200, 0), (1300, 0), name="Main Street")
    town.road((500, 0), (500, 100), (1200, 100), (1200, 0), name="Back Lane")
    path = main_street(tmp_path, **tables)
    (tmp_path / "town.osm").write_bytes(town.xml())
    result = evacplan.run(path, "joint")
    fates = result.trips.set_index("origin")["fate"].to_dict()
    assert fates == {"Drivers": "arrived", "Riders": "overtaken", "Walkers": "overtaken"}
    assert result.metrics["clearance_s"] is None
    lost = {part: own["people_not_safe"] for part, own in result.metrics["parts"].items()}
    assert lost == {"car": 0, "walk": 1, "bus": 1}
    homes = [each["geometry"]["coordinates"] for each in result.layers["not_safe"]["features"]]
    assert np.allclose(homes, [list(lonlat(300, 0).values())] * 2, atol=1e-5)


def test_a_run_with_everyone_is_made_again_from_its_own_folder(tmp_path):
    first = evacplan.run(everyone(tmp_path / "town"), "joint", tmp_path / "run")
    shutil.rmtree(tmp_path / "town")
    again = evacplan.run(tmp_path / "run" / "scenario.toml", "joint")
    columns = ["id", "mode", "origin", "stop", "ready_s"]
    assert again.trips[columns].equals(first.trips[columns])


def test_reversed_lanes_leave_the_buses_a_way_back_in(tmp_path):
    """Cars gain from both lanes of the bridge. Responders can come by a road that bans buses."""

    def reversals(folder, **tables):
        town = Town()
        town.road((-300, 0), (0, 0), lanes="4", name="Home Street")
        town.road((0, 0), (800, 0), name="Bridge")
        town.road((800, 0), (1100, 0), lanes="4", name="Hall Street")
        town.road(
            (1100, 0), (1100, 900), (-300, 900), (-300, 0), oneway="yes", bus="no", name="Back"
        )
        origins = [place("Home", -300, 0, vehicles=300)]
        control = {"reversed_km": 2, "reversal_setup_s": 0}
        path = town.scenario(
            folder, origins, [place("Hall", 1100, 0)], control=control, method=LEAST, **tables
        )
        result = evacplan.run(path, "zonal")
        assert result.metrics["people_not_safe"] == 0
        return result.details["controls"].query("kind == 'reversal'")["instruction"].str.cat()

    assert "No lane is left inbound" in reversals(tmp_path / "cars")
    buses = {"collection_points": [place("Stop", -200, 0, people=30)], "depot": lonlat(1000, 0)}
    assert "No lane is left" not in reversals(tmp_path / "buses", buses=[{"seats": 10}], **buses)


def test_riders_keep_their_stops_on_a_network_with_reversed_lanes(tmp_path):
    town = Town()
    town.road((-300, 0), (0, 0), lanes="6", name="Home Street")
    town.road(
        (0, 0), (800, 0), name="Bridge", lanes="3", **{"lanes:forward": "1", "lanes:backward": "2"}
    )
    town.road((800, 0), (1100, 0), lanes="6", name="Hall Street")
    path = town.scenario(
        tmp_path,
        [place("Home", -300, 0, vehicles=300, riders=20, walkers=3)],
        [place("Hall", 1100, 0)],
        control={"reversed_km": 1, "reversal_setup_s": 0},
        depot=lonlat(1000, 0),
        buses=[{"seats": 10}],
        method=LEAST,
    )
    result = evacplan.run(path, "zonal", tmp_path / "run")
    assert (result.metrics["zonal"]["reversals"], result.metrics["people_not_safe"]) == (1, 0)
    assert room_checker.faults(tmp_path / "run", tmp_path) == []


@pytest.mark.parametrize("method", ["joint", "zonal"])
def test_a_weight_on_risk_takes_cars_and_buses_round_it(tmp_path, method):
    """The way round is 800 m longer: 85 s, against 100 s at a risk of 2."""

    def run(weight):
        town = Town()
        town.road((-300, 0), (200, 0), name="Home Street")
        town.road((200, 0), (1200, 0), name="Short Cut")
        town.road((200, 0), (200, 400), (1200, 400), (1200, 0), name="Long Way")
        town.road((1200, 0), (1400, 0), name="Hall Street")
        path = town.scenario(
            tmp_path,
            [place("Home", 0, 0, vehicles=20)],
            [place("Hall", 1400, 0)],
            departures={"duration_s": 200},
            risk=[{"polygon": corners(220, -50, 1180, 50), "level": 2}],
            collection_points=[place("Stop", -100, 0, people=5)],
            depot=lonlat(-280, 0),
            buses=[{"seats": 5}],
            method={method: LEAST[method] | {"risk_weight": weight, "iterations": 20}},
        )
        return evacplan.run(path, method)

    quick, safe = run(0), run(1)
    assert quick.metrics["risk"]["total"] == pytest.approx(25 * 2 * 960 / 9.35 / 60, rel=0.25)
    assert f"set method.{method}.risk_weight" in "".join(quick.metrics["warnings"])
    assert (safe.metrics["risk"]["total"], safe.metrics["warnings"]) == (0, [])
    assert safe.metrics["mean_evacuation_s"] > quick.metrics["mean_evacuation_s"] + 60


def test_only_so_many_shelters_open_for_all_modes_together(tmp_path):
    shelters = [
        place(name, x, y, capacity_people=90)
        for name, x, y in [("A", -200, 0), ("B", 800, 0), ("C", 800, 600)]
    ]
    path = grid().scenario(
        tmp_path,
        [place("Area", 300, 300, people=100, radius_m=330)],
        shelters,
        demand={"walk_share": 0.3, "ride_share": 0.2},
        allocation={"max_open_shelters": 2},
        depot=lonlat(100, 0),
        buses=[{"seats": 30}],
        method=LEAST,
    )
    trips = evacplan.run(path, "joint").trips
    assert trips["shelter"].nunique() == 2
    assert trips["arrive_s"].notna().all()
