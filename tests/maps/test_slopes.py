"""Slopes, from an elevation raster."""

import math

import numpy as np
import pytest

import evacplan
from evacplan import InputError
from towns import Town, case_of, lonlat, place, walk


def ramp(folder, slope, west_m=-100, base_m=-3):
    """An ASCII grid in degrees, which rises to the east from a little below the sea."""
    corner, cell = lonlat(west_m, -300), lonlat(20, 0)["lon"] - lonlat(0, 0)["lon"]
    row = " ".join(f"{base_m + slope * 20 * k:.2f}" for k in range(40))
    head = f"ncols 40\nnrows 20\nxllcorner {corner['lon']}\nyllcorner {corner['lat']}\n"
    head += f"cellsize {cell}\n"
    (folder / "dem.asc").write_text(head + "\n".join([row] * 20), encoding="utf-8")
    return {"elevation": "dem.asc"}


def street(**tags):
    town = Town()
    town.road((0, 0), (500, 0), **tags)
    return town


@pytest.mark.parametrize("judge", [{}, {"max_sumo_people": 0}])
def test_a_tenth_uphill_takes_as_long_as_toblers_function_says(tmp_path, judge):
    path = walk(
        street(), tmp_path, walking=ramp(tmp_path, 0.1) | judge, departures={"duration_s": 300}
    )
    result = evacplan.run(path, "nearest", tmp_path / "run")
    assert result.metrics["mean_evacuation_s"] == pytest.approx(400 * math.exp(0.35), rel=0.07)
    assert "Slopes slow them" in "".join(result.metrics["assumptions"])
    (tmp_path / "dem.asc").unlink()
    again = evacplan.run(tmp_path / "run" / "scenario.toml", "nearest")
    assert again.trips["arrive_s"].equals(result.trips["arrive_s"])


def test_slopes_slow_those_who_walk_among_cars(tmp_path):
    origins, tables = (
        [place("Home", 0, 0, vehicles=1, walkers=20)],
        {"walking": ramp(tmp_path, 0.1)},
    )
    path = street().scenario(tmp_path, origins, [place("Hall", 500, 0)], **tables)
    walkers = evacplan.run(path, "unmanaged").metrics["parts"]["walk"]
    assert walkers["mean_evacuation_s"] == pytest.approx(400 * math.exp(0.35), rel=0.07)


def test_a_bridge_does_not_follow_the_valley_under_it(tmp_path):
    walking = ramp(tmp_path, 0)
    lines = (tmp_path / "dem.asc").read_text().splitlines()
    row = " ".join(str(min(abs(k - 17), 8) * 4) for k in range(40))
    (tmp_path / "dem.asc").write_text("\n".join(lines[:5] + [row] * 20))
    speeds = [
        case_of(walk(street(**tags), tmp_path, walking=walking)).graph.speed_mps
        for tags in ({"bridge": "yes"}, {})
    ]
    assert np.allclose(speeds[0], 1.25)
    assert (speeds[1] < 1).all()


def test_a_raster_of_another_place_or_with_an_unnamed_gap_is_refused(tmp_path):
    with pytest.raises(InputError, match="no height for any street"):
        case_of(walk(street(), tmp_path, walking=ramp(tmp_path, 0.1, west_m=5000)))
    with pytest.raises(InputError, match="add nodata = -9999"):
        case_of(walk(street(), tmp_path, walking=ramp(tmp_path, 0, base_m=-9999)))


def test_footways_beyond_the_raster_are_said_to_count_as_level(tmp_path):
    path = walk(street(), tmp_path, 1, walking=ramp(tmp_path, 0.1, west_m=250))
    assert "no height for 50%" in "".join(evacplan.run(path, "nearest").metrics["warnings"])
