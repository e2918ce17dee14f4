"""Households in a scenario: drawn from distributions, or read from a table."""

import numpy as np
import pytest

import evacplan
from evacplan.scenario.households import drawn_households, minutes_per_ten_miles
from evacplan.scenario.schema import Households
from towns import (
    HOUSEHOLDS,
    case_of,
    lonlat,
    place,
    two_halls,
)


def test_equation_13_by_hand():
    predictors = {
        "driving_frequency": 5,
        "distance_driven": 4,
        "difficulty_evacuating": 2,
        "quick_decisions": 3,
        "simulator_experience": 1,
        "space_headway": 200,
    }
    by_hand = 11.9658 + 0.749 - 0.3245 - 0.1144 - 0.8374 - 0.7665 - 0.0625 + 0.3
    assert minutes_per_ten_miles(70, predictors) == pytest.approx(by_hand, abs=0.005)


def test_drawn_households_follow_their_distributions_and_each_has_an_adult_driver():
    spec = Households(sizes=[1, 3], ages=[[0, 9, 5], [30, 39, 4], [70, 79, 1]])
    own = drawn_households(spec, 20_000, np.random.default_rng(0))
    assert np.bincount(own.size).tolist() == [0, 5000, 15_000]
    assert set(own.driver_age) == {*range(30, 40), *range(70, 80)}
    # Someone alone is an adult, a fifth of whom are old. Two children are joined by one of those.
    assert own.is_vulnerable[own.size == 1].mean() == pytest.approx(0.2, abs=0.02)
    assert own.is_vulnerable[own.size == 2].mean() == pytest.approx(
        1 - 0.9**2 + 0.25 * 0.2, abs=0.015
    )
    assert 0.94 <= own.pace.min() < own.pace.max() < 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1;64", "1;12", 'row 5, column "Ages": nobody is 18 or older'),
        ("3;9", "2;9", 'row 2, column "Size": a size of 2 does not fit its 3 ages'),
        ("1;64", "1;retired", 'row 5, column "Ages": "retired" is no list'),
        ("yes", "wheelchair?", 'row 4, column "Special needs": "wheelchair\\?" is neither'),
        ("D;Home", "B;Home", 'row 5, column "ID": row 3 is named "B" too'),
        ("D;Home", "D;Hom", 'row 5: the scenario has no origin "Hom". Did you mean "Home"'),
        (";5\n", ";50\n", "row 3, difficulty_evacuating: must be less than or equal to 10"),
    ],
)
def test_a_faulty_household_is_named(tmp_path, old, new, message):
    with pytest.raises(evacplan.InputError, match=message):
        evacplan.load_scenario(two_halls(tmp_path, HOUSEHOLDS.replace(old, new)))


def test_households_with_positions_start_there_and_need_no_origin(tmp_path):
    table = "lon,lat,size\n" + "".join(
        "{lon},{lat},2\n".format(**lonlat(x, 30)) for x in (200, 700)
    )
    case = case_of(two_halls(tmp_path, table, origins=[]))
    assert sorted(case.demand.xy[:, 0] - case.shelter_junctions[0].xy[0]) == pytest.approx(
        [-800, -300], abs=3
    )
    assert all(min(abs(start_m - x) for x in (200, 300, 700, 800)) < 10 for start_m in case.start_m)
    origins = [
        place("West", 0, 0),
        place("East", 900, 0, radius_m=250),
        place("Drawn", -2000, 0, people=10),
    ]
    scenario = evacplan.load_scenario(two_halls(tmp_path, table, origins))
    assert [origin.vehicles for origin in scenario.origins] == [1, 1, 4]
    with pytest.raises(
        evacplan.InputError, match=r'h\.csv, row \d, household "h, row \d": it lies over'
    ):
        case_of(two_halls(tmp_path, table, [place("West", -2000, 0)]))


def test_a_column_that_could_tell_of_a_need_is_not_dropped_in_silence(tmp_path):
    scenario = evacplan.load_scenario(two_halls(tmp_path, "place,age,oxygen\nHome,44,yes\n"))
    assert "not read: oxygen" in scenario._warnings[0]
