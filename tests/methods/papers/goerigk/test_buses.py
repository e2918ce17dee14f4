"""`multimodal` on maps, with SUMO's buses and persons."""

import xml.etree.ElementTree as ET
from itertools import pairwise

import numpy as np
import pytest

import evacplan
from evacplan import EvacuationError, InputError
from evacplan.methods.papers.goerigk import metering, planner
from evacplan.model.risk import RiskMap
from running import command, undrawn
from tour_checker import check
from towns import (
    FEW,
    Town,
    case_of,
    corners,
    grid,
    lonlat,
    mixed,
    place,
    plain_sumo,
    river,
    straight,
)


@pytest.fixture(scope="module", autouse=True)
def _checked():
    """Every plan of every front passes the independent checker."""
    dispatch = metering.dispatch

    def checking(mapped, problem, genes, schedule):
        check(mapped.instance, problem, genes, schedule)
        return dispatch(mapped, problem, genes, schedule)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(metering, "dispatch", checking)
        yield


def shuttle(folder, town=None, people=100, wheelchairs=0, **tables):
    """The depot at 0 m, the stop at 300 m and the shelter at 1,000 m, with room to turn."""
    defaults = {
        "collection_points": [place("Stop", 300, -5, people=people, wheelchairs=wheelchairs)],
        "depot": lonlat(10, -5),
        "buses": [{"seats": 40, "boarding_s": 2}],
        "method": {"multimodal": FEW},
    }
    shelters = tables.pop("shelters", [place("Hall", 1000, 0)])
    return (town or straight()).scenario(folder, [], shelters, **defaults | tables)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("buses")
    return evacplan.run(mixed(folder), out=folder / "run")


def test_one_bus_shuttles_as_worked_out_by_hand(tmp_path):
    result = evacplan.run(shuttle(tmp_path))
    calls = result.details["timetable"]
    assert calls["stop"].tolist() == ["Depot", *["Stop", "Hall"] * 3]
    assert calls["board"].tolist() == [0, 40, 0, 40, 0, 20, 0]
    # At 10 m/s: 1,000 m and two round trips of 2,000 m. Each of 100 takes 2 s on and 2 s off.
    assert 900 < result.metrics["clearance_s"] < 900 + 8 * 15
    assert result.metrics["front"]["clearance_s"] == pytest.approx(
        result.metrics["clearance_s"], rel=0.1
    )
    # All are ready at 0, so their wait is in their time.
    assert result.metrics["mean_evacuation_s"] == pytest.approx(
        result.trips["arrive_s"].mean(), abs=0.01
    )
    assert result.metrics["buses"]["mean_wait_s"] == pytest.approx(
        result.trips["depart_s"].mean(), abs=0.01
    )
    assert "no risk data" in result.metrics["risk"]["meaning"]


@pytest.mark.slow
def test_plain_sumo_carries_everyone_within_all_limits(run, tmp_path):
    trips, calls, metrics = run.trips.set_index("id"), run.details["timetable"], run.metrics
    assert trips["mode"].value_counts().to_dict() == {"bus": 64, "car": 60}
    assert metrics["people"] == trips["people"].sum() == 64 + 150
    plain_sumo(run.folder, tmp_path)
    records = ET.parse(tmp_path / "trips.xml").getroot()
    rides = {person.get("id"): person.find("ride").attrib for person in records.iter("personinfo")}
    ends = rides | {own.get("id"): own.attrib for own in records.iter("tripinfo")}
    assert trips["arrive_s"].to_dict() == {key: float(ends[key]["arrival"]) for key in trips.index}
    assert metrics["clearance_s"] == trips["arrive_s"].max() > metrics["lower_bound_s"]
    assert (trips["depart_s"] >= trips["ready_s"]).all()

    for bus, (seats, chairs) in {"bus0": (24, 0), "bus1": (8, 2)}.items():
        own = trips.loc[[key for key, ride in rides.items() if ride["vehicle"] == bus]]
        for time_s in own["depart_s"]:
            on_board = own[(own["depart_s"] <= time_s) & (own["arrive_s"] > time_s)]
            in_chairs = on_board["wheelchair"].sum()
            assert in_chairs <= chairs
            assert len(on_board) - in_chairs <= seats
    assert trips["wheelchair"].sum() == 3
    assert trips[trips["shelter"] == "West"]["people"].sum() <= 70
    assert (run.shelters["vehicles"] <= run.shelters["capacity_vehicles"]).all()
    assert calls["board"].sum() == calls["alight"].sum() == 64
    assert calls["trip"].max() > 1
    assert (calls.groupby("bus")["leave_s"].diff().dropna() > 0).all()


def test_no_plan_of_the_front_dominates_another_and_the_folder_opens_whole(run):
    stored = evacplan.load_result(run.folder)
    front = stored.details["front"]
    values = front[["clearance_s", "risk", "shelters"]].to_numpy()
    assert len(front) > 1
    assert ((values[:, None] <= values).all(axis=2) == np.eye(len(front))).all()
    assert "balanced" in front["best"][run.metrics["front"]["chosen"] - 1]
    assert stored.details["timetable"]["stop"].tolist() == run.details["timetable"]["stop"].tolist()
    assert ",'=Church <b>," in (run.folder / "timetable.csv").read_text("utf-8")
    page = (run.folder / "timetables.html").read_text("utf-8")
    assert "<h1>Van &lt;i&gt;</h1>" in page
    assert "<b>=Church &lt;b&gt;</b>" in page


@pytest.mark.slow
def test_another_plan_is_replayed_without_a_search(run, tmp_path, monkeypatch):
    monkeypatch.setattr(planner, "evolve", None)
    front = run.details["front"]
    same = evacplan.pick(run.folder, run.metrics["front"]["chosen"], tmp_path / "same")
    assert (same.folder / "trips.csv").read_bytes() == (run.folder / "trips.csv").read_bytes()
    fewest = evacplan.pick(same.folder, "fewest shelters")
    assert fewest.folder == tmp_path / "same-fewest-shelters"
    assert fewest.trips["shelter"].nunique() == front["shelters"].min()
    assert fewest.metrics["arrived"] == 124
    for wrong, message in ((99, "no plan 99"), ("fastes", 'Did you mean "fastest"')):
        with pytest.raises(InputError, match=message):
            evacplan.pick(run.folder, wrong)
    scenario = same.folder / "scenario.toml"
    scenario.write_text(scenario.read_text("utf-8").replace("seats = 24", "seats = 20"), "utf-8")
    with pytest.raises(InputError, match="has changed since"):
        evacplan.pick(same.folder, 1, tmp_path / "changed")


def test_a_seed_fixes_the_front(run, tmp_path):
    again = undrawn(run.folder / "scenario.toml", out=tmp_path / "again")
    for name in ("front.csv", "buses.rou.xml", "trips.csv"):
        assert (again.folder / name).read_bytes() == (run.folder / name).read_bytes()


def test_someone_left_at_a_stop_is_exit_3_and_no_clearance_time(tmp_path):
    done = command(
        "run", shuttle(tmp_path, simulation={"max_time_s": 700}), "--out", tmp_path / "run"
    )
    result = evacplan.load_result(tmp_path / "run")
    assert done.returncode == 3
    assert '20 were left at their stop: 20 from "Stop"' in done.stderr
    assert result.metrics["clearance_s"] is result.metrics["risk"]["total"] is None
    assert result.metrics["people_not_safe"] == 20
    assert "Do not use this timetable" in (result.folder / "timetables.html").read_text("utf-8")


@pytest.mark.parametrize(
    "danger",
    [
        {"closures": [{"street": "Long Street", "from_s": 300}]},
        {"hazard": [{"polygon": corners(250, -50, 350, 50), "from_s": 300}]},
    ],
)
def test_a_bus_does_not_return_through_a_closure_or_the_hazard(tmp_path, danger):
    result = evacplan.run(shuttle(tmp_path, **danger))
    assert result.metrics["clearance_s"] is None
    # One full trip can be made for sure. A second must be under way by 300 s.
    safe = result.trips.dropna(subset="arrive_s")
    assert 40 <= len(safe) <= 50
    assert safe["depart_s"].max() < 300 + 30 + 80


@pytest.mark.slow
def test_the_safest_plan_goes_round_the_risk_and_a_closure_is_avoided(tmp_path):
    bridge = {"polygon": corners(400, -50, 1000, 50)}
    tables = {"method": {"multimodal": FEW | {"pick": "safest"}}, "departures": {"duration_s": 60}}
    safest = evacplan.run(
        river(tmp_path, 6, risk=[bridge], **tables), "multimodal", tmp_path / "run"
    )
    fastest = evacplan.pick(safest.folder, "fastest")
    assert (safest.trips["distance_m"] > 2100).all()
    assert safest.metrics["risk"]["total"] == 0
    # 600 m at 10 m/s is a person-minute.
    assert fastest.metrics["risk"]["total"] == pytest.approx(
        (fastest.trips["distance_m"] < 1500).sum(), rel=0.2
    )
    assert fastest.metrics["clearance_s"] < safest.metrics["clearance_s"]
    closed = evacplan.run(
        river(tmp_path, 6, closures=[{"way": 2, "from_s": 50}], **tables), "multimodal"
    )
    assert closed.metrics["arrived"] == 6
    assert (closed.trips["distance_m"][closed.trips["ready_s"] > 30] > 2100).all()


def test_risk_falls_off_from_a_point_and_rises_until_the_hazard_comes(tmp_path):
    tables = {
        "risk": [{**lonlat(0, 0), "radius_m": 500, "level": 4}],
        "hazard": [{"polygon": corners(200, -50, 400, 50), "from_s": 1000}],
    }
    risk = RiskMap(case_of(shuttle(tmp_path, people=1, **tables)))
    assert risk.roads.level == pytest.approx(4 * 0.5 * 0.5, rel=0.02)
    assert risk.homes.between(0, 1200) == pytest.approx(4 * 0.4 * 1200 + 500 + 200, rel=0.01)


def test_extended_routes_obey_turn_bans(tmp_path):
    town = grid(5)
    ways = {tuple(refs): k for k, (refs, _) in enumerate(town.ways, 1)}
    west, centre, north = (town.nodes[point] for point in ((200, 0), (400, 0), (400, 200)))
    town.ban(ways[west, centre], (400, 0), ways[centre, north])
    for x, y in ((0, 0), (200, 0)):
        town.ways[ways[town.nodes[x, y], town.nodes[x, y + 200]] - 1][1].update(oneway="-1")
    path = town.scenario(
        tmp_path,
        [place("Home", -200, 0, vehicles=20)],
        [place("Hall", 400, 400)],
        collection_points=[place("Stop", 100, -5, people=30)],
        depot=lonlat(700, 800),
        buses=[{"seats": 20}],
        method={"multimodal": FEW | {"supernodes": 8}},
    )
    result = evacplan.run(path, out=tmp_path / "run")
    front, banned = result.details["front"], (str(ways[west, centre]), str(ways[centre, north]))
    assert result.metrics["front"]["supernodes"] == 8 < result.metrics["front"]["junctions"]
    assert result.metrics["arrived"] == 50
    assert (front["estimated_clearance_s"] < front["clearance_s"]).all()
    files = (ET.parse(result.folder / name) for name in ("plan.rou.xml", "buses.rou.xml"))
    turns = {
        t for file in files for r in file.iter("route") for t in pairwise(r.get("edges").split())
    }
    assert banned[0] in {edge for edge, _ in turns}
    assert banned not in turns


def test_households_other_traffic_and_strays_go_with_buses(tmp_path):
    tables = {
        "demand": {},
        "households": {"special_needs_share": 0.1},
        "background": {"vehicles_per_hour": 300},
    }
    scenario = mixed(tmp_path, drivers={"ignoring_share": 0.3}, **tables)
    scenario = evacplan.load_scenario(
        scenario.path,
        overrides={"shelters.East.special_needs": True, "shelters.West.capacity_people": 70},
    )
    trips = evacplan.run(scenario).trips
    assert trips["arrive_s"].notna().all()
    assert set(trips["shelter"][trips["vulnerable"]]) == {"East"}
    assert trips.groupby("mode")["ignores_plan"].sum().to_dict() == {"bus": 0, "car": 18}
    assert trips[trips["shelter"] == "West"]["people"].sum() <= 70


def no_way_back():
    town = Town()
    town.road((0, 0), (1000, 0), oneway="yes")
    return town


def island():
    town = straight()
    town.road((200, 600), (400, 600))
    return town


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"buses": []}, '"Stop": there is no bus for its 100 people'),
        ({"wheelchairs": 3}, '"Stop": no bus has room for its 3 people in a wheelchair'),
        (
            {"shelters": [place("Hall", 1000, 0, capacity_people=70)]},
            'no bed for 30 .*"Stop".*"Hall" has 70 beds',
        ),
        ({"town": no_way_back()}, 'no way was found to fetch .*"Stop"'),
        (
            {"town": island(), "collection_points": [place("Isle", 300, 600, people=7)]},
            '"Isle": no bus can get from the depot to it .* its 7 people',
        ),
    ],
)
def test_what_cannot_be_done_names_the_place_and_the_number(tmp_path, change, message):
    with pytest.raises(EvacuationError, match=message):
        evacplan.run(shuttle(tmp_path, **change))


def test_too_little_parking_and_other_methods_are_refused(tmp_path):
    scenario = mixed(tmp_path)
    with pytest.raises(EvacuationError, match=r"60 vehicles.* 55"):
        evacplan.run(
            evacplan.load_scenario(scenario.path, overrides={"shelters.East.capacity_vehicles": 5})
        )
    with pytest.raises(InputError, match="dynamic has no buses, so it would leave the 64 people"):
        evacplan.run(scenario, "dynamic")
    with pytest.raises(InputError, match='multimodal need the engine "micro"'):
        evacplan.run(mixed(tmp_path, simulation={"engine": "meso"}), "multimodal")


def test_points_and_fleet_come_from_tables(tmp_path):
    lon, lat = lonlat(300, 0).values()
    (tmp_path / "stops.csv").write_text(
        f"Bus stop;Lon;Lat;Riders;Wheelchairs\nMarket;{lon};{lat};12;1\n"
    )
    (tmp_path / "fleet.csv").write_text(
        "Type,Number,Seats,Wheelchair spaces,Ready (min)\nVan,2,8,1,5\n"
    )
    path = shuttle(
        tmp_path, collection_points=[{"file": "stops.csv"}], buses=[{"file": "fleet.csv"}]
    )
    scenario = evacplan.load_scenario(path)
    assert [(p.name, p.people, p.wheelchairs) for p in scenario.collection_points] == [
        ("Market", 12, 1)
    ]
    assert [(b.name, b.seats, b.wheelchair_places, b.ready_s) for b in scenario.fleet] == [
        ("Van 1", 8, 1, 300),
        ("Van 2", 8, 1, 300),
    ]


def test_people_on_a_one_way_dead_end_board_at_its_mouth(tmp_path, caplog):
    town = straight()
    town.road((0, 0), (0, 600), oneway="yes")
    town.road((0, 0), (-300, 0))
    case = case_of(shuttle(tmp_path, town, collection_points=[place("Lane", 5, 500, people=5)]))
    assert case.origins[0].moved_m == pytest.approx(500, abs=15)
    assert 'The collection point "Lane" is' in caplog.text
