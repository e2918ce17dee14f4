"""Which collection points the riders walk to."""

from itertools import combinations

import numpy as np
import pytest

from evacplan.support.progress import recording_warnings
from towns import Town, case_of, corners, lonlat, place


def along_a_street(folder, points, max_walk_m, **tables):
    """A hundred riders live evenly along 2,000 m."""
    town = Town()
    town.road((0, 0), (2100, 0), name="Long Street")
    origins = [
        {"name": "Street", "polygon": corners(-9, -50, 2000, 50), "people": 100, "mode": "ride"}
    ]
    fleet = {"depot": lonlat(0, 0), "buses": [{"seats": 50}], "walking": {"max_walk_m": max_walk_m}}
    with recording_warnings() as warnings:
        path = town.scenario(
            folder, origins, [place("Hall", 2100, 0)], collection_points=points, **fleet | tables
        )
        return case_of(path), "".join(warnings)


def walks_m(case):
    on_foot = case.pedestrians
    stops = case.graph.project(np.array([(p.lon, p.lat) for p in case.scenario.collection_points]))
    homes = case.graph.project(on_foot.case.graph.unproject(on_foot.case.demand.xy))
    return np.hypot(*(homes - stops[on_foot.point]).T)


@pytest.mark.parametrize("seed", range(3))
def test_the_fewest_candidates_are_chosen_that_leave_nobody_too_far_to_walk(tmp_path, seed):
    marks = np.arange(100, 2000, 200) + np.random.default_rng(seed).integers(-60, 60, 10)
    points = [place(f"At {x}", x, 0, candidate=True) for x in marks.tolist()]
    case, warnings = along_a_street(tmp_path, points, 420)
    homes = (
        case.pedestrians.case.demand.xy[:, 0] - case.pedestrians.case.graph.to_xy(**lonlat(0, 0))[0]
    )
    fewest = next(
        count
        for count in range(1, 11)
        for some in combinations(marks, count)
        if np.abs(homes[:, None] - some).min(axis=1).max() <= 420
    )
    assert (len(case.scenario.collection_points), warnings) == (fewest, "")
    assert walks_m(case).max() <= 420


def test_a_point_that_is_no_candidate_is_always_used_and_stops_are_added_beyond_it(tmp_path):
    case, warnings = along_a_street(tmp_path, [place("Market", 100, 0, people=3)], 500)
    names = [point.name for point in case.scenario.collection_points]
    assert names == ["Market", "Stop: Long Street", "Stop: Long Street (2)"]
    assert "riders have no collection point within 500 m on foot, so 2 stops were added" in warnings
    assert walks_m(case).max() <= 500
    assert len(case.demand) == 103


def test_a_rider_is_at_the_stop_after_the_walk(tmp_path):
    case, _ = along_a_street(tmp_path, [place("Market", 1000, 0)], 1100)
    assert np.sort(case.demand.ready_s) == pytest.approx(np.sort(walks_m(case)) / 1.25, abs=2)


def test_riders_far_from_any_road_for_buses_walk_further_and_are_counted(tmp_path):
    town = Town()
    town.road((0, 0), (500, 0), (1000, 0))
    town.road((500, 0), (500, 800), highway="path")
    fleet = {
        "depot": lonlat(0, 0),
        "buses": [{"seats": 50}],
        "collection_points": [place("Stop", 500, 0)],
    }
    path = town.scenario(
        tmp_path, [place("Hut", 500, 800, people=4, mode="ride")], [place("Hall", 1000, 0)], **fleet
    )
    with recording_warnings() as warnings:
        case_of(path)
    assert warnings == [
        "4 riders have no street for a bus within 500 m, and must walk up to 795 m."
    ]
