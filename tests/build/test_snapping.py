"""Points join their own roads, and service roads serve only those who need them."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evacplan
from evacplan.workflows.stress import Stresses, stress
from towns import (
    ON_FOOT,
    Town,
    case_of,
    corners,
    fork,
    grid,
    lonlat,
    place,
    straight,
    streets_taken,
)

HALL = [place("Hall", 1400, 0)]


def banks():
    """North Bank lies 200 m from the junction of Hill Road, but the bridge is at its far end."""
    town = Town()
    town.road((-1500, 200), (1500, 200), name="North Bank")
    town.road((1500, 200), (1500, 0), name="Bridge")
    town.road((1500, 0), (0, 0), (-100, 0), name="South Bank")
    town.road((0, 0), (0, -500), name="Hill Road")
    return town


def test_a_farm_starts_on_its_own_bank(tmp_path):
    ends = [place("Farm", 0, 200, vehicles=5)], [place("Hill", 0, -500)]
    case = case_of(banks().scenario(tmp_path, *ends))
    assert case.origins[0].moved_m < 3
    assert case.free_time_s[0, 0] == pytest.approx(370, abs=5)
    closed = banks().scenario(tmp_path, *ends, closures=[{"street": "Bridge"}])
    assert evacplan.run(closed, "nearest").metrics["people_not_safe"] == 5


@pytest.mark.slow
def test_a_shelter_beside_a_long_road_is_reached_from_both_ends_and_the_run_opens_again(tmp_path):
    origins = [place("West", 0, 0, vehicles=1), place("Farm", 2500, 40, vehicles=1)]
    path = straight(3000).scenario(tmp_path, origins, [place("Hall", 1000, -60)])
    result = evacplan.run(path, "nearest", tmp_path / "run")
    assert sorted(result.trips["distance_m"]) == pytest.approx([1000, 1500], abs=10)
    again = stress(tmp_path / "run", Stresses(ignoring=[0.5]), 1, tmp_path / "stress")
    assert again["clearance_s"][0] == result.metrics["clearance_s"]


def test_splitting_a_road_changes_no_turn_or_signal(tmp_path):
    def connections(x):
        town = grid(seed=3)
        town.ban(1, (200, 0), 10)
        graph = case_of(
            town.scenario(tmp_path, [place("A", x, 200, vehicles=1)], [place("B", 0, 0)])
        ).graph
        ways = dict(zip(graph.way_edge, graph.way_id, strict=True)) | {-1: 0}
        turns = zip(
            graph.turn_edge, graph.turn_onto, graph.turn_lanes, graph.turn_signal, strict=True
        )
        return graph.edges, {
            (ways[a], ways[b], *rest) for a, b, *rest in turns if ways[b] not in (0, ways[a])
        }

    (whole, before), (split, after) = connections(200), connections(300)
    assert (split - whole, after) == (2, before)


def test_homes_join_their_own_street_and_those_with_no_way_out_are_counted(tmp_path, caplog):
    town = straight(1400)
    town.road((0, 150), (600, 150), name="Far Bank")
    homes = [[*lonlat(300, y).values(), 1] for y in (10, 120)]
    (tmp_path / "homes.csv").write_text(
        "lon,lat,weight\n" + "\n".join(",".join(map(str, h)) for h in homes)
    )
    area = [{"name": "Banks", "polygon": corners(0, -50, 600, 130), "vehicles": 20}]
    case = case_of(town.scenario(tmp_path, area, HALL, demand={"homes": {"file": "homes.csv"}}))
    assert case.no_road_out == 10
    assert "about 10 of the vehicles belong on streets that lead to no shelter" in caplog.text


def test_an_area_far_from_any_road_gets_a_warning(tmp_path, caplog):
    area = [{"name": "Camp", "polygon": corners(400, 600, 500, 700), "vehicles": 20}]
    case_of(straight(1400).scenario(tmp_path, area, HALL))
    assert '"Camp", 20 homes are up to 69' in caplog.text


def test_nobody_leaves_a_closed_street_across_a_river(tmp_path):
    area = [{"name": "North", "polygon": corners(-100, 150, 100, 250), "vehicles": 5}]
    path = banks().scenario(tmp_path, area, [place("Hill", 0, -500)], closures=[{"way": 1}])
    case = case_of(path)
    assert set(case.graph.street[case.sources.values]) == {"North Bank"}


@pytest.mark.parametrize("kind", ["service", "track"])
def test_the_only_way_out_is_used_whatever_it_is(tmp_path, kind):
    town = straight(2000)
    town.road((0, 0), (0, 800), highway=kind, name="Access", maxspeed="18")
    town.road((0, 800), (0, 900), (100, 900), (100, 800), (0, 800), name="Loop")
    path = town.scenario(tmp_path, [place("Camp", 0, 800, vehicles=5)], [place("Hall", 2000, 0)])
    result = evacplan.run(path, "nearest")
    assert result.trips["distance_m"].tolist() == pytest.approx([2800] * 5, abs=15)
    said = result.metrics["warnings" if kind == "track" else "assumptions"]
    assert any(kind in line.lower() and "Access (lon" in line for line in said)


def test_a_track_is_used_once_the_road_is_closed_from_the_start(tmp_path):
    home = [place("Home", 0, 0, vehicles=1)]
    path = fork(highway="track").scenario(tmp_path, home, HALL, closures=[{"way": 3}])
    assert "Short Cut" in streets_taken(case_of(path))


def test_a_park_of_service_roads_is_driven(tmp_path):
    town = straight(1400)
    town.road((0, 0), (0, 700), highway="service", maxspeed="15", name="Drive")
    town.road(
        (0, 700), (0, 900), (200, 900), (200, 700), (0, 700), highway="service", maxspeed="15"
    )
    area = [{"name": "Park", "polygon": corners(-20, 690, 220, 920), "vehicles": 20}]
    assert case_of(town.scenario(tmp_path, area, HALL)).free_time_s.min() > 140 + 165


@pytest.mark.parametrize("mode", [{}, ON_FOOT])
@pytest.mark.parametrize("inside", ["origin", "shelter", "both"])
def test_a_private_street_serves_its_own_and_is_no_short_cut(tmp_path, inside, mode):
    origins = [place("Home", 0, 0, people=1)] + [place("Villa", 500, 0, people=1)] * (
        inside != "shelter"
    )
    shelters = HALL + [place("Club", 900, 0, capacity_people=5)] * (inside != "origin")
    case = case_of(fork(access="private").scenario(tmp_path, origins, shelters, **mode))
    home, villa = case.free_time_s[np.argsort(case.demand.origin)][[0, -1]]
    assert home[0] * case.graph.speed_mps[0] == pytest.approx(2200, rel=0.02)
    assert np.isfinite([home, villa]).all()
    assert max(at.moved_m for at in (*case.origins, *case.shelter_junctions)) < 15
    if inside == "origin" and not mode:
        assert villa[0] == pytest.approx(90, abs=3)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_local_roads_never_shorten_a_trip_between_public_streets(tmp_path_factory, seed):
    rng, folder, town = np.random.default_rng(seed), tmp_path_factory.mktemp("town"), grid(3, 400)
    ends = [place("Home", -400, 0, vehicles=1)], [place("Hall", 1200, 800)]
    public_s = case_of(town.scenario(folder, *ends)).free_time_s[0, 0]
    kinds = [{"highway": "service"}, {"highway": "track"}, {"access": "private"}]
    for step in pairwise((k, k) for k in range(0, 801, 200)):
        town.road(*step, **kinds[rng.integers(3)])
    for k, along in enumerate(
        rng.choice([100, 200, 300, 500, 600, 700], 3, replace=False).tolist()
    ):
        side = rng.integers(2)
        ends[side].append(
            place(f"P{k}", along, along, **{("vehicles", "capacity_vehicles")[side]: 1})
        )
    case = case_of(town.scenario(folder, *ends))
    assert case.free_time_s[case.demand.origin == 0, 0] == pytest.approx(public_s, abs=8)
    assert np.isfinite(case.free_time_s).all()


def test_nobody_in_a_canyon_drives_up_it_before_driving_out(tmp_path):
    """Forty live evenly along a dead end of 2,000 m, with the exit at its mouth."""
    town = Town()
    town.road((0, 0), (2000, 0))
    origins = [{"name": "Canyon", "polygon": corners(-50, -50, 2050, 50), "vehicles": 40}]
    trips = evacplan.run(town.scenario(tmp_path, origins, [place("Exit", 0, 0)]), "nearest").trips
    assert trips["distance_m"].max() < 2000
    assert trips["distance_m"].mean() == pytest.approx(1000, abs=60)
