"""The keys and zones that a scenario on foot refuses."""

import pytest

import evacplan
from evacplan.errors import InputError
from towns import (
    ON_FOOT,
    place,
    straight,
    write_scenario,
)

HOME, HALL = place("Home", 0, 0, people=5), place("Hall", 500, 0)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"origins": [place("Home", 0, 0, vehicles=5)]}, "on foot, give people"),
        ({"shelters": [HALL | {"capacity_vehicles": 9}]}, "needs a capacity_people"),
        ({"shelters": []}, r"or a \[zone\]"),
        ({"background": {"vehicles_per_hour": 9}}, r"\[background\] is for cars"),
        ({"simulation": {"engine": "meso"}}, "is for cars"),
        ({"walking": {"widths_m": {"alley": 2}}}, 'nobody walks on "alley"'),
        ({"demand": {}, "walking": {"speed_mps": 1}}, "goes with demand.mode"),
        ({"zone": place("", 300, 0, radius_m=100)}, "where walkers are safe already"),
        ({"zone": place("", 300, 0, radius_m=5000)}, "no street or path of the map leads out"),
        ({"zone": place("", 300, 900, radius_m=100)}, "no street or path lies in it"),
    ],
)
def test_what_does_not_fit_walkers_is_refused(tmp_path, tables, message):
    tables.get("zone", {}).pop("name", None)
    (tmp_path / "town.osm").write_bytes(straight().xml())
    path = write_scenario(tmp_path, **({"origins": [HOME], "shelters": [HALL]} | ON_FOOT | tables))
    with pytest.raises(InputError, match=message):
        evacplan.run(path, "nearest")
